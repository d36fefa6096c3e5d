"""Flexible models of the day's clearness, on whatever weather a station has."""

from typing import Self

import numpy as np
import pandas as pd

from irradia_plugins.shared import network
from irradia_plugins.shared.formula import StoredAsArrays

_SENSORS = ("sunshine", "temp", "relative_humidity", "wind_speed", "pressure")
_OUTAGE_WEIGHT = 0.15


def with_outages(X: pd.DataFrame, y: pd.Series, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows, and a copy of them in which sensors fail at random, so that a model learns to do without.

    Also their targets and weights: an error in clearness counts as much as the day has radiation.
    """
    copy = X.drop(columns="sky_signal")
    for sensor in _SENSORS:
        copy.loc[rng.random(len(X)) < 0.4, [name for name in copy if name.startswith(sensor)]] = np.nan
    weight = (X["ghi_daily_extra"] ** 2).to_numpy() / np.mean(X["ghi_daily_extra"] ** 2)
    return np.vstack([_values(X), copy]), np.tile(y, 2), np.concatenate([weight, _OUTAGE_WEIGHT * weight])


def _values(X: pd.DataFrame) -> np.ndarray:
    # sky_signal is required only so that a day with neither sunshine nor temperatures gets no estimate.
    return X.drop(columns="sky_signal").to_numpy()


class Boosting(StoredAsArrays):
    def __init__(self, rounds: int = 300, random_state: int | None = None) -> None:
        self.rounds = rounds
        self.random_state = random_state

    def fit(self, X: pd.DataFrame, y: pd.Series) -> Self:
        from irradia_plugins.shared.boosted import train_booster

        values, target, weight = with_outages(X, y, np.random.default_rng(self.random_state))
        settings = {
            "eta": 0.04,
            "max_depth": 5,
            "min_child_weight": 8,
            "colsample_bynode": 0.6,
            "seed": self.random_state or 0,
        }
        self.booster_ = train_booster(values, target, rounds=self.rounds, weight=weight, **settings)
        return self

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        from irradia_plugins.shared.boosted import apply_booster

        return apply_booster(self.booster_, _values(X))


class Networks(StoredAsArrays):
    """The mean of a few small networks."""

    def __init__(self, networks: int = 3, random_state: int | None = None) -> None:
        self.networks = networks
        self.random_state = random_state

    def fit(self, X: pd.DataFrame, y: pd.Series) -> Self:
        rng = np.random.default_rng(self.random_state)
        self.sunshine_ = [n for n, name in enumerate(X.drop(columns="sky_signal")) if name == "sunshine_fraction"]
        values, target, weight = with_outages(X, y, rng)
        self.mean_ = np.nanmean(values, axis=0)
        self.scale_ = np.nanstd(values, axis=0) + 1e-6
        self.level_ = target.mean()
        inputs, scaled = self._inputs(values), 5 * (target - self.level_)
        self.sizes_ = np.array([inputs.shape[1], 32, 32, 1])

        def gradient(outputs: np.ndarray, rows: np.ndarray) -> np.ndarray:
            return (outputs - scaled[rows, None]) * weight[rows, None]

        steps, decay = int(np.clip(len(X), 300, 3000)), float(np.clip(1500 / len(X), 0.2, 3))
        starts = (network.initial_layers(self.sizes_.tolist(), rng) for _ in range(self.networks))
        trained = [
            network.train(start, inputs, gradient, steps=steps, rate=5e-3, rng=rng, decay=decay) for start in starts
        ]
        self.weights_ = np.array([network.packed(layers) for layers in trained])
        return self

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        inputs = self._inputs(_values(X))
        outputs = [
            network.forward(network.unpacked(vector, self.sizes_.tolist()), inputs)[:, 0] for vector in self.weights_
        ]
        return np.mean(outputs, axis=0) / 5 + self.level_

    def _inputs(self, values: np.ndarray) -> np.ndarray:
        standard = np.clip((values - self.mean_) / self.scale_, -4, 4)
        # Radiation climbs steeply over the first hour of sunshine.
        first_sun = 3 * np.sqrt(values[:, np.asarray(self.sunshine_, dtype=int)]) - 2
        return np.nan_to_num(np.hstack([standard, first_sun, 0.5 * np.isnan(standard)])).astype(np.float32)
