"""The universal model, adapted to a site as far as the measurements allow."""

from collections.abc import Mapping
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import expit

from irradia_plugins.shared import network
from irradia_plugins.universal.correction import corrected, days_apart, fit_correction, sensor_gain
from irradia_plugins.universal.ensemble import Ensemble, Universal, share_gradient
from irradia_plugins.universal.inputs import WEATHER, highest_dni

_NETWORKS = 8
# Inputs that only one site can make use of, with their centres and spreads.
_LOCAL = {
    "solar_time": (12, 4),
    "kt_day": (0.55, 0.2),
    "kt_prime": (0.6, 0.2),
    "clear_level_10": (1, 0.04),
    "clear_level_45": (1, 0.04),
}
_WEATHER_OUTAGES = 0.15  # of the training rows lose their weather, so that the model can do without it


class Adapted:
    """A shrunk linear correction always; and with enough seasons measured, retrained networks and trees.

    The flexible part's weight is zero until the measurements stand for 40% of the year. From there it rises
    with the coverage, and only in the seasons that were measured.
    """

    def __init__(self, weights: str | None = None, random_state: int | None = None) -> None:
        self.weights = weights
        self.random_state = random_state

    def fit(self, X: pd.DataFrame, y: pd.Series, days: np.ndarray, measured: pd.DataFrame) -> Self:
        ensemble, target = Universal(self.weights).ensemble_for(X), y.to_numpy()
        dni, gain = ensemble.predict(X), sensor_gain(X, measured["closure"].to_numpy())
        self.arrays_ = ensemble.arrays("universal") | {
            "correction": fit_correction(X, dni, target, gain=gain),
            "freedom": _freedom(X, days),
        }
        if self.arrays_["freedom"].any():
            from irradia_plugins.shared.boosted import train_booster

            rng = np.random.default_rng(self.random_state)
            self.arrays_["has_weather"] = np.array([name in X for name in WEATHER])
            inputs = self._inputs(ensemble, X)
            inputs[rng.random(len(X)) < _WEATHER_OUTAGES, -len(WEATHER) :] = np.nan
            self.arrays_["networks"] = _retrained(ensemble, np.nan_to_num(inputs), highest_dni(X), target, rng)
            self.arrays_["level"] = fit_correction(X, dni, target, seasonal=False)
            many = len(X) > 30_000
            self.arrays_["trees"] = train_booster(
                np.column_stack([inputs, dni]),
                target - corrected(X, dni, self.arrays_["level"]),
                rounds=250,
                eta=0.08 if many else 0.045,
                max_depth=7 if many else 6,
                min_child_weight=20,
                seed=self.random_state or 0,
            )
        return self

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        ensemble = Ensemble.from_arrays(self.arrays_, "universal")
        freedom = self.arrays_["freedom"][X["day_of_year"].to_numpy(int)]
        dni = ensemble.predict(X)
        cautious = corrected(X, dni, self.arrays_["correction"])
        if not freedom.any():
            return cautious
        from irradia_plugins.shared.boosted import apply_booster

        inputs = self._inputs(ensemble, X)
        by_trees = corrected(X, dni, self.arrays_["level"]) + apply_booster(
            self.arrays_["trees"], np.column_stack([inputs, dni])
        )
        inputs, sizes = np.nan_to_num(inputs), [inputs.shape[1], *ensemble.sizes[1:]]
        shares = [
            expit(network.forward(network.unpacked(vector, sizes), inputs)[:, 0]) for vector in self.arrays_["networks"]
        ]
        return (1 - freedom) * cautious + freedom * (by_trees + highest_dni(X) * np.mean(shares, axis=0)) / 2

    def _inputs(self, ensemble: Ensemble, X: pd.DataFrame) -> np.ndarray:
        """The pretrained inputs, then the local ones, the season and the weather."""
        angle = X["day_of_year"].to_numpy() * (2 * np.pi / 365.25)
        weather = [
            (X[name].to_numpy() - centre) / spread if known else np.full(len(X), np.nan)
            for known, (name, (centre, spread)) in zip(self.arrays_["has_weather"], WEATHER.items(), strict=True)
        ]
        levels = [(X[name].to_numpy() - centre) / spread for name, (centre, spread) in _LOCAL.items()]
        local = np.column_stack([*levels, np.sin(angle), np.cos(angle), *weather])
        return np.ascontiguousarray(np.hstack([ensemble.inputs(X), local], dtype=np.float32))

    def export_arrays(self) -> dict[str, np.ndarray]:
        return self.arrays_

    def import_arrays(self, arrays: Mapping[str, np.ndarray]) -> None:
        self.arrays_ = dict(arrays)


def _freedom(X: pd.DataFrame, days: np.ndarray) -> np.ndarray:
    """The flexible part's weight on each day of the year."""
    measured = X["day_of_year"].to_numpy()[np.unique(days, return_index=True)[1]]
    support = np.minimum(np.exp(-((days_apart(np.arange(367), measured) / 25) ** 2)).sum(axis=1) / 7, 1)
    most = 0.9 if X["step_minutes"].iloc[0] >= 30 else 1.0
    return support * most * np.clip((support.mean() - 0.4) / 0.45, 0, 1)


def _retrained(
    ensemble: Ensemble,
    inputs: np.ndarray,
    highest: np.ndarray,
    measured: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """The pretrained networks after a few more passes over the site's rows. New inputs start with no weight."""
    gradient, vectors, batch = share_gradient(highest, measured), [], 128 if len(inputs) < 30_000 else 256
    steps = int(np.clip(10 * len(inputs) / batch, 200, 4000))
    pretrained = ensemble.networks()
    for n in rng.permutation(len(pretrained))[:_NETWORKS]:
        first, *rest = pretrained[n]
        start = [np.vstack([first, np.zeros((inputs.shape[1] - len(first), first.shape[1]), np.float32)]), *rest]
        layers = network.train(start, inputs, gradient, steps=steps, rate=3e-3, rng=rng, batch=batch, decay=0.3)
        vectors.append(network.packed(layers))
    return np.array(vectors)
