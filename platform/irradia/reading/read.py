"""Files in, one Record out."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from irradia.errors import IrradiaError, stop, unknown, warn
from irradia.files import PathLike
from irradia.messages import ASK, Message, Remedy
from irradia.reading import exclusions
from irradia.reading.advice import with_tried_remedies
from irradia.reading.average import average as averaged
from irradia.reading.combine import join
from irradia.reading.options import ReadOptions, duration
from irradia.reading.quantities import derived, names
from irradia.reading.quantities.values import unit_keys
from irradia.reading.satellite import SERIES_OPTIONS, as_satellite, by_provider, for_the_series, with_satellite
from irradia.reading.settle import Expected, settle
from irradia.reading.sheets import Sheet, sheets_of
from irradia.reading.source import Source, open_file
from irradia.reading.tables.stamps import AmbiguousDates
from irradia.record import DAY, Exclusion, Record, name_of
from irradia.sun.plane import Plane
from irradia_schemas import Site

_Part: TypeAlias = PathLike | pd.DataFrame | pd.Series | Record
Data: TypeAlias = _Part | Sequence[_Part]


def read(
    data: Data,
    *,
    lat: float | None = None,
    lon: float | None = None,
    altitude: float | None = None,
    tz: str | None = None,
    label: str | None = None,
    columns: Mapping[str, str] | None = None,
    unit: str | Mapping[str, str] | None = None,
    step: str | timedelta | None = None,
    average: str | timedelta | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    trust_clock: bool = False,
    tilt: float | None = None,
    azimuth: float | None = None,
    inputs: Sequence[str] = (),
    second: Mapping[str, str] | None = None,
    exclude: PathLike | Sequence[PathLike | Mapping[str, Any]] | None = None,
    satellite: Data | None = None,
    satellite_tz: str | None = None,
    satellite_label: str | None = None,
    satellite_columns: Mapping[str, str] | None = None,
    satellite_unit: str | Mapping[str, str] | None = None,
) -> Record:
    """Read one or more files, or a DataFrame, and check the result against the sun.

    Each option is needed only where the data do not say.

    Args:
        data: One site's files, a DataFrame or a Series. A Series without a name is GHI.
        lat: Degrees north.
        lon: Degrees east.
        altitude: Metres above sea level.
        tz: The clock of the stamps: a zone's name, an offset such as "-07:00", or "solar".
        label: What a stamp marks in its interval: "start", "middle", "end" or "instant".
        columns: The file's column for each of Irradia's quantities, as in {"ghi": "Pyr_1"}.
        unit: That of the irradiance, or a mapping by column.
        step: The length of an interval, where the stamps cannot show it.
        average: A longer step to average to.
        date_order: "dmy", "mdy" or "ymd".
        encoding: That of the text in `data`, such as "cp1250", if its letters come out wrong.
        trust_clock: Overrule the checks of clock, unit and place.
        tilt: Of a plane, in degrees from the horizontal. If the data hold irradiance on that plane and no GHI, GHI
            is derived from it. `predict` adds the irradiance on it.
        azimuth: Where that plane faces, in degrees east of north: 180 is south.
        inputs: Further numeric columns to keep for the learning models, from the data or the satellite series.
        second: The column of a redundant sensor, as in {"ghi": "Pyr_2"}. It becomes `ghi_second`, and so on.
        exclude: A log of the periods to leave out, with `start`, `end`, `column` and `reason`: files, or mappings.
        satellite: A satellite or reanalysis series. It becomes the `_sat` columns, on the rows of `data`.
        satellite_tz: As `tz`, for the series. By default what it states, or else `tz`.
        satellite_label: As `label`, for the series. By default what it states, or else `label`.
        satellite_columns: As `columns`, for the series.
        satellite_unit: As `unit`, for the series.

    Returns:
        The measurements in Irradia's names and units, indexed by each interval's start in UTC.
    """
    reading = dict(locals())
    record, messages = load(reading.pop("data"), reading)
    warn(messages)
    return record


def load(
    data: Data, reading: Mapping[str, Any], expected: Expected | None = None, *, needs_site: bool = False
) -> tuple[Record, list[Message]]:
    """`read`, for the workflows, which pass its options on. Returns the record, and the warnings not yet given."""
    options, expected = ReadOptions.of(reading), expected or Expected()
    if options.satellite is None and (unused := [name for name in SERIES_OPTIONS.values() if getattr(options, name)]):
        asked: dict[str, Any] = dict.fromkeys(unused, ASK)
        remedies = Remedy("Give one with {}.", satellite=ASK), Remedy("Or leave out {}.", **asked)
        raise stop("unused-option", "There is no satellite series for its options to describe.", *remedies)
    if isinstance(data, Record):
        record = _from_record(data, options, expected)
        return record, list(map(Message.of, record.warnings[len(data.warnings) :]))
    record = _only(_read_with_advice(_opener(data, options.encoding), options, expected))
    will_stop = needs_site and record.site is None  # its refusal is to be the one message
    return record, [] if will_stop else list(map(Message.of, record.warnings))


def check_plane_used(record: Record, reading: Mapping[str, Any]) -> None:
    """For work that adds no irradiance on a plane: stop if one was given that is no sensor's."""
    if reading.get("tilt") is not None and not (record.caveat and "poa_global" in record.table):
        cause = f"No GHI is derived from a tilted sensor in {record.name}, so a plane would change nothing here."
        raise stop("option-does-not-apply", cause, Remedy("Leave out {}.", tilt=ASK, azimuth=ASK), option="tilt")


