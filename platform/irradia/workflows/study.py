"""Many stations and models in one study."""

import json
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from irradia.errors import IrradiaError, counted, stop, unknown, warn
from irradia.evaluation import across
from irradia.evaluation.cache import Cache
from irradia.evaluation.cluster import executor_for
from irradia.evaluation.dataset import Dataset, leave_one_out, without_pretrained
from irradia.evaluation.protocol import Protocol
from irradia.evaluation.ranking import rank
from irradia.evaluation.runner import Runner
from irradia.evaluation.sweeps import flattery, sweep_tables
from irradia.extension.catalogue import installed
from irradia.files import PathLike
from irradia.glance import Glance, Shown
from irradia.messages import Message, Remedy, flags
from irradia.modelling.candidate import Candidate
from irradia.outputs.study_report import check_study_destination, seen_stations, write_study
from irradia.quality.findings import Diagnosis
from irradia.quality.rule import with_overruled
from irradia.tasks import criterion_of
from irradia.tracking.recipe import Recipe
from irradia.tracking.runs import StationRuns, new_study_id
from irradia.tracking.workspace import opened
from irradia.workflows.entrants import by_label, entrants
from irradia.workflows.progress import Bar, progress_bar
from irradia.workflows.recipes import files_read, recipe_for, with_scores
from irradia.workflows.registration import Registrar, check_name
from irradia.workflows.screening import screened
from irradia.workflows.study_file import FORMAT, StationKeys, Study, Table, read_study, validated, with_files
from irradia.workflows.toml_files import as_plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BY_STATION = "stations"
_RUN_AGAIN = Remedy("The fits are kept: correct the table and run again.")


@dataclass(frozen=True, kw_only=True, repr=False)
class StudyResult(Shown):
    """What `run` found.

    Attributes:
        study: Its id.
        leaderboard: A row for each station and model.
        tables: By title: those that the study file asks for, then each station's breakdowns.
        ranks: Each model's mean rank by RMSE (by distance, for downscaling), and a paired test against the first.
        critical_difference: Mean ranks that are further apart differ at the 5% level. None with a single station.
        sweeps: For each model with a grid, the scores of its settings.
        fits: How many fits the study holds.
        reused: How many of them came from the cache.
        registered: What became of each station's winner, if they were to be registered.
        report: The HTML page. Folders beside it hold each table as CSV and LaTeX, and each plot as PDF.
        quantity: What was ranked on.
        unit: Its unit.
    """

    name: str
    description: str
    study: str
    leaderboard: pd.DataFrame = field(repr=False)
    tables: dict[str, pd.DataFrame] = field(repr=False)
    ranks: pd.DataFrame = field(repr=False)
    critical_difference: float | None
    sweeps: dict[str, pd.DataFrame] = field(repr=False)
    fits: int
    reused: int
    registered: list[str]
    report: Path
    quantity: str = ""
    unit: str = ""

    def plots(self) -> dict[str, "Figure"]:
        """The report's plots as matplotlib figures, by caption."""
        from irradia.outputs.study_pictures import plots_of

        return plots_of(self)

    def _glance(self) -> Glance:
        from irradia.outputs.text import as_text

        stations = counted(self.leaderboard["station"].nunique(), "station")
        title = f"{self.name}: mean ranks for {self.quantity} at {stations}"
        return Glance(title, [*self.registered, f"Report: {self.report}"], as_text(self.ranks))


def run(
    study: PathLike | Mapping[str, Any],
    *,
    data: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    report: PathLike | None = None,
    workspace: PathLike | None = None,
) -> StudyResult:
    """Run a study file. Finished fits are kept, so that running it again redoes only what is missing or changed.

    Args:
        study: The TOML file, or a dict with the same keys.
        data: The folder that its data paths start from. By default the file's own, or the working folder.
        jobs: The number of local processes.
        scheduler: The address of a Dask scheduler to work on instead.
        report: Where the HTML page goes. By default into the workspace.
        workspace: The workspace's folder. By default ./irradia-workspace.

    Returns:
        The scores, the tables and the mean ranks.
    """
    if isinstance(study, Mapping):
        content = json.loads(json.dumps({"format": FORMAT, **study}, default=as_plain))
        plan, command, text, origin = with_files(validated(content, "The study"), Path(data or "")), "", None, None
    else:
        plan = with_files(read_study(Path(study)), Path(study).parent if data is None else Path(data))
        command = shlex.join(["irradia", "run", str(study), *flags({} if data is None else {"data": data})])
        text, origin = Path(study).read_text(encoding="utf-8-sig"), study
    result, _, messages = run_plan(plan, command, text, jobs, scheduler, workspace, report=report, origin=origin)
    warn(messages)
    return result


