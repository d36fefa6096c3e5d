"""Any table with a header, as a RawTable."""

import re
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from irradia.errors import counted, stop
from irradia.extension.contract import RawTable
from irradia.messages import ASK, Message, Remedy
from irradia.reading import limits
from irradia.reading.quantities import names
from irradia.reading.source import Source
from irradia.reading.tables import documents, numbers
from irradia.reading.tables.header import label_in, site_in, zone_in
from irradia.reading.tables.layout import Layout, read_layout, unique
from irradia.reading.tables.stamps import Timestamps, read_stamps, zone_in_name
from irradia.record import DAY, format_offset
from irradia.threads import release_freed_memory

OFFSET_COLUMN = "utc offset (s)"  # where the stamps carry offsets of their own
_LABEL_WORDS = {"end": r"\b(end|ending|ende|fin)\b", "start": r"\b(start|begin|beginning|beginn|inicio|debut)\b"}
_REMARK = r"[#!]|[^\W\d]{2}\D*$|[^\W\d]+ [^\W\d]"
_LIKE_A_DATE = r"\d+[-/.]\d|\d{8}"


def read_table(source: Source, header: int | None = None) -> RawTable:
    """Read a table with a row of names, such as most formats hold, or the largest table in a JSON document.

    The stamps and a row of units are understood, and so are a site, a zone, a label and units stated above the
    table. A format's reader then fills in what only it knows.

    Args:
        source: The file.
        header: The place of the row of names in `source.rows`. It is found if not given.

    Returns:
        The cells as written, indexed by their stamps.
    """
    layout = _layout(source, header)
    parts: dict[str, list[pd.Series]] = defaultdict(list)
    numeric: dict[str, np.ndarray] = {}  # a large file's numbers go straight into place, so that none is held twice
    walls, lines = np.empty(layout.most_rows, dtype="datetime64[s]"), np.empty(layout.most_rows, dtype=np.int32)
    rows, undated = slice(0), []
    for cells in (block for block in layout.blocks if any(column.notna().any() for _, column in block.items())):
        stamps = read_stamps(cells, source)
        undated += _undated_lines(cells, stamps, source)
        dated = np.isfinite(stamps.wall)
        rows = slice(rows.stop, rows.stop + dated.sum())
        walls[rows], lines[rows] = stamps.wall[dated].astype("datetime64[s]"), cells.index[dated]
        values = {name: column for name, column in cells.items() if name not in stamps.columns}
        if stamps.offsets is not None:
            values[OFFSET_COLUMN] = pd.Series(stamps.offsets.astype(np.float32), cells.index)
        for name, column in values.items():
            column = column if dated.all() else column[dated]
            column = numbers.if_plain(column) if layout.is_large else column
            if layout.is_large and pd.api.types.is_float_dtype(column):
                if name not in numeric:
                    numeric[name] = np.full(layout.most_rows, np.nan, column.to_numpy().dtype)
                numeric[name][rows] = column
                column = pd.Series(numeric[name][rows], copy=False)
            parts[name].append(column)
    if layout.is_large:
        release_freed_memory()
    if not rows.stop:
        raise stop("no-rows", f"{source.name} has no rows. Check that it was exported whole.", file=source.name)
    columns = {name: _joined(parts.pop(name), numeric.pop(name, None), rows.stop) for name in list(parts)}
    table = pd.DataFrame(columns, pd.DatetimeIndex(walls[: rows.stop], copy=False), copy=False)
    has_time = stamps.has_time or (len(table) == 1 and any(":" in str(cells[name].iloc[0]) for name in stamps.columns))
    raw = RawTable(
        table=table,
        site=site_in(layout.title, table),
        tz=next(filter(None, map(zone_in_name, stamps.columns)), None) or zone_in(layout.title),
        label=_label(stamps, layout.title),
        step=None if has_time else DAY,
        units=layout.units,
        lines=lines[: rows.stop],
        notes=stamps.notes,
        warnings=layout.warnings,
    )
    if undated:
        cause = f"{source.name}: {counted(len(undated), 'line')} without a date left out, from line {undated[0]}."
        raw.warnings.append(Message("undated-lines", cause, file=source.name, count=len(undated), line=undated[0]))
    if OFFSET_COLUMN in table:
        raw.tz = _standard_offset(table[OFFSET_COLUMN].to_numpy(), lines, source)
    return raw


