"""Fitted trees as plain arrays, which outlive the library that grew them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numba import njit


@dataclass(frozen=True)
class Trees:
    """The sum of several binary trees. A row goes left where its value is at most the threshold."""

    roots: np.ndarray
    children: np.ndarray  # left and right, counted over all trees
    feature: np.ndarray  # negative at a leaf
    threshold: np.ndarray
    value: np.ndarray  # a row of outputs for each node

    @classmethod
    def _joined(cls, trees: Sequence[tuple[np.ndarray, ...]]) -> "Trees":
        left, right, feature, threshold, value = (np.concatenate(part) for part in zip(*trees, strict=True))
        sizes = [len(tree[0]) for tree in trees]
        roots = np.cumsum([0, *sizes[:-1]])
        children = np.column_stack([left, right]) + np.repeat(roots, sizes)[:, None]
        return cls(
            roots,
            children.astype(np.int32),
            feature.astype(np.int32),
            threshold.astype(float),
            value.astype(np.float32),
        )

    @classmethod
    def averaging(cls, estimators: Sequence[Any]) -> "Trees":
        """From scikit-learn's decision trees, for values or for class shares."""
        trees = [estimator.tree_ for estimator in estimators]
        return cls._joined(
            [
                (
                    t.children_left,
                    t.children_right,
                    t.feature,
                    t.threshold,
                    t.value.reshape(t.node_count, -1) / len(trees),
                )
                for t in trees
            ]
        )

    @classmethod
    def boosting(cls, booster: Any) -> "Trees":
        """From scikit-learn's histogram booster, less its constant. It has no public view of its trees."""
        nodes = [stage[0].nodes for stage in booster._predictors]
        return cls._joined(
            [
                (
                    n["left"],
                    n["right"],
                    np.where(n["is_leaf"], -1, n["feature_idx"]),
                    n["num_threshold"],
                    n["value"][:, None],
                )
                for n in nodes
            ]
        )

    def predict(self, X: Any) -> np.ndarray:
        rows = np.array(X, dtype=np.float32, order="C")
        return _walk(rows, self.roots, self.children, self.feature, self.threshold, self.value)

    def arrays(self, prefix: str = "") -> dict[str, np.ndarray]:
        return {prefix + name: value for name, value in vars(self).items()}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray], prefix: str = "") -> "Trees":
        return cls(*(arrays[prefix + field.name] for field in fields(cls)))


@njit(cache=True, nogil=True, boundscheck=True)
def _walk(
    rows: np.ndarray,
    roots: np.ndarray,
    children: np.ndarray,
    feature: np.ndarray,
    threshold: np.ndarray,
    value: np.ndarray,
) -> np.ndarray:
    total = np.zeros((len(rows), value.shape[1]))
    for first in range(0, len(rows), 2048):  # one tree over a block of rows stays in the cache
        for root in roots:
            for n in range(first, min(first + 2048, len(rows))):
                node = root
                while feature[node] >= 0:
                    node = children[node, int(rows[n, feature[node]] > threshold[node])]
                for output in range(value.shape[1]):
                    total[n, output] += value[node, output]
    return total