def read_satellite(options: ReadOptions, site: Site | None, inputs: Sequence[str] = ()) -> Record:
    """As `read_satellites`, for work that takes one series."""
    return _only(read_satellites(options, site, inputs))


def read_satellites(options: ReadOptions, site: Site | None, inputs: Sequence[str] = ()) -> list[Record]:
    """The series in `options.satellite`, each whole and at its own step. Files that follow one another are one series.

    Args:
        options: Those of the ground record, with the satellite's among them.
        site: The ground station, for a series that does not state its own place.
        inputs: Columns to keep if the series has them, besides `options.inputs`.

    Returns:
        Records with irradiance in the `_sat` columns, and weather under its usual names. Their warnings are not issued.
    """
    log = list(filter(exclusions.is_for_the_series, exclusions.read_log(options.exclude, options.date_order)))
    own = ReadOptions(
        tz=options.satellite_tz,
        label=options.satellite_label,
        columns=options.satellite_columns,
        unit=options.satellite_unit,
        trust_clock=options.trust_clock,
        exclude=log,
    )
    expected = Expected(site, inputs=(*options.inputs, *inputs), satellite=True, tz=options.tz, label=options.label)
    parts = _parts_of(options.satellite)
    unread = [part for part in parts if not isinstance(part, Record)]
    try:
        found = _read_with_advice(_opener(unread), own, expected) if unread or not parts else []
    except IrradiaError as error:
        raise IrradiaError(for_the_series(error.message)) from error.__cause__
    found = [
        replace(each, warnings=tuple(for_the_series(Message.of(text)) for text in each.warnings)) for each in found
    ]
    found += [
        exclusions.record_without(as_satellite(part), log, is_series=True) for part in parts if isinstance(part, Record)
    ]
    return list(map(join, by_provider(found)))


def _only(series: list[Record]) -> Record:
    if len(series) > 1:
        rivals = [each.name for each in series]
        cause = f"{names.listed(rivals)} are different satellite series for one time, which only an assessment takes."
        raise stop("rival-series", cause, Remedy("Give one of them."), files=rivals)
    return series[0]


def _parts_of(data: Data) -> list[Any]:
    return [data] if isinstance(data, str | os.PathLike | pd.DataFrame | pd.Series | Record) else list(data)


def frames_of(data: Data) -> list[pd.DataFrame]:
    """The tables in memory among `data`. A Series without a name, as pvlib's functions pass them, is GHI."""
    parts = [part for part in _parts_of(data) if isinstance(part, pd.DataFrame | pd.Series)]
    return [part.to_frame(part.name or "ghi") if isinstance(part, pd.Series) else part for part in parts]


def _opener(data: Data, encoding: str | None = None) -> Callable[[], list[Source]]:
    """Opens the data. A file's text is not kept once it is parsed, unless it is a pipe and cannot be opened again."""
    if any(isinstance(part, Record) for part in _parts_of(data)):
        raise stop("read-already", "Records that have been read cannot be joined. Give their files to irradia.read.")
    frames = frames_of(data)
    titles = ["the table"] if len(frames) == 1 else [f"table {n + 1}" for n in range(len(frames))]
    paths = paths_of(data)

    def opened() -> list[Source]:
        tables = [Source(title, frame=frame, is_callers=True) for title, frame in zip(titles, frames, strict=True)]
        return [source for path in paths for source in open_file(path, encoding)] + tables

    return opened if all(path.is_file() for path in paths) else cache(opened)


