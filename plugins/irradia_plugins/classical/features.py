"""The classical models' features that look at neighbours or at a clear sky of their own."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pvlib

from irradia import Feature, Features
from irradia_plugins.classical import equations


def _standard_pressure(f: Features) -> float:
    return float(pvlib.atmosphere.alt2pres(f["altitude"][0]))


def _dirint(f: Features) -> np.ndarray:
    """pvlib finds neighbours by position, so it is given the daylight rows with a blank row in each gap.

    A sunrise interval enters with the GHI of its sunlit part, or its neighbour would look variable.
    """
    lit = (f["sunlit"] > 0.5) & np.isfinite(f["ghi"])
    follows = np.isfinite(f.shifted(np.where(lit, 1.0, np.nan), -1))[lit]
    alone = ~follows & ~np.append(follows[1:], False)
    places = np.cumsum(np.where(follows, 1, 2))
    dni = 0 * f["ghi"]
    if not lit.any():
        return dni

    def spaced(column: np.ndarray) -> np.ndarray:
        values = np.full(places[-1] + 2, np.nan)
        values[places] = column[lit]
        return values

    def estimate(ghi: np.ndarray, zenith: np.ndarray, days: np.ndarray, neighbours: bool) -> np.ndarray:
        times = pd.DatetimeIndex(np.datetime64("2019-12-31") + np.nan_to_num(days, nan=1).astype(int))
        series = (pd.Series(values, times) for values in (ghi, zenith))
        return pvlib.irradiance.dirint(*series, times, _standard_pressure(f), use_delta_kt_prime=neighbours).to_numpy()

    inputs = [spaced(column) for column in (f["ghi"] / f["sunlit"], f["zenith"], f["day_of_year"])]
    values = np.array(estimate(inputs[0], inputs[1], inputs[2], True)[places])
    if alone.any():
        single = places[alone]
        values[alone] = estimate(inputs[0][single], inputs[1][single], inputs[2][single], False)
    dni[lit] = np.nan_to_num(values) * f["sunlit"][lit]
    return dni


def _clear(f: Features) -> np.ndarray:
    return equations.threlkeld_jordan(f["cos_zenith"], f["day_of_year"])


def _kt_deficit(f: Features) -> np.ndarray:
    return f["ghi_threlkeld_jordan"] / (f["dni_extra"] * np.maximum(f["cos_zenith"], 0.065)) - f["kt"]


def _enhancement(f: Features) -> np.ndarray:
    return np.maximum(1 - f["ghi_threlkeld_jordan"] / np.maximum(f["ghi"], 1e-3), 0)


def _kt_hour(f: Features) -> np.ndarray:
    mean = f.rolling(np.where(f["cos_zenith"] > 0, f["kt"], np.nan), 61, "mean")
    return np.where(np.isnan(mean), f["kt"], mean)


def _kd_hour(f: Features) -> np.ndarray:
    kt, clear = f["kt_hour"], f["kt_deficit"] + f["kt"]
    enhancement = np.maximum(1 - clear / np.maximum(kt, 1e-3), 0)
    return equations.engerer(equations.ENGERER2[60], enhancement, kt, f["solar_time"], f["zenith"], clear - kt)


_HOUR = timedelta(hours=1)
FEATURES = [
    Feature(name="dni_dirint", compute=_dirint, reach=2 * _HOUR, description="DIRINT's DNI, W/m2"),
    Feature(
        name="kn_dirint",
        compute=lambda f: f["dni_dirint"] / f["dni_extra"],
        reach=2 * _HOUR,
        description="DIRINT's DNI over the extraterrestrial",
    ),
    Feature(name="ghi_threlkeld_jordan", compute=_clear, description="Engerer2's clear-sky GHI, W/m2"),
    Feature(name="kt_deficit", compute=_kt_deficit, description="That clear sky's kt, less kt"),
    Feature(name="enhancement", compute=_enhancement, description="Share of GHI above that clear sky"),
    Feature(name="kt_hour", compute=_kt_hour, reach=_HOUR, description="Mean kt of the surrounding hour"),
    Feature(name="kd_hour", compute=_kd_hour, reach=_HOUR, description="Engerer2's kd for the surrounding hour"),
]
