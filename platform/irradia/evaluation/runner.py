"""Every model on every fold of every station, gathered into held-out predictions."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from irradia.evaluation.cache import Cache, fingerprint
from irradia.evaluation.dataset import Dataset
from irradia.evaluation.executors import Executor
from irradia.evaluation.protocol import Fold, inner_folds
from irradia.evaluation.units import FitFacts, Result, Unit
from irradia.modelling.candidate import Candidate
from irradia.modelling.fitted import Fitted, member_table
from irradia.modelling.training import fit, quantity_of
from irradia.resource.calibration import Calibration
from irradia.tasks.base import HeldOut

Progress = Callable[[int, int], None]  # units done, and in all
_Place = tuple[int, str, str]  # station, label and fold
_COST = {"high": 0, "anchored": 0, "low": 1, "fixed": 2}


@dataclass
class Outcome:
    """One station's held-out predictions, by label. A stack's members are here even if they are not entrants."""

    dataset: Dataset
    predicted: dict[str, pd.DataFrame] = field(default_factory=dict)
    facts: dict[str, FitFacts] = field(default_factory=dict)
    failed: dict[str, str] = field(default_factory=dict)

    def held_out(self, label: str) -> HeldOut:
        return self.dataset.held_out(self.predicted[label])

    def calibration(self, candidate: Candidate) -> Calibration:
        """What the task makes of a model's errors."""
        task, measured = self.dataset.protocol.task, self.dataset.frame
        return task.uncertainty.calibrate(self.held_out(candidate.label), measured, candidate.model.flexibility)


