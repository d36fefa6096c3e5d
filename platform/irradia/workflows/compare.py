"""The main job: rank the models on one station, track them, and register the winner."""

from __future__ import annotations

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from irradia.errors import warn
from irradia.evaluation import executors
from irradia.evaluation.dataset import without_pretrained
from irradia.evaluation.protocol import Protocol
from irradia.evaluation.ranking import rank
from irradia.evaluation.runner import Runner, side_by_side
from irradia.evaluation.sweeps import Grid, flattery, sweep_tables
from irradia.extension.catalogue import installed
from irradia.extension.contract import Metric
from irradia.files import PathLike, check_destination
from irradia.glance import Glance, Shown
from irradia.messages import Message
from irradia.quality.findings import Finding
from irradia.reading.own_index import on_own_index
from irradia.reading.read import Data, paths_of
from irradia.record import Record, format_step
from irradia.tasks import task_named
from irradia.tasks.base import HeldOut
from irradia.workflows.entrants import Models, Options, by_label, entrants
from irradia.workflows.progress import progress_bar
from irradia.workflows.screening import screened

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from irradia.modelling.predictor import Predictor
    from irradia.workflows.registration import Registration


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(Shown):
    """What `compare` found."""

    winner: str  # the winning model's name
    reason: str  # why it won, in a sentence
    leaderboard: pd.DataFrame = field(repr=False)  # best first; models that failed or declined come last
    exclusions: pd.DataFrame = field(repr=False)  # the rows that each quality test removed
    tables: dict[str, pd.DataFrame] = field(repr=False)  # the task's breakdowns of the scores, by title
    advice: list[str] = field(repr=False)  # what the measurements cover, and what more would help
    task: str  # as it was given
    target: str  # the quantity that was ranked on
    quantity: str  # the same in words
    unit: str  # of the target, and so of the errors
    scored_rows: int  # how many rows every model was scored on
    registered: Registration | None  # the new version: its name, version, model, alias and message
    study: str  # the id that `runs`, `ui` and `rerun` take
    report: Path  # the HTML file
    caveat: str | None = None  # what the data are, if they are not measurements
    findings: list[Finding] = field(default_factory=list, repr=False)  # of the diagnosis; they stay with the model
    sweeps: dict[str, pd.DataFrame] = field(default_factory=dict, repr=False)  # the scores of each grid's settings
    overruled: list[str] = field(default_factory=list)  # the codes of the stops that the user overruled
    needs: list[str] = field(default_factory=list)  # what the registered model was scored with, such as a series
    command: str | None = None  # to predict with it
    held_out: pd.DataFrame = field(default_factory=pd.DataFrame)  # by row: measured, fold, scored, and each model
    _plotted: dict[str, HeldOut] = field(default_factory=dict)  # the winner's, the registered model's, the baseline's

    def plots(self) -> dict[str, Figure]:
        """The report's plots as matplotlib figures, by caption."""
        from irradia.outputs import pictures

        of_task = task_named(self.task).presentation.figures(self.winner, self._plotted)
        return {"The ranking": pictures.leaderboard(self.leaderboard, self.unit), **of_task}

    def _glance(self) -> Glance:
        from irradia.outputs.text import leaderboard_text

        task = task_named(self.task)
        title = f"{self.quantity}{f' in {self.unit}' * bool(self.unit)}, on {self.scored_rows:,} held-out rows"
        needs = self.needs and f"It needs {' and '.join(self.needs)}."
        sentences = [self.caveat, self.reason, self.registered and self.registered.message, needs]
        table = leaderboard_text(self.leaderboard, task.scoring.headline)
        return Glance(title, [*(sentence for sentence in sentences if sentence), f"Report: {self.report}"], table)


@dataclass(frozen=True, kw_only=True)
class ComparisonSettings:
    """The arguments of `compare`, but for the data and how they are read."""

    task: str = "separation"
    models: Models | None = None
    options: Options | None = None
    grid: Grid | None = None
    metrics: Sequence[Metric] = ()
    name: str | None = None
    target: str | None = None
    split: str = "days"
    rows: str = "checked"
    seed: int = 0
    trust_data: bool = False
    jobs: int | None = None
    report: PathLike | None = None
    workspace: PathLike | None = None


