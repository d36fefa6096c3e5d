"""XGBoost through its own interface and in its own storage format."""

from typing import Any

import numpy as np
import xgboost

from irradia_plugins.shared.threads import available_threads


def _threads(X: Any) -> int:
    """On few rows, threads spend longer waiting for each other than working."""
    return min(available_threads(), len(X) // 25_000 + 1)


def train_booster(X: Any, y: Any, *, rounds: int, weight: Any = None, **parameters: Any) -> np.ndarray:
    """The fitted booster as bytes in an array, ready to store."""
    settings = {
        "max_bin": 64,
        "subsample": 0.7,
        "colsample_bynode": 0.4,
        "nthread": _threads(X),
    } | parameters
    matrix = xgboost.QuantileDMatrix(
        np.asarray(X, dtype=np.float32),
        np.asarray(y),
        weight=weight,
        max_bin=settings["max_bin"],
        nthread=settings["nthread"],
    )
    return np.frombuffer(xgboost.train(settings, matrix, rounds).save_raw("ubj"), dtype=np.uint8)


def apply_booster(stored: np.ndarray, X: Any) -> np.ndarray:
    booster = xgboost.Booster({"nthread": _threads(X)}, model_file=bytearray(stored))
    return booster.inplace_predict(np.asarray(X, dtype=np.float32)).astype(float)
