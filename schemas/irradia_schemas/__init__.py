"""Irradia's vocabulary: the site, column names and units. The pandera schemas are in `tables`."""

from irradia_schemas.columns import COLUMNS, Column, wavelength_name, wavelength_of
from irradia_schemas.site import Site

__all__ = ["COLUMNS", "Column", "Site", "wavelength_name", "wavelength_of"]
