"""From sources to sheets: each table found by its format's reader, and its numbers parsed."""

from dataclasses import dataclass, replace
from datetime import timedelta, timezone, tzinfo
from typing import Literal

import numpy as np
import pandas as pd

from irradia.errors import IrradiaError, describe, stop
from irradia.extension.catalogue import installed
from irradia.extension.contract import RawTable, Reader
from irradia.messages import Message
from irradia.reading.clocks.intervals import changes_of_step
from irradia.reading.options import ReadOptions
from irradia.reading.quantities import names
from irradia.reading.quantities.values import Values, parse_values
from irradia.reading.source import Source
from irradia.reading.tables.header import site_in, title_of
from irradia.reading.tables.stamps import AmbiguousDates, wall_and_offsets
from irradia.reading.tables.table import OFFSET_COLUMN, read_table
from irradia.record import name_of
from irradia.sun.position import DAY_SECONDS

_NO_TABLE = ("no-header", "no-dates", "no-rows")
_LONG_ENOUGH_ALONE = 45 * DAY_SECONDS  # such a file shows its own clock, which may differ from the next one's


@dataclass
class Sheet:
    """One or more files of one make, with their numbers parsed."""

    sources: tuple[str, ...]
    wall: np.ndarray  # seconds since 1970 as written
    offsets: np.ndarray | None  # seconds east of UTC, where the stamps say
    values: Values
    raw: RawTable  # for what it states; its table is dropped
    frame: pd.DataFrame | None = None  # the first of the caller's DataFrames that it is from
    positions: np.ndarray | None = None  # of its rows in that one, if it is all of it and no more

    @property
    def name(self) -> str:
        return name_of(self.sources)

    @property
    def steady_seconds(self) -> np.ndarray:
        """The stamps without the jumps that their own offsets explain."""
        return self.wall if self.offsets is None or not self.offsets.any() else self.wall - self.offsets

    @property
    def zone(self) -> tzinfo | None:
        """That of a DataFrame's stamps. Offsets that are written as text stand for the lowest, standard time."""
        if self.frame is None or self.offsets is None:
            return None
        kinds = [self.frame.index.to_frame().dtypes, self.frame.dtypes]
        zones = (kind.tz for kind in pd.concat(kinds) if isinstance(kind, pd.DatetimeTZDtype))
        return next(zones, timezone(timedelta(seconds=float(self.offsets.min()))))

    def rows(self, which: np.ndarray) -> "Sheet":
        columns = {quantity: column[which] for quantity, column in self.values.columns.items()}
        origins = None if self.values.origins is None else self.values.origins[which]
        offsets = None if self.offsets is None else self.offsets[which]
        values = replace(self.values, columns=columns, origins=origins)
        return replace(self, wall=self.wall[which], offsets=offsets, values=values, positions=None)

    def by_step(self, label: str | None) -> list["Sheet"]:
        """A sheet for each stretch that has one step. A stamp at a change that marks an end closes the earlier one."""
        if self.raw.step is not None or not len(changes := changes_of_step(self.steady_seconds)):
            return [self]
        side: Literal["left", "right"] = "left" if (label or self.raw.label) == "end" else "right"
        stretch = np.searchsorted(changes, self.steady_seconds, side)
        return [self.rows(stretch == number) for number in range(len(changes) + 1)]


def sheets_of(sources: list[Source], options: ReadOptions, *, satellite: bool) -> list[Sheet]:
    """The sources' tables. Notes and metadata beside them in an archive or a workbook are passed over."""
    if not sources:
        raise stop("no-rows", "There is nothing to read. Name a file that holds a table.")
    readers = {source: _reader_for(source) for source in sources}
    of_a_provider = {source.container for source, (reader, _) in readers.items() if reader}
    sheets: dict[Source, Sheet] = {}
    doubtful, beside, refusals = [], [], []
    for source, (reader, slips) in readers.items():
        is_part = source.container is not None and len(sources) > 1
        if is_part and reader is None and source.container in of_a_provider:
            beside.append(source)
            continue
        try:
            sheets[source] = _sheet(source, reader, slips, options, options.date_order, satellite)
        except AmbiguousDates:
            doubtful.append(source)
        except IrradiaError as error:
            if not (is_part and reader is None and (error.code in _NO_TABLE or _names_no_measurements(source))):
                raise IrradiaError(error.message.after(f"{slips[0]} ")) if slips else error from error.__cause__
            beside.append(source)
            refusals.append(error)
    for source in doubtful:  # they take the order that the other files showed
        shown = next((other.date_order for other in sources if other.date_order), None)
        sheets[source] = _sheet(source, *readers[source], options, shown, satellite)
    if not sheets:
        raise refusals[0]
    if any(sheet.values.columns for sheet in sheets.values()):
        beside += [source for source, sheet in sheets.items() if source.container and not sheet.values.columns]
    tables = {source: sheet for source, sheet in sheets.items() if source not in beside}
    for source, sheet in tables.items():
        _add_metadata(sheet, [other for other in beside if other.container == source.container])
    return _grouped(list(tables.values()), satellite=satellite)


