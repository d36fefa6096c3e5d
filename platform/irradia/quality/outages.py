"""Irradiance that no sky can give, and which is a gap: darkness under a high sun, one value, or a straight line."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from irradia.arrays import blockwise, long_runs, runs_of
from irradia.errors import counted
from irradia.messages import ASK, Remedy
from irradia.quality.findings import Finding, Periods, in_words, periods_of
from irradia.record import Record, epoch_seconds, plain_times
from irradia.sun.position import SunTrack, solar_clock, track_sun
from irradia.sun.seasons import dates_of
from irradia_schemas import COLUMNS

DARK = 3.0  # W/m2: under 1% of the extraterrestrial with the sun 15 degrees high, which no cloud achieves for an hour
_LOW_SUN = 0.1  # cosine of the zenith; below it, overcast may be that dark and nearly constant
# The cosine above `_LOW_SUN`, summed over the hours of a dark run: one hour at 37 degrees, or two days of a
# northern winter. Thunderstorms at the pretraining stations come close to half of it.
_DEAD_SUN_HOURS = 0.5
# A shorter run of zeros under a high sun is dead too, unless the light faded into it or out of it, as in a storm.
_HIGH_SUN = 0.35  # cosine of the zenith
_FADING = 30  # W/m2
_STUCK_ROWS = 6
_STUCK_HOURS = 3.0  # of daylight. A coarse logger under even overcast repeats a value for up to an hour or two
_SAMPLE_SECONDS = 1200  # between the rows of a run for which the sun is computed

# A straight line is told by its second difference over half an hour, or over one row if that is longer.
_LINE_LAG_SECONDS = 1800
_LINE_SECONDS = 3600  # of such differences in a row, and two at least
_FINEST_ROUNDING = 0.01  # W/m2
_FINE_ROUNDING = 0.3  # W/m2; with coarser values, a run of two is straight by chance
_LEAST_BEND = 20  # of the sun's own course under the line, in units of that rounding
_SAMPLED_VALUES = 20_000

_LIT = 20  # W/m2
_DISTINCT_VALUES = 4  # a day with fewer could match another by chance


def solar_days(record: Record) -> np.ndarray:
    """Each row's solar day since 1970."""
    return solar_clock(epoch_seconds(record.table.index) + record.step.total_seconds() / 2, record.place.longitude)[0]


def days_with(record: Record, name: str) -> np.ndarray:
    """The solar days on which a column has light."""
    return np.unique(solar_days(record.rows(record.column(name) > _LIT)))


def in_periods(record: Record, periods: Periods) -> np.ndarray:
    """The rows whose solar day lies in one of a finding's periods."""
    dates = dates_of(solar_days(record))
    return np.any([(dates >= np.datetime64(first)) & (dates <= np.datetime64(last)) for first, last in periods], axis=0)


def with_gaps(record: Record, columns: Sequence[str], rows: np.ndarray) -> Record:
    """The record with these rows made missing, in those of the columns that it has."""
    gapped = {name: record.table[name].mask(rows) for name in columns if name in record.table}
    return replace(record, table=record.table.assign(**gapped))


def gap_finding(code: str, seen: str, record: Record, columns: Sequence[str], rows: np.ndarray) -> Finding:
    """The finding that some rows count as gaps. `seen` has `{}` where their number and dates go."""
    periods = periods_of(solar_days(record.rows(rows)))
    where = f"{counted(int(rows.sum()), 'row')} ({in_words(periods)})"
    cause = f"{seen.format(where)}, so those rows count as gaps."
    return Finding(code, cause, columns=columns, periods=periods, rows=int(rows.sum()), gap=True)


