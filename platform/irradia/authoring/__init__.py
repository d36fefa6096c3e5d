"""Help for plugin authors: a scaffold and the contract checks."""