def _reader_for(source: Source) -> tuple[Reader | None, list[str]]:
    """The first reader that recognises the source, and warnings of those that failed on it."""
    slips: list[str] = []
    for reader in installed().readers.values() if source.frame is None else ():
        try:
            if reader.recognises(source):
                return reader, slips
        except (IrradiaError, MemoryError):
            raise
        except Exception as error:  # one format's slip must not bar the files of another
            cause = f"The reader '{reader.name}' failed on {source.name} ({describe(error)}), and was passed over."
            slips.append(Message("broken-reader", cause, file=source.name, reader=reader.name))
    return None, slips


def _sheet(
    source: Source, reader: Reader | None, slips: list[str], options: ReadOptions, order: str | None, satellite: bool
) -> Sheet:
    source.columns, source.date_order = options.all_columns, order
    raw = read_table(source) if reader is None else _read_as(source, reader)
    index = raw.table.index
    if not isinstance(index, pd.DatetimeIndex) or index.hasnans or not len(index):
        raise stop(
            "no-rows", f"{source.name} has no rows with dates. Check that it was copied whole.", file=source.name
        )
    wall, offsets = wall_and_offsets(index)
    if offsets is None and OFFSET_COLUMN in raw.table:
        offsets = raw.table[OFFSET_COLUMN].to_numpy()
    if offsets is not None and offsets.min() == offsets.max():
        offsets = np.broadcast_to(offsets[0].item(), len(offsets))  # one number in the place of millions
    values = parse_values(raw, options, source.name, satellite=satellite)
    stated = replace(raw, table=pd.DataFrame(), lines=None, warnings=[*slips, *map(Message.of, raw.warnings)])
    if source.is_callers and raw.lines is not None:
        return Sheet((source.name,), wall, offsets, values, stated, source.frame, raw.lines - 1)
    return Sheet((source.name,), wall, offsets, values, stated)


def _read_as(source: Source, reader: Reader) -> RawTable:
    try:
        raw = reader.read(source)
    except (IrradiaError, MemoryError):
        raise
    except Exception as error:
        cause = (
            f"{source.name} looks like {reader.name}, but cannot be read as that ({describe(error)}). "
            "Download it again, or save the table alone as CSV."
        )
        raise stop("broken-format", cause, file=source.name, format=reader.name) from error
    raw.notes.insert(0, f"The format is {reader.name}.")
    return raw


def _names_no_measurements(source: Source) -> bool:
    """Whether no early row names both a quantity and a stamp."""
    return not any(
        any(map(names.quantity_of, row[:60])) and any(map(names.stamp_part, row[:60])) for row in source.rows[:50]
    )


def _add_metadata(sheet: Sheet, beside: list[Source]) -> None:
    """The site from a file or a worksheet beside the table, if the table does not state it."""
    if beside:
        sheet.raw.notes.append(f"Not read as measurements: {names.listed([source.name for source in beside])}.")
    for source in beside if sheet.raw.site is None else ():
        if site := site_in(title_of(source.head[:60], source.rows[:60])):
            sheet.raw.site = site
            sheet.raw.notes.append(f"The site is taken from {source.name}.")
            return


def _grouped(sheets: list[Sheet], *, satellite: bool) -> list[Sheet]:
    """Files of one make as one, so that a file for each day gives the sun as much to go on as a long one."""
    if len(sheets) == 1:
        return sheets
    groups: dict[str, list[Sheet]] = {}
    for sheet in sheets:
        raw, values = sheet.raw, sheet.values
        spacing = np.median(np.abs(np.diff(sheet.wall))) if len(sheet.wall) > 1 else 0
        make = (values.heading_of, values.units, raw.site, raw.tz, raw.label, raw.step, spacing)
        make_and_parts = (make, sheet.offsets is None, values.origins is None, raw.caveat, raw.provider)
        alone = (
            sheet.name
            if np.ptp(sheet.wall) > _LONG_ENOUGH_ALONE or (satellite and _repeats_another(sheet, sheets))
            else ""
        )
        groups.setdefault(repr(make_and_parts) + alone, []).append(sheet)
    return [group[0] if len(group) == 1 else _concatenated(group) for group in groups.values()]


def _repeats_another(sheet: Sheet, sheets: list[Sheet]) -> bool:
    """Whether it lies within another sheet's time, as a rival provider's series does."""
    middle = sheet.wall[len(sheet.wall) // 2]
    return any(other is not sheet and other.wall[0] < middle < other.wall[-1] for other in sheets)


def _concatenated(group: list[Sheet]) -> Sheet:
    first = group[0]
    values = replace(
        first.values,
        columns={q: np.concatenate([sheet.values.columns[q] for sheet in group]) for q in first.values.columns},
        notes=list(dict.fromkeys(note for sheet in group for note in sheet.values.notes)),
        warnings=[warning for sheet in group for warning in sheet.values.warnings],
        origins=None if first.values.origins is None else pd.concat([sheet.values.origins for sheet in group]),
    )
    raw = replace(
        first.raw,
        notes=list(dict.fromkeys(note for sheet in group for note in sheet.raw.notes)),
        warnings=[warning for sheet in group for warning in sheet.raw.warnings],
    )
    return Sheet(
        tuple(source for sheet in group for source in sheet.sources),
        np.concatenate([sheet.wall for sheet in group]),
        None if first.offsets is None else np.concatenate([np.asarray(sheet.offsets) for sheet in group]),
        values,
        raw,
        next((sheet.frame for sheet in group if sheet.frame is not None), None),
    )