def _from_record(record: Record, options: ReadOptions, expected: Expected) -> Record:
    if any(
        [
            options.tz,
            options.label,
            options.columns,
            options.unit,
            options.step,
            options.date_order,
            options.encoding,
            options.second,
        ]
    ):
        raise stop("read-already", "This record has been read already. Give the reading options to irradia.read.")
    wanted = map(names.input_name, (*record.inputs, *options.inputs, *expected.inputs))
    inputs = tuple(dict.fromkeys(name for name in wanted if name in record.table))
    record = replace(
        record, site=options.site(record.site or expected.site), inputs=inputs, plane=options.plane or record.plane
    )
    log = exclusions.read_log(options.exclude, None)
    exclusions.check_columns(log, [*record.table, *record.unused], record.name)
    record = exclusions.record_without(record, log, is_series=expected.satellite)
    return _completed([record], options, expected, log)


def _completed(records: list[Record], options: ReadOptions, expected: Expected, log: list[Exclusion]) -> Record:
    """With the satellite series, at the step asked for, and as one."""
    series = None
    if options.satellite is not None:
        series = read_satellite(options, records[0].site, expected.inputs)
        records = [with_satellite(record, series, checked=not options.trust_clock) for record in records]
    if expected.satellite:
        records = [as_satellite(record) for record in records]
    if step := duration(options.average, "average"):
        records = [averaged(record, step) for record in records]
    record = join(records)
    if options.altitude is not None and record.site is None:
        cause = f"{record.name} does not say where it was measured, and an altitude alone is no site."
        raise stop("no-site", cause, Remedy("Give {}.", lat=ASK, lon=ASK), file=record.name)
    for wanted in options.inputs:
        if names.input_name(wanted) not in record.inputs:
            raise unknown(
                f"column to keep as an input in {record.name} called", wanted, [*record.unused, *record.table]
            )
    record = replace(record, exclusions=exclusions.summed([record, series] if series else [record]))
    # The series has warned of its own lines.
    unmatched = exclusions.unmatched(
        record, [line for line in log if not (series and exclusions.is_for_the_series(line))]
    )
    return replace(record, warnings=tuple(dict.fromkeys([*record.warnings, *unmatched])))


def paths_of(data: Data, reading: Mapping[str, Any] | None = None) -> list[Path]:
    """The files behind `data`, and then those of the satellite series and the logs among the reading options."""
    reading, paths = reading or {}, []
    for part in _parts_of(data):
        if not isinstance(part, pd.DataFrame | pd.Series):
            paths += list(map(Path, part.sources if isinstance(part, Record) else [part]))
    series = [] if reading.get("satellite") is None else paths_of(reading["satellite"])
    return [*dict.fromkeys(paths), *series, *exclusions.log_files(reading.get("exclude"))]


def read_sources(sources: list[Source], options: ReadOptions, expected: Expected) -> Record:
    """Opened files as one record. A stop suggests only options that were tried on them."""
    return _only(_read_with_advice(lambda: sources, options, expected))


def _read_with_advice(opened: Callable[[], list[Source]], options: ReadOptions, expected: Expected) -> list[Record]:
    reading = _Reading(opened, expected)
    try:
        return reading.attempt(options)
    except IrradiaError as error:
        raise with_tried_remedies(error, options, reading.attempt) from error.__cause__


