"""Tables written in the formats that other tools open."""

import gzip
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from irradia.errors import IrradiaError, describe, stop
from irradia.extension.catalogue import installed
from irradia.extension.contract import Export
from irradia.messages import Message, Remedy
from irradia.outputs.destination import Destination
from irradia.outputs.weather_files import write_years
from irradia.outputs.weather_formats import FORMATS
from irradia.record import Record, epoch_seconds
from irradia.threads import mapped

_NOT_CSV = (".xlsx", ".xls", ".json", ".zip")  # a table under such a name would mislead the program that opens it
_BLOCK = 50_000  # rows
_THREADS = 2


def format_of(path: Path, given: str | None, year: int | None) -> str:
    """The format that was named; or else the one that claims the file's ending; or else CSV."""
    exports, suffix = installed().exports, path.suffix.lower()
    format = given or next((export.name for export in exports.values() if suffix in export.suffixes), None)
    if format is None and suffix in _NOT_CSV:
        cause = f"Irradia does not write {path.suffix} files. Name a .csv or a .parquet file."
        raise stop("unknown-format", cause, suffix=suffix)
    export = exports[format or "csv"]
    if year is not None and not export.by_year:
        remedies = [Remedy("Add {}.", format=other.name) for other in exports.values() if other.by_year]
        raise stop("year-without-weather-file", "A year can be chosen only for a weather file.", *remedies)
    return export.name


def write(
    pieces: Iterable[pd.DataFrame],
    record: Record,
    path: Path,
    format: str,
    *,
    source: str,
    year: int | None,
    inputs: Sequence[Path],
    site_name: str | None = None,
) -> tuple[list[Path], list[Message]]:
    """Write the pieces of one table. Returns the files (for a weather file, one for each year) and the warnings."""
    site_name = site_name or next((Path(file).name.split(".")[0] for file in record.sources), "Site")
    with ExitStack() as pending:
        destination = Destination(
            path=path, record=record, source=source, year=year, site_name=site_name, _inputs=inputs, _pending=pending
        )
        if format in _IN_PIECES:
            _IN_PIECES[format](pieces, destination)
        else:
            _export(format, pd.concat(pieces), destination)
        if not destination.written:
            cause = f"The format '{format}' wrote nothing. It must write to destination.file()."
            raise stop("broken-export", cause, format=format)
    return destination.written, destination.warnings


def _export(format: str, table: pd.DataFrame, destination: Destination) -> None:
    try:
        installed().exports[format].write(table, destination)
    except (IrradiaError, OSError, MemoryError, Warning):
        raise
    except Exception as error:
        raise stop("broken-export", f"The format '{format}' failed: {describe(error)}", format=format) from error


def _csv(pieces: Iterable[pd.DataFrame], destination: Destination) -> None:
    path, compressed = destination.file(), destination.path.suffix.lower() == ".gz"
    with gzip.open(path, "wb", compresslevel=4) if compressed else path.open("wb") as file:
        write_csv(pieces, file)  # type: ignore[arg-type]


def _parquet(pieces: Iterable[pd.DataFrame], destination: Destination) -> None:
    from pyarrow.parquet import ParquetWriter

    tables = map(pa.Table.from_pandas, pieces)
    first = next(tables)
    with ParquetWriter(destination.file(), first.schema) as file:
        for table in chain([first], tables):
            file.write_table(table)


_IN_PIECES = {"csv": _csv, "parquet": _parquet}
BUILT_IN = [
    Export(
        name="csv", write=lambda table, to: _csv([table], to), description="A table, compressed if its name ends in .gz"
    ),
    Export(
        name="parquet",
        write=lambda table, to: _parquet([table], to),
        suffixes=(".parquet", ".pq"),
        description="A table for pandas or Arrow",
    ),
    *(
        Export(
            name=name,
            write=partial(write_years, format),
            suffixes=[".epw"] if name == "epw" else [],
            by_year=True,
            description=f"A weather file for {format.name}, one for each year",
        )
        for name, format in FORMATS.items()
    ),
]


def write_csv(pieces: Iterable[pd.DataFrame], file: IO[bytes]) -> None:
    """Through Arrow, which is ten times as fast as pandas, and formats some blocks while the next are being made."""
    blocks = (piece.iloc[first : first + _BLOCK] for piece in pieces for first in range(0, len(piece), _BLOCK))
    file.writelines(mapped(_as_csv, enumerate(blocks), threads=_THREADS, ahead=_THREADS))


def _as_csv(numbered: tuple[int, pd.DataFrame]) -> pa.Buffer:
    number, block = numbered
    columns = [pa.array(values) for _, values in block.items()]
    columns = [column.dictionary_decode() if pa.types.is_dictionary(column.type) else column for column in columns]
    text, options = pa.BufferOutputStream(), csv.WriteOptions(include_header=False, quoting_style="none")
    if number == 0:
        text.write((",".join([str(block.index.name), *block.columns]) + "\n").encode())
    csv.write_csv(pa.table([_iso(block.index), *columns], ["stamp", *block.columns]), text, options)
    return text.getvalue()


def _iso(stamps: pd.DatetimeIndex) -> pa.Array:
    """Dates alone if the stamps have no zone. Each distinct date and time of day is formatted once."""
    days, seconds = np.divmod(epoch_seconds(stamps).astype(np.int64), 86400)
    (day_codes, days), (time_codes, seconds) = pd.factorize(days), pd.factorize(seconds)
    dates = pa.array(days.astype("datetime64[D]").astype(str)).take(day_codes)
    if stamps.tz is None:
        return dates
    times = pa.array([f"{text[10:]}+00:00" for text in seconds.astype("datetime64[s]").astype(str)]).take(time_codes)
    return pc.binary_join_element_wise(dates, times, "")
