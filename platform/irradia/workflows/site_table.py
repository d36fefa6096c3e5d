"""The table of stations that a fleet is predicted for. See docs/studies.md."""

import csv
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from irradia.errors import IrradiaError, stop, unknown
from irradia.evaluation.code import paths_among
from irradia.messages import ASK, TERMINAL, Message, Remedy, flags
from irradia.reading.source import open_file, separator_of
from irradia.workflows.study_file import StudyStation
from irradia.workflows.toml_files import matching

_SPELLINGS = {
    **dict.fromkeys(("site", "station", "id"), "name"),
    **dict.fromkeys(("file", "path"), "files"),
    **{"latitude": "lat", "longitude": "lon", "elevation": "altitude", "timezone": "tz"},
    **{"column": "columns", "input": "inputs", "satellite_column": "satellite_columns"},
}
_COLUMNS = (*StudyStation.model_fields, "model")
PATH_OPTIONS = ("satellite", "exclude")  # the reading options that name files
_LISTS = ("files", "inputs", "satellite", "exclude")
_PAIRS = ("second", "columns", "unit", "satellite_columns", "satellite_unit")


@dataclass(frozen=True)
class SiteRow:
    """One station. If its row cannot be used, `problem` says why."""

    name: str
    files: list[Path] = field(default_factory=list)
    reading: dict[str, Any] = field(default_factory=dict)
    model: str | None = None  # instead of the fleet's
    trust_data: bool = False
    named: list[Path] = field(default_factory=list)  # every file that the row names, even if it cannot be used
    problem: Message | None = None


class TableColumns:
    """Words a remedy as the cells of a station's row, or else as the command's options."""

    def word(self, remedy: Remedy) -> str | None:
        if remedy.command or not remedy.options.keys() <= set(_COLUMNS):
            return TERMINAL.word(remedy)
        return " and ".join(_as_cell(name, value) for name, value in remedy.options.items())


def _as_cell(name: str, value: Any) -> str:
    if value is ASK:
        return f"the column {name}"
    return f"the column {name} set to {';'.join(flags({name: value})[1::2]) or 'true'}"


def read_sites(path: Path) -> tuple[list[SiteRow], list[Message]]:
    """The rows and the warnings. Only a fault of the table as a whole stops; a row's fault stays with that row."""
    lines = open_file(path)[0].text.splitlines(keepends=True)
    try:
        cells = list(csv.reader(lines, delimiter=separator_of(lines[:1]) or ","))
    except csv.Error as error:
        raise stop(
            "bad-sites", f"{path} is not a regular table ({error}).", Remedy("Look for a stray quote.")
        ) from None
    header, *rows = [row for row in cells if "".join(row).strip()] or [[]]
    keys = [re.sub(r"[-\s]+", "_", name.strip().lower()) for name in header]
    keys = [key if _SPELLINGS.get(key) in keys else _SPELLINGS.get(key, key) for key in keys]
    if "files" not in keys or not rows:
        cause = f"{path} needs a header with the column 'file', and a row for each station."
        raise stop("bad-sites", cause, Remedy("A usual header is name,file,lat,lon,tz,label."))
    for key in (key for key in keys if key in _COLUMNS and keys.count(key) > 1):
        raise stop("bad-sites", f"{path} has two columns for '{key}'.", Remedy("Remove one."))
    messages = []
    if unused := [name for name, key in zip(header, keys, strict=True) if key not in _COLUMNS]:
        hints = [str(unknown("column", key, _COLUMNS)).partition(". ")[2] for key in keys if key not in _COLUMNS]
        advice = [Remedy(hint) for hint in hints if hint.endswith("?")]
        messages.append(Message("unused-columns", f"Not used in {path}: {', '.join(unused)}.", *advice, columns=unused))
    return [_site(number, keys, row, path.parent) for number, row in enumerate(rows, 1)], messages


def _site(number: int, keys: list[str], row: list[str], folder: Path) -> SiteRow:
    cells = {key: cell.strip() for key, cell in zip(keys, row, strict=False) if key in _COLUMNS and cell.strip()}
    name = cells.setdefault("name", Path(cells.get("files", "")).name.split(".")[0] or f"row-{number}")
    model = cells.pop("model", None)
    patterns = [pattern for key in ("files", *PATH_OPTIONS) for pattern in _value(key, cells.get(key, ""))]
    named = [path for pattern in patterns for path in matching(pattern, folder)]
    named += map(Path, paths_among([folder / cell.strip() for cell in row if cell.strip()]))  # after a stray separator
    try:
        if "".join(row[len(keys) :]).strip():
            raise stop("bad-row", "The row has more cells than the header.", Remedy("Write decimals with a point."))
        station = _validated({key: _value(key, cell) for key, cell in cells.items()})
        reading = station.model_dump(exclude={"name", "files", "trust_data"}, exclude_unset=True)
        reading |= {key: _files(reading[key], folder) for key in PATH_OPTIONS if key in reading}
        return SiteRow(name, _files(station.files, folder), reading, model, station.trust_data, named)
    except IrradiaError as error:
        return SiteRow(name, model=model, named=named, problem=error.message)


def _value(key: str, cell: str) -> Any:
    """A list is written as "a;b", and a mapping as "ghi=P2;dni=P3"."""
    items = [item.strip() for item in cell.split(";") if item.strip()]
    if key in _PAIRS and all("=" in item for item in items):
        return {left.strip(): right.strip() for left, _, right in (item.partition("=") for item in items)}
    return items if key in _LISTS else cell


def _validated(values: Mapping[str, Any]) -> StudyStation:
    try:
        return StudyStation.model_validate(values, strict=False)
    except ValidationError as error:
        problem = error.errors()[0]
        column = problem["loc"][0]
        fault = "is empty" if problem["type"] == "missing" else f"holds {values[str(column)]!r}. {problem['msg']}"
        raise stop("bad-row", f"The column {column} {fault}.", column=column) from None


def _files(patterns: list[str], folder: Path) -> list[Path]:
    for pattern in patterns:
        if not matching(pattern, folder):
            remedy = Remedy("Paths start from the table's own folder.")
            raise stop("file-not-found", f"There is no {folder / pattern}.", remedy, file=pattern)
    return [path for pattern in patterns for path in matching(pattern, folder)]
