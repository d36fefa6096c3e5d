"""M5' model trees (Quinlan 1992; Wang and Witten 1997), as a scikit-learn estimator."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from irradia_plugins.shared.formula import StoredAsArrays
from irradia_plugins.spectrum.m5_growth import fit_and_prune, grow


class M5Regressor(StoredAsArrays, RegressorMixin, BaseEstimator):
    """A regression tree with a linear model in each leaf.

    Nodes split by the reduction in standard deviation. Each gets a linear model of the attributes tested
    below it. Terms are dropped, and subtrees pruned, by the RMS error times (n + v) / (n - v), for n rows and
    v parameters. A leaf's model p is then blended with each model q above it, as (n p + k q) / (n + k) with
    k the `smoothing`. For subtrees, the v above the line is multiplied by `pruning`: 1 is the published
    formula, 2 is what Weka's M5P does, and more suits rows that are not independent.
    `print(tree.rules())` shows the result.
    """

    def __init__(self, min_samples_leaf: int = 2, smoothing: float = 15.0, pruning: float = 2.0) -> None:
        self.min_samples_leaf = min_samples_leaf
        self.smoothing = smoothing
        self.pruning = pruning

    def fit(self, X: Any, y: Any) -> Self:
        if self.min_samples_leaf < 1 or self.smoothing < 0:
            raise ValueError("min_samples_leaf must be 1 or more, and smoothing not negative.")
        X, y = validate_data(self, X, y, y_numeric=True, dtype=np.float64)
        y = y.astype(np.float64)
        mean = X.mean(axis=0)
        scale = np.where(X.std(axis=0) > 0, X.std(axis=0), 1)
        level = y.mean()
        size = y.std() or 1
        columns, target = np.array(X.T, order="C"), (y - level) / size
        order = np.argsort(columns, axis=1).astype(np.int32)
        nodes, thresholds = grow(columns, target, order, int(self.min_samples_leaf))
        models = fit_and_prune(
            np.ascontiguousarray(((X - mean) / scale).T), target, order[0], nodes, float(self.pruning)
        )
        slopes = size * models[:, 1:] / scale
        self._keep(nodes, thresholds, np.column_stack([level + size * models[:, 0] - slopes @ mean, slopes]))
        return self

    def _keep(self, nodes: np.ndarray, thresholds: np.ndarray, models: np.ndarray) -> None:
        """The nodes that survived pruning, a level at a time, with the smoothing folded into their models."""
        rows = nodes[:, 1] - nodes[:, 0]
        level, inherited, own_share = np.array([0]), np.zeros((1, models.shape[1])), np.ones(1)
        kept, smoothed = [], []
        while len(level):
            kept.append(level)
            smoothed.append(inherited + own_share[:, None] * models[level])
            parents = np.repeat(np.flatnonzero(nodes[level, 2] >= 0), 2)
            children = np.where(np.arange(len(parents)) % 2, nodes[level[parents], 3], level[parents] + 1)
            share = rows[children] / (rows[children] + self.smoothing)
            inherited = inherited[parents] + (own_share[parents] * (1 - share))[:, None] * models[level[parents]]
            level, own_share = children, own_share[parents] * share
        order = np.concatenate(kept)
        self.feature_ = nodes[order, 2]
        self.threshold_ = thresholds[order]
        self.rows_ = rows[order]
        self.models_ = np.vstack(smoothed)
        self.left_ = 2 * np.cumsum(self.feature_ >= 0) - 1  # the right child follows the left

    def apply(self, X: Any) -> np.ndarray:
        """The leaf of each row."""
        check_is_fitted(self)
        return self._leaves(validate_data(self, X, reset=False, dtype=np.float64))

    def _leaves(self, X: np.ndarray) -> np.ndarray:
        node, moving = np.zeros(len(X), dtype=np.int64), np.arange(len(X))
        while len(moving := moving[self.feature_[node[moving]] >= 0]):
            at = node[moving]
            node[moving] = self.left_[at] + (X[moving, self.feature_[at]] > self.threshold_[at])
        return node

    def predict(self, X: Any) -> np.ndarray:
        check_is_fitted(self)
        X = validate_data(self, X, reset=False, dtype=np.float64)
        models = self.models_[self._leaves(X)]
        return models[:, 0] + (models[:, 1:] * X).sum(axis=1)

    def rules(self, names: Sequence[str] | None = None) -> str:
        """One line for each leaf: its conditions, and its smoothed linear model."""
        check_is_fitted(self)
        names = list(names or getattr(self, "feature_names_in_", [f"x{n}" for n in range(self.models_.shape[1] - 1)]))
        lines, pending = [], [(0, "")]
        while pending:
            node, conditions = pending.pop()
            if self.feature_[node] >= 0:
                for side, sign in ((1, ">"), (0, "<=")):
                    pending.append(
                        (
                            self.left_[node] + side,
                            f"{conditions} and {names[self.feature_[node]]} {sign} {self.threshold_[node]:.6g}",
                        )
                    )
                continue
            intercept, *slopes = self.models_[node]
            terms = "".join(
                f" {'+-'[int(slope < 0)]} {abs(slope):.6g} * {name}"
                for slope, name in zip(slopes, names, strict=True)
                if slope
            )
            lines.append(
                f"{f'if {conditions[5:]}' if conditions else 'always'}: "
                f"y = {intercept:.6g}{terms}  ({self.rows_[node]} rows)"
            )
        return "\n".join(lines)
