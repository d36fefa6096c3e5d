"""Passes over a long record that need little memory beside it. Thirty years of minutes are 126 MB a column."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

_BLOCK = 2**16  # values


def blockwise(function: Callable[..., np.ndarray], *arrays: np.ndarray) -> np.ndarray:
    """A function that works value by value, applied in blocks so that its intermediate arrays stay small."""
    first = function(*(values[:_BLOCK] for values in arrays))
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
