"""Tables written in the formats that other tools open."""

import gzip
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from irradia.errors import IrradiaError, unknown, warn
from irradia.files import check_destination, written_whole
from irradia.outputs.weather_files import WRITERS
from irradia.outputs.years import whole_years
from irradia.record import Record, epoch_seconds

FORMATS = ("csv", "parquet", *WRITERS)
_BY_SUFFIX = {".parquet": "parquet", ".pq": "parquet", ".epw": "epw"}
_BLOCK = 200_000


def format_of(path: Path, given: str | None, year: int | None) -> str:
    if given is None and path.suffix.lower() in (".xlsx", ".xls", ".json", ".zip"):
        raise IrradiaError(f"Irradia does not write {path.suffix} files. Name a .csv or a .parquet file.")
    format = given or _BY_SUFFIX.get(path.suffix.lower(), "csv")
    if format not in FORMATS:
        raise unknown("format", format, FORMATS)
    if year is not None and format not in WRITERS:
        raise IrradiaError(f"--year chooses the year of a weather file. Add --format {' or '.join(WRITERS)}.")
    return format


def write(
    table: pd.DataFrame,
    record: Record,
    path: Path,
    format: str,
    *,
    source: str,
    year: int | None,
    inputs: Sequence[Path],
) -> list[Path]:
    """The files written: one, or for a weather file one for each year."""
    if format in WRITERS:
        writer = WRITERS[format]
        years, warnings = whole_years(table, record, writer.demands, year)
        paths = {
            y: path if len(years) == 1 else check_destination(path.with_stem(f"{path.stem}-{y}"), inputs) for y in years
        }
        with ExitStack() as files:
            for number, content in years.items():
                files.enter_context(written_whole(paths[number])).write_text(
                    writer.text(content, source), encoding="utf-8"
                )
        warn(warnings)
        return list(paths.values())
    with written_whole(path) as temporary:
        if format == "parquet":
            table.to_parquet(temporary)
        else:
            with gzip.open(temporary, "wb", 4) if path.suffix.lower() == ".gz" else temporary.open("wb") as file:
                write_csv(table, file)  # type: ignore[arg-type]
    return [path]


def write_csv(table: pd.DataFrame, file: IO[bytes]) -> None:
    """Through Arrow, which is ten times as fast as pandas."""
    names = [str(table.index.name), *table.columns]
    file.write((",".join(names) + "\n").encode())
    for first in range(0, len(table), _BLOCK):
        block = table.iloc[first : first + _BLOCK]
        columns = [
            pa.array(block[name].astype("str") if block[name].dtype == "category" else block[name]) for name in block
        ]
        options = csv.WriteOptions(include_header=False, quoting_style="none")
        csv.write_csv(pa.table([_iso(block.index), *columns], names), file, options)


def _iso(stamps: pd.DatetimeIndex) -> pa.Array:
    """Dates alone if the stamps have no zone. Each distinct date and time of day is formatted once."""
    days, seconds = np.divmod(epoch_seconds(stamps).astype(np.int64), 86400)
    (day_codes, days), (time_codes, seconds) = pd.factorize(days), pd.factorize(seconds)
    dates = pa.array(days.astype("datetime64[D]").astype(str)).take(day_codes)
    if stamps.tz is None:
        return dates
    times = pa.array([f"{text[10:]}+00:00" for text in seconds.astype("datetime64[s]").astype(str)]).take(time_codes)
    return pc.binary_join_element_wise(dates, times, "")