class _Reading:
    """Sources that can be read with one set of options after another, and are parsed again only if they must be."""

    def __init__(self, opened: Callable[[], list[Source]], expected: Expected) -> None:
        self._opened, self._expected = opened, expected
        self._parsed: dict[str, list[Sheet]] = {}

    def attempt(self, options: ReadOptions) -> list[Record]:
        """One record; or for a satellite series, one for each provider."""
        try:
            return self._read(options)
        except AmbiguousDates:
            # The length of the day may tell what the dates do not.
            fitting = [self._quietly(replace(options, date_order=order)) for order in ("dmy", "mdy")]
            sited = [records for records in fitting if records and records[0].site is not None]
            if len(sited) != 1:
                raise
        settled = Message("inferred-date-order", "The order of day and month was settled by the sun.")
        return [replace(record, warnings=(*record.warnings, settled)) for record in sited[0]]

    def _quietly(self, options: ReadOptions) -> list[Record]:
        try:
            return self._read(options)
        except IrradiaError:
            return []

    def _read(self, options: ReadOptions) -> list[Record]:
        expected = self._expected
        keeping = replace(options, inputs=tuple(dict.fromkeys([*options.inputs, *expected.inputs])))
        sheets = self._sheets(keeping)
        log = exclusions.read_log(options.exclude, options.date_order)
        _check_columns(sheets, options, expected, log)
        site = next((sheet.raw.site for sheet in sheets if sheet.raw.site), expected.site)
        if options.average and not options.step:
            sheets = [part for sheet in sheets for part in sheet.by_step(options.label)]
        records = [settle(sheet, keeping, replace(expected, site=site), log) for sheet in sheets]
        if len(records) == 1 or not any("ghi" in record.table for record in records):
            planes = [sheet.raw.plane and Plane(*sheet.raw.plane) for sheet in sheets]
            records = [
                derived.with_level_ghi(*pair, checked=not options.trust_clock)
                for pair in zip(records, planes, strict=True)
            ]
        groups = by_provider(list(map(as_satellite, records))) if expected.satellite else [records]
        return [_completed(group, options, expected, log) for group in groups]

    def _sheets(self, options: ReadOptions) -> list[Sheet]:
        key = repr((options.all_columns, options.date_order))
        if key not in self._parsed:
            self._parsed.clear()
            self._parsed[key] = sheets_of(self._opened(), options, satellite=self._expected.satellite)
        return self._parsed[key]


def _check_columns(sheets: list[Sheet], options: ReadOptions, expected: Expected, log: list[Exclusion]) -> None:
    """Stop at a column that was named and is not there, or is there and was not recognised."""
    name = name_of(tuple(source for sheet in sheets for source in sheet.sources))
    headings = list(dict.fromkeys(heading for sheet in sheets for heading in sheet.values.headings))
    exclusions.check_columns(log, headings, name)
    for quantity, wanted in options.all_columns.items():
        if quantity in names.declared():
            names.require(wanted, headings, name)
    lacks_radiation = not any(sheet.values.hold_radiation for sheet in sheets)
    likely = [heading for sheet in sheets for heading in sheet.values.likely_radiation]
    # Daily radiation can be estimated from the weather alone.
    daily = DAY in (expected.step, duration(options.average, "average"), *(sheet.raw.step for sheet in sheets))
    empty = next((sheet for sheet in sheets if not sheet.values.columns), None)
    if empty or (lacks_radiation and likely and not daily and not options.trust_clock):
        what = "no column is recognised" if empty else "no column is recognised as radiation"
        among = empty.values.headings if empty else headings
        remedies = [Remedy("If it is GHI, name it: {}.", columns={"ghi": heading}) for heading in likely[:3]]
        remedies = remedies or [Remedy("Name the columns, as in {}.", columns={"ghi": ASK})]
        if not "".join(among).isascii():
            remedies.append(Remedy("If those names are garbled, give {}.", encoding=ASK))
        raise stop(
            "no-radiation",
            f"{empty.name if empty else name}: {what}" + (f" among {names.listed(among)}." if among else "."),
            *remedies,
            file=name,
            columns=among[:100],
        )
    used = {name for sheet in sheets for pair in sheet.values.heading_of.items() for name in pair}
    for key in options.units:
        if key not in (*names.declared(), "irradiance", "spectrum") and names.find(key, used) is None:
            raise unknown("column for a unit called", key, [*used, "spectrum"])
    described = {
        key for sheet in sheets for pair in sheet.values.heading_of.items() for key in unit_keys(*pair, options)
    }
    for key in sorted(options.units.keys() - described):
        cause = (
            f"{name}: a unit is given for {key}, but no column is recognised as that among {names.listed(headings)}."
        )
        quantity = {"irradiance": "ghi"}.get(key, key)
        remedies = [Remedy("Name it with {}.", columns={quantity: ASK})] if quantity in names.declared() else []
        raise stop("unused-option", cause, *remedies, Remedy("Or leave it out of {}.", unit=ASK), file=name)
