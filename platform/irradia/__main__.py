from irradia.cli.main import main

main()
