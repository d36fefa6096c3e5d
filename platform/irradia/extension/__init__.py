"""What plugins declare, and the catalogue that collects it."""
