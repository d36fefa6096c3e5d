"""DNI and DHI from GHI."""
