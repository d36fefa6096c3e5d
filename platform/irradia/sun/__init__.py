"""Where the sun is, and what a clear sky delivers."""
