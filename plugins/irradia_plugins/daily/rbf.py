"""Rabehi et al.'s radial-basis-function network."""

from collections.abc import Mapping, Sequence
from typing import Self

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.cluster import KMeans

_PAPER_INPUTS = ("day_of_year", "temp_air_max", "temp_mean", "sunshine_duration")
_REQUIRED = _PAPER_INPUTS[:3]
WIDTHS = (0.1, 0.2, 0.3, 0.5, 0.7, 1.0, 1.5, 2.0, 3.0, 5.0)
_PARTS = ("columns", "low", "span", "centres", "width", "weights")


class RBFNetwork(RegressorMixin, BaseEstimator):
    """Gaussians of one width around k-means centres, with weights by the pseudo-inverse, on inputs in [-1, 1].

    The number of centres (1 to 25) and the width are chosen on the last quarter of the training days, unless
    given. So is whether humidity, wind and pressure help, unless `extra_inputs` is false, as in the paper.
    A row that lacks an input is estimated by a smaller network that does without it.
    """

    def __init__(
        self,
        centres: int | None = None,
        width: float | None = None,
        extra_inputs: bool = True,
        random_state: int | None = None,
    ) -> None:
        self.centres = centres
        self.width = width
        self.extra_inputs = extra_inputs
        self.random_state = random_state

    def fit(self, X: pd.DataFrame, y: pd.Series, days: np.ndarray) -> Self:
        names, late = list(X), days > np.quantile(days, 0.75)
        paper = [name for name in names if name in _PAPER_INPUTS]
        choices = dict.fromkeys(
            tuple(names.index(n) for n in choice)
            for choice in (names if self.extra_inputs else paper, paper, _REQUIRED)
        )
        searched = [self._search(X.to_numpy(), y.to_numpy(), late, columns) for columns in choices]
        errors = [error for error, _ in searched]
        self.networks_ = [network for _, network in searched[int(np.argmin(errors)) :]]
        return self

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        predictions = np.full(len(X), np.nan)
        for network in self.networks_:
            scaled = 2 * (X.to_numpy()[:, network["columns"]] - network["low"]) / network["span"] - 1
            # Wide Gaussians cancel each other inside the training range only.
            estimate = (
                _basis(cdist(np.clip(scaled, -1, 1), network["centres"], "sqeuclidean"), float(network["width"]))
                @ network["weights"]
            )
            predictions = np.where(np.isnan(predictions), estimate, predictions)
        return predictions

    def _search(
        self, X: np.ndarray, y: np.ndarray, late: np.ndarray, columns: Sequence[int]
    ) -> tuple[float, dict[str, np.ndarray]]:
        whole = np.isfinite(X[:, columns]).all(axis=1)
        X, y, late = X[whole][:, columns], y[whole], late[whole]
        late = late if 0 < late.sum() < len(late) else np.arange(len(late)) % 4 == 0
        low, span = X.min(axis=0), np.where(np.ptp(X, axis=0) > 0, np.ptp(X, axis=0), 1)
        scaled, trials = 2 * (X - low) / span - 1, []
        for count in [self.centres] if self.centres else range(1, min(25, max((~late).sum() // 3, 1)) + 1):
            early = scaled[~late]
            centres = (
                KMeans(count, n_init=1, max_iter=30, random_state=self.random_state)
                .fit(early[:: len(early) // 1500 + 1])
                .cluster_centers_
            )
            distances = cdist(scaled, centres, "sqeuclidean")
            for width in [self.width] if self.width else WIDTHS:
                basis = _basis(distances, width)
                error = np.mean((basis[late] @ _weights(basis[~late], y[~late]) - y[late]) ** 2)
                trials.append((error, width, centres))
        error, width, centres = min(trials, key=lambda trial: trial[0])
        weights = _weights(_basis(cdist(scaled, centres, "sqeuclidean"), width), y)
        return float(error), dict(
            zip(_PARTS, map(np.asarray, (columns, low, span, centres, width, weights)), strict=True)
        )

    def export_arrays(self) -> dict[str, np.ndarray]:
        return {f"{part}_{n}": network[part] for n, network in enumerate(self.networks_) for part in _PARTS}

    def import_arrays(self, arrays: Mapping[str, np.ndarray]) -> None:
        self.networks_ = [{part: arrays[f"{part}_{n}"] for part in _PARTS} for n in range(len(arrays) // len(_PARTS))]


def _basis(squared_distances: np.ndarray, width: float) -> np.ndarray:
    """The constant stands for the paper's scaling of the target."""
    return np.column_stack(
        [np.exp(-np.minimum(squared_distances / (2 * width**2), 50)), np.ones(len(squared_distances))]
    )


def _weights(basis: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.linalg.pinv(basis.T @ basis, rcond=1e-13, hermitian=True) @ (basis.T @ y)
