"""Refitting the winner of a comparison, and registering it."""

import re
import tempfile
import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from irradia.errors import IrradiaError, describe, stop
from irradia.evaluation.dataset import Dataset
from irradia.evaluation.ranking import Ranking, rank_alone
from irradia.evaluation.runner import Outcome, refit
from irradia.extension.catalogue import Catalogue
from irradia.messages import ASK, TERMINAL, Message, Remedy
from irradia.modelling import archive
from irradia.modelling.candidate import Candidate
from irradia.modelling.estimation import Estimation
from irradia.modelling.predictor import Predictor, inputs_read
from irradia.modelling.requests import answer, request_columns
from irradia.quality.findings import Diagnosis
from irradia.record import format_step
from irradia.resource.calibration import fitted_on
from irradia.tracking.champion import Newcomer, Verdict, decide
from irradia.tracking.facts import DataFacts, VersionFacts
from irradia.tracking.package import write_package
from irradia.tracking.registry import CHALLENGER, CHAMPION, Registry, Version
from irradia.tracking.runs import held_out_table
from irradia.tracking.workspace import Workspace

_SCORES = ("rmse", "rmse_low", "rmse_high", "mae", "mbe", "rrmse", "rmbe", "r2", "skill", "score")
_EXAMPLE_ROWS = 4
_NOTABLE_LOSS = 0.01  # of the baseline's RMSE


@dataclass(frozen=True)
class Registration:
    """A new version: its `alias` is "champion" or "challenger", and `message` says why."""

    name: str
    version: int
    alias: str
    model: str
    message: str


def check_name(name: str, catalogue: Catalogue) -> None:
    """Stop if no model can be registered under `name`."""
    if name in catalogue.models:
        cause = f"'{name}' is the name of a model in the catalogue."
        raise stop("bad-name", cause, Remedy("Choose another {}, such as the site's.", name=ASK), name=name)
    if not re.fullmatch(r"\w[\w.\- ]{0,99}", name) or name != name.strip():
        remedy = Remedy("Use up to 100 letters, digits, spaces, '-', '_' and '.'.")
        raise stop("bad-name", f"The name '{name}' cannot be registered.", remedy, name=name)


class Registrar:
    """Registers one comparison's winner under `name`. Make it before fitting, so that a refusal costs no work."""

    def __init__(self, store: Workspace, name: str, study: str, catalogue: Catalogue) -> None:
        self._store, self._name, self._study, self._catalogue = store, name, study, catalogue
        self._registry = Registry(store)
        self._registry.check_may_change(name, study)
        champion = self._registry.champion(name)
        self._found_champion = champion.number if champion else None

    def register(
        self, outcome: Outcome, ranking: Ranking, run_ids: dict[str, str], baseline: str | None, diagnosis: Diagnosis
    ) -> tuple[Registration | None, Predictor | None, list[Message]]:
        """Register the best model that can be stored; and after it the baseline, if the name is left to that.

        Returns:
            The first one's registration and refitted model, both None if no model could be stored; and the warnings.
        """
        messages: list[Message] = []
        for label in ranking.ranked:
            if added := self._add(outcome, ranking, label, run_ids, baseline, diagnosis, messages):
                break
        else:
            return None, None, messages
        version, new, predictor = added
        registration, verdict = self._decide(version, new)
        if baseline is None or not new.loss_to_baseline:
            return registration, predictor, messages
        if new.facts.scores["skill"] < -_NOTABLE_LOSS:
            cause = f"{version} ({label}) is a poor choice here: {new.loss_to_baseline}."
            messages.append(Message("loses-to-baseline", cause, model=label, skill=new.facts.scores["skill"]))
        if verdict.vacant:
            alone = replace(rank_alone(outcome, self._catalogue, baseline), reason=f"It did better than {label}.")
            if added := self._add(outcome, alone, baseline, run_ids, baseline, diagnosis, messages):
                instead, _ = self._decide(*added[:2])
                registration = replace(registration, message=f"{instead.message} {registration.message}")
        return registration, predictor, messages

    def _add(
        self,
        outcome: Outcome,
        ranking: Ranking,
        label: str,
        run_ids: dict[str, str],
        baseline: str | None,
        diagnosis: Diagnosis,
        messages: list[Message],
    ) -> tuple[Version, Newcomer, Predictor] | None:
        """Refit a model and make it a version. If it cannot be stored, `messages` gains the reason."""
        with tempfile.TemporaryDirectory() as folder:
            saved, package = Path(folder, "saved"), Path(folder, "model")
            try:
                predictor = refitted(outcome, outcome.dataset.candidate(label), diagnosis, self._catalogue)
                _save(predictor, outcome.dataset, saved)
            except (OSError, MemoryError):
                raise
            except (Exception, SystemExit) as error:
                cause = f"{label} is ranked but not registered: {describe(error)}"
                messages.append(Message("not-registered", cause, model=label))
                return None
            facts = _facts(outcome, ranking, predictor, self._study)
            held_out = held_out_table(outcome.held_out(label).scored_only())
            example = _example(predictor, outcome.dataset)
            write_package(package, saved, facts, held_out, request_columns(predictor), example)
            new = Newcomer(facts, outcome, baseline, self._found_champion, diagnosis.findings)
            description = _description(new, ranking, predictor)
            version = self._registry.add(self._name, run_ids[label], package, facts, description)
        return version, new, predictor

    def _decide(self, version: Version, new: Newcomer) -> tuple[Registration, Verdict]:
        changes = self._store.changes
        before = len(changes)
        changes.append(f"Registered {new.facts.model} as {version}.")
        verdict = decide(self._registry, version, new)
        alias = CHAMPION if verdict.takes_over else CHALLENGER
        outcome = f"Registered {new.facts.model} as {version}, the {alias}"
        changes[before:] = [f"{outcome}."]
        remedy = Remedy("To use it anyway: {}", command=("registry promote", str(version)))
        cause = f"{outcome}: {verdict.reason}." if verdict.reason else f"{outcome}."
        message = Message("registered", cause, *([] if verdict.takes_over else [remedy]))
        return Registration(self._name, version.number, alias, new.facts.model, message.worded(TERMINAL)), verdict


