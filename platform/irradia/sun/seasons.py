"""Days as calendar dates, and how much of the year a set of days stands for."""

import calendar

import numpy as np
import scipy

# Judgements: the sun's path and the climate change little in three weeks, and a week holds several kinds of sky.
_NEAR_DAYS = 22
_ENOUGH_DAYS = 7
LEAP_YEAR = np.arange("2020-01-01", "2021-01-01", dtype="datetime64[D]").astype(np.int64)  # days since 1970


def dates_of(days: np.ndarray) -> np.ndarray:
    """Days since 1970 as NumPy dates."""
    return np.asarray(days).astype("int64").astype("datetime64[D]")


def months_of(days: np.ndarray) -> np.ndarray:
    """Months since January 1970."""
    return dates_of(days).astype("datetime64[M]").astype("int64")


def day_of_year(days: np.ndarray) -> np.ndarray:
    dates = dates_of(days)
    return (dates - dates.astype("datetime64[Y]")).astype("int64") + 1


def season_support(days: np.ndarray) -> np.ndarray:
    """For each of 366 days of the year, 0 to 1: a week of measured days within 22 days of it gives 1."""
    counts = np.bincount(day_of_year(np.unique(days)) - 1, minlength=366).astype(float)
    return np.minimum(scipy.ndimage.convolve1d(counts, np.ones(2 * _NEAR_DAYS + 1), mode="wrap") / _ENOUGH_DAYS, 1)


def season_coverage(days: np.ndarray) -> float:
    """The share of the year that these days (numbered from 1970) stand for: 0.35 for 90 days in a row."""
    return float(season_support(days).mean())


def months_lacking(days: np.ndarray) -> list[str]:
    """The names of the months that these days (numbered from 1970) stand for less than half of."""
    month = months_of(LEAP_YEAR) % 12 + 1
    support = season_support(days)
    return [calendar.month_name[number] for number in range(1, 13) if support[month == number].mean() < 0.5]