def _layout(source: Source, header: int | None) -> Layout:
    if source.frame is not None:
        frame, title = source.frame, ""
    elif source.is_json:
        frame, title = documents.json_table(source.name, source.content)
    else:
        return read_layout(source, header)
    limits.check_shape(source.name, *frame.shape)
    if isinstance(frame.index, pd.PeriodIndex):
        frame = frame.to_timestamp()
    if not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.set_axis(unique([str(name).strip() for name in frame.columns]), axis=1)
    return Layout(iter([cells.set_axis(range(1, len(cells) + 1))]), len(cells), title)


def _joined(parts: list[pd.Series], in_place: np.ndarray | None, rows: int) -> Any:
    """The blocks of one column: as numbers if all are, and else as text."""
    if in_place is not None and all(map(pd.api.types.is_float_dtype, parts)):
        return in_place[:rows]
    return (parts[0] if len(parts) == 1 else pd.concat([part.astype("str") for part in parts])).array


def _label(stamps: Timestamps, title: str) -> str | None:
    if stamps.counts_to_24:
        return "end"
    heading = names.words(" ".join(stamps.columns))
    in_heading = next((label for label, pattern in _LABEL_WORDS.items() if re.search(pattern, heading)), None)
    return in_heading or (label_in(title) if stamps.has_time else None)


def _undated_lines(table: pd.DataFrame, stamps: Timestamps, source: Source) -> list[int]:
    """Empty rows, repeated headers and footers are passed over. A row of data without its stamp is an error."""
    undated = np.flatnonzero(np.isnan(stamps.wall))
    last_dated = np.flatnonzero(np.isfinite(stamps.wall)).max(initial=-1)
    if last_dated < 0:
        cause = f"{source.name}: {names.listed(stamps.columns)} holds no dates."
        raise stop("no-dates", cause, Remedy("Name the column with {}.", columns={"time": ASK}), file=source.name)
    if not len(undated):
        return []
    has_digits = table.iloc[undated].astype("str").apply(lambda cells: cells.str.contains(r"\d", na=False))
    skipped = []
    for row in undated[has_digits.any(axis=1)]:
        cells, line = table.iloc[row], int(table.index[row])
        text = " ".join(str(cell).strip() for cell in cells[stamps.columns].dropna())
        has_numbers = cells.astype("str").str.fullmatch(r"[-\d., ]+").any()
        is_remark = re.match(_REMARK, text or str(cells.dropna().iloc[0])) and not has_numbers
        is_footer = row > last_dated and not re.match(_LIKE_A_DATE, text)
        if not (is_remark or is_footer):
            place = f"{source.name}, {'line' if source.frame is None else 'row'} {line}"
            problem = f"'{text[:60]}' is not a date" if text else "the row has values but no date"
            remedies = [Remedy("Or check {}.", date_order=ASK)] if text and source.date_order else []
            cause = f"{place}: {problem}. Correct or delete the row."
            raise stop("not-a-date", cause, *remedies, file=source.name, line=line)
        skipped.append(line)
    return skipped


def _standard_offset(offsets: np.ndarray, lines: np.ndarray, source: Source) -> str:
    if np.isnan(offsets).any():
        line = int(lines[np.isnan(offsets).argmax()])
        cause = f"{source.name}, line {line}: this stamp has no UTC offset, but others have. Write all in one way."
        raise stop("mixed-stamps", cause, file=source.name, line=line)
    return format_offset(offsets.min() / 3600)  # the lowest is standard time