def compare(
    data: Data,
    *,
    task: str = "separation",
    models: Models | None = None,
    options: Options | None = None,
    grid: Grid | None = None,
    metrics: Sequence[Metric] = (),
    name: str | None = None,
    target: str | None = None,
    split: str = "days",
    rows: str = "checked",
    seed: int = 0,
    trust_data: bool = False,
    jobs: int | None = None,
    report: PathLike | None = None,
    workspace: PathLike | None = None,
    **reading: Any,
) -> Comparison:
    """Rank models on held-out days, track each in MLflow, and register the winner under `name`.

    Args:
        data: One site's files, a DataFrame or a Record.
        task: "separation", "adaptation", "daily", "spectrum" or "downscaling".
        models: Catalogue names, `irradia.Model` declarations or scikit-learn estimators; a dict gives them labels.
            By default the task's default models.
        options: By label, as in {"knn-svr": {"k": 50}}.
        grid: Values to sweep, as in {"knn-svr": {"k": [20, 50, 100]}}. Each combination is entered as a model.
        metrics: Scores of your own, which the leaderboard and the runs get beside the others.
        name: What to register the winner under. By default the first file's name.
        target: What to rank on. By default the task's first.
        split: How days are held out: "days", "chronological", "years" or "last-year".
        rows: Which rows count: "checked", "unchecked" or "with-night".
        seed: Of the split and of the models.
        trust_data: Go on although the diagnosis finds the data unfit. Its finding then stays with the model.
        jobs: The number of worker processes.
        report: Where the HTML page goes. By default into the workspace.
        workspace: The workspace's folder. By default ./irradia-workspace.
        **reading: The options of `irradia.read`.

    Returns:
        The winner, the leaderboard and the registration.
    """
    given = locals()
    settings = ComparisonSettings(**{setting.name: given[setting.name] for setting in fields(ComparisonSettings)})
    comparison, messages = run_comparison(data, settings, reading)
    warn(messages)
    return comparison


