"""Neighbours found by time, on a record whose rows may be absent and whose stamps may drift."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d

# Window sums run on integers, so that they do not depend on where a long record was cut into pieces.
_RESOLUTION = 10_000


def spaced(gaps: np.ndarray, reach: int) -> np.ndarray:
    """Positions on a grid that keeps gaps up to `reach` and shortens longer ones, so they cost no memory."""
    return reach + np.concatenate([[0], np.cumsum(np.minimum(gaps, reach + 1))])


class Timeline:
    def __init__(self, seconds: np.ndarray, step_seconds: float, days: np.ndarray) -> None:
        self.days = days
        self._gaps = np.maximum(np.rint(np.diff(seconds) / step_seconds), 1).astype(np.int64)
        self._has_gaps = bool((self._gaps > 1).any())
        new_day = np.diff(days, prepend=days[:1] - 1) != 0
        self._day_starts = np.flatnonzero(new_day)
        self._day_rank = np.cumsum(new_day) - 1

    def _grid(self, values: np.ndarray, reach: int, blank: float) -> tuple[np.ndarray, np.ndarray | slice]:
        """The values on a regular grid padded by `reach`, and where the rows lie in the unpadded part."""
        if not self._has_gaps:
            return np.pad(values, reach, constant_values=blank), slice(None)
        positions = spaced(self._gaps, reach)
        grid = np.full(positions[-1] + reach + 1, blank, dtype=values.dtype)
        grid[positions] = values
        return grid, positions - reach

    def shifted(self, values: np.ndarray, steps: int) -> np.ndarray:
        reach = abs(steps)
        grid, rows = self._grid(np.asarray(values, dtype=float), reach, np.nan)
        return grid[reach + steps : len(grid) - reach + steps][rows]

    @np.errstate(invalid="ignore")
    def rolling(self, values: np.ndarray, reach: int, statistic: str) -> np.ndarray:
        if statistic == "min":
            return -self.rolling(-values, reach, "max")
        present = np.isfinite(values)
        if statistic == "max":
            grid, rows = self._grid(np.where(present, values, -np.inf), reach, -np.inf)
            peak = maximum_filter1d(grid, 2 * reach + 1)[reach : len(grid) - reach][rows]
            return np.where(np.isfinite(peak), peak, np.nan)
        whole = np.rint(np.where(present, values, 0) * _RESOLUTION).astype(np.int64)
        count = self._window_sum(present.astype(np.int64), reach)
        mean = self._window_sum(whole, reach) / count
        if statistic == "mean":
            return mean / _RESOLUTION
        if statistic == "std":
            variance = self._window_sum(whole * whole, reach) / count - mean * mean
            return np.sqrt(np.maximum(variance, 0)) / _RESOLUTION
        raise ValueError(f"Unknown statistic {statistic!r}: use mean, std, max or min.")

    def _window_sum(self, whole: np.ndarray, reach: int) -> np.ndarray:
        grid, rows = self._grid(whole, reach, 0)
        running = np.zeros(len(grid) + 1, dtype=np.int64)
        np.cumsum(grid, out=running[1:])
        return (running[2 * reach + 1 :] - running[: len(running) - 2 * reach - 1])[rows]

    @np.errstate(invalid="ignore")
    def daily(self, values: np.ndarray, statistic: str) -> np.ndarray:
        if statistic in ("max", "min"):
            extreme = np.fmax if statistic == "max" else np.fmin
            return extreme.reduceat(values, self._day_starts)[self._day_rank]
        if statistic not in ("sum", "mean"):
            raise ValueError(f"Unknown statistic {statistic!r}: use sum, mean, max or min.")
        present = np.isfinite(values)
        result = np.add.reduceat(np.where(present, values, 0.0), self._day_starts)
        if statistic == "mean":
            result = result / np.add.reduceat(present.astype(np.int64), self._day_starts)
        return result[self._day_rank]

    @np.errstate(invalid="ignore")
    def over_days(self, values: np.ndarray, slots: np.ndarray, reach: int, statistic: str) -> np.ndarray:
        positions = spaced(np.diff(self.days[self._day_starts]), reach)
        width = slots.max() + 1
        grid = np.full((positions[-1] + reach + 1) * width, np.nan)
        np.fmax.at(grid, positions[self._day_rank] * width + slots, values)
        windows = sliding_window_view(grid.reshape(-1, width), 2 * reach + 1, axis=0)[positions - reach]
        count = np.isfinite(windows).sum(axis=-1)
        if statistic == "count":
            result = count.astype(float)
        elif statistic == "mean":
            result = np.nansum(windows, axis=-1) / count
        else:
            share = {"max": 1.0, "upper": 0.8, "min": 0.0}[statistic]
            rank = np.ceil(share * np.maximum(count - 1, 0)).astype(np.int64)
            result = np.take_along_axis(np.sort(windows, axis=-1), rank[..., None], axis=-1)[..., 0]
        return result[self._day_rank, slots]
