"""Daily global radiation from sunshine, temperature and other weather."""
