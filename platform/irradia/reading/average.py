"""A record at another step: means over longer intervals, solar days, and its columns on the rows of another."""

from dataclasses import replace

import numpy as np
import pandas as pd

from irradia.errors import stop
from irradia.messages import ASK, Remedy
from irradia.reading.quantities.units import RADIATION
from irradia.record import DAY, HOUR, MINUTE, Record, epoch_seconds, format_step
from irradia.sun.days import day_geometry
from irradia.sun.position import solar_clock, track_sun, zenith_terms
from irradia.sun.seasons import day_of_year
from irradia_schemas import Site

COMPLETE = 0.8
COMPLETE_DAY = 0.95
_EXTREMES = {"temp_air_max": "max", "temp_air_min": "min"}
_DAILY_MEANS = ("relative_humidity", "wind_speed", "pressure", "snow_depth")
AMOUNTS = ("sunshine_duration", "precipitation")  # each row holds its own part, so they add up
SUNSHINE_DNI = 120  # W/m2, the WMO's threshold
COVERED = 0.8  # the share of an interval, or of its sunshine, that its value must rest on
_PIECE_SECONDS = 300  # short enough to take the sun as still
_NIGHT_WEIGHT = 1e-3  # keeps the night's rows from dividing by zero
_BEAM_RISE = 0.1  # a clear sky's DNI reaches 63% of its height at about this cosine of the zenith


def average(record: Record, step: pd.Timedelta) -> Record:
    """The record's means over a longer step, with its present rows kept as `finer`; or its days."""
    if step == record.step:
        return record
    if step < record.step or step % record.step or DAY % step:
        raise stop(
            "cannot-average",
            f"{record.name}: rows of {format_step(record.step)} cannot be averaged to {format_step(step)}.",
            Remedy("Give {} a whole multiple of the step that divides a day.", average=ASK),
            file=record.name,
            step=format_step(record.step),
        )
    if step == DAY:
        return replace(to_days(record), finer=record.finer or _kept(record, step))
    starts = starts_at(record, step)
    groups = record.table.groupby(starts)
    table = groups.mean()
    for name in _EXTREMES.keys() & set(table):
        table[name] = groups[name].agg(_EXTREMES[name])
    for name in table.columns.intersection(AMOUNTS):
        table[name] *= step / record.step
    if "wind_direction" in table:
        arrows = pd.Series(np.exp(1j * np.radians(record.column("wind_direction")))).groupby(starts).sum()
        table["wind_direction"] = np.angle(arrows, deg=True) % 360
    table = table.where(groups.count() >= COMPLETE * (step / record.step))
    note = f"Averaged from {format_step(record.step)} to {format_step(step)}. A value needs {COMPLETE:.0%} of its rows."
    finer = record.finer or _kept(record, step)
    origins = None if record.row_origins is None else _origins_of_light(record).groupby(starts).max().dropna()
    notes = (*record.notes, note)
    return replace(record, table=table, step=step, instant=False, finer=finer, notes=notes, row_origins=origins)


def starts_at(record: Record, step: pd.Timedelta) -> pd.DatetimeIndex:
    """For each row, the start of the longer interval that holds it."""
    shift = pd.Timedelta(hours=(record.utc_offset or 0) % 1)  # whole hours of the local clock
    return (record.table.index + (record.step / 2 + shift)).floor(step) - shift


def _origins_of_light(record: Record) -> pd.Series:
    """Each row's origin; none for a row without radiation, which adds nothing to a mean."""
    return record.origins_by_start().where(record.table.filter(RADIATION).notna().any(axis=1))


def joined_origins(records: list[Record]) -> pd.Series | None:
    """The origins of the rows of several records; None if one word says it all."""
    records = [record for record in records if set(RADIATION) & set(record.table)]
    if all(record.row_origins is None and record.caveat == records[0].caveat for record in records):
        return None
    return pd.concat(map(_origins_of_light, records)).groupby(level=0).max().dropna()


