"""A record as calendar years without gaps, in local standard time, as weather files hold them."""

import calendar
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from irradia.arrays import runs_of
from irradia.origin import Origin
from irradia.reading.clocks.zones import civil_offset
from irradia.record import DAY, HOUR, Record, epoch_seconds
from irradia.resource.gaps import SHORT_GAP, complete_series
from irradia.resource.grid import Grid, local_middles
from irradia.resource.weather import WEATHER, Weather, complete_weather

RADIATION = ["ghi", "dni", "dhi"]
NOMINAL_YEAR = 1990  # of a year made of several: no leap year, and the one that PVsyst gives to a generic year

_DUSK = 0.05  # the cosine of the zenith below which a gap is taken as dark
_FEWEST_DAYS = 3  # in a calendar year; fewer are what a year on another clock spills into it
_NEARLY_ALL_DAYS = 360
_FURTHEST_ZONE = 3.5  # hours from the sun, as in the west of China


@dataclass(frozen=True)
class Year:
    table: pd.DataFrame  # radiation and weather, indexed by each interval's start in local standard time
    cos_zenith: np.ndarray  # for each of those rows
    grid: Grid
    weather: Weather
    filled: np.ndarray  # the rows in daylight whose radiation is filled
    long_gaps: list[str]  # those that are too long to fill in a year that stands for itself


def standard_offset(record: Record) -> float:
    """The record's own zone; or, if that is UTC or far from the site's, the site's legal time in winter."""
    solar, stated = record.place.longitude / 15, record.utc_offset
    if stated and abs((stated - solar + 12) % 24 - 12) <= _FURTHEST_ZONE:
        return stated
    first = float(epoch_seconds(record.table.index[:1])[0])
    legal, length = civil_offset(record.place, first), record.step.total_seconds()
    # Hours of UTC would have to be cut in two for a zone such as India's, which blurs them.
    cuts_intervals = legal * 3600 % length and not first % length
    return float(round(solar)) if cuts_intervals else legal


def years_in(record: Record, utc_offset: float) -> list[int]:
    counts = _local_days(record, utc_offset).year.value_counts().sort_index()
    return [int(year) for year in counts.index[counts >= min(_FEWEST_DAYS, counts.max())]]


def is_one_year(record: Record, utc_offset: float) -> bool:
    """Whether the record holds each day of the calendar once, from whichever years."""
    days = _local_days(record, utc_offset)
    if len(days) > 366 + days.year.nunique():
        return False
    return len(set(zip(days.month, days.day, strict=True))) > _NEARLY_ALL_DAYS


def with_typical_year_joined(record: Record, utc_offset: float) -> Record:
    """The record; or, if it is twelve months from scattered years, those months as one year."""
    is_scattered = record.table.index[-1] - record.table.index[0] > 400 * DAY
    return in_year(record, NOMINAL_YEAR, utc_offset) if is_scattered and is_one_year(record, utc_offset) else record


def in_year(record: Record, year: int, utc_offset: float) -> Record:
    """With every row moved to its date in this year. Of two rows that meet, one that was there already stays."""
    middles = local_middles(record.table.index, record.step, utc_offset)
    last_of_february = 28 + calendar.isleap(year)
    days = np.where(middles.month == 2, np.minimum(middles.day, last_of_february), middles.day)
    dates = pd.DatetimeIndex(pd.to_datetime(pd.DataFrame({"year": year, "month": middles.month, "day": days})))
    shifts = dates - middles.normalize()
    order = np.lexsort((days != middles.day, shifts != 0 * DAY))
    table = record.table.set_axis((record.table.index + shifts).rename("time")).iloc[order]
    return replace(record, table=table[~table.index.duplicated()].sort_index(), finer=())


def calendar_year(record: Record, number: int, step: pd.Timedelta, utc_offset: float, *, leap_day: bool) -> Year:
    """One year of a record with GHI, DNI and DHI, with its gaps filled.

    Args:
        record: With any weather beside the radiation.
        number: The year.
        step: That of the result. Its intervals start with the local clock's.
        utc_offset: Hours of local standard time.
        leap_day: Keep 29 February, if the record has it.
    """
    months = pd.period_range(f"{number}-01", periods=12, freq="M")
    grid = Grid(months=months, whole_months=months, site=record.place, utc_offset=utc_offset, step=step)
    known = grid.take(record.table[[name for name in record.table if name in (*RADIATION, *WEATHER)]], record.step)
    known = known.set_axis(local_middles(grid.starts, step, utc_offset) - step / 2)
    on_leap_day = (known.index.month == 2) & (known.index.day == 29)
    is_cut_out = bool(_long_gaps(known[on_leap_day], grid.cos_zenith[on_leap_day], step))
    kept = ~on_leap_day | (leap_day and not is_cut_out)
    if is_cut_out:  # on another clock, so that the rest of it belongs to the day before or after
        known = known.fillna(pd.concat([known[on_leap_day].shift(days, freq="D") for days in (-1, 1)]))

    series, _ = complete_series({Origin.MODELLED: known}, grid)
    missing = known[RADIATION].isna().any(axis=1).to_numpy()
    radiation = known[RADIATION].clip(lower=0)
    radiation[missing] = series.loc[missing, RADIATION].to_numpy()
    weather = complete_weather(known, [], series["ghi"].to_numpy(), grid)
    table = radiation.join(weather.table.set_axis(known.index))
    gaps = _long_gaps(known[kept], grid.cos_zenith[kept], step)
    return Year(table[kept], grid.cos_zenith[kept], grid, weather, (missing & (grid.cos_zenith > _DUSK))[kept], gaps)


def _local_days(record: Record, utc_offset: float) -> pd.DatetimeIndex:
    return local_middles(record.table.index, record.step, utc_offset).normalize().unique()


def _long_gaps(table: pd.DataFrame, cos_zenith: np.ndarray, step: pd.Timedelta) -> list[str]:
    """A gap over a night may take a short part of each day."""
    spans = []
    for gap in _runs(table[RADIATION].isna().any(axis=1).to_numpy()):
        parts = [(part.stop - part.start) * step for part in _runs(cos_zenith[gap] > _DUSK)]
        if parts and (max(parts) > SHORT_GAP or sum(parts, 0 * HOUR) > 2 * SHORT_GAP):
            first, last = table.index[gap.start], table.index[gap.stop - 1] + step
            spans.append(f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}")
    return spans


def _runs(marked: np.ndarray) -> list[slice]:
    return list(map(slice, *runs_of(marked)))
