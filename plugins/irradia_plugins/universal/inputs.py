"""From named features to the networks' inputs."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from irradia import columns_of
from irradia_plugins.universal.features import WINDOWS
from irradia_plugins.universal.satellite import LEVEL_FREE

_STATISTICS = ("mean", "max", "min", "std", "variability")
HAZE = ("weeks_shape", "steady_shape", *(f"haze_spread_{days}" for days in WINDOWS))
_AS_THEY_ARE = (
    *("kt", "cos_zenith", "kn_dirint", "has_before", "has_after"),
    *("steady_share", "has_steady", "kc_of_steady", "day_shape"),
    *HAZE,
    *(f"kc_{side}_{n}" for side in ("before", "after") for n in (1, 2, 3)),
    *(f"kc_{statistic}_{minutes}" for minutes in (5, 15, 61, 181, 421) for statistic in _STATISTICS[:3]),
)
# The first traces of cloud matter most, so spreads enter by their square root.
_SPREADS = (
    *("variability", "kc_bend", "variability_day"),
    *(f"kc_{statistic}_{minutes}" for minutes in (5, 15, 61, 181, 421) for statistic in _STATISTICS[3:]),
)
_OF_THE_DAY = ("kc_day_min", "kc_day_max", "kc_day_mean")
# Each of these enters twice: against the turbidity climatology, and against one atmosphere for all sites.
LEVELS = (
    "kc",
    "kc_peak",
    "kc_envelope",
    "kc_same_time",
    "kc_same_time_max",
    "kc_weeks",
    "kc_floor",
    "kc_three_days",
)
_OTHERS = (
    "airmass_absolute",
    "altitude",
    "latitude",
    "declination",
    "linke_turbidity",
    "solar_time",
    "days_nearby",
    "step_minutes",
)

FEATURES = (
    *_AS_THEY_ARE,
    *_SPREADS,
    *_OF_THE_DAY,
    *LEVELS,
    *_OTHERS,
    *(f"clear_level_{days}" for days in WINDOWS),
    "kc_to_plain",
    "ghi",
    "dni_ceiling",
    "dni_extra",
)


Columns = Mapping[str, np.ndarray]
# A share is held this far from 0 and 1 where its logit is taken. Rare rows move further than that.
_SHARE_MARGIN = 0.002
_HORIZON_COS = 0.04  # as in the task's own bound on DNI


def _in_single_precision(X: pd.DataFrame, *names: str) -> dict[str, np.ndarray]:
    return {name: values.astype(np.float32) for name, values in columns_of(X, *names).items()}


def sky_inputs(X: pd.DataFrame) -> dict[str, np.ndarray]:
    """All that a network may see of the measured GHI, by name."""
    x = _in_single_precision(X, *FEATURES)
    return {
        **{name: x[name] for name in (*_AS_THEY_ARE, *LEVELS, "altitude")},
        **{name: np.sqrt(x[name]) for name in _SPREADS},
        **{name: x[name] - x["kc"] for name in _OF_THE_DAY},
        **{f"plain_{name}": x[name] * x["kc_to_plain"] for name in LEVELS},
        **{f"of_clear_{days}": x["kc"] * x["kc_to_plain"] / x[f"clear_level_{days}"] for days in WINDOWS},
        "path": np.log(x["airmass_absolute"]),
        "turbidity": np.log(x["linke_turbidity"]),
        "noon": np.cos(np.radians(x["latitude"] - x["declination"])),
        "afternoon": np.sign(x["solar_time"] - 12),
        "few_days": 1 / np.maximum(x["days_nearby"], 1),
        "step": np.log(x["step_minutes"]),
    }


def sky_input_names() -> np.ndarray:
    """Weights of format 1 take them all, in this order."""
    return np.array(list(sky_inputs(pd.DataFrame(columns=FEATURES))))


def satellite_inputs(X: pd.DataFrame, dni: np.ndarray) -> dict[str, np.ndarray]:
    """What the networks see that correct `dni`, an estimate from GHI alone, by a satellite series."""
    x = _in_single_precision(X, *FEATURES, *LEVEL_FREE)
    kn = dni / x["dni_extra"]
    return {
        "share": beam_share(X, dni),
        "kn": kn,
        "kn_dirint": x["kn_dirint"] - kn,
        **{name: x[name] for name in ("cos_zenith", "kc", "kc_before_1", "kc_after_1", "steady_share", "kc_of_steady")},
        **{name: np.sqrt(x[name]) for name in ("variability", "kc_bend")},
        **{name: x[name] for name in LEVEL_FREE if name != "satellite_days"},
        "few_days": 1 / np.maximum(x["satellite_days"], 1),
        "path": np.log(x["airmass_absolute"]),
        "step": np.log(x["step_minutes"]),
    }


def highest_dni(X: pd.DataFrame) -> np.ndarray:
    """W/m2 if all of GHI were beam, within what clean air lets through. The networks give a share of this."""
    ghi, cos_zenith, ceiling = columns_of(X, "ghi", "cos_zenith", "dni_ceiling").values()
    return np.minimum(ghi / np.maximum(cos_zenith, _HORIZON_COS), ceiling)


def beam_share(X: pd.DataFrame, dni: np.ndarray) -> np.ndarray:
    """DNI over `highest_dni`, strictly between 0 and 1."""
    return np.clip(dni / np.maximum(highest_dni(X), 1e-6), _SHARE_MARGIN, 1 - _SHARE_MARGIN)
