"""Each learns what DIRINT misses, as a share of the extraterrestrial beam."""

from collections.abc import Mapping
from typing import Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.ensemble import HistGradientBoostingRegressor, RandomForestRegressor

from irradia_plugins.shared.boosted import apply_booster, train_booster
from irradia_plugins.shared.threads import available_threads
from irradia_plugins.shared.trees import Trees


class _Correction(RegressorMixin, BaseEstimator):
    def fit(self, X: pd.DataFrame, y: pd.Series) -> Self:
        values = X.to_numpy(np.float32)
        used = np.ptp(values, axis=0) > 1e-3  # windows shorter than the step hold nothing
        used[0] = True
        self.arrays_ = {"used": used} | self._grow(values[:, used], (y - X["kn_dirint"]).to_numpy())
        return self

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        return X["kn_dirint"].to_numpy() + self._apply(X.to_numpy(np.float32)[:, self.arrays_["used"]])

    def _grow(self, values: np.ndarray, missed: np.ndarray) -> dict[str, np.ndarray]:
        raise NotImplementedError

    def _apply(self, values: np.ndarray) -> np.ndarray:
        return Trees.from_arrays(self.arrays_).predict(values)[:, 0] + self.arrays_.get("constant", 0)

    def export_arrays(self) -> dict[str, np.ndarray]:
        return self.arrays_

    def import_arrays(self, arrays: Mapping[str, np.ndarray]) -> None:
        self.arrays_ = dict(arrays)


class XGBoost(_Correction):
    def __init__(
        self,
        rounds: int = 250,
        learning_rate: float = 0.06,
        max_depth: int = 6,
        random_state: int | None = None,
    ) -> None:
        self.rounds = rounds
        self.learning_rate = learning_rate
        self.max_depth = max_depth
        self.random_state = random_state

    def _grow(self, values: np.ndarray, missed: np.ndarray) -> dict[str, np.ndarray]:
        settings = {"eta": self.learning_rate, "max_depth": self.max_depth, "seed": self.random_state or 0}
        return {"booster": train_booster(values, missed, rounds=self.rounds, min_child_weight=15, **settings)}

    def _apply(self, values: np.ndarray) -> np.ndarray:
        return apply_booster(self.arrays_["booster"], values)


class HistBoosting(_Correction):
    def __init__(
        self,
        rounds: int = 150,
        learning_rate: float = 0.08,
        leaves: int = 31,
        random_state: int | None = None,
    ) -> None:
        self.rounds = rounds
        self.learning_rate = learning_rate
        self.leaves = leaves
        self.random_state = random_state

    def _grow(self, values: np.ndarray, missed: np.ndarray) -> dict[str, np.ndarray]:
        booster = HistGradientBoostingRegressor(
            max_iter=self.rounds,
            learning_rate=self.learning_rate,
            max_leaf_nodes=self.leaves,
            max_bins=63,
            max_features=0.4,
            early_stopping=False,  # it would hold out random rows
            random_state=self.random_state,
        ).fit(values, missed)
        trees = Trees.boosting(booster)
        return trees.arrays() | {"constant": booster.predict(values[:1]) - trees.predict(values[:1])[0]}


class RandomForest(_Correction):
    def __init__(self, trees: int = 60, min_samples_leaf: int = 4, random_state: int | None = None) -> None:
        self.trees = trees
        self.min_samples_leaf = min_samples_leaf
        self.random_state = random_state

    def _grow(self, values: np.ndarray, missed: np.ndarray) -> dict[str, np.ndarray]:
        forest = RandomForestRegressor(
            self.trees,
            min_samples_leaf=self.min_samples_leaf,
            max_features=0.25,
            max_samples=min(len(values), 6000),
            n_jobs=available_threads(),
            random_state=self.random_state,
        )
        return Trees.averaging(forest.fit(values, missed).estimators_).arrays()
