"""The clear sky at a site."""

from functools import lru_cache

import numpy as np
import pandas as pd
import pvlib

from irradia_schemas import Site

# Indexed by the day of the year.
DNI_EXTRA = pvlib.irradiance.get_extra_radiation(np.arange(367))


@lru_cache(maxsize=256)
def altitude_of(site: Site) -> float:
    if site.altitude is not None:
        return site.altitude
    return float(pvlib.location.lookup_altitude(site.latitude, site.longitude))


@lru_cache(maxsize=256)
def linke_turbidity(site: Site) -> np.ndarray:
    """SoDa's climatology as pvlib ships it, indexed by the day of the year."""
    leap_year = pd.date_range("2020-01-01", periods=366, tz="UTC")
    values = pvlib.clearsky.lookup_linke_turbidity(leap_year, site.latitude, site.longitude).to_numpy()
    return np.concatenate([values[:1], values])


def beam_ceiling(dni_extra: np.ndarray, zenith: np.ndarray, airmass_absolute: np.ndarray) -> np.ndarray:
    """DNI through the cleanest real air, with Kasten's (1996) Rayleigh thickness.

    Near the horizon a few W/m2 of GHI imply any DNI at all, and this bound is what keeps models sane there.
    """
    m = airmass_absolute
    inverse_thickness = np.where(
        m <= 20, 6.6296 + m * (1.7513 + m * (-0.1202 + m * (0.0065 - 0.00013 * m))), 10.4 + 0.718 * m
    )
    turbidity = np.interp(zenith, [80, 87], [1.2, 1.8])
    return dni_extra * np.exp(-0.8662 * turbidity * m / inverse_thickness)