def run_plan(
    plan: Study,
    command: str,
    study_file: str | None,
    jobs: int | None,
    scheduler: str | None,
    workspace: PathLike | None,
    *,
    report: PathLike | None = None,
    origin: PathLike | None = None,
    reuse: bool = True,
) -> tuple[StudyResult, Recipe, list[Message]]:
    """Run a study whose files have been found. `origin` is its own file. Without `reuse`, the cache is not read."""
    catalogue, by_station = installed(), plan.split == _BY_STATION
    protocol = Protocol.of(plan.task, plan.target, "days" if by_station else plan.split, plan.rows, plan.seed)
    plan = plan.model_copy(update={"models": list(by_label(catalogue, protocol.task, plan.models))})
    candidates, baseline = _entrants(plan, protocol)
    _check_registration(plan)
    if report is not None:
        data = [file for station in plan.stations for file in station.paths]
        report = check_study_destination(report, files_read([*data, *filter(None, [origin])], candidates, workspace))
    with executor_for(candidates, jobs, scheduler) as executor, progress_bar() as bar:
        datasets, diagnoses, messages = _read(plan, protocol, candidates, bar)
        datasets = list(map(without_pretrained, leave_one_out(datasets) if by_station else datasets))
        unranked = _unranked(datasets)
        messages += [Message("seen-station", sentence) for sentence in seen_stations(datasets)]
        recipe = recipe_for(new_study_id(), command, plan, candidates, study_file)
        with opened(workspace, create=True) as store, store.owning_runs() as owner:
            all_runs = [StationRuns(store, plan.name, recipe, owner, dataset) for dataset in datasets]
            registrars = {
                dataset.name: Registrar(store, f"{plan.name}-{dataset.name}", recipe.study, catalogue)
                for dataset in datasets
                if plan.register_winners
            }
            cache = Cache(store.location.folder / "cache")
            bar.stage("Fitting")
            runner = Runner(datasets, executor, bar.advance, cache if reuse else None)
            boards, details, registered = [], dict[str, pd.DataFrame](), list[str]()
            for outcome, runs in zip(runner.run(), all_runs, strict=True):
                name = outcome.dataset.name
                bar.stage(f"Scoring {name}")
                ranking = rank(outcome, catalogue, baseline)
                runs.finish(outcome, ranking)
                messages += ranking.warnings
                board = ranking.table.assign(station=name, run_id=ranking.table["model"].map(runs.ids))
                boards.append(with_overruled(board, outcome.dataset.overruled))
                breakdowns = protocol.task.scoring.tables({label: outcome.held_out(label) for label in ranking.ranked})
                details |= {f"{name}: {title}": table for title, table in breakdowns.items()}
                if name in registrars:
                    entry, _, passed_over = registrars[name].register(
                        outcome, ranking, runs.ids, baseline, diagnoses[name]
                    )
                    registered += [*passed_over, *([entry.message] if entry else [])]

            bar.stage("Writing the report")
            leaderboard = pd.concat(boards, ignore_index=True)
            recipe = with_scores(recipe, leaderboard)
            ranks = across.mean_ranks(leaderboard[~leaderboard["model"].isin(unranked)])
            for runs in all_runs:
                runs.keep(recipe)
            result = StudyResult(
                name=plan.name,
                description=plan.description.strip(),
                study=recipe.study,
                leaderboard=leaderboard,
                tables=_tables(plan, leaderboard) | details,
                ranks=ranks,
                critical_difference=across.critical_difference(len(ranks), len(datasets)),
                sweeps=sweep_tables(plan.grid, leaderboard),
                quantity=datasets[0].quantity,
                unit=datasets[0].unit,
                fits=runner.total,
                reused=cache.hits,
                registered=registered,
                report=Path(report) if report else store.report_path(plan.name, recipe.study),
            )
            write_study(result, datasets, recipe, list(dict.fromkeys(messages)))
            for runs, board in zip(all_runs, boards, strict=True):
                runs.attach(board["model"].iloc[0], result.report)
    of_sweeps = [flattery(label, table) for label, table in result.sweeps.items()]
    return result, recipe, [*catalogue.problems(), *dict.fromkeys(messages), *of_sweeps]


