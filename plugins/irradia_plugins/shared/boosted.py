"""XGBoost through its own interface and in its own storage format."""

import atexit
import sys
from threading import Lock
from types import ModuleType
from typing import Any

import numpy as np
from cachetools import LRUCache, cached

from irradia import IrradiaError, Message

_ROWS_PER_THREAD = 25_000  # on fewer, threads spend longer waiting for each other than working
# Coarse bins, and random shares of the rows and inputs, make training quicker and guard against near-copy rows.
_DEFAULTS = {"max_bin": 64, "subsample": 0.7, "colsample_bynode": 0.4}


def _xgboost() -> ModuleType:
    """The library, imported only when it is used, so that models without it work where it cannot load."""
    try:
        import xgboost
    except ValueError as error:  # xgboost's own error, when its compiled part does not load
        if sys.platform == "darwin":
            remedy = "On macOS it needs the OpenMP runtime: run `brew install libomp`."
        else:
            remedy = "It needs an OpenMP runtime: libgomp on Linux, the Visual C++ Redistributable on Windows."
        cause = f"This model uses XGBoost, whose library could not be loaded. {remedy}"
        raise IrradiaError(Message("xgboost-not-loaded", cause, detail=str(error))) from error
    return xgboost


def _threads(X: Any) -> int:
    from joblib import cpu_count  # slow to load and to call, like XGBoost itself

    return 1 if len(X) < _ROWS_PER_THREAD else min(cpu_count(), len(X) // _ROWS_PER_THREAD + 1)


def train_booster(X: Any, y: Any, *, rounds: int, weight: Any = None, **parameters: Any) -> np.ndarray:
    """Fit boosted trees.

    Args:
        X: A row of inputs for each target; NaN is allowed.
        y: One target or a row of targets for each row.
        rounds: The number of trees for each target.
        weight: Of each row.
        **parameters: XGBoost's own.

    Returns:
        The booster's bytes in an array, ready to store and for `apply_booster`.
    """
    xgboost = _xgboost()
    settings = _DEFAULTS | {"nthread": _threads(X)} | parameters
    matrix = xgboost.QuantileDMatrix(
        np.asarray(X, dtype=np.float32),
        np.asarray(y),
        weight=weight,
        max_bin=settings["max_bin"],
        nthread=settings["nthread"],
    )
    booster = xgboost.train(settings, matrix, rounds)
    return np.frombuffer(booster.save_raw("ubj"), dtype=np.uint8)


def apply_booster(stored: np.ndarray, X: Any) -> np.ndarray:
    """The predictions for the rows `X` of a booster from `train_booster`."""
    booster = _loaded(stored, _threads(X))[0]
    return booster.inplace_predict(np.asarray(X, dtype=np.float32)).astype(float)


@cached(LRUCache(8), key=lambda stored, threads: (id(stored), threads), lock=Lock())
def _loaded(stored: np.ndarray, threads: int) -> tuple[Any, np.ndarray]:
    """Loading takes far longer than predicting one row, so a served model's boosters are kept."""
    return _xgboost().Booster(
        {"nthread": threads}, model_file=bytearray(stored.tobytes())
    ), stored  # which keeps its id


atexit.register(_loaded.cache_clear)  # a booster that outlives XGBoost's module prints a traceback as it is freed