def run_comparison(
    data: Data, settings: ComparisonSettings, reading: Mapping[str, Any] | None = None
) -> tuple[Comparison, list[Message]]:
    """What `compare` does, with its warnings returned."""
    from irradia.outputs.report import write_comparison
    from irradia.tracking.runs import StationRuns, new_study_id
    from irradia.tracking.workspace import opened
    from irradia.workflows.recipes import comparison_command, files_read, plan_of_comparison, recipe_for, with_scores
    from irradia.workflows.registration import Registrar, check_name

    catalogue, reading = installed().with_metrics(settings.metrics), dict(reading or {})
    protocol = Protocol.of(settings.task, settings.target, settings.split, settings.rows, settings.seed)
    candidates, baseline = entrants(catalogue, protocol.task, settings.models, settings.options, settings.grid)
    inputs = paths_of(data, reading)
    name = name_from(inputs) if settings.name is None else settings.name
    check_name(name, catalogue)
    executor, study = executors.local(settings.jobs), new_study_id()
    destination = None
    if settings.report is not None:
        destination = check_destination(settings.report, files_read(inputs, candidates, settings.workspace))
    with progress_bar() as bar:
        bar.stage("Reading and computing features")
        dataset, diagnosis, of_reading = screened(name, data, reading, protocol, candidates, settings.trust_data)
        dataset = without_pretrained(dataset)
        features = protocol.task.features(dataset.record, catalogue)
        entered = by_label(catalogue, protocol.task, settings.models)
        plan = plan_of_comparison(name, data, entered, vars(settings), reading | {"trust_data": settings.trust_data})
        recipe = recipe_for(study, comparison_command(plan), plan, candidates)
        bar.stage("Opening the workspace")
        with opened(settings.workspace, create=True) as store, store.owning_runs() as owner:
            runs = StationRuns(store, name, recipe, owner, dataset)
            registrar = Registrar(store, name, study, catalogue)
            bar.stage(f"Fitting {len(runs.ids)} models")
            (outcome,) = Runner([dataset], executor, bar.advance).run()
            bar.stage("Scoring and tracking")
            ranking = rank(outcome, catalogue, baseline)
            runs.finish(outcome, ranking)
            runs.keep(with_scores(recipe, ranking.table.assign(station=name)))
            bar.stage("Refitting the winner")
            registered, predictor, passed_over = registrar.register(outcome, ranking, runs.ids, baseline, diagnosis)
            sweeps = sweep_tables(settings.grid or {}, ranking.table)
            bar.stage("Writing the report")
            destination = destination or store.report_path(name, study)
            held_out = {label: outcome.held_out(label) for label in ranking.ranked}
            shown = filter(None, (ranking.ranked[0], registered and registered.model, baseline))
            command = None
            if registered and predictor:
                command = _command(registered, predictor, dataset.record, settings.workspace)
            comparison = Comparison(
                winner=ranking.ranked[0],
                reason=ranking.reason,
                leaderboard=ranking.table.assign(run_id=ranking.table["model"].map(runs.ids)),
                exclusions=dataset.exclusions,
                tables=protocol.task.scoring.tables(held_out),
                advice=protocol.task.uncertainty.advice(predictor.calibration, features) if predictor else [],
                task=settings.task,
                target=protocol.target,
                quantity=dataset.quantity,
                unit=dataset.unit,
                scored_rows=dataset.scored_rows,
                registered=registered,
                study=study,
                report=destination,
                caveat=dataset.record.caveat,
                findings=diagnosis.findings,
                sweeps=sweeps,
                overruled=dataset.overruled_codes.split(),
                needs=predictor.needs if predictor else [],
                command=command,
                held_out=on_own_index(
                    side_by_side(outcome, ranking.ranked), data, replace(dataset.record, output_step=None)
                ),
                _plotted={label: outcome.held_out(label) for label in shown if label in outcome.predicted},
            )
            calibration = predictor.calibration if predictor else None
            messages = [*dataset.warnings, *ranking.warnings, *passed_over]
            own = [metric.name for metric in catalogue.metrics.values()]
            write_comparison(
                destination, comparison, outcome, baseline, features, diagnosis, calibration, messages, own
            )
            runs.attach(comparison.winner, destination)
    of_sweeps = [flattery(label, table) for label, table in sweeps.items()]
    return comparison, [*catalogue.problems(), *of_reading, *messages, *of_sweeps]


def _command(registered: Registration, predictor: Predictor, record: Record, workspace: PathLike | None) -> str:
    """It has a place for all that the model was scored with."""
    words = ["irradia", "predict", registered.name + f"/{registered.version}" * (registered.alias != "champion")]
    words += ["SERIES" if predictor.task.physics.predicts_from_satellite else "FILE"]
    words += ["--satellite", "SERIES"] if predictor.uses_satellite else []
    words += ["--average", format_step(record.step)] if record.finer and not record.is_daily else []
    return shlex.join([*words, "--output", "estimates.csv", *(["--workspace", str(workspace)] if workspace else [])])


def name_from(inputs: list[Path]) -> str:
    """The name to register under if the user gives none: the first file's."""
    stem = re.sub(r"[^\w-]+", "-", inputs[0].name.split(".")[0]).strip("-")[:80] if inputs else ""
    return f"{stem}-site" if stem in installed().models else stem or "site"


def demo(*, task: str = "separation", workspace: PathLike | None = None) -> Comparison:
    """Run the default comparison on data that need no download. They are modelled or derived, not measured.

    Args:
        task: "separation", "adaptation", "daily", "spectrum" or "downscaling".
        workspace: The workspace's folder.

    Returns:
        As `compare` does. The winner is registered as demo-TASK.
    """
    record, caveat = task_named(task).presentation.example()
    return compare(replace(record, caveat=caveat), task=task, name=f"demo-{task}", workspace=workspace)
