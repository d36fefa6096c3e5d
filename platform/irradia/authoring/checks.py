"""The model contract, runnable: one small check for each promise."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from irradia.errors import describe, stop, unknown
from irradia.evaluation.dataset import Dataset, prepare
from irradia.evaluation.protocol import Protocol
from irradia.extension.catalogue import installed
from irradia.extension.contract import Model
from irradia.modelling import archive
from irradia.modelling.candidate import Candidate, from_catalogue
from irradia.modelling.estimation import predict_whole
from irradia.modelling.fitted import Fitted, member_table
from irradia.modelling.predictor import Predictor
from irradia.modelling.training import Training, fit, quantity_of
from irradia.reading.limits import MAX_ROWS
from irradia.record import Record
from irradia.tasks import task_named

_ROWS = 600  # to fit on: enough for any model, and quick
_BLANK_EVERY = 17  # rows


@dataclass(frozen=True)
class _Trial:
    dataset: Dataset
    data: Training
    predictor: Predictor

    def estimate(self, fitted: Fitted | None = None, rows: np.ndarray | slice = slice(None)) -> np.ndarray:
        return (fitted or self.predictor.fitted).estimate(self.data.task, self.data.frame.iloc[rows]).to_numpy()


def _fitted(candidate: Candidate, data: Training) -> Fitted:
    if not candidate.members:
        return fit(candidate, data, with_fallback=True)
    members = [_fitted(member, data) for member in candidate.members]
    estimates = {member.candidate.label: member.estimate(data.task, data.frame) for member in members}
    table = member_table(data.task, estimates, data.frame, quantity_of(candidate, data.task))
    return replace(fit(candidate, data, members=table), members=members)


def _same(first: np.ndarray, second: np.ndarray) -> bool:
    return bool(np.allclose(first, second, rtol=1e-4, atol=1e-5 * np.nanmax(np.abs(first)), equal_nan=True))


def _input_unchanged(trial: _Trial) -> str | None:
    fitted, data = trial.predictor.fitted, trial.data
    if fitted.members:
        return None  # a stack is handed a table of its own
    X = data.frame[fitted.columns].fillna(fitted.fills)
    y = data.task.physics.quantity(data.truth, data.frame, fitted.quantity)
    given_X, given_y, estimator = X.copy(), y.copy(), fitted.candidate.build(0, fitted.tuned)
    if fitted.rows:
        estimator.fit(given_X, given_y, **data.asked_for_by(estimator))
    estimator.predict(given_X)
    return None if given_X.equals(X) and given_y.equals(y) else "fit or predict changed X or y; work on a copy"


def _missing_stays_missing(trial: _Trial) -> str | None:
    record, predictor = trial.dataset.record, trial.predictor
    blank = record.table.index.isin(trial.data.frame.index[::_BLANK_EVERY])
    with_gaps = replace(record, table=record.table.mask(pd.Series(blank, record.table.index), axis=0))
    whole, holed = (predict_whole(predictor, rows)[0] for rows in (record, with_gaps))
    column = predictor.task.physics.unfolded(predictor.estimate(record), whole.index).columns[0]
    blank = np.repeat(blank, len(whole) // len(blank))
    if holed[column][blank].notna().any():
        return "rows without any input got an estimate; require a feature that is missing when its input is"
    spread = holed[column].isna().to_numpy() & whole[column].notna().to_numpy() & ~blank
    if spread.any():
        return f"a gap made {spread.sum()} other rows missing; give features a fallback where a neighbour is absent"
    return None


def _same_seed_same_result(trial: _Trial) -> str | None:
    again = _fitted(trial.predictor.fitted.candidate, trial.data)
    if _same(trial.estimate(), trial.estimate(again)):
        return None
    return "two fits differ; take a random_state parameter and draw only from it"


def _save_and_load_agree(trial: _Trial) -> str | None:
    with tempfile.TemporaryDirectory() as folder:
        archive.save(trial.predictor, Path(folder, "model"))
        loaded = archive.load(Path(folder, "model"), installed())
    if _same(trial.estimate(), trial.estimate(loaded.fitted)):
        return None
    return "the loaded model predicts other values; export all that fit learns"


def _rows_independent(trial: _Trial) -> str | None:
    whole = trial.estimate()
    some = np.random.default_rng(0).permutation(len(whole))[:40]
    parts: list[np.ndarray] = [some, some[:1]]
    if trial.data.task.physics.by_whole_days:
        parts = [np.isin(trial.data.days, trial.data.days[rows[:4]]) for rows in parts]
    if all(_same(whole[rows], trial.estimate(rows=rows)) for rows in parts):
        return None
    return "a row's estimate depends on the other rows; make what looks at neighbours a feature"


def _reach_declared(trial: _Trial) -> str | None:
    record = trial.dataset.record
    whole = predict_whole(trial.predictor, record, piece_rows=MAX_ROWS)[0]
    in_pieces = predict_whole(trial.predictor, record, piece_rows=len(whole) // 3)[0]
    if _same(*(table.select_dtypes("number").to_numpy(dtype=float) for table in (whole, in_pieces))):
        return None
    return "a record worked in pieces gives other values; a feature looks further than its reach"


_CHECKS: dict[str, Callable[[_Trial], str | None]] = {
    "input unchanged": _input_unchanged,
    "missing stays missing": _missing_stays_missing,
    "same seed, same result": _same_seed_same_result,
    "save and load agree": _save_and_load_agree,
    "rows independent": _rows_independent,
    "features keep to their reach": _reach_declared,
}


@cache
def _examples(task: str) -> list[Record]:
    return task_named(task).presentation.trial_records()


def _results(candidate: Candidate) -> list[tuple[str, str, str]]:
    catalogue, first = installed(), "fits and predicts"
    try:
        protocol = Protocol.of(candidate.model.task, None, "days", "checked", 0)
        for record in _examples(protocol.task.name):
            if not (dataset := prepare("example", record, protocol, [candidate], catalogue)).declined:
                break
        if dataset.declined:
            return [(first, "skipped", f"it declines the example: {dataset.declined[candidate.label]}")]
        if dataset.failed:
            return [(first, "failed", dataset.failed[candidate.label])]
        data = dataset.training(candidate).sample(_ROWS)
        trial = _Trial(
            dataset,
            data,
            Predictor(protocol.task, _fitted(candidate, data), catalogue, dataset.record.place, dataset.record.step),
        )
        trial.estimate()
    except Exception as error:
        return [(first, "failed", describe(error))]
    results = [(first, "passed", "")]
    for name, check in _CHECKS.items():
        try:
            fault = check(trial)
        except Exception as error:
            fault = describe(error)
        results.append((name, "failed" if fault else "passed", fault or ""))
    return results


def check_plugin(name: str) -> pd.DataFrame:
    """Run the contract's checks on each model of an installed plugin.

    Args:
        name: The plugin's entry point, its package, or one model.

    Returns:
        A row for each check of each model: `model`, `check`, `result` (passed, failed or skipped) and `detail`.
    """
    catalogue = installed()
    plugins = [plugin for plugin in catalogue.plugins if name in (plugin.name, plugin.package)]
    if not plugins and name not in catalogue.models:
        choices = [
            *(plugin.name for plugin in catalogue.plugins),
            *(model.name for model in catalogue.models.values()),
        ]
        error = unknown("installed plugin or model", name, set(choices))
        raise stop(error.code, f"{error} A new plugin must be installed first: pip install -e {name}", **error.facts)
    rows = [(str(plugin), "loads", "failed" if plugin.error else "passed", plugin.error or "") for plugin in plugins]
    for model in [model for plugin in plugins for model in catalogue.models.names_from(plugin)] if plugins else [name]:
        rows += [(model, *result) for result in _results(from_catalogue(catalogue, model))]
    return pd.DataFrame(rows, columns=["model", "check", "result", "detail"])


def check_model(model: str | Model) -> None:
    """Run the contract's checks from a test.

    Args:
        model: An installed model's name, or a declaration.

    Raises:
        AssertionError: With each promise that the model breaks, and how to mend it.
    """
    catalogue = installed()
    if isinstance(model, str):
        candidate = from_catalogue(catalogue, model)
    else:
        plugin = catalogue.models.plugin_of(model.name) if model.name in catalogue.models else None
        members = tuple(from_catalogue(catalogue, name) for name in model.members)
        candidate = Candidate(model.name, model, plugin, members=members)
    if faults := [f"{check}: {detail}" for check, result, detail in _results(candidate) if result == "failed"]:
        raise AssertionError(f"{candidate.label} breaks the contract. " + " | ".join(faults))
