"""From a sheet to a Record: the step, the units and the clock, settled once and checked against the sun."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from irradia.arrays import blockwise, table_of
from irradia.errors import counted, stop
from irradia.messages import ASK, Message, Remedy
from irradia.origin import Origin
from irradia.reading.clocks import zones
from irradia.reading.clocks.intervals import Intervals, Stamped, days_of, find_step, intervals_of
from irradia.reading.clocks.search import Daylight
from irradia.reading.combine import SAME_SITE_KM, merge_repeats
from irradia.reading.exclusions import RowTimes, without
from irradia.reading.options import LABELS, ReadOptions, duration
from irradia.reading.quantities import derived, plausible, units
from irradia.reading.quantities.names import input_name
from irradia.reading.quantities.values import Values, blank_impossible, check_sunshine, convert
from irradia.reading.sheets import Sheet
from irradia.record import (
    DAY,
    HOUR,
    Exclusion,
    GivenStamps,
    Record,
    epoch_seconds,
    format_offset,
    format_step,
    plain_times,
    utc_index,
)
from irradia.sun.days import day_geometry
from irradia.sun.position import DAY_SECONDS
from irradia.sun.seasons import day_of_year
from irradia_schemas import Site, wavelength_of

# The columns that can show the clock, the best first, and whether their sensor may face the sun.
_DAYLIGHT = {
    "ghi": False,
    "dni": True,
    "dhi": False,
    "bhi": False,
    "poa_global": True,
    "ghi_sat": False,
    "dni_sat": True,
}
_YEAR_SECONDS = 366 * DAY_SECONDS


@dataclass(frozen=True)
class Expected:
    """What a fitted model knows, for use where neither the user nor the file says."""

    site: Site | None = None
    step: pd.Timedelta | None = None
    instant: bool = False
    inputs: tuple[str, ...] = ()  # columns to keep, if the file has them
    satellite: bool = False  # the file is a satellite series, so its irradiance becomes the `_sat` columns
    tz: str | None = None
    label: str | None = None


def settle(sheet: Sheet, options: ReadOptions, expected: Expected, log: Sequence[Exclusion]) -> Record:
    """The sheet as a record, without what the log leaves out. It is not changed, so other options can be tried."""
    if not log:
        return _settled(sheet, options, expected)[0]
    # What is left out must not sway the checks of clock and unit, yet only the clock tells which rows those are.
    # So they are first guessed from the stamps as written.
    site = options.site(sheet.raw.site or expected.site)
    guessed = RowTimes(sheet.steady_seconds, sheet.wall, sheet.wall, length=1)
    record, intervals = _settled(_without(sheet, guessed, log, expected)[0], options, expected)
    length = record.step.total_seconds()
    own = intervals.starts if record.is_daily else sheet.wall - LABELS[intervals.label or "start"] * length
    sheet, counted = _without(sheet, RowTimes.of(intervals.starts, own, length, site, record.utc_offset), log, expected)
    return replace(_settled(sheet, options, expected)[0], exclusions=counted)


def _without(
    sheet: Sheet, times: RowTimes, log: Sequence[Exclusion], expected: Expected
) -> tuple[Sheet, tuple[Exclusion, ...]]:
    columns, counted = without(sheet.values.columns, sheet.values.heading_of, times, log, is_series=expected.satellite)
    return replace(sheet, values=replace(sheet.values, columns=columns)), counted


def _settled(sheet: Sheet, options: ReadOptions, expected: Expected) -> tuple[Record, Intervals]:
    raw, name = sheet.raw, sheet.name
    site = options.site(raw.site or expected.site)
    warnings = list(raw.warnings)
    if raw.site and site and (distance := raw.site.distance_km(site)) > SAME_SITE_KM:
        cause = f"{name} says that it was measured at {raw.site}. The site given, {site}, is used."
        warnings.append(Message("other-site", cause, file=name, distance_km=round(distance)))
    if likely := [heading for heading in sheet.values.likely_radiation if units.split_name(heading)[1]]:
        cause = f"{name}: '{likely[0]}' may be radiation, but is not recognised and is left out."
        remedy = Remedy("If it is GHI, add {}.", columns={"ghi": likely[0]})
        warnings.append(Message("unrecognised-radiation", cause, remedy, file=name, column=likely[0]))
    label = options.label or raw.label or expected.label
    step = _step(sheet, options, expected, label, warnings)
    values = _in_our_units(sheet, step, site, options)
    if label is None and values.were_running_sums:
        label = "end"
    elif label is None and (expected.instant or any(map(wavelength_of, values.columns))):
        label = "instant"
    tz = options.tz or _stated_zone(sheet, site) or expected.tz
    stamped = Stamped(name, sheet.wall, sheet.offsets, step, site, tz, label, _daylight(sheet, values, step, site))
    intervals = days_of(stamped) if step >= DAY else intervals_of(stamped, options)
    if site is None and step < DAY:
        remedy = Remedy("For that, give {}.", lat=ASK, lon=ASK)
        warnings.append(Message("site-unchecked", f"{name} was not checked against the sun.", remedy, file=name))
    index = utc_index(intervals.starts)
    table, notes, conflicts = merge_repeats(table_of(values.columns, index), name)
    for start, end in intervals.check.faults:
        for column in table.columns.intersection([*units.RADIATION, *filter(wavelength_of, table)]):
            table[column] = table[column].mask((table.index >= start) & (table.index < end))
    if options.step and len(table) > 1 and np.median(np.diff(epoch_seconds(table.index))) < 0.9 * step.total_seconds():
        cause = f"{name}: the rows are closer together than the step given, {format_step(step)}."
        raise stop("step-too-long", cause, Remedy("To average them, give {} in its place.", average=ASK), file=name)
    record = Record(
        table=table,
        step=step,
        site=site,
        utc_offset=intervals.utc_offset if raw.utc_offset is None or raw.tz == zones.STANDARD else raw.utc_offset,
        instant=intervals.label == "instant",
        sources=sheet.sources,
        caveat=raw.caveat if values.hold_radiation else None,
        inputs=tuple(name for name in map(input_name, options.inputs) if name in table),
        plane=options.plane,
        provider=raw.provider if values.hold_radiation else None,
        unused=tuple(heading for heading in values.headings if heading not in values.heading_of.values()),
        notes=(*values.notes, *raw.notes, *intervals.check.notes, *notes),
        warnings=(
            *values.warnings,
            *warnings,
            *intervals.check.warnings,
            *_stray_stamps(table.index, name),
            *conflicts,
        ),
        clock_faults=tuple(intervals.check.faults),
        given=None if sheet.frame is None else _given(sheet, intervals, step, index),
    )
    if values.origins is not None and values.hold_radiation:
        record = _with_origins(record, values.origins.set_axis(index))
    return derived.with_station_pressure(derived.with_components(record)), intervals


def _given(sheet: Sheet, intervals: Intervals, step: pd.Timedelta, index: pd.DatetimeIndex) -> GivenStamps:
    starts = None
    if sheet.frame is not None and sheet.positions is not None:  # a row without a date has no start
        starts = pd.Series(index, sheet.positions).reindex(range(len(sheet.frame))).set_axis(sheet.frame.index)
    return GivenStamps(step=step, label=intervals.label or "start", tz=intervals.tz, zone=sheet.zone, starts=starts)


def _with_origins(record: Record, origins: pd.Series) -> Record:
    counts = origins.value_counts()
    listed = ", ".join(f"{count:,} {origin}" for origin, count in counts.items() if count)
    caveat = record.caveat
    if caveat is None and not counts[[Origin.MEASURED.value, Origin.SEPARATED.value]].any():
        caveat = f"The values are not measurements: its rows are {listed}."
    notes = (*record.notes, f"By what the file says, its rows are {listed}.")
    return replace(record, row_origins=origins.groupby(level=0).max(), caveat=caveat, notes=notes)


def _step(
    sheet: Sheet, options: ReadOptions, expected: Expected, label: str | None, warnings: list[str]
) -> pd.Timedelta:
    if given := duration(options.step, "step"):
        return given
    found = find_step(sheet.steady_seconds, sheet.name)
    if sheet.raw.step is not None:
        return pd.Timedelta(sheet.raw.step)
    if expected.instant and expected.step and found:
        # Instants may be far apart and still be short. Stamps that mark a start or an end belong to means.
        return min(found, expected.step) if label in (None, "instant") else found
    if expected.step and found is None:
        return expected.step
    # A few scattered rows are more likely the model's step with gaps than a step of their own.
    if (
        expected.step
        and found
        and len(sheet.wall) < 4
        and found > max(expected.step, HOUR)
        and not found % expected.step
    ):
        return expected.step
    if found is None and not sheet.values.look_daily:
        cause = f"{sheet.name} has a single row, which is taken as one hour."
        warnings.append(Message("assumed-step", cause, Remedy("If it is not, give {}.", step=ASK), file=sheet.name))
    return found or (DAY if sheet.values.look_daily else HOUR)


def _in_our_units(sheet: Sheet, step: pd.Timedelta, site: Site | None, options: ReadOptions) -> Values:
    name = sheet.name
    values = convert(sheet.values, sheet.steady_seconds, step, options, name)
    if units.is_daylight_mean(values.units.get("ghi_daily")):
        if site is None:
            cause = f"{name}: a mean over daylight needs the length of the day."
            raise stop("no-site", cause, Remedy("Give {}.", lat=ASK, lon=ASK), file=name)
        hours = day_geometry(site.latitude, day_of_year(sheet.wall // DAY_SECONDS))[1]
        values.columns["ghi_daily"] = values.columns["ghi_daily"] * hours / 24
    if site is not None and not options.trust_clock:
        plausible.check_radiation(values, sheet.wall, step, site, options, name)
        plausible.check_temperature(values, sheet.wall, site, name)
    check_sunshine(values, step, name)
    blank_impossible(values, name)
    if "dni" not in options.columns and sheet.raw.columns is None:
        derived.tell_beam_on_the_horizontal(values, name)
    return values


def _stated_zone(sheet: Sheet, site: Site | None) -> str | None:
    if sheet.raw.tz != zones.STANDARD:
        return sheet.raw.tz
    hours = zones.civil_offset(site, sheet.wall[0]) if site else sheet.raw.utc_offset
    return None if hours is None else format_offset(hours)


def _daylight(sheet: Sheet, values: Values, step: pd.Timedelta, site: Site | None) -> Daylight | None:
    quantity = next((q for q in _DAYLIGHT if q in values.columns and (values.columns[q] > 0).any()), None)
    if quantity is None or site is None:
        return None
    return Daylight(sheet.name, values.columns[quantity], sheet.wall, sheet.offsets, step, site, _DAYLIGHT[quantity])


def _stray_stamps(starts: pd.DatetimeIndex, name: str) -> list[Message]:
    """A warning about rows in the future, or a handful that are years from all others. `starts` are in order."""
    if starts[-1].timestamp() > time.time() + _YEAR_SECONDS:
        stamp = zones.as_text(starts[-1].timestamp())
        return [Message("future-stamps", f"{name}: stamps reach into the future, to {stamp}.", file=name, stamp=stamp)]
    times, years = plain_times(starts), np.timedelta64(int(2 * _YEAR_SECONDS), "s")
    apart = blockwise(lambda before, after: after - before > years, times[:-1], times[1:])
    groups = [starts[first:end] for first, end in pairwise([0, *(np.flatnonzero(apart) + 1), len(starts)])]
    strays = [group for group in groups if len(group) < 0.02 * len(starts)]
    if len(groups) - len(strays) != 1 or not strays:  # a typical year has many groups
        return []
    stamp, count = zones.as_text(strays[0][0].timestamp()), sum(map(len, strays))
    cause = (
        f"{name}: {counted(count, 'row')} from {stamp} on stand years apart from all others, as when a logger's "
        "clock is reset. Correct or delete them."
    )
    return [Message("stray-stamps", cause, file=name, stamp=stamp, count=count)]
