"""One model put to work at many stations."""

import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from irradia.errors import IrradiaError, counted, stop, warn
from irradia.evaluation import cluster, executors
from irradia.evaluation.code import content_hash, needed_code, paths_among
from irradia.extension.catalogue import installed
from irradia.files import PathLike, check_destination, make_folder, written_whole
from irradia.messages import Message, Remedy
from irradia.modelling import archive
from irradia.outputs import exports
from irradia.outputs.publishing import without_formulas
from irradia.reading.exclusions import log_files, read_log
from irradia.reading.options import ReadOptions
from irradia.tasks.base import Extras
from irradia.workflows import fleet_jobs
from irradia.workflows.fleet_jobs import Done, Job, SentModel
from irradia.workflows.predict import load_predictor, own_options
from irradia.workflows.progress import progress_bar
from irradia.workflows.site_table import SiteRow, read_sites

SUMMARY = "summary.csv"
_WORTH_WORKERS = 4  # stations; starting workers takes as long as predicting that many years


@dataclass(frozen=True, kw_only=True)
class Fleet:
    """What `predict_sites` made.

    Attributes:
        summary: A row for each station, in the table's order: `site`, `status` ("ok", "warned" or "failed"), `model`,
            `rows`, `first`, `last`, the figures of `predict`, `files`, `warnings`, `error` and the error's `code`.
        file: The same as CSV.
    """

    summary: pd.DataFrame = field(repr=False)
    file: Path


def predict_sites(
    model: str,
    sites: PathLike,
    *,
    output: PathLike,
    format: str | None = None,
    year: int | None = None,
    options: Mapping[str, Any] | None = None,
    keep_measured: bool = False,
    sensor_uncertainty: float | None = None,
    spectral_response: PathLike | None = None,
    output_step: str | timedelta | None = None,
    seed: int | None = None,
    trust_data: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    workspace: PathLike | None = None,
    **reading: Any,
) -> Fleet:
    """Estimate at each station of a table. A bad station costs only its own row.

    Args:
        model: As for `predict`. A row's `model` takes its place.
        sites: A CSV file with the columns `name` and `file`, and any options of `irradia.read`.
        output: The folder for each station's file and for summary.csv. It is made if need be.
        format: As for `predict`; by default CSV.
        year: As for `predict`.
        options: As for `predict`. They are those of `model`, not of a row's own.
        keep_measured: As for `predict`.
        sensor_uncertainty: As for `predict`.
        spectral_response: As for `predict`.
        output_step: As for `predict`.
        seed: As for `predict`. Each site still gets clouds of its own.
        trust_data: As for `predict`, for every station. A row's `trust_data` does it for one.
        jobs: The number of local processes.
        scheduler: The address of a Dask scheduler to work on instead.
        workspace: The workspace's folder. By default ./irradia-workspace.
        **reading: Options of `irradia.read`, for the rows that leave them empty.

    Returns:
        The summary. It stops only if every station fails.
    """
    folder = Path(output)
    extras = Extras(keep_measured, sensor_uncertainty, spectral_response, trust_data, output_step, seed)
    format, workers = exports.format_of(Path(SUMMARY), format, year), executors.worker_count(jobs)
    if ReadOptions.of(reading).satellite is not None:
        cause = "A satellite series is one station's own."
        raise stop("bad-option", cause, Remedy("Name each in the table's column 'satellite'."), option="satellite")
    (rows, of_table), sent = read_sites(Path(sites)), _sendable(model, workspace, options)
    warn(of_table)
    inputs = [Path(sites), *(path for row in rows for path in row.named), *map(Path, filter(None, [spectral_response]))]
    inputs += [*map(Path, paths_among([sent.options])), *log_files(reading.get("exclude"))]
    reading["exclude"] = read_log(reading.get("exclude"), reading.get("date_order")) or None  # for every station
    at_risk = [path for path in inputs if folder.resolve() in (path.resolve().parent, path.parent.resolve())]
    make_folder(folder)
    check_destination(folder / SUMMARY, at_risk)

    models, taken = {model: sent}, {SUMMARY}
    waiting, done = dict[int, Job](), dict[int, Done]()
    for place, row in enumerate(rows):
        try:
            if row.problem:
                raise IrradiaError(row.problem)
            name = row.model or model
            models[name] = models.get(name) or _sendable(name, workspace, None)
            path = _output_of(row, place + 1, folder, format, taken, at_risk)
            given = {key: value for key, value in reading.items() if value is not None} | row.reading
            own = replace(extras, trust_data=trust_data or row.trust_data)
            waiting[place] = Job(row.name, models[name], row.files, given, own, path, format, year, at_risk)
        except IrradiaError as error:
            done[place] = Done.failed(error.message)

    few = jobs is None and len(waiting) < _WORTH_WORKERS
    results = _on_cluster(waiting, scheduler, folder, at_risk) if scheduler else _here(waiting, 1 if few else workers)
    with progress_bar() as bar, _telling_what_is_written(done, folder):
        bar.stage("Predicting")
        for place, result in results:
            done[place] = result or Done.failed(Message("crashed", f"The station failed: {executors.CRASHED}."))
            bar.advance(len(done), len(rows))
    names = [
        waiting[place].model.name if place in waiting else row.model or sent.name for place, row in enumerate(rows)
    ]
    fleet = Fleet(summary=_summary(rows, names, done), file=folder / SUMMARY)
    with written_whole(fleet.file) as path:
        without_formulas(fleet.summary).to_csv(path, index=False)
    warn(_failures(fleet))
    return fleet