def _kept(record: Record, step: pd.Timedelta) -> tuple[Record, ...]:
    """The rows from which models can tell what happened inside each interval. None works below a minute."""
    if "ghi" not in record.table:
        return ()
    if record.step >= MINUTE:
        return (record,)
    if step == MINUTE or MINUTE % record.step or step % MINUTE:
        return ()
    return (average(record, MINUTE),)


def joined_finer(records: list[Record]) -> tuple[Record, ...]:
    """The records' finer rows as one record for each step, so that a row has its neighbours from the next file."""
    parts = [part for record in records for part in record.finer]
    joined = []
    for step in sorted({part.step for part in parts}):
        alike = [part for part in parts if part.step == step]
        table = pd.concat([part.table for part in alike]).sort_index(kind="stable")
        if table.index.has_duplicates:
            table = table.groupby(level=0).first()
        joined.append(replace(alike[0], table=table, row_origins=joined_origins(alike)))
    return tuple(joined)


def to_days(record: Record) -> Record:
    """Sums and means over solar days. Absent night rows cost the radiation nothing."""
    sun = track_sun(epoch_seconds(record.table.index), record.step, record.place)
    hours, table = record.step / HOUR, record.table.reset_index(drop=True)
    days = np.unique(sun.day)
    possible = day_geometry(record.place.latitude, day_of_year(days))[0] / (1367 * 0.0036)  # hours of overhead sun
    weight = pd.Series(np.maximum(sun.cos_zenith, 0) * sun.sunlit * hours)

    def summed(values: pd.Series) -> pd.Series:
        lacking = weight.where(values.isna(), 0).groupby(sun.day).sum()
        present = weight.where(values.notna(), 0).groupby(sun.day).sum()
        whole = (present >= (COMPLETE_DAY - 0.04) * possible - 0.02) & (lacking <= (1 - COMPLETE_DAY) * present)
        return values.groupby(sun.day).sum(min_count=1).where(whole)

    columns = {}
    if "ghi" in table:
        columns["ghi_daily"] = summed(table["ghi"].clip(lower=0) * (sun.sunlit > 0) * hours * 0.0036)
    if "dni" in table:
        columns["sunshine_duration"] = summed(
            (table["dni"] > SUNSHINE_DNI).where(table["dni"].notna()).astype(float) * sun.sunlit * hours
        )
    elif "sunshine_duration" in table:
        columns["sunshine_duration"] = summed(table["sunshine_duration"])
    if "precipitation" in table:  # it may all have fallen in the rows that are missing
        rain = table["precipitation"].groupby(sun.day)
        columns["precipitation"] = rain.sum().where(rain.count() * hours >= COMPLETE_DAY * 24)
    weather = {
        "temp_air_max": ("temp_air", "max"),
        "temp_air_min": ("temp_air", "min"),
        "temp_air_mean": ("temp_air", "mean"),
    }
    weather |= {name: (name, statistic) for name, statistic in _EXTREMES.items() if name in table}
    means = {name: (name, "mean") for name in (*_DAILY_MEANS, *record.inputs) if name not in columns}
    for name, (source, statistic) in (means | weather).items():
        if source in table:
            groups = table[source].groupby(sun.day)
            columns[name] = groups.agg(statistic).where(groups.count() * hours >= COMPLETE * 24)
    index = pd.DatetimeIndex(days.astype("datetime64[D]").astype("datetime64[us]"), name="time").tz_localize("UTC")
    sunshine = f", with sunshine as the time with DNI above {SUNSHINE_DNI} W/m2" if "dni" in table else ""
    note = (
        f"Summed to solar days{sunshine}. A sum needs about "
        f"{COMPLETE_DAY:.0%} of the day's sun, and a weather value {COMPLETE:.0%} of its rows."
    )
    origins = None
    if record.row_origins is not None:
        origins = _origins_of_light(record).where(sun.sunlit > 0).groupby(sun.day).max().set_axis(index).dropna()
    return replace(
        record,
        row_origins=origins,
        table=pd.DataFrame(columns, index=days).set_axis(index),
        step=DAY,
        finer=(),
        instant=False,
        notes=(*record.notes, note),
    )