def refitted(outcome: Outcome, candidate: Candidate, diagnosis: Diagnosis, catalogue: Catalogue) -> Predictor:
    """One of a comparison's models, fitted on all its rows, with its errors and what it keeps of its record."""
    dataset, task, record = outcome.dataset, outcome.dataset.protocol.task, outcome.dataset.record
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fitted = refit(outcome, candidate)
    calibration = outcome.calibration(candidate).model_copy(update={"fitted_on": fitted_on(diagnosis, dataset.days)})
    return Predictor(
        task,
        fitted,
        catalogue,
        record.place,
        record.step,
        record.instant,
        dataset.protocol.target,
        calibration,
        np.unique(dataset.days).tolist(),
        inputs_read(task, fitted, record, catalogue),
    )


def _save(predictor: Predictor, dataset: Dataset, folder: Path) -> None:
    """Save, and prove that the saved model gives the same numbers."""
    task, catalogue = predictor.task, predictor.catalogue
    archive.save(predictor, folder)
    sample = dataset.frame.iloc[:: len(dataset.frame) // 300 + 1]
    before, after = (p.fitted.estimate(task, sample).to_numpy() for p in (predictor, archive.load(folder, catalogue)))
    if not np.allclose(before, after, rtol=1e-5, atol=1e-6, equal_nan=True):
        raise stop("not-saveable", "it predicts other values after saving and loading")


def _facts(outcome: Outcome, ranking: Ranking, predictor: Predictor, study: str) -> VersionFacts:
    dataset, candidate, features = outcome.dataset, predictor.fitted.candidate, predictor.catalogue.features
    row = ranking.table.set_index("model").loc[candidate.label]
    plugins = [model.plugin for model in (candidate, *candidate.members) if model.plugin]
    plugins += [features.plugin_of(name) for name in dataset.training(candidate).frame if name in features]
    criterion = dataset.protocol.task.scoring.criterion.column
    return VersionFacts(
        task=dataset.protocol.task.name,
        model=candidate.label,
        site=dataset.record.place,
        step=" to ".join(map(format_step, filter(None, [dataset.record.step, dataset.record.output_step]))),
        data=DataFacts.of(dataset.record),
        data_hash=dataset.digest,
        protocol=str(dataset.protocol),
        target=dataset.protocol.target,
        split=dataset.protocol.split,
        flexibility=candidate.model.flexibility,
        scores={name: float(row[name]) for name in (*_SCORES, criterion) if np.isfinite(row.get(name, np.nan))},
        plugins={plugin.package: plugin.version for plugin in plugins},
        study=study,
    )


def _description(new: Newcomer, ranking: Ranking, predictor: Predictor) -> str:
    """What MLflow's interface shows of a version."""
    facts, dataset = new.facts, new.outcome.dataset
    criterion, needs = dataset.protocol.task.scoring.criterion, " and ".join(predictor.needs)
    error = f"{facts.scores[criterion.column]:.4g} {dataset.unit}"
    gain = f", skill {facts.scores['skill']:+.1%} against {new.baseline}" if "skill" in facts.scores else ""
    sentences = [
        f"{facts.model}, a {facts.task} model for {facts.site} at a step of {facts.step}.",
        f"Data: {facts.data}.",
        dataset.record.caveat,
        f"Held-out {criterion.name} of {dataset.quantity}: {error.strip()}{gain}.",
        needs and f"It needs {needs}.",
        ranking.reason,
        *(warning.cause for warning in dataset.overruling),
        *(f"Warning: {finding.cause}" for finding in new.findings),
    ]
    return " ".join(filter(None, sentences))


def _example(predictor: Predictor, dataset: Dataset) -> tuple[pd.DataFrame, pd.DataFrame] | None:
    """A request made of a few of the record's rows, and the model's reply; None if it needs more than a few."""
    record, scored_times = dataset.record, dataset.frame.index[dataset.scored]
    first = record.table.index.get_loc(scored_times[len(scored_times) // 2])
    try:
        given = record.rows(slice(first, first + _EXAMPLE_ROWS))
        if record.output_step:  # its prediction has other rows than its request
            table = given.table.set_axis(predictor.task.presentation.stamps.of(given)).filter(predictor.input_columns)
        else:
            table = Estimation(predictor, given).table(totals=False)
        inputs = [name for name in table if name in record.table and name not in dataset.truth]
        request = table[inputs].dropna(axis="columns").reset_index()
        request[table.index.name] = [stamp.isoformat() for stamp in table.index]
        return request, answer(predictor, request)[0]
    except IrradiaError:
        return None