def _entrants(plan: Study, protocol: Protocol) -> tuple[list[Candidate], str | None]:
    models = {name: name for name in plan.models or ()}
    models |= {label: variant.model for label, variant in plan.variants.items()}
    options = {label: variant.options | plan.options.get(label, {}) for label, variant in plan.variants.items()}
    candidates, baseline = entrants(installed(), protocol.task, models, plan.options | options, plan.grid)
    entered = [candidate.label for candidate in candidates if not candidate.hidden]
    for table in plan.tables or ():
        if table.relative_to not in (None, *entered):
            raise unknown("model in this study called", table.relative_to, entered)
    return candidates, baseline


def _unranked(datasets: Sequence[Dataset]) -> set[str]:
    """The models that cannot be tested at every station. Mean ranks need the same stations for all."""
    unranked = {label for dataset in datasets for label in dataset.seen_by}
    if unranked and all(c.hidden or c.label in unranked for dataset in datasets for c in dataset.candidates):
        cause = "Every model's pretrained weights have seen one of the stations, so none can be ranked over them."
        raise stop("seen-station", cause, Remedy("Add another model, or leave those stations out."))
    return unranked


def _check_registration(plan: Study) -> None:
    if plan.register_winners and plan.split == _BY_STATION:
        cause = "A study that leaves stations out has no winner for a site."
        raise stop("bad-study", cause, Remedy("Remove register_winners from the study file."))
    for station in plan.stations if plan.register_winners else ():
        check_name(f"{plan.name}-{station.name}", installed())


def _read(
    plan: Study, protocol: Protocol, candidates: Sequence[Candidate], bar: Bar
) -> tuple[list[Dataset], dict[str, Diagnosis], list[Message]]:
    datasets, diagnoses, messages = [], {}, []
    for station in plan.stations:
        bar.stage(f"Reading {station.name}")
        reading = station.model_dump(exclude={"name", "files", "trust_data"})
        reading["inputs"] = plan.inputs if station.inputs is None else station.inputs
        try:
            dataset, diagnoses[station.name], of_reading = screened(
                station.name, station.files, reading, protocol, list(candidates), station.trust_data
            )
        except IrradiaError as error:
            raise IrradiaError(_in_terms_of_the_file(error.message, station.name)) from error
        datasets.append(dataset)
        messages += [each.after(f"{station.name}: ") for each in (*of_reading, *dataset.warnings)]
    return datasets, diagnoses, messages


def _in_terms_of_the_file(message: Message, station: str) -> Message:
    """A study takes its reading options as a station's keys, so a remedy's flags could not be followed."""
    worded = message.worded(StationKeys())
    return Message(message.code, f"Station '{station}': {worded}", **(message.facts | {"station": station}))


def _tables(plan: Study, leaderboard: pd.DataFrame) -> dict[str, pd.DataFrame]:
    metrics, scored = list(leaderboard.select_dtypes("number")), leaderboard[leaderboard["status"] == "ok"]
    criterion = criterion_of(leaderboard)
    asked = [Table(title=criterion.name, metric=criterion.column)] if plan.tables is None else plan.tables
    for table in asked:
        if table.metric not in metrics:
            cause = unknown("metric", table.metric, metrics).message.cause
            raise stop("unknown-name", cause, _RUN_AGAIN)
        if table.relative_to is not None and table.relative_to not in set(scored["model"]):
            cause = f"The table '{table.title}' is relative to {table.relative_to}, which was scored at no station."
            raise stop("bad-study", cause, _RUN_AGAIN)
    tables: dict[str, pd.DataFrame] = {}
    for number, table in enumerate(asked, 1):
        title = f"{table.title} ({number})" if table.title in tables else table.title
        tables[title] = across.station_by_model(leaderboard, table.metric, table.relative_to)
    return tables
