"""Reports and files for other tools."""
