"""What instruments write."""

import csv

import pandas as pd

from irradia import RawTable, Reader, Source, read_table


def _toa5(source: Source) -> RawTable:
    raw = read_table(source, 1)
    raw.label = "end"
    return raw


def _eko_header(source: Source) -> int | None:
    firsts = [row[0].lower() if row else "" for row in source.rows[:40]]
    wavelengths = next((n for n, cell in enumerate(firsts) if cell.startswith("wavelength")), None)
    return wavelengths if {"date", "time"} <= set(firsts[:wavelengths]) else None


def _eko(source: Source) -> RawTable:
    """One spectrum in each column, turned into one in each row."""
    header = _eko_header(source)
    assert header is not None
    rows = [row for row in csv.reader(source.text.splitlines(), delimiter=source.separator) if any(row)]
    taken = [n for n, cell in enumerate(rows[0]) if n and cell.strip()]
    wanted = [row for row in rows if row[0].lower() in ("date", "time") or row[0][:1].isdigit()]
    frame = pd.DataFrame({row[0]: [row[n] for n in taken] for row in wanted if len(row) > taken[-1]})
    raw = read_table(Source(source.name, frame=frame, date_order=source.date_order))
    unit = source.rows[header][1].partition("(")[2].rstrip(")")
    raw.label, raw.units = "instant", dict.fromkeys(raw.table, unit or "W/m2/um")
    return raw


READERS = [
    Reader(
        name="Campbell TOA5",
        recognises=lambda source: source.head[0].lstrip('"').startswith("TOA5"),
        read=_toa5,
    ),
    Reader(name="EKO spectra", recognises=lambda source: _eko_header(source) is not None, read=_eko),
]
