"""A spectrum model whose shape varies smoothly with the weather."""

from typing import Self

import numpy as np
import pandas as pd

from irradia_plugins.shared.boosted import apply_booster, train_booster
from irradia_plugins.shared.formula import StoredAsArrays
from irradia_plugins.spectrum.shapes import shapes_and_levels

_SKY = ["kt_prime", "airmass"]


class Components(StoredAsArrays):
    """The shape's principal components and the level's share of GHI, each the mean of ridge and boosted trees.

    Temperature and humidity enter through the ridge alone. They change little within a day, so trees would
    use them to recognise the training days.
    """

    def __init__(self, components: int = 6, random_state: int | None = None) -> None:
        self.components = components
        self.random_state = random_state

    def fit(self, X: pd.DataFrame, y: pd.DataFrame, days: np.ndarray) -> Self:
        shapes, levels = shapes_and_levels(y)
        self.centre_ = shapes.mean(axis=0)
        self.axes_ = np.linalg.svd((shapes - self.centre_)[:: len(shapes) // 5000 + 1], full_matrices=False)[2][
            : self.components
        ]
        ghi = X["ghi"].to_numpy()
        self.share_ = levels.sum() / ghi.sum()
        targets = np.column_stack(
            [(shapes - self.centre_) @ self.axes_.T, np.clip(levels / ghi / self.share_ - 1, -0.8, 1)]
        )
        self.sizes_ = targets.std(axis=0) + 1e-12
        self.low_, self.high_ = X.min().to_numpy(), X.max().to_numpy()
        terms, sky_terms = self._terms(X)
        self.mean_, self.scale_ = terms.mean(axis=0), terms.std(axis=0) + 1e-9
        design = (terms - self.mean_) / self.scale_
        # Rows of one day are near copies, so the penalty counts in days: slight for the sky, heavy for the weather.
        rows_in_a_day = len(X) / len(np.unique(days))
        penalty = rows_in_a_day * np.where(np.arange(terms.shape[1]) < sky_terms, 0.05, 10)
        self.offsets_ = targets.mean(axis=0)
        self.slopes_ = np.linalg.solve(design.T @ design + np.diag(penalty), design.T @ targets)
        settings = {
            "eta": 0.08,
            "max_depth": 3,
            "min_child_weight": max(len(X) / 50, 5),
            "colsample_bynode": 1,
            "seed": self.random_state or 0,
        }
        self.booster_ = train_booster(X[_SKY], targets / self.sizes_, rounds=60, **settings)
        return self

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        ridge = (self._terms(X)[0] - self.mean_) / self.scale_ @ self.slopes_ + self.offsets_
        targets = (ridge + apply_booster(self.booster_, X[_SKY]) * self.sizes_) / 2
        levels = X["ghi"].to_numpy() * self.share_ * (1 + targets[:, -1])
        return (self.centre_ + targets[:, :-1] @ self.axes_) * levels[:, None]

    def _terms(self, X: pd.DataFrame) -> tuple[np.ndarray, int]:
        """The ridge's terms, and how many of them, at the front, describe the sky."""
        X = X.clip(self.low_, self.high_, axis=1)
        clearness, path = X["kt_prime"].to_numpy(), np.log(X["airmass"].to_numpy())
        beam = 1 / (1 + np.exp(5 - 8.6 * clearness))  # Boland's share of the beam
        sky = [clearness, beam, np.log(clearness + 0.02), path, path * beam, path**2 * beam]
        return np.column_stack([*sky, X.drop(columns=["ghi", *_SKY])]), len(sky)