def without_outages(record: Record, name: str) -> tuple[Record, list[Finding]]:
    """The record without the rows in which a column of irradiance is dead or stuck, and a finding for each kind."""
    dead, stuck = dead_and_stuck(record, name)
    if not dead.any() and not stuck.any():
        return record, []
    label, cleaned = COLUMNS[name].label, with_gaps(record, [name], dead | stuck)
    if name.startswith("ghi") and not (cleaned.column(name) > DARK).any():
        return cleaned, [_no_light_left(record, name, dead | stuck)]
    if name.endswith("_sat"):
        kinds = [("series-gap", dead | stuck, label + " is zero or constant while the sun is up in {}")]
    else:
        kinds = [
            ("dead-logger", dead, label + " shows no light while the sun is up in {}. The logger or sensor was dead"),
            ("stuck-logger", stuck, label + " repeats one value for hours in {}. The logger was stuck"),
        ]
    return cleaned, [gap_finding(code, seen, record, [name], rows) for code, rows, seen in kinds if rows.any()]


def _no_light_left(record: Record, name: str, rows: np.ndarray) -> Finding:
    periods = periods_of(solar_days(record.rows(rows)))
    return Finding(
        "no-light",
        f"{COLUMNS[name].label} is zero or constant whenever the sun is up ({in_words(periods)}), which no sky gives.",
        Remedy("If the irradiance is in another column, name it with {}.", columns={name: ASK}),
        Remedy("Otherwise check the values and their times."),
        columns=[name],
        periods=periods,
        stops=True,
    )


def fewest_stuck_rows(step_seconds: float) -> float:
    """The shortest run of one value that can be a stuck logger's."""
    return max(_STUCK_ROWS, _STUCK_HOURS * 3600 / step_seconds)


