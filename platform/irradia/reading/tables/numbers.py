"""Cells of text as numbers, whatever the decimal mark."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from irradia.arrays import blockwise
from irradia.reading.quantities import units

_BLANKS = {
    "", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "?", "m", "missing", "nd", "n.a.", "<na>", "\\n",
}  # fmt: skip
_DASHES = "-\u2013\u2014"
_CODES = [
    -99, -99.9, -99.99, -999, -999.9, -999.99, 6999, -6999, 7999, -7999, 9999, -9999, 9999.9, -9999.9, 9999.99,
    -9999.99, -99999, 999999,
]  # fmt: skip
_NUMBER = re.compile(r"([-+]?[\d.,]*\d[.,]?(?:[eE][-+]?\d+)?)(.*)")
_GROUPED = r"^-?[1-9]\d{{0,2}}(?:[{0}]\d{{3}})+$"


@dataclass(frozen=True)
class Numbers:
    values: np.ndarray
    unreadable: np.ndarray  # the rows whose text is neither a number nor a sign for "missing"
    unit: str | None = None  # if the cells carry one


def _strings(cells: pd.Series) -> pa.ChunkedArray:
    return pa.chunked_array(pa.array(cells.astype("str"), from_pandas=True))


def decimal_mark(columns: list[pd.Series]) -> str | None:
    """The one mark that these columns show to be decimal, if there is just one."""
    marks = set()
    for cells in columns:
        if not pd.api.types.is_numeric_dtype(cells):
            sample = cells.iloc[:: max(len(cells) // 5000, 1)].dropna().astype("str")
            for mark in ".,":
                shows = rf"\d[{mark}](?:\d{{1,2}}|\d{{4,}})\s*$|(?:^|[-\s])(?:0|\d{{4,}})[{mark}]\d"
                if sample.str.contains(shows).any():
                    marks.add(mark)
    return marks.pop() if len(marks) == 1 else None


def if_plain(cells: pd.Series) -> pd.Series:
    """The cells as numbers if nothing about them is in doubt, and else as they are."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells
    strings = _strings(cells)
    try:
        values = pc.cast(strings, pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return cells
    with_points = strings.filter(pc.match_substring(strings, "."))[:200].to_pylist()
    may_be_thousands = with_points and all(re.match(_GROUPED.format("."), text) for text in with_points)
    return cells if may_be_thousands else pd.Series(values, copy=False)


def parse(cells: pd.Series, mark: str | None) -> Numbers:
    """`mark` is the decimal mark of the file's other columns, if they show one."""
    nowhere = np.zeros(0, dtype=int)
    if pd.api.types.is_numeric_dtype(cells):
        return Numbers(cells.to_numpy(dtype=float, na_value=np.nan), nowhere)
    strings = _strings(cells)
    if mark == ".":
        try:
            return Numbers(pc.cast(strings, pa.float64()).to_numpy(), nowhere)
        except pa.ArrowInvalid:
            pass
    codes, spellings = pd.factorize(cells.astype("str").fillna(""))
    parts = [_NUMBER.fullmatch(_tidied(text)) for text in spellings]
    digits = [part[1] for part in parts if part]
    decimal = _column_mark(digits, mark)
    suffixes = {part[2] for part in parts if part and part[2]}
    unit = suffixes.pop() if len(suffixes) == 1 and units.parse(next(iter(suffixes))) else None
    values = np.array([_value(p[1], decimal) if p and p[2] in ("", unit) else np.nan for p in parts], dtype=float)
    blank = np.array([text.strip().strip(_DASHES).lower() in _BLANKS for text in spellings], dtype=bool)
    return Numbers(values[codes], np.flatnonzero((np.isnan(values) & ~blank)[codes]), unit)


def _tidied(text: str) -> str:
    text = unicodedata.normalize("NFKC", text[:100])
    text = re.sub(r"""[\s'"\u2019\u200b]|^=""", "", text)
    text = re.sub("[\u2212\u2013]", "-", text)
    return re.sub(r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2", text)  # accountants' negatives


def _column_mark(digits: list[str], file_mark: str | None) -> str:
    """A column's own evidence comes first. Without any, 1.013 is a thousand only among larger whole numbers."""
    marked = [text for text in digits if "." in text or "," in text]
    plain = [text for text in marked if not any(re.match(_GROUPED.format(m), text) for m in ".,")]
    if plain:
        return "," if 2 * sum(text.rfind(",") > text.rfind(".") for text in plain) > len(plain) else "."
    if not marked:
        return "."
    used, other = (",", ".") if "," in marked[0] else (".", ",")
    if file_mark is not None:
        return file_mark
    whole = max((int(text) for text in digits if text.isdigit()), default=0)
    largest = max(abs(_value(text, used)) for text in marked)
    return other if np.isnan(largest) or (100 <= whole < 1000 and largest < whole / 4) else used


def _value(text: str, decimal: str) -> float:
    group = "," if decimal == "." else "."
    whole = text.partition(decimal)[0]
    if group in text:
        # A stray cell with the other decimal mark, such as 12,5 among points, is still plain to read.
        grouped = re.match(_GROUPED.format(group), whole)
        text = text.replace(group, "") if grouped else text.replace(group, decimal)
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return np.nan


def is_missing_code(values: np.ndarray, quantity: str) -> np.ndarray:
    codes = _CODES if quantity.startswith("pressure") else [*_CODES, 99999]
    suspects = np.flatnonzero(blockwise(lambda block: (block <= -99) | (block > 6000), values))
    found = np.zeros(len(values), dtype=bool)
    if len(suspects):
        found[suspects] = np.isin(values[suspects].round(2), codes) | np.isinf(values[suspects])
    return found
