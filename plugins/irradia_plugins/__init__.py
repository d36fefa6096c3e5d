"""The built-in plugins. They use only what `irradia` offers to any third party."""