def dead_and_stuck(record: Record, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The rows of a dead logger (by day only, since its nights are right), and those of a stuck one."""
    dead, stuck = np.zeros((2, len(record.table)), dtype=bool)
    irradiance, step = record.column(name), record.step.total_seconds()
    is_known = np.isfinite(irradiance)
    if not is_known.any():
        return dead, stuck

    # Runs of one value, across missing rows. All dark values count as one.
    values = irradiance[is_known]
    np.maximum(values, DARK, out=values)
    suspect = long_runs(values, fewest_stuck_rows(step)) | (values == DARK)
    differs = values[1:] != values[:-1]
    firsts = np.flatnonzero(suspect & np.concatenate([[True], differs]))
    lengths = np.flatnonzero(suspect & np.concatenate([differs, [True]])) + 1 - firsts
    dark, after = values[firsts] == DARK, firsts + lengths
    dimmer_neighbour = np.minimum(
        np.where(firsts > 0, values[firsts - 1], np.inf),
        np.where(after < len(values), values[after % len(values)], np.inf),
    )
    del values
    known = np.flatnonzero(is_known)
    if not len(firsts):
        return dead, stuck

    stride = max(1, int(_SAMPLE_SECONDS // step))
    samples = -(-lengths // stride)
    run = np.repeat(np.arange(len(firsts)), samples)
    within = np.arange(len(run)) - np.repeat(np.cumsum(samples) - samples, samples)
    sample = known[firsts[run] + stride * within]
    cos_zenith = sun_in(record, sample).cos_zenith
    hours = np.minimum(stride, lengths) * step / 3600
    sun_hours = hours * np.bincount(run, np.maximum(cos_zenith - _LOW_SUN, 0))
    daylight_hours = hours * np.bincount(run, cos_zenith > _LOW_SUN)
    zero_under_high_sun = np.bincount(run, (irradiance[sample] <= 0) & (cos_zenith > _HIGH_SUN)) > 0
    sudden = zero_under_high_sun & (dimmer_neighbour > _FADING)

    too_dark = ((sun_hours >= _DEAD_SUN_HOURS) | sudden) & (not name.startswith("dni"))  # clouds leave no beam for days
    at_fault = np.where(dark, too_dark, daylight_hours >= _STUCK_HOURS)
    for first, length, is_dark in zip(firsts[at_fault], lengths[at_fault], dark[at_fault], strict=True):
        (dead if is_dark else stuck)[known[first : first + length]] = True
    if dead.any():
        dead[dead] = sun_in(record, np.flatnonzero(dead)).cos_zenith > 0
    return dead, stuck


def without_straight_lines(record: Record) -> tuple[Record, list[Finding]]:
    """The record without the outages that a logger bridged by straight lines, and a finding if there were any."""
    bridged = on_straight_lines(record, "ghi")
    if not bridged.any():
        return record, []
    # A clear sky's DNI and DHI are nearly straight too, so they are judged only where GHI has shown an outage.
    columns = ["ghi"]
    for name in ("dni", "dhi"):
        if name in record.table and _is_straight(record, name)[0][bridged].mean() > 0.5:
            columns.append(name)
    seen = "GHI lies on a straight line for hours in {}. The logger bridged an outage"
    return with_gaps(record, columns, bridged), [gap_finding("bridged-outage", seen, record, columns, bridged)]


def _is_straight(record: Record, name: str) -> tuple[np.ndarray, int, float]:
    """The rows on a line with those `lag` rows before and after, to within the values' rounding; and those two."""
    values, stamps = record.column(name), plain_times(record.table.index)
    lag = max(1, int(_LINE_LAG_SECONDS // record.step.total_seconds()))
    sample = values[:: len(values) // _SAMPLED_VALUES + 1]
    steps = np.diff(np.unique(sample[sample > _LIT]))
    # A low quantile, not the least step: the lines' own values may be unrounded.
    rounding = max(float(np.quantile(steps, 0.05)) if len(steps) else 0, _FINEST_ROUNDING)
    before, now, after = slice(None, -2 * lag), slice(lag, -lag), slice(2 * lag, None)
    straight = np.zeros(len(values), dtype=bool)
    bends = values[before], values[now], values[after]
    straight[now] = blockwise(lambda first, middle, last: np.abs(first + last - 2 * middle) <= 1.01 * rounding, *bends)
    span = ((2 * lag + 0.5) * record.step).to_timedelta64()
    straight[now] &= blockwise(lambda first, last: last - first < span, stamps[before], stamps[after])
    return straight, lag, rounding


def on_straight_lines(record: Record, name: str) -> np.ndarray:
    """The rows of a column of GHI that lie on a straight line between two measured ones."""
    values, step = record.column(name), record.step.total_seconds()
    straight, lag, rounding = _is_straight(record, name)
    starts, ends = runs_of(straight & (values > DARK))
    long = ends - starts >= max(_LINE_SECONDS / step, 2 if rounding < _FINE_ROUNDING else 4)
    first, last = starts[long] - lag, ends[long] + lag - 1  # the measured rows that each line joins

    # Near sunrise, and all day at a pole, a clear sky's GHI is straight too.
    middle = (first + last) // 2
    heights = [np.maximum(sun_in(record, rows).cos_zenith, 0) for rows in (first, middle, last)]
    on_chord = heights[0] + (heights[2] - heights[0]) * (middle - first) / (last - first)
    bend = values[middle] * np.abs(heights[1] - on_chord) / np.maximum(heights[1], _LOW_SUN)
    is_line = (bend > _LEAST_BEND * rounding) | ((heights[1] == 0) & (values[middle] > _LIT))
    bridged = np.zeros(len(values), dtype=bool)
    for start, end in zip(first[is_line], last[is_line], strict=True):
        bridged[start + 1 : end] = values[start] != values[end]  # a level line is a stuck logger
    return bridged


def sun_in(record: Record, rows: np.ndarray) -> SunTrack:
    return track_sun(epoch_seconds(record.table.index[rows]), record.step, record.place)


def copied_days(ghi: np.ndarray, day: np.ndarray) -> np.ndarray:
    """The solar days whose GHI copies an earlier day's, one for one."""
    lit = ghi > _LIT
    numbers, starts = np.unique(day[lit], return_index=True)
    seen: set[bytes] = set()
    copies = []
    for number, values in zip(numbers, np.split(ghi[lit], starts[1:]), strict=False):
        if values.tobytes() in seen and len(np.unique(values)) >= _DISTINCT_VALUES:
            copies.append(number)
        seen.add(values.tobytes())
    return np.array(copies, dtype=np.int64)


def in_clock_faults(record: Record) -> np.ndarray:
    """The rows in which reading found the clock to be off."""
    inside = np.zeros(len(record.table), dtype=bool)
    for start, end in record.clock_faults:
        inside |= (record.table.index >= start) & (record.table.index < end)
    return inside
