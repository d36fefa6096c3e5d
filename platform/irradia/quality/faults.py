"""Faults of loggers and sensors that leave each single value plausible."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from irradia.features.store import Features
from irradia.record import Record


def within(record: Record, periods: Iterable[tuple[pd.Timestamp, pd.Timestamp]]) -> np.ndarray:
    inside = np.zeros(len(record.table), dtype=bool)
    for first, last in periods:
        inside |= (record.table.index >= first) & (record.table.index < last)
    return inside


def stuck(values: np.ndarray, step: pd.Timedelta) -> np.ndarray:
    """One value, well above the night's, for five rows and an hour or more."""
    run = np.cumsum(np.diff(values, prepend=np.nan) != 0)
    return (np.bincount(run)[run] >= max(5, pd.Timedelta(hours=1) / step)) & (values > 30)


def zero_days(ghi: np.ndarray, features: Features) -> np.ndarray:
    """Days without light, whose rows had the sun 15 degrees high, or are a logger's zeros around such a noon."""
    measured_sun = np.where(np.isnan(ghi), np.nan, features["zenith"])
    hours = features["solar_time"] - 12
    around_noon = (features.daily(hours, "min") < 0) & (features.daily(hours, "max") > 0)
    only_zeros = around_noon & (features.daily((ghi != 0).astype(float), "sum") == 0)
    high_noon = np.abs(features.site.latitude - features["declination"]) < 75
    return (only_zeros & high_noon) | ((features.daily(ghi, "max") <= 1) & (features.daily(measured_sun, "min") < 75))


def repeated_days(ghi: np.ndarray, features: Features) -> np.ndarray:
    """Days whose daylight values copy an earlier day's, one for one."""
    lit = ghi > 20
    days, starts = np.unique(features["solar_day"][lit], return_index=True)
    seen, copies = set(), []
    for day, values in zip(days, np.split(ghi[lit], starts[1:]), strict=False):
        if len(np.unique(values)) >= 4 and values.tobytes() in seen:
            copies.append(day)
        seen.add(values.tobytes())
    return np.isin(features["solar_day"], copies)
