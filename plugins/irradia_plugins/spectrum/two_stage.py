"""del Campo-Ávila et al.'s (2019) model."""

from collections.abc import Mapping
from typing import Self

import numpy as np
import pandas as pd

from irradia_plugins.spectrum.shapes import cluster_shapes, shapes_and_levels
from irradia_plugins.spectrum.stages import CLASSIFIERS, REGRESSORS, exported, imported

_OWN = ("mean", "scale", "centroids", "bounds")


class TwoStage:
    """A classifier picks one of a few shapes, and that cluster's regressor gives the level.

    Spectra a minute apart are near copies, but a tree's pruning counts them as independent, so with few days
    it learns each day by heart. M5' therefore prunes as if a day were one row, unless `pruning` is given;
    1 is the published algorithm.
    """

    def __init__(
        self,
        clusters: int = 3,
        classifier: str = "random-forest",
        regressor: str = "m5",
        pruning: float | None = None,
        random_state: int | None = None,
    ) -> None:
        if classifier not in CLASSIFIERS or regressor not in REGRESSORS:
            raise ValueError(
                f"classifier is one of {', '.join(CLASSIFIERS)}; regressor is one of {', '.join(REGRESSORS)}"
            )
        self.clusters = clusters
        self.classifier = classifier
        self.regressor = regressor
        self.pruning = pruning
        self.random_state = random_state

    def fit(self, X: pd.DataFrame, y: pd.DataFrame, days: np.ndarray) -> Self:
        shapes, levels = shapes_and_levels(y)
        self.centroids_, labels = cluster_shapes(shapes, self.clusters, self.random_state)
        self.mean_, self.scale_ = X.mean().to_numpy(), X.std(ddof=0).replace(0, 1).to_numpy()
        inputs, ghi = self._standardised(X), X["ghi"].to_numpy()
        self.classifier_ = CLASSIFIERS[self.classifier](self.random_state).fit(inputs, labels)
        self.bounds_ = np.quantile(levels / ghi, [0.01, 0.99])
        pruning, make = self.pruning or len(X) / len(np.unique(days)), REGRESSORS[self.regressor]
        members = [labels == n for n in range(len(self.centroids_))]
        self.regressors_ = [make(self.random_state, pruning).fit(inputs[rows], levels[rows]) for rows in members]
        return self

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        inputs, ghi = self._standardised(X), X["ghi"].to_numpy()
        labels, levels = self.classifier_.predict(inputs), np.zeros(len(X))
        for n in np.unique(labels):
            levels[labels == n] = self.regressors_[n].predict(inputs[labels == n])
        # A leaf's line can run far off in weather that it never met, so the level keeps to the shares of GHI seen.
        return self.centroids_[labels] * np.clip(levels, self.bounds_[0] * ghi, self.bounds_[1] * ghi)[:, None]

    def _standardised(self, X: pd.DataFrame) -> np.ndarray:
        return (X.to_numpy() - self.mean_) / self.scale_

    def export_arrays(self) -> dict[str, np.ndarray]:
        arrays = {name: getattr(self, f"{name}_") for name in _OWN} | exported(self.classifier_, "classifier.")
        for n, regressor in enumerate(self.regressors_):
            arrays |= exported(regressor, f"regressor{n}.")
        return arrays

    def import_arrays(self, arrays: Mapping[str, np.ndarray]) -> None:
        self.mean_, self.scale_, self.centroids_, self.bounds_ = (arrays[name] for name in _OWN)
        self.classifier_ = imported(CLASSIFIERS[self.classifier](None), arrays, "classifier.")
        self.regressors_ = [
            imported(REGRESSORS[self.regressor](None, 1), arrays, f"regressor{n}.") for n in range(len(self.centroids_))
        ]
