"""From any file to a Record."""
