"""What cloudless hours tell of a site's air.

A low clear-sky GHI may be haze, or only a sensor that reads low. Ratios between cloudless hours are free of
the calibration: haze dims a low sun more than a high one, and varies from day to day.
"""

from collections.abc import Callable
from datetime import timedelta
from functools import partial

import numpy as np
import pvlib

from irradia import Feature, Features

WINDOWS = (10, 45)  # days either side


def _to_plain(f: Features) -> np.ndarray:
    """The factor from kc to an index against the simplified Solis model (Ineichen 2008) with clean air."""
    lit, factor = f["cos_zenith"] > 0, np.ones(len(f))
    pressure = pvlib.atmosphere.alt2pres(f["altitude"][0])
    plain = pvlib.clearsky.simplified_solis(90 - f["zenith"][lit], 0.06, 1.5, pressure, f["dni_extra"][lit])["ghi"]
    floor = 20 * np.exp(-4 * f["cos_zenith"][lit])
    factor[lit] = (f["ghi_clear"][lit] + floor) / (plain * f["sunlit"][lit] + floor)
    return factor


def _otherwise(values: np.ndarray, fallback: np.ndarray | float) -> np.ndarray:
    return np.where(np.isfinite(values), values, fallback)


def _steady(f: Features) -> np.ndarray:
    calm = (f["kc_bend"] < 0.03) & (f["variability"] < 0.05) & (f["kc_std_61"] < 0.03) & (f["kc_plain"] > 0.7)
    return np.where((f["has_before"] + f["has_after"] == 2) & np.isfinite(f["kc"]), calm, np.nan)


def _steady_level(f: Features) -> np.ndarray:
    return f.daily(np.where((f["steady"] == 1) & np.isfinite(f["kc_high_sun"]), f["kc_plain"], np.nan), "mean")


def _low_sun(f: Features, statistic: str) -> np.ndarray:
    return f.daily(
        np.where((f["zenith"] > 70) & (f["zenith"] < 82), f["kc_hour"] * f["kc_to_plain"], np.nan), statistic
    )


def _clear_level(f: Features, days: int) -> np.ndarray:
    return np.maximum(_otherwise(f.over_days(f["steady_level"], days, "upper"), 1), 0.5)


def _haze_spread(f: Features, days: int) -> np.ndarray:
    return _otherwise(f.over_days(f["steady_level"], days, "mean") - f[f"clear_level_{days}"], -0.02)


def _day_shape(f: Features) -> np.ndarray:
    high = f.daily(f["kc_high_sun"] * f["kc_to_plain"], "max")
    return np.minimum(_otherwise(_low_sun(f, "max") / high, 1), 2)


def _weeks_shape(f: Features, per_day: bool) -> np.ndarray:
    days, low = WINDOWS[0], _low_sun(f, "mean")
    shape = (
        f.over_days(low / f["steady_level"], days, "upper")
        if per_day
        else f.over_days(low, days, "upper") / f[f"clear_level_{days}"]
    )
    return np.minimum(_otherwise(shape, 0.95), 2)


_DEFINITIONS: list[tuple[str, Callable[[Features], np.ndarray], int, str]] = [
    ("kc_to_plain", _to_plain, 0, "From kc to an index against one clean atmosphere"),
    ("kc_plain", lambda f: f["kc"] * f["kc_to_plain"], 0, "That index"),
    ("steady", _steady, 1, "1 where the sky looks cloudless; NaN beside a gap"),
    ("steady_level", _steady_level, 2, "The day's mean kc_plain in steady, high-sun rows; NaN if none"),
    (
        "steady_share",
        lambda f: _otherwise(f.daily(f["steady"], "mean"), 0),
        2,
        "The day's share of steady rows",
    ),
    ("has_steady", lambda f: np.isfinite(f["steady_level"]), 2, "1 if the day has a steady_level"),
    (
        "kc_of_steady",
        lambda f: _otherwise(f["kc_plain"] / f["steady_level"], 1),
        2,
        "kc_plain over steady_level",
    ),
    ("day_shape", _day_shape, 2, "The day's highest index under a low sun, over that under a high one"),
    (
        "weeks_shape",
        partial(_weeks_shape, per_day=False),
        13,
        "The same for the clear days of three weeks",
    ),
    ("steady_shape", partial(_weeks_shape, per_day=True), 13, "The same, within each steady day"),
    *(
        (
            f"clear_level_{n}",
            partial(_clear_level, days=n),
            n + 3,
            f"Upper steady_level, {n} days either side",
        )
        for n in WINDOWS
    ),
    *((f"haze_spread_{n}", partial(_haze_spread, days=n), n + 3, "Mean steady_level, less the upper") for n in WINDOWS),
]
FEATURES = [
    Feature(name=name, compute=compute, reach=timedelta(days=days), description=text)
    for name, compute, days, text in _DEFINITIONS
]
