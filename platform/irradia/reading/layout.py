"""Finding the table in a file of text: its header, its units and its rows."""

import io
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from irradia.errors import IrradiaError, describe
from irradia.reading import names, units
from irradia.reading.source import Source

_VALUE = re.compile(r"""^[-+='"(]*[.,]?\d|^[A-Za-z]{3,9}\.?,? \d{1,2}\b""")
_ROWS_UNDER_HEADER = 6


@dataclass
class Layout:
    cells: pd.DataFrame
    lines: np.ndarray
    units: dict[str, str]
    title: str  # the text above the header
    warnings: list[str]


def _is_data(row: list[str]) -> bool:
    return any(_VALUE.match(cell) and not units.parse(cell) for cell in row) and not row[0].startswith("#")


def _first_data_row(rows: list[list[str]], header: int) -> int | None:
    filled = [n for n in range(header + 1, len(rows)) if any(rows[n])][:_ROWS_UNDER_HEADER]
    return next((n for n in filled if _is_data(rows[n])), None)


def _find_header(source: Source) -> int:
    """The row above data that names the most things, and of those the one with the most names."""
    best, highest = None, (0, 0)
    for n, row in enumerate(source.rows):
        text = [cell for cell in row if cell and not _VALUE.match(cell)]
        first = _first_data_row(source.rows, n) if text else None
        if first is None or 2 * sum(map(bool, row)) < sum(map(bool, source.rows[first])):
            continue
        kinds = {names.quantity_of(cell) or names.stamp_part(cell) for cell in text[:60]} - {None}
        chosen = sum(names.find(wanted, text) is not None for wanted in source.columns.values())
        score = (len(kinds) + chosen, len(text))
        if score > highest and (score[0] or not _is_data(row)):
            best, highest = n, score
    if best is None:
        problem = "no row of column names" if any(map(_is_data, source.rows)) else "no rows of data"
        raise IrradiaError(
            f"{source.name} has {problem}. A table needs a first row such as 'time,ghi', and values below."
        )
    return best


def unique(labels: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    result = []
    for n, label in enumerate(labels):
        label = label or f"column {n + 1}"
        seen[label] += 1
        result.append(label if seen[label] == 1 else f"{label} #{seen[label]}")
    return result


def read_layout(source: Source, header: int | None) -> Layout:
    header = _find_header(source) if header is None else header
    first = _first_data_row(source.rows, header)
    if first is None:
        raise IrradiaError(f"{source.name} has a header but no rows of data. Check that it was copied whole.")
    labels = list(source.rows[header])
    labels[0] = labels[0].lstrip("#% ")
    if source.separator == " ":
        labels = _space_separated(labels, source.rows[first])
    labels = unique(labels)
    stated: dict[str, str] = {}
    for row in reversed(source.rows[header + 1 : first]):
        if any(units.parse(cell) for cell in row):
            stated |= {
                label: cell for label, cell in zip(labels, row, strict=False) if units.parse(cell) or "/" in cell
            }
    start = 0
    for _ in range(first):
        start = source.content.index(b"\n", start) + 1
    end, warnings = _without_cut_row(source, start)
    cells = _cells(source, memoryview(source.content)[start:end], labels, first)
    return Layout(
        cells,
        np.arange(len(cells), dtype=np.int32) + first + 1,
        stated,
        "\n".join(source.head[:header]),
        warnings,
    )


def _space_separated(labels: list[str], row: list[str]) -> list[str]:
    labels = labels[1:] if not labels[0] else labels
    split_stamp = len(row) == len(labels) + 1 and ":" in row[1]  # one name above a date and its time
    return ["date", "time", *labels[1:]] if split_stamp else labels


def _without_cut_row(source: Source, start: int) -> tuple[int, list[str]]:
    content, mark = source.content, source.separator.encode()
    last = content.rfind(b"\n") + 1
    if start < last < len(content) and content[last:].strip()[:1] in b'0123456789"':
        before, final = content[content.rfind(b"\n", 0, last - 1) + 1 : last], content[last:]
        if len(final.split(mark.strip() or None)) < len(before.split(mark.strip() or None)):
            return last, [f"{source.name}: the last line is cut short, and was left out."]
    return len(content), []


def _cells(source: Source, body: memoryview, labels: list[str], first: int) -> pd.DataFrame:
    if source.separator != " " and b' "' not in body[:2000].tobytes():
        try:
            return csv.read_csv(
                pa.BufferReader(pa.py_buffer(body)),
                csv.ReadOptions(column_names=labels),
                csv.ParseOptions(delimiter=source.separator, ignore_empty_lines=False),
                csv.ConvertOptions(column_types=dict.fromkeys(labels, pa.large_string()), strings_can_be_null=True),
            ).to_pandas()
        except pa.ArrowInvalid:
            pass  # rows of unequal length, which the slower parser takes
    width = max(len(labels), *map(len, source.rows)) + 2
    try:
        cells = pd.read_csv(
            io.BytesIO(body),
            sep=r"\s+" if source.separator == " " else source.separator,
            names=range(width),
            index_col=False,
            dtype="str",
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except ValueError as error:
        raise IrradiaError(
            f"{source.name} is not a regular table ({describe(error)}; counted from line {first + 1}). "
            "Look there for a stray quote or separator."
        ) from None
    beyond = cells.iloc[:, len(labels) :].notna().any(axis=1) & cells[0].str.contains(_VALUE.pattern, na=True)
    if beyond.any():
        raise IrradiaError(
            f"{source.name}, line {beyond.argmax() + first + 1} has more cells than the header's {len(labels)}. "
            "Name every column; with decimal commas, separate the cells by semicolons."
        )
    return cells.iloc[:, : len(labels)].set_axis(labels, axis=1)
