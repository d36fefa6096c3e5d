"""The unit of work: one model, fitted on one fold and applied to its held-out rows."""

import time
import warnings
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from irradia.errors import IrradiaError, describe
from irradia.evaluation.protocol import Fold
from irradia.modelling.candidate import Candidate
from irradia.modelling.storage import dump_estimator
from irradia.modelling.training import Training, fit, unfitted


@dataclass(frozen=True, eq=False)
class Unit:
    """It carries its own data, so that a worker needs neither the files nor the store."""

    candidate: Candidate
    data: Training
    fold: Fold
    key: str  # equal keys give equal results
    measure_size: bool = False
    members: tuple[pd.DataFrame, pd.DataFrame] | None = None  # a stack's inputs, on the training and the test rows


@dataclass
class Result:
    predicted: pd.DataFrame | None = None
    error: str | None = None
    facts: dict[str, Any] = field(default_factory=dict)


def work(unit: Unit) -> Result:
    """Never raises: a model's failure is its result."""
    try:
        with threadpool_limits(1), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _fit_and_predict(unit)
    except (Exception, SystemExit) as error:
        return Result(error=describe(error))


def _fit_and_predict(unit: Unit) -> Result:
    candidate, data = unit.candidate, unit.data
    on_train, on_test = unit.members or (None, None)
    began = time.perf_counter()
    if candidate.model.flexibility == "fixed":
        fitted = unfitted(candidate, data.task)
    else:
        fitted = fit(candidate, data.rows(unit.fold.train), members=on_train)
    ready = time.perf_counter()
    frame = data.frame[unit.fold.test]
    predicted = fitted.estimate(data.task, frame, on_test)
    facts: dict[str, Any] = {
        "fit_seconds": ready - began,
        "predict_seconds": time.perf_counter() - ready,
        "tuned": fitted.tuned,
    }
    predicted = data.task.conform(predicted, data.truth)
    if 0 < fitted.rows < unit.fold.train.sum():
        facts["sampled_rows"] = fitted.rows
    if unit.measure_size and not candidate.members:
        try:
            facts["size_kb"] = len(dump_estimator(fitted.estimator, candidate, compress=False)[1]) / 1000
        except IrradiaError as error:
            facts["unsaveable"] = str(error)
    return Result(predicted, None, facts)
