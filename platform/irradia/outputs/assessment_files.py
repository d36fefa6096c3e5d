"""The folder that an assessment writes. No file takes its place until all are whole."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import get_args

import pandas as pd

from irradia.assessment.request import OutputStep, Request
from irradia.assessment.result import Result
from irradia.errors import stop
from irradia.files import check_destination, partial_folder
from irradia.messages import ASK, Message, Remedy
from irradia.outputs import exports
from irradia.outputs.assessment_tables import YEAR_TITLES
from irradia.outputs.weather_files import lacking_in_words
from irradia.outputs.weather_formats import FORMATS
from irradia.quality.rule import with_overruled
from irradia.record import Record, format_step

FORMAT = 1  # of assessment.json, which has only ever gained keys
SITE_FILE = "site.toml"
_ENDINGS = {"csv": ".csv", "epw": ".epw", "sam": "-sam.csv", "pvsyst": "-pvsyst.csv"}
_FILES = (
    *("report.html", "series.csv", "monthly.csv", "annual.csv", "assessment.json"),
    *(year + ending for year in YEAR_TITLES for ending in _ENDINGS.values()),
    *(
        f"{year}-{step}{_ENDINGS[format]}"
        for year in YEAR_TITLES
        for step in get_args(OutputStep)
        for format in ("csv", "sam")
    ),
)
_ELSEWHERE = Remedy("Name another folder with {}.", output=ASK)


def check_folder(folder: Path, inputs: Sequence[Path], site_file: Path | None) -> bool:
    """Refuse, before any work is done, a folder that cannot be written or in which an input would be replaced.

    Returns:
        Whether its site file is the one that was read, and so must stay as it is.
    """
    existing = next(path for path in (folder, *folder.resolve().parents) if path.exists())
    if not existing.is_dir():
        raise stop("bad-destination", f"{existing} is a file, and an assessment writes a folder.", _ELSEWHERE)
    if not os.access(existing, os.W_OK | os.X_OK):
        raise stop("bad-destination", f"There is no permission to write in {existing}.", _ELSEWHERE)
    for name in (*_FILES, SITE_FILE) if folder.is_dir() else ():
        check_destination(folder / name, inputs)
    return bool(site_file and (folder / SITE_FILE).exists() and site_file.samefile(folder / SITE_FILE))


def download_path(folder: Path, provider: str, inputs: Sequence[Path]) -> Path:
    """Where a provider's series is saved, in a folder that `check_folder` has passed."""
    folder.mkdir(parents=True, exist_ok=True)
    return check_destination(folder / f"fetched-{provider}.csv", inputs)


def formats_for(result: Result) -> tuple[list[str], list[Message]]:
    """The formats that the years can be written in, and a warning if the weather allows only some."""
    lacking = result.weather.lacking
    refused = {name: format for name, format in FORMATS.items() if lacking.keys() & format.required}
    formats = [name for name in _ENDINGS if name not in refused]
    if not refused:
        return formats, []
    needed = {name: lacking[name] for format in refused.values() for name in format.required if name in lacking}
    cause = (
        f"No weather file is written for {', '.join(format.name for format in refused.values())}, since "
        f"{lacking_in_words(needed)}. The totals do not depend on that, and typical.csv has the radiation."
    )
    remedy = Remedy("To get one, add the weather in another file, named with {}.", weather=ASK)
    return formats, [Message("no-weather-file", cause, remedy, formats=list(refused), columns=list(needed))]


def write_folder(folder: Path, result: Result, request: Request, *, keeps_site_file: bool) -> list[Path]:
    """Write the report, the series, the totals and the weather files; the report is first in the list returned."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with partial_folder(folder) as scratch:
            _write_all(scratch, result, request)
            made = [file for file in _FILES if (scratch / file).exists()]
            made += [] if keeps_site_file else [SITE_FILE, *request.tables]
            for file in set(_FILES) - set(made):  # an earlier run's would pass for this one's
                (folder / file).unlink(missing_ok=True)
            return [(scratch / file).replace(folder / file) for file in made]
    except OSError as error:
        cause = f"Cannot write in {folder}: {error.strerror or error}."
        raise stop("cannot-write", cause, Remedy("Free some space."), _ELSEWHERE) from None


def _write_all(folder: Path, result: Result, request: Request) -> None:
    from irradia.outputs.assessment_report import write_report

    with (folder / "series.csv").open("wb") as file:
        exports.write_csv([with_overruled(result.hourly.round(2), request.overruled)], file)
    for name, totals in (("monthly", result.monthly_with_planes), ("annual", result.annual)):
        with_overruled(result.table_of(totals).round(4), request.overruled).to_csv(
            folder / f"{name}.csv", lineterminator="\n"
        )
    content = {"format": FORMAT, "unit": "kWh/m2", **result.figures(), "sources": result.shares.to_dict()}
    content |= {"sub_hourly": result.sub_hourly.figures()} if result.sub_hourly else {}
    content["overruled"] = [{"code": finding.code, "cause": finding.cause} for finding in request.overruled]
    (folder / "assessment.json").write_text(json.dumps(content, indent=2) + "\n", encoding="utf-8")
    for name, year in result.years.items():
        formats, source = formats_for(result)[0], f"Irradia {YEAR_TITLES[name]}"
        _write_year(folder / name, year.table.round(2), result.year_as_record(name), formats, source, request)
        if finer := result.sub_hourly:
            record, formats = finer.years[name], [format for format in formats if format in ("csv", "sam")]
            table = record.table.assign(source=record.origins())
            _write_year(folder / f"{name}-{format_step(finer.step)}", table, record, formats, source, request)
    (folder / SITE_FILE).write_text(request.site_file, encoding="utf-8")
    for name, table in request.tables.items():
        table.to_csv(folder / name, index=isinstance(table.index, pd.DatetimeIndex) or any(table.index.names))
    years = sorted(path.name for name in YEAR_TITLES for path in folder.glob(f"{name}*"))
    write_report(folder / "report.html", result, request, years)


def _write_year(
    stem: Path, table: pd.DataFrame, record: Record, formats: list[str], source: str, request: Request
) -> None:
    table = with_overruled(table, request.overruled)
    for format in formats:
        path = stem.with_name(stem.name + _ENDINGS[format])
        exports.write([table], record, path, format, source=source, year=None, inputs=(), site_name=request.job.name)
