"""Thin typer commands over the public functions."""