class Runner:
    def __init__(
        self, datasets: list[Dataset], executor: Executor, progress: Progress, cache: Cache | None = None
    ) -> None:
        self._datasets, self._executor, self._progress, self._cache = datasets, executor, progress, cache
        self._results: dict[_Place, Result] = {}
        self._fingerprints: dict[tuple[int, str], str] = {}
        self.total = 0

    def run(self) -> list[Outcome]:
        plain: dict[_Place, Unit] = {}
        stacks = [(n, c) for n, dataset in enumerate(self._datasets) for c in dataset.candidates if c.members]
        for n, dataset in enumerate(self._datasets):
            for candidate in dataset.candidates:
                for model in candidate.members or (candidate,):
                    plain |= self._units(n, model, self._outer(n, model))
                    if candidate.members:
                        plain |= self._units(n, model, self._inner(n))
        self.total = len(plain) + sum(len(self._datasets[n].folds) for n, _ in stacks)
        self._work(plain)
        self._work({place: unit for n, stack in stacks for place, unit in self._stack_units(n, stack)})
        return [self._outcome(n) for n in range(len(self._datasets))]

    def _outer(self, station: int, candidate: Candidate) -> dict[str, Fold]:
        dataset = self._datasets[station]
        if candidate.model.flexibility == "fixed":
            return {"all": Fold(np.zeros(len(dataset.frame), dtype=bool), dataset.tested)}
        return {str(n): fold for n, fold in enumerate(dataset.folds)}

    def _inner(self, station: int, only: int | None = None) -> dict[str, Fold]:
        dataset = self._datasets[station]
        return {
            f"{n}.{m}": inner
            for n, fold in enumerate(dataset.folds)
            if only in (None, n)
            for m, inner in enumerate(inner_folds(fold.train, dataset.days))
        }

    def _key(self, station: int, candidate: Candidate, fold: str) -> str:
        if self._cache is not None and (station, candidate.label) not in self._fingerprints:
            self._fingerprints[station, candidate.label] = fingerprint(self._datasets[station], candidate)
        return f"{self._fingerprints.get((station, candidate.label))}-{fold}"

    def _units(self, station: int, candidate: Candidate, folds: dict[str, Fold]) -> dict[_Place, Unit]:
        data = self._datasets[station].training(candidate)
        return {
            (station, candidate.label, name): Unit(
                candidate, data, fold, self._key(station, candidate, name), name in ("0", "all")
            )
            for name, fold in folds.items()
        }

    def _work(self, units: dict[_Place, Unit]) -> None:
        for place, unit in units.items():
            if self._cache is not None and (result := self._cache.get(unit.key)):
                self._results[place] = result
        places = sorted(
            (p for p in units if p not in self._results),
            key=lambda p: _COST[units[p].candidate.model.flexibility],
        )
        self._progress(len(self._results), self.total)
        for n, result in self._executor([units[place] for place in places]) if places else ():
            self._results[places[n]] = result
            if self._cache is not None:
                self._cache.put(units[places[n]].key, result)
            self._progress(len(self._results), self.total)

    def _gathered(self, station: int, label: str, folds: dict[str, Fold]) -> pd.DataFrame | str:
        """The folds' predictions in the order of the rows, or the first error."""
        results = [self._results[station, label, name] for name in folds]
        if error := next((result.error for result in results if result.error), None):
            return error
        order = np.argsort(np.concatenate([np.flatnonzero(fold.test) for fold in folds.values()]))
        return pd.concat([result.predicted for result in results]).iloc[order]

    def _stack_units(self, station: int, stack: Candidate) -> Iterable[tuple[_Place, Unit]]:
        dataset = self._datasets[station]
        data, task = dataset.training(stack), dataset.protocol.task
        outer = {m.label: self._gathered(station, m.label, self._outer(station, m)) for m in stack.members}
        for n, fold in enumerate(dataset.folds):
            place = (station, stack.label, str(n))
            inner = {m.label: self._gathered(station, m.label, self._inner(station, n)) for m in stack.members}
            errors = [
                f"its member {label} failed: {e}" for label, e in [*outer.items(), *inner.items()] if isinstance(e, str)
            ]
            if errors:
                self._results[place] = Result(error=errors[0])
                continue
            tested = {label: table[fold.test[dataset.tested]] for label, table in outer.items()}
            quantity = quantity_of(stack, task)
            members = (
                member_table(task, inner, data.frame[fold.train], quantity),
                member_table(task, tested, data.frame[fold.test], quantity),
            )
            yield place, Unit(stack, data, fold, self._key(station, stack, str(n)), members=members)

    def _outcome(self, station: int) -> Outcome:
        dataset = self._datasets[station]
        outcome = Outcome(dataset, failed=dict(dataset.failed))
        for candidate in {c.label: c for entrant in dataset.candidates for c in (entrant, *entrant.members)}.values():
            folds = self._outer(station, candidate)
            predicted = self._gathered(station, candidate.label, folds)
            if isinstance(predicted, str):
                outcome.failed[candidate.label] = predicted
                continue
            facts = [self._results[station, candidate.label, name].facts for name in folds]
            outcome.predicted[candidate.label] = predicted
            outcome.facts[candidate.label] = FitFacts.over_folds(facts)
        return outcome


def refit(outcome: Outcome, candidate: Candidate) -> Fitted:
    """The model fitted on every row; a stack's weights on its members' held-out predictions."""
    dataset, task = outcome.dataset, outcome.dataset.protocol.task
    data = dataset.training(candidate)
    if not candidate.members:
        return fit(candidate, data, with_fallback=True)
    tested = data.rows(dataset.tested)
    estimates = {member.label: outcome.predicted[member.label] for member in candidate.members}
    fitted = fit(candidate, tested, members=member_table(task, estimates, tested.frame, quantity_of(candidate, task)))
    fitted.members = [refit(outcome, member) for member in candidate.members]
    return fitted


def side_by_side(outcome: Outcome, labels: list[str]) -> pd.DataFrame:
    """For each held-out row: what was `measured`, its `fold`, whether it was `scored`, and each model's estimate.

    Where the target has several columns, they are a second level under `measured` and under each model.
    """
    dataset, first = outcome.dataset, outcome.held_out(labels[0])
    tables = {"measured": first.truth} | {label: outcome.held_out(label).predicted for label in labels}
    physics, target = dataset.protocol.task.physics, dataset.protocol.target
    table = pd.concat({name: physics.quantity(each, first.frame, target) for name, each in tables.items()}, axis=1)
    folds = np.argmax([fold.test for fold in dataset.folds], axis=0)[dataset.tested]
    for name, values in (("fold", folds), ("scored", first.scored)):
        table[name if table.columns.nlevels == 1 else (name, "")] = values
    return table