def on_rows(record: Record, columns: list[str], starts: pd.DatetimeIndex, step: pd.Timedelta) -> pd.DataFrame:
    """Means of a record's columns over other intervals, which may be longer, shorter or out of phase.

    Where one of the record's intervals is cut, its irradiance is shared out as the sun's height changes, so that
    its energy is kept. Other columns are constant within an interval.

    Args:
        record: The source. Without a site, irradiance is constant within an interval too.
        columns: Those to take.
        starts: The starts of the new intervals, in UTC and rising.
        step: Their length.

    Returns:
        A table indexed by `starts`, with NaN where the record covers less than 80% of an interval.
    """
    old, new = epoch_seconds(record.table.index), epoch_seconds(starts)
    old_length, new_length = record.step.total_seconds(), step.total_seconds()
    if old_length == new_length and len(np.unique(np.concatenate([old, new]) % new_length)) == 1:
        return record.table[columns].reindex(starts)
    near = (old > new[0] - old_length) & (old < new[-1] + new_length)
    old = old[near]
    edges = np.union1d(_edges(old, old_length), _edges(new, new_length))
    middles, lengths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    source, target = _row_holding(middles, old, old_length), _row_holding(middles, new, new_length)
    cos_zenith = _cos_zenith(middles, record.site)
    table = {}
    for name in columns:
        if name == "wind_direction":  # which has no mean across north
            nearest = _row_holding(new + new_length / 2, old, old_length)
            table[name] = np.append(record.column(name)[near], np.nan)[nearest]
            continue
        weights = lengths * _course(name, cos_zenith)
        # One more row stands for "no row", which is -1.
        values = np.append(record.column(name)[near], np.nan)
        integrals = values[source] * _sums(source, lengths, len(old))[source]
        shares = weights / _sums(source, weights, len(old))[source]
        known = np.isfinite(integrals)
        whole, covered = _sums(target, weights, len(new)), _sums(target, weights * known, len(new))
        energy = _sums(target, np.where(known, integrals * shares, 0), len(new))
        with np.errstate(divide="ignore", invalid="ignore"):
            means = energy * (whole / covered) / _sums(target, lengths, len(new))
        table[name] = np.where(covered >= COVERED * whole, means, np.nan)[:-1]
        if name in AMOUNTS:
            table[name] *= new_length / old_length
    return pd.DataFrame(table, index=starts)


def _edges(starts: np.ndarray, length: float) -> np.ndarray:
    pieces = int(np.ceil(length / _PIECE_SECONDS))
    return (starts[:, None] + np.linspace(0, length, pieces + 1)).ravel()


def _row_holding(times: np.ndarray, starts: np.ndarray, length: float) -> np.ndarray:
    """The interval that each time lies in, or -1."""
    row = np.searchsorted(starts, times) - 1
    ends = np.append(starts + length, -np.inf)
    return np.where(times < ends[row], row, -1)


def _sums(rows: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """The sum for each row, and last for the row -1."""
    return np.bincount(rows % (count + 1), values, count + 1)


def _cos_zenith(seconds: np.ndarray, site: Site | None) -> np.ndarray:
    if site is None:
        return np.ones(len(seconds))
    _, hour_angle, declination = solar_clock(seconds, site.longitude)
    level, swing = zenith_terms(site.latitude, declination)
    return np.maximum(level + swing * np.cos(hour_angle), 0)


def _course(name: str, cos_zenith: np.ndarray) -> np.ndarray | float:
    """How a quantity varies with the sun under a steady sky, on any scale."""
    if name.startswith("dni"):
        return -np.expm1(-cos_zenith / _BEAM_RISE) + _NIGHT_WEIGHT
    if name.startswith(("ghi", "dhi")):
        return cos_zenith + _NIGHT_WEIGHT
    return 1.0
