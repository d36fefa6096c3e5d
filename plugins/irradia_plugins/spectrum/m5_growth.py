"""The compiled parts of M5': growing the tree, and fitting and pruning its linear models."""

from typing import Any

import numpy as np
from numba import njit

_COMPILED: dict[str, Any] = {"cache": True, "nogil": True, "error_model": "numpy"}
_LEAST_SPREAD = 0.05  # of the whole target's standard deviation, below which a node is not split
_TINY = 1e-9


@njit(**_COMPILED)
def grow(columns: np.ndarray, y: np.ndarray, order: np.ndarray, min_leaf: int) -> tuple[np.ndarray, np.ndarray]:
    """Split by the reduction in standard deviation. `order` sorts each column, and is rearranged by node.

    Returns the nodes in depth-first order, as (first row, last row, column or -1, right child), and their
    thresholds. A left child follows its parent.
    """
    width, count = columns.shape
    nodes, thresholds = np.full((2 * count, 4), -1), np.zeros(2 * count)
    goes_left, spare = np.zeros(count, np.bool_), np.empty(count, order.dtype)
    least, made, pending = _LEAST_SPREAD * y.std(), 0, [(0, count, -1)]
    while pending:
        first, last, parent = pending.pop()
        node, made, size = made, made + 1, last - first
        nodes[node, 0], nodes[node, 1] = first, last
        if parent >= 0:
            nodes[parent, 3] = node
        total = squares = 0.0
        for row in order[0, first:last]:
            total, squares = total + y[row], squares + y[row] * y[row]
        lowest = np.sqrt(max(size * squares - total * total, 0.0))  # the rows times their standard deviation
        if size < 2 * min_leaf or lowest <= least * size:
            continue
        best, cut = -1, 0
        for column in range(width):
            rows, values, left_total, left_squares = order[column], columns[column], 0.0, 0.0
            for n in range(first, last - min_leaf):
                value, left = y[rows[n]], n + 1 - first
                left_total, left_squares = left_total + value, left_squares + value * value
                if left >= min_leaf and values[rows[n + 1]] > values[rows[n]]:
                    spread = np.sqrt(max(left * left_squares - left_total**2, 0.0))
                    spread += np.sqrt(max((size - left) * (squares - left_squares) - (total - left_total) ** 2, 0.0))
                    if spread < lowest - _TINY:
                        lowest, best, cut = spread, column, n + 1
        if best < 0:
            continue
        below, above = columns[best, order[best, cut - 1]], columns[best, order[best, cut]]
        nodes[node, 2], thresholds[node] = best, (below + above) / 2 if (below + above) / 2 < above else below
        for n in range(first, last):
            goes_left[order[best, n]] = n < cut
        for rows in order:
            kept, moved = first, 0
            for n in range(first, last):
                row = rows[n]
                rows[kept], spare[moved] = row, row
                kept, moved = kept + int(goes_left[row]), moved + int(not goes_left[row])
            rows[cut:last] = spare[:moved]
        pending.append((cut, last, node))
        pending.append((first, cut, -1))
    return nodes[:made], thresholds[:made]


@njit(**_COMPILED)
def _expected_error(squared_error: float, rows: float, terms: int, penalty: float) -> float:
    """The training error, raised by (n + v) / (n - v) for what it will be on new rows."""
    return np.sqrt(max(squared_error, 0.0) / rows + _TINY**2) * (
        (rows + penalty * terms) / (rows - terms) if rows > terms else 1e12
    )


@njit(**_COMPILED)
def _sweep(matrix: np.ndarray, k: int, sign: float) -> None:
    """Bring term k into the regression (sign 1), or take it out (sign -1) (Goodnight 1979)."""
    pivot = matrix[k, k]
    for i in range(len(matrix)):
        for j in range(len(matrix)):
            if i != k and j != k:
                matrix[i, j] -= matrix[i, k] * matrix[k, j] / pivot
    for i in range(len(matrix)):
        matrix[i, k] = matrix[k, i] = sign * matrix[i, k] / pivot
    matrix[k, k] = -1 / pivot


@njit(**_COMPILED)
def _linear_model(gram: np.ndarray, allowed: np.ndarray, model: np.ndarray) -> tuple[float, int]:
    """Least squares on the allowed columns, dropping terms while the expected error falls.

    `gram` holds the sums of products of (1, columns, y). Returns the squared error and the number of terms.
    """
    matrix, rows, y = gram.copy(), gram[0, 0], len(gram) - 1
    _sweep(matrix, 0, 1.0)
    inside, terms = np.zeros(y, np.bool_), 1
    for k in range(1, y):
        if allowed[k - 1] and matrix[k, k] > _TINY * rows:
            _sweep(matrix, k, 1.0)
            inside[k], terms = True, terms + 1
    while terms > 1:
        weakest, least = 0, np.inf
        for k in range(1, y):
            if inside[k] and -(matrix[k, y] ** 2) / matrix[k, k] < least:
                weakest, least = k, -(matrix[k, y] ** 2) / matrix[k, k]
        if terms < rows and _expected_error(matrix[y, y] + least, rows, terms - 1, 1.0) > _expected_error(
            matrix[y, y], rows, terms, 1.0
        ):
            break
        _sweep(matrix, weakest, -1.0)
        inside[weakest], terms = False, terms - 1
    for k in range(y):
        model[k] = matrix[k, y] if inside[k] or k == 0 else 0.0
    return max(matrix[y, y], 0.0), terms


@njit(**_COMPILED)
def fit_and_prune(
    columns: np.ndarray, y: np.ndarray, rows: np.ndarray, nodes: np.ndarray, penalty: float
) -> np.ndarray:
    """Each node's intercept and slopes, from the leaves up. A pruned node's column becomes -1."""
    width = len(columns)
    models, point = np.zeros((len(nodes), width + 1)), np.ones(width + 2)
    # For each finished subtree: its sums of products, the columns tested in it, its error and its terms.
    below = [(np.zeros((1, 1)), np.zeros(1, np.bool_), 0.0, 0)]
    for node in range(len(nodes) - 1, -1, -1):
        first, last, column = nodes[node, 0], nodes[node, 1], nodes[node, 2]
        if column < 0:
            gram, tested = np.zeros((width + 2, width + 2)), np.zeros(width, np.bool_)
            for row in rows[first:last]:
                point[1:-1], point[-1] = columns[:, row], y[row]
                for i in range(width + 2):
                    for j in range(width + 2):
                        gram[i, j] += point[i] * point[j]
            error, terms = _linear_model(gram, tested, models[node])
        else:
            left, right = below.pop(), below.pop()
            gram, tested = left[0] + right[0], left[1] | right[1]
            tested[column] = True
            error, terms = _linear_model(gram, tested, models[node])
            split_error, split_terms = left[2] + right[2], left[3] + right[3] + 1
            if _expected_error(error, last - first, terms, penalty) <= _expected_error(
                split_error, last - first, split_terms, penalty
            ):
                nodes[node, 2] = -1
            else:
                error, terms = split_error, split_terms
        below.append((gram, tested, error, terms))
    return models
