"""Work on plain arrays that is quick for one row, and needs little memory beside thirty years of minutes."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

_BLOCK = 2**16  # values
_FEW_ROWS = 200


def columns_of(table: pd.DataFrame, *names: str) -> dict[str, np.ndarray]:
    """Columns of floats as arrays. For a served row, asking pandas for each takes longer than most models do.

    Args:
        table: Such as the features that a model is given.
        *names: Those to take.

    Returns:
        The arrays by name, in that order. They must not be changed.
    """
    if len(table) <= _FEW_ROWS and (values := table.to_numpy()).dtype == float:
        places = dict(zip(table.columns.tolist(), range(values.shape[1]), strict=True))
        return {name: values[:, places[name]] for name in names}
    return {name: table[name].to_numpy() for name in names}


def table_of(columns: Mapping[str, Any], index: pd.Index) -> pd.DataFrame:
    """The reverse of `columns_of`. A few rows of floats become one block, under names that pandas has seen before."""
    if 0 < len(index) <= _FEW_ROWS and all(
        isinstance(values, np.ndarray) and values.dtype == float for values in columns.values()
    ):
        values = np.array(list(columns.values())).reshape(-1, len(index))
        return pd.DataFrame(values.T, index, pd.Index(_names(tuple(columns))), copy=False)
    return pd.DataFrame(columns, index, copy=False)


@lru_cache(maxsize=64)
def _names(names: tuple[str, ...]) -> Any:
    """Not an Index, whose table of lookups must not be shared between threads."""
    return pd.array(names, dtype="str")


def blockwise(function: Callable[..., np.ndarray], *arrays: np.ndarray) -> np.ndarray:
    """A function that works value by value, applied in blocks so that its intermediate arrays stay small."""
    first = function(*(values[:_BLOCK] for values in arrays))
    if len(arrays[0]) <= _BLOCK:
        return first
    result = np.empty(len(arrays[0]), first.dtype)
    result[:_BLOCK] = first
    for start in range(_BLOCK, len(result), _BLOCK):
        result[start : start + _BLOCK] = function(*(values[start : start + _BLOCK] for values in arrays))
    return result


def run_starts(values: np.ndarray, key: Callable[[np.ndarray], np.ndarray] = np.asarray) -> np.ndarray:
    """Where each run of equal values begins, or of equal `key(values)`. NaN equals nothing."""
    begins = np.ones(len(values), dtype=bool)
    begins[1:] = blockwise(lambda before, after: key(before) != key(after), values[:-1], values[1:])
    return np.flatnonzero(begins)


def sums_of_runs(values: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """The sum of the values from each of the `run_starts` to the next, leaving out NaN."""
    sums = np.empty(len(starts))
    cuts = np.unique(np.searchsorted(starts, np.arange(0, len(values), _BLOCK), "right") - 1)
    for first, end in pairwise([*cuts, len(starts)]):
        block = values[starts[first] : starts[end] if end < len(starts) else None]
        sums[first:end] = np.add.reduceat(np.where(np.isnan(block), 0.0, block), starts[first:end] - starts[first])
    return sums


def runs_of(marked: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each run of True begins, and where it ends (not included)."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    return edges[::2], edges[1::2]


def long_runs(values: np.ndarray, fewest: float) -> np.ndarray:
    """Whether each value lies in a run of at least so many equal ones, which must be two or more."""
    starts, ends = runs_of(values[1:] == values[:-1])
    long = ends - starts + 1 >= fewest
    return marked_runs(starts[long], ends[long] + 1, len(values))


def marked_runs(starts: np.ndarray, ends: np.ndarray, length: int) -> np.ndarray:
    """The reverse of `runs_of`, for runs that are in order and do not overlap."""
    edges = np.column_stack([starts, ends]).ravel()
    return (np.arange(len(edges) + 1) % 2 == 1).repeat(np.diff(edges, prepend=0, append=length))
