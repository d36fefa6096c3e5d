"""Neighbours found by time, on a record whose rows may be absent and whose stamps may drift."""

from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from irradia.arrays import run_starts
from irradia.sun.position import DAY_SECONDS

# Window sums run on integer counts of 0.0001, so that they do not depend on where a long record was cut into pieces.
_RESOLUTION = 10_000
_LARGEST_SUM = 2.0**63  # beyond it, as for the squares of a pressure in Pa, the windows are left to pandas
_SHORTEST_SLOT = 600  # seconds, of the parts in which days are compared
_MOST_SLOTS = int(DAY_SECONDS // _SHORTEST_SLOT)
_QUANTILES = {"min": 0.0, "upper": 0.8, "max": 1.0}


class Days:
    """Rows grouped by day.

    Args:
        day: The number of each row's day. The rows of one day stand together.
    """

    def __init__(self, day: np.ndarray) -> None:
        self.first_rows = run_starts(day)
        self.numbers = day[self.first_rows]
        self.lengths = np.diff(self.first_rows, append=len(day))

    @cached_property
    def of_row(self) -> np.ndarray:
        """Each row's place in `numbers`."""
        return np.arange(len(self.numbers)).repeat(self.lengths)

    @np.errstate(invalid="ignore")
    def statistic(self, values: np.ndarray, statistic: str) -> np.ndarray:
        """For each row, the "sum", "mean", "max" or "min" of its day's values, leaving out NaN."""
        if statistic in ("max", "min"):
            extreme = np.fmax if statistic == "max" else np.fmin
            return extreme.reduceat(values, self.first_rows).repeat(self.lengths)
        if statistic not in ("sum", "mean"):
            raise ValueError(f"Unknown statistic {statistic!r}: use sum, mean, max or min.")
        present = np.isfinite(values)
        result = np.add.reduceat(np.where(present, values, 0.0), self.first_rows)
        if statistic == "mean":
            result = result / np.add.reduceat(present, self.first_rows, dtype=np.int64)
        return result.repeat(self.lengths)


class _RunningSums:
    """Of one array, for windows of any width. They may wrap around; a difference is right if one window's sum fits."""

    def __init__(self, values: np.ndarray) -> None:
        self.values, present = values, np.isfinite(values)
        filled = np.where(present, values, 0)
        self._largest = float(max(filled.max(initial=0), -filled.min(initial=0))) * _RESOLUTION
        self._counts = np.rint(filled * _RESOLUTION).astype(np.int64)
        self.rows, self.total = _running(present), _running(self._counts)

    @cached_property
    def squares(self) -> np.ndarray:
        return _running(self._counts * self._counts)

    def fit(self, reach: int, power: int) -> bool:
        return (2 * reach + 1) * self._largest**power < _LARGEST_SUM


class Timeline:
    """Shifts and windows over a record's rows.

    Args:
        seconds: The Unix time of each row, rising.
        step_seconds: The record's step. A longer distance between two rows is a gap.
        days: The number of each row's day.
    """

    def __init__(self, seconds: np.ndarray, step_seconds: float, days: np.ndarray) -> None:
        self.days = days
        self.by_day = Days(days)
        self._seconds, self._step_seconds = seconds, step_seconds
        self._sums: dict[int, _RunningSums] = {}  # of features, by their `id`: several windows share them
        self._bounds: dict[int, tuple[np.ndarray, np.ndarray]] = {}  # of the windows of each reach
        self._distances = np.maximum(np.rint(np.diff(seconds) / step_seconds), 1).astype(np.int64)  # in steps
        self._has_gaps = bool((self._distances > 1).any())

    def shifted(self, values: np.ndarray, steps: int) -> np.ndarray:
        """The values `steps` later (earlier if negative); NaN where there is no row."""
        reach = abs(steps)
        grid, rows = self._grid(np.asarray(values, dtype=float), reach, np.nan)
        return grid[reach + steps : len(grid) - reach + steps][rows]

    @np.errstate(invalid="ignore")
    def rolling(self, values: np.ndarray, reach: int, statistic: str) -> np.ndarray:
        """The "mean", "std" (of the population), "max" or "min" over `reach` steps either side, leaving out NaN."""
        if statistic == "max":
            return self._window_max(values, reach)
        if statistic == "min":
            return -self._window_max(-values, reach)
        if statistic not in ("mean", "std"):
            raise ValueError(f"Unknown statistic {statistic!r}: use mean, std, max or min.")

        sums = self._sums.get(id(values)) or _RunningSums(values)
        if isinstance(values, np.ndarray) and not values.flags.writeable:
            self._sums[id(values)] = sums
        if not sums.fit(reach, 2 if statistic == "std" else 1):
            return self._window_by_pandas(np.where(np.isfinite(values), values, np.nan), reach, statistic)
        size = self._window_sum(sums.rows, reach)
        mean = self._window_sum(sums.total, reach) / size
        if statistic == "mean":
            return mean / _RESOLUTION
        variance = self._window_sum(sums.squares, reach) / size - mean * mean
        return np.sqrt(np.maximum(variance, 0)) / _RESOLUTION

    def daily(self, values: np.ndarray, statistic: str) -> np.ndarray:
        """For each row, the "sum", "mean", "max" or "min" of its day."""
        return self.by_day.statistic(values, statistic)

    @np.errstate(invalid="ignore")
    def over_days(self, values: np.ndarray, reach: int, statistic: str, *, same_time: bool = False) -> np.ndarray:
        """A statistic over `reach` days either side, of each day's highest value.

        Args:
            values: One for each row.
            reach: Days.
            statistic: "count", "mean", "min", "upper" (the 80th percentile) or "max".
            same_time: Take of each day only the row's own time of day.
        """
        if statistic not in ("count", "mean", *_QUANTILES):
            raise ValueError(f"Unknown statistic {statistic!r}: use count, mean, min, upper or max.")
        positions = _grid_positions(np.diff(self.by_day.numbers), reach)
        days = np.arange(len(positions))
        runs, day, slot = self._slots if same_time else (self.by_day, days, 0 * days)
        highest = np.full((positions[-1] + reach + 1, slot.max() + 1), np.nan)  # by day and slot
        np.fmax.at(highest, (positions[day], slot), np.fmax.reduceat(np.asarray(values, dtype=float), runs.first_rows))

        windows = highest[positions[:, None] + np.arange(-reach, reach + 1)].transpose(0, 2, 1).copy()
        count = np.isfinite(windows).sum(axis=-1)
        if statistic == "count":
            result = count.astype(float)
        elif statistic == "mean":
            result = np.nansum(windows, axis=-1) / count
        else:
            rank = np.ceil(_QUANTILES[statistic] * np.maximum(count - 1, 0)).astype(np.int64)
            rising = np.sort(windows, axis=-1)  # NaN sorts last
            result = np.take_along_axis(rising, rank[..., None], axis=-1)[..., 0]
        return result[day, slot].repeat(runs.lengths)

    @cached_property
    def _slots(self) -> tuple[Days, np.ndarray, np.ndarray]:
        """The runs of rows in one part of one day; and for each, the place of its day and of its part."""
        length = max(self._step_seconds, _SHORTEST_SLOT)
        seconds = self._seconds + length * 0.45
        slots = ((seconds - np.floor(seconds / DAY_SECONDS) * DAY_SECONDS) / length).astype(np.int64)
        runs = Days(self.by_day.of_row * _MOST_SLOTS + slots)
        day, slot = np.divmod(runs.numbers, _MOST_SLOTS)
        return runs, day, np.unique(slot, return_inverse=True)[1]

    def _grid(self, values: np.ndarray, reach: int, blank: float) -> tuple[np.ndarray, np.ndarray | slice]:
        """The values on a regular grid padded by `reach`, and where the rows lie in the unpadded part."""
        if not self._has_gaps:
            margin = np.full(reach, blank)
            return np.concatenate([margin, values, margin]), slice(None)
        positions = _grid_positions(self._distances, reach)
        grid = np.full(positions[-1] + reach + 1, blank, dtype=values.dtype)
        grid[positions] = values
        return grid, positions - reach

    def _window_max(self, values: np.ndarray, reach: int) -> np.ndarray:
        grid, rows = self._grid(np.where(np.isfinite(values), values, -np.inf), reach, -np.inf)
        highest = scipy.ndimage.maximum_filter1d(grid, 2 * reach + 1)[reach : len(grid) - reach][rows]
        return np.where(np.isfinite(highest), highest, np.nan)

    def _window_sum(self, running: np.ndarray, reach: int) -> np.ndarray:
        if not self._has_gaps:
            padded = np.concatenate([running[:1].repeat(reach), running, running[-1:].repeat(reach)])
            return padded[2 * reach + 1 :] - padded[: -2 * reach - 1]
        if reach not in self._bounds:
            places = _grid_positions(self._distances, reach)
            rows_before = _running(np.bincount(places, minlength=places[-1] + reach + 1))
            self._bounds[reach] = rows_before[places - reach], rows_before[places + reach + 1]
        first, end = self._bounds[reach]
        return running[end] - running[first]

    def _window_by_pandas(self, values: np.ndarray, reach: int, statistic: str) -> np.ndarray:
        grid, rows = self._grid(values.astype(float), reach, np.nan)
        windows = pd.Series(grid).rolling(2 * reach + 1, center=True, min_periods=1)
        result = windows.mean() if statistic == "mean" else windows.std(ddof=0)
        return result.to_numpy()[reach : len(grid) - reach][rows]


def _running(counts: np.ndarray) -> np.ndarray:
    """The sum before each value, and then of all."""
    running = np.zeros(len(counts) + 1, dtype=np.int64)
    np.cumsum(counts, out=running[1:])
    return running


def _grid_positions(distances: np.ndarray, reach: int) -> np.ndarray:
    """Positions on a grid that keeps gaps up to `reach` and shortens longer ones, so that they cost no memory."""
    return reach + np.concatenate([[0], np.cumsum(np.minimum(distances, reach + 1))])