@contextmanager
def _telling_what_is_written(done: Mapping[int, Done], folder: Path) -> Iterator[None]:
    """If the fleet is cut short, as by Ctrl-C or a lost cluster, its message says what the folder holds."""
    try:
        yield
    except BaseException as error:
        if written := sum(bool(result.written) for result in done.values()):
            change = f"The files of {counted(written, 'station')} are in {folder}, without a new summary."
            if isinstance(error, IrradiaError):
                error.args = (error.message.after(f"{change} "),)
            error.add_note(change)
        raise


def _sendable(model: str, workspace: PathLike | None, options: Mapping[str, Any] | None) -> SentModel:
    predictor, name = load_predictor(model, workspace, options)
    if predictor.site is None:
        return SentModel(name, own_options(model, options))
    with tempfile.TemporaryDirectory() as folder:
        archive.save(predictor, Path(folder, "model"))
        return SentModel(name, files=tuple((file.name, file.read_bytes()) for file in Path(folder, "model").iterdir()))


def _output_of(row: SiteRow, number: int, folder: Path, format: str, taken: set[str], inputs: Sequence[Path]) -> Path:
    """The station's file, whose name is then `taken`. Some file systems do not tell capitals apart."""
    suffix = next(iter(installed().exports[format].suffixes), ".csv")
    path = folder / ((re.sub(r"[^\w\-]+", "-", row.name).strip("-")[:100] or f"row-{number}") + suffix)
    if path.name.casefold() in taken:
        cause = f"Another row, or the summary, has the file {path.name} already."
        raise stop("name-conflict", cause, Remedy("Give this station another name."))
    check_destination(path, inputs)
    taken.add(path.name.casefold())
    return path


def _here(jobs: Mapping[int, Job], workers: int) -> Iterator[tuple[int, Done | None]]:
    if workers == 1:
        return ((place, fleet_jobs.work(job)) for place, job in jobs.items())
    return executors.on_cores(partial(fleet_jobs.work_in, Path.cwd()), jobs, workers, kind=lambda job: job.site)


def _on_cluster(
    jobs: Mapping[int, Job], scheduler: str, folder: Path, inputs: Sequence[Path]
) -> Iterator[tuple[int, Done | None]]:
    models = {job.model.name: job.model for job in jobs.values()}.values()
    named = {path: content_hash(Path(path)) for path in paths_among([model.options for model in models])}
    code = needed_code([fleet_jobs.loaded(model).fitted.candidate for model in models])
    with cluster.connected(scheduler, cluster.Needs(code, named)) as workers:
        places = list(jobs)
        for number, result in workers.map(fleet_jobs.work_on_parcel, map(fleet_jobs.packed, jobs.values())):
            yield places[number], result and fleet_jobs.unpacked(*result, folder, inputs)


def _summary(rows: Sequence[SiteRow], models: Sequence[str], done: Mapping[int, Done]) -> pd.DataFrame:
    leading, trailing = [], []
    for place, (row, model) in enumerate(zip(rows, models, strict=True)):
        result = done[place]
        status = "failed" if result.error else "warned" if result.warnings else "ok"
        figures = {name: _as_cell(value) for name, value in result.figures.items()}
        leading.append({"site": row.name, "status": status, "model": model} | figures)
        files, warnings = "; ".join(path.name for path in result.written), " | ".join(result.warnings)
        trailing.append({"files": files, "warnings": warnings, "error": result.error or "", "code": result.code or ""})
    summary = pd.concat([pd.DataFrame(leading), pd.DataFrame(trailing)], axis=1)
    return summary.astype({"rows": "Int64"}) if "rows" in summary else summary


def _as_cell(figure: Any) -> Any:
    """A list of terms goes by their names."""
    if not isinstance(figure, list):
        return figure
    return "; ".join(item["name"] if isinstance(item, dict) else str(item) for item in figure)


def _failures(fleet: Fleet) -> list[Message]:
    summary = fleet.summary
    failed = summary[summary["status"] == "failed"]
    if len(failed) == len(summary):
        cause = f"Every station failed; see {fleet.file}. {failed['site'].iloc[0]}: {failed['error'].iloc[0]}"
        raise stop("every-station-failed", cause, file=str(fleet.file))
    cause = f"{len(failed):,} of {counted(len(summary), 'station')} failed. {fleet.file} says why."
    return [Message("stations-failed", cause, sites=list(failed["site"]))] if len(failed) else []
