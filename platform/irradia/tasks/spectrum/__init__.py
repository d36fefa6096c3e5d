"""Global spectral irradiance from broadband GHI and weather."""
