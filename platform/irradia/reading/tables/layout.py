"""Finding the table in a file of text: its header, its units and its rows."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import pandas as pd
import pyarrow as pa

from irradia.errors import describe, stop
from irradia.messages import Message
from irradia.reading import limits
from irradia.reading.quantities import names, units
from irradia.reading.source import Source
from irradia.reading.tables.header import title_of, units_in
from irradia.threads import prefetched

_VALUE = re.compile(r"""^[-+='"(]*[.,]?\d|^[A-Za-z]{3,9}\.?,? \d{1,2}\b""")
_ROWS_UNDER_HEADER = 6
_CELLS_JUDGED = 200  # of a row, to tell data from text
_ROOM_FOR_REMARKS = 12  # cells to the right of the widest early row
BLOCK_BYTES = 5 * 2**20  # a large file is parsed in blocks, since cells of text take several times its room
BLOCK_ROWS = 20_000  # at least: enough dates to show their order


@dataclass
class Layout:
    blocks: Iterator[pd.DataFrame]  # the cells, indexed by each row's line in the file
    most_rows: int
    title: str = ""  # the text above the header
    units: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    is_large: bool = False  # there are several blocks


def read_layout(source: Source, header: int | None) -> Layout:
    """The cells under the row `header` of `source.rows`, which is found if it is None."""
    rows, found = source.rows, header is None
    header = _find_header(source) if header is None else header
    first = _first_data_row(rows, header)
    if first is None:
        cause = f"{source.name} has a header but no rows of data. Check that it was copied whole."
        raise stop("no-rows", cause, file=source.name)
    labels = _with_second_row(source, header, first) if found else list(rows[header])
    labels[0] = labels[0].lstrip("#%@ ")
    if source.separator == " ":
        labels = _space_separated(labels, rows[first])
    labels = unique(labels)
    title = title_of(source.head[:header], rows[:header])
    stated = units_in(title, labels)
    for row in reversed(rows[header + 1 : first]):
        if _holds_units(row):
            stated |= {name: cell for name, cell in zip(labels, row, strict=False) if _is_unit(cell)}
    text, is_cut = source._text, _last_line_is_cut(source, first)
    cut = Message("cut-line", f"{source.name}: the last line is cut short, and was left out.", file=source.name)
    lines = range(first + 1, text.line_ends + 2 - is_cut)
    limits.check_cells(source.name, len(lines) * _width(source, labels), text.size)
    blocks = max(min(text.size // BLOCK_BYTES, len(lines) // BLOCK_ROWS), 1)
    cells = _blocks(source, labels, lines, blocks)
    return Layout(prefetched(cells) if blocks > 1 else cells, len(lines), title, stated, [cut] * is_cut, blocks > 1)


def unique(labels: list[str]) -> list[str]:
    """With a name for each unnamed column, and a number after each repeated name."""
    seen: Counter[str] = Counter()
    result = []
    for n, label in enumerate(labels):
        label = label or f"column {n + 1}"
        seen[label] += 1
        result.append(label if seen[label] == 1 else f"{label} #{seen[label]}")
    return result


def _is_data(row: list[str]) -> bool:
    return any(_VALUE.match(cell) and not units.parse(cell) for cell in row[:_CELLS_JUDGED]) and not row[0].startswith(
        ("#", "!")
    )


def _is_unit(cell: str) -> bool:
    return bool(units.parse(cell)) or "/" in cell or cell in units.LENGTHS


def _holds_units(row: list[str]) -> bool:
    return any(units.parse(cell) and cell.lower() not in ("min", "hour", "std") for cell in row)


def _first_data_row(rows: list[list[str]], header: int) -> int | None:
    filled = [n for n in range(header + 1, len(rows)) if any(rows[n])][:_ROWS_UNDER_HEADER]
    return next((n for n in filled if _is_data(rows[n])), None)


def _things_named(cells: list[str], source: Source) -> int:
    """How many different quantities, parts of a stamp and columns of the user's choice the cells name."""
    kinds = {names.quantity_of(cell) or names.stamp_part(cell) for cell in cells[:60]} - {None}
    return len(kinds) + sum(names.find(wanted, cells) is not None for wanted in source.columns.values())


def _find_header(source: Source) -> int:
    """The row above data that names the most things, and of those the one with the most names."""
    best, highest = None, (0, False, 0)
    for n, row in enumerate(source.rows):
        text = [cell for cell in row if cell and not _VALUE.match(cell)]
        first = _first_data_row(source.rows, n) if text else None
        if first is None or 2 * sum(map(bool, row)) < sum(map(bool, source.rows[first])):
            continue
        # Prose that is split at its spaces names many things too, but in more cells than the rows have.
        if source.separator == " " and len(row) > 3 * len(source.rows[first]):
            continue
        score = (_things_named(text, source), any(map(names.quantity_of, text[:60])), len(text))
        if score > highest and (score[0] or not _is_data(row)):
            best, highest = n, score
    if best is None:
        problem = "no row of column names" if any(map(_is_data, source.rows)) else "no rows of data"
        cause = f"{source.name} has {problem}. A table needs a first row such as 'time,ghi', and values below."
        raise stop("no-header", cause, file=source.name)
    return best


def _with_second_row(source: Source, header: int, first: int) -> list[str]:
    """The names, joined with those in the row above or below where the two rows say more together."""
    own = list(source.rows[header])
    choices = [own]
    for other in (header - 1, header + 1):
        row = source.rows[other] if 0 <= other < first else []
        if len(row) != len(own) or not any(row[1:]) or _is_data(row) or _holds_units(row):
            continue
        upper, lower = (row, own) if other < header else (own, row)
        if source.separator != " ":
            choices.append(_joined(upper, lower))
        choices.append(_joined(_spread(upper, lower), lower))

    def merit(labels: list[str]) -> tuple[int, bool, int]:
        # "Tilted" above "Global" names no more things, but a different one; and "Max" above it tells two apart.
        quantities = list(filter(None, map(names.quantity_of, labels[:60])))
        return _things_named(labels, source), "poa_global" in quantities, -len(quantities)

    return max(choices, key=merit)


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    return [f"{above} {below}".strip() for above, below in zip(upper, lower, strict=True)]


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """A merged cell's name over each column that it spans."""
    spread = list(upper)
    for n in range(1, len(spread)):
        if not spread[n] and lower[n]:
            spread[n] = spread[n - 1]
    return spread


def _space_separated(labels: list[str], row: list[str]) -> list[str]:
    labels = labels[1:] if not labels[0] else labels
    split_stamp = len(row) == len(labels) + 1 and ":" in row[1]  # one name above a date and its time
    return ["date", "time", *labels[1:]] if split_stamp else labels


def _last_line_is_cut(source: Source, first: int) -> bool:
    (before, _, last), mark = source._text.ending.partition(b"\n"), source.separator.strip().encode() or None
    looks_like_data = source._text.line_ends > first and bool(last) and last.strip()[:1] in b'0123456789"'
    return looks_like_data and len(last.split(mark)) < len(before.split(mark))


def _width(source: Source, labels: list[str]) -> int:
    return max(len(labels), *map(len, source.rows)) + _ROOM_FOR_REMARKS


def _blocks(source: Source, labels: list[str], lines: range, count: int) -> Iterator[pd.DataFrame]:
    """The cells as text, of these lines, in `count` blocks of about equal length."""
    stream = source._text.stream()
    for _ in range(lines.start - 1):
        stream.readline()
    try:
        for cells in pd.read_csv(
            stream,
            sep=r"\s+" if source.separator == " " else source.separator,
            names=range(_width(source, labels)),
            index_col=False,
            dtype=pd.ArrowDtype(pa.large_string()),  # four times as fast as "str"
            skip_blank_lines=False,
            skipinitialspace=True,
            nrows=len(lines),
            chunksize=len(lines) // count + 1,
        ):
            yield _named(cells.set_axis(cells.index + lines.start), labels, source)
    except pd.errors.ParserError as error:
        cause = (
            f"{source.name} is not a regular table ({describe(error)}; counted from line {lines.start}). "
            "Look there for a stray quote or separator."
        )
        raise stop("irregular-table", cause, file=source.name) from None


def _named(cells: pd.DataFrame, labels: list[str], source: Source) -> pd.DataFrame:
    """A remark beside a row does no harm. A number just beyond the last name means that the cells have slipped."""
    next_to_row = cells[len(labels)].dropna()
    numeric = next_to_row.index[next_to_row.str.fullmatch(r"[-+]?[\d.,]+")]
    beyond = cells[0].loc[numeric].str.contains(_VALUE.pattern, na=True)
    if beyond.any():
        line = int(beyond.idxmax())
        cause = (
            f"{source.name}, line {line} has more cells than the header's {len(labels)}. "
            "Name every column; with decimal commas, separate the cells by semicolons."
        )
        raise stop("irregular-table", cause, file=source.name, line=line)
    return cells.iloc[:, : len(labels)].set_axis(labels, axis=1).astype("str")
