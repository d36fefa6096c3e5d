"""Any table with a header, as a RawTable."""

import re

import numpy as np
import pandas as pd

from irradia.errors import IrradiaError
from irradia.extension.contract import RawTable
from irradia.reading import names
from irradia.reading.layout import Layout, read_layout, unique
from irradia.reading.source import Source
from irradia.reading.stamps import Stamps, read_stamps, zone_in
from irradia.record import DAY, format_offset
from irradia_schemas import Site

OFFSET_COLUMN = "utc offset (s)"  # where the stamps' own offsets differ from row to row
# A number, a point of the compass, and minutes of arc, with which it is not taken.
_DEGREES = r"([-+]?\d+(?:\.\d+|,\d{2,}(?![.\d]))?)\s*°?\s*([NSEW]\b)?(\s*\d+\s*')?"
_COORDINATES = {
    "latitude": r"lat(?:itude?)?|breite",
    "longitude": r"lon(?:g|gitude?)?",
    "altitude": r"altitude?|elevation",
}


def read_table(source: Source, header: int | None = None) -> RawTable:
    """Read a table with a row of names, such as most formats hold.

    `header` is that row's place in `source.rows`; it is found if not given. The stamps, a row of units and
    coordinates above the header are understood. A reader then fills in what its format defines.
    """
    layout = read_layout(source, header) if source.frame is None else _frame_layout(source.frame)
    if layout.cells.empty:
        raise IrradiaError(f"{source.name} has no rows. Check that it was exported whole.")
    stamps = read_stamps(layout.cells, source)
    good = np.isfinite(stamps.wall)
    warnings = layout.warnings + _skipped_rows(layout, stamps, source)
    table = layout.cells.drop(columns=stamps.columns)
    table = (table if good.all() else table[good]).set_axis(pd.DatetimeIndex(stamps.wall[good].astype("datetime64[s]")))
    raw = RawTable(
        table=table,
        site=_site(layout),
        units=layout.units,
        lines=layout.lines[good],
        notes=stamps.notes,
        warnings=warnings,
    )
    raw.tz = next((zone for name in stamps.columns if (zone := zone_in(name))), None)
    if stamps.offsets is not None:
        _take_offsets(raw, stamps.offsets[good], source)
    heading = names.words(" ".join(stamps.columns))
    if stamps.counts_to_24 or re.search(r"\b(end|ending|ende|fin)\b", heading):
        raw.label = "end"
    elif re.search(r"\b(start|begin|beginning|beginn|inicio|debut)\b", heading):
        raw.label = "start"
    if not stamps.has_time and (len(table) > 1 or not any(":" in str(c) for c in layout.cells[stamps.columns].iloc[0])):
        raw.step = DAY
    return raw


def _frame_layout(frame: pd.DataFrame) -> Layout:
    if isinstance(frame.index, pd.PeriodIndex):
        frame = frame.to_timestamp()
    if not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.set_axis(unique([str(name).strip() for name in frame.columns]), axis=1).reset_index(drop=True)
    return Layout(cells, np.arange(len(frame)) + 1, {}, "", [])


def _skipped_rows(layout: Layout, stamps: Stamps, source: Source) -> list[str]:
    """Empty rows, repeated headers and footers are passed over. A row of data without its stamp is an error."""
    bad = np.flatnonzero(np.isnan(stamps.wall))
    bad = bad[layout.cells.iloc[bad].astype("str").apply(lambda cells: cells.str.contains(r"\d", na=False)).any(axis=1)]
    last_good = np.flatnonzero(np.isfinite(stamps.wall)).max(initial=-1)
    skipped = []
    for row in bad:
        cells = layout.cells.iloc[row]
        text = " ".join(str(cell).strip() for cell in cells[stamps.columns].dropna())
        is_remark = (
            bool(re.match(r"#|[^\W\d]{2}\D*$|[^\W\d]+ [^\W\d]", text))
            and cells.astype("str").str.fullmatch(r"[-\d., ]+").sum() == 0
        )
        is_footer = row > last_good >= 0 and not re.match(r"\d+[-/.]\d|\d{8}", text)
        if not (is_remark or is_footer):
            place = f"{source.name}, {'line' if source.frame is None else 'row'} {layout.lines[row]}"
            problem = f"'{text[:60]}' is not a date" if text else "the row has values but no date"
            raise IrradiaError(f"{place}: {problem}. Correct or delete the row.")
        skipped.append(layout.lines[row])
    if last_good < 0:
        raise IrradiaError(
            f"{source.name}: {names.listed(stamps.columns)} holds no dates. Name the column with --column time=NAME."
        )
    return (
        [f"{source.name}: {len(skipped)} lines without a date were left out, from line {skipped[0]}."]
        if skipped
        else []
    )


def _take_offsets(raw: RawTable, offsets: np.ndarray, source: Source) -> None:
    if np.isnan(offsets).any():
        assert raw.lines is not None
        raise IrradiaError(
            f"{source.name}, line {raw.lines[np.isnan(offsets).argmax()]}: this stamp has no UTC offset, "
            "but others have. Write all stamps in one way."
        )
    raw.tz = format_offset(offsets.min() / 3600)  # the lowest is standard time
    raw.table[OFFSET_COLUMN] = offsets.astype(np.float32)


def _site(layout: Layout) -> Site | None:
    """Coordinates written above the header, or in columns that hold one value."""
    found: dict[str, float] = {}
    for key, word in _COORDINATES.items():
        written = rf"\b(?:{word})\b(?: ?\([^)]*\))?[\s:=,;\"]+{_DEGREES}"
        if (match := re.search(written, layout.title, re.IGNORECASE)) and not match[3]:
            value = float(match[1].replace(",", "."))
            found[key] = -abs(value) if (match[2] or "").upper() in ("S", "W") else value
        for name in layout.cells:
            if re.fullmatch(word, names.words(name)):
                values = pd.to_numeric(
                    layout.cells[name].dropna().astype("str").str.replace(",", "."), errors="coerce"
                ).dropna()
                if len(values) and values.max() - values.min() < 0.01:
                    found[key] = float(values.iloc[0])
    try:
        return Site(**found) if {"latitude", "longitude"} <= set(found) else None
    except ValueError:
        return None
