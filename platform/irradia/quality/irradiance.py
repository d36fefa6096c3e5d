"""Tests of GHI, DNI and DHI against each other and against the sun.

The limits are BSRN's (Long and Dutton 2002) and the tracker test is Forstinger et al.'s (2021).
A row that a test cannot judge passes it.
"""

import numpy as np
import pandas as pd

from irradia.features.store import Features
from irradia.quality import faults
from irradia.record import Record
from irradia.sun.seasons import months_of

DRIFT_PERCENT = 5


def flag_rows(record: Record, features: Features) -> dict[str, np.ndarray]:
    """For each test, in the order in which they are applied, the rows that fail it."""
    ghi, dni, dhi = (record.column(name) for name in ("ghi", "dni", "dhi"))
    zenith, mu, extra = features["zenith"], features["cos_zenith"], features["dni_extra"]
    scale, beam, high_sun = extra * mu**1.2, dni * mu, zenith < 75
    below_zero = (mu > 0) & ((ghi < -4) | (dni < -4) | (dhi < -4))
    parts = beam + dhi
    with np.errstate(divide="ignore", invalid="ignore"):
        unclosed = (parts > 50) & (np.abs(ghi / parts - 1) > np.where(high_sun, 0.08, 0.15))
    return {
        "clock jump": faults.within(record, record.clock_faults),
        "all-zero day": faults.zero_days(ghi, features),
        "repeated day": faults.repeated_days(ghi, features),
        "stuck sensor": np.any([faults.stuck(values, record.step) for values in (ghi, dni, dhi)], axis=0),
        "physical limits": below_zero | (ghi > 1.5 * scale + 100) | (dhi > 0.95 * scale + 50) | (dni > extra),
        # Only the upper ones: BSRN's -2 W/m2 would remove overcast rows for a pyrheliometer's offset.
        "rare limits": (ghi > 1.2 * scale + 50) | (dhi > 0.75 * scale + 30) | (dni > 0.95 * extra * mu**0.2 + 10),
        "stuck tracker": _tracker_off(ghi, np.where(np.isnan(beam), ghi - dhi, beam), features),
        "closure": unclosed,
        "diffuse above global": (ghi > 50) & (dhi > ghi * np.where(high_sun, 1.05, 1.10)),
        "beam above global": beam > 1.1 * np.maximum(ghi, 0) + 10,
    }


def _tracker_off(ghi: np.ndarray, beam: np.ndarray, features: Features) -> np.ndarray:
    """A bright sky with no beam. If that is most of a day's bright time, the rest of the day goes too."""
    bright = (features["kt"] > 0.6) & (ghi > 150) & (features["zenith"] < 85) & np.isfinite(beam)
    off = bright & (beam < 0.04 * ghi)
    hours_off = features.daily(off.astype(float), "sum") * features.step.total_seconds() / 3600
    whole_day = (hours_off >= 3) & (features.daily(np.where(bright, off, np.nan), "mean") > 0.8)
    return off | (whole_day & np.isfinite(beam) & (features["cos_zenith"] > 0))


def closure_by_month(record: Record, features: Features) -> pd.Series:
    """Percent by which DNI cos z + DHI exceeds GHI in each month's sunny, high-sun rows."""
    ghi = record.column("ghi")
    parts = record.column("dni") * features["cos_zenith"] + record.column("dhi")
    sunny = (features["zenith"] < 75) & (record.column("dni") > 200) & (ghi > 50) & np.isfinite(parts)
    months = months_of(features["solar_day"][sunny]).astype("datetime64[M]").astype(str)
    excess = pd.Series(100 * (parts[sunny] / ghi[sunny] - 1)).groupby(months)
    return excess.median()[excess.size() * record.step >= pd.Timedelta(hours=10)]


def closure_drift(record: Record, features: Features) -> list[str]:
    monthly = closure_by_month(record, features)
    drifted = monthly[monthly.abs() > DRIFT_PERCENT]
    if drifted.empty:
        return []
    worst = drifted.abs().idxmax()
    return [
        f"Closure drifts: in {len(drifted)} of {len(monthly)} months DNI cos z + DHI is more than "
        f"{DRIFT_PERCENT}% from GHI, at worst {drifted[worst]:+.0f}% in {worst}. Check the sensors for "
        "dirt, alignment and calibration: a model learns the measurements as they are."
    ]
