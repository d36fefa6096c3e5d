"""The scores that every task has. An error is the prediction less the measurement."""

import numpy as np


def common_scores(predicted: np.ndarray, measured: np.ndarray) -> dict[str, float]:
    """Relative scores, KSI, OVER and CPI are in percent (Espinar et al. 2009; Gueymard 2014)."""
    error, mean = predicted - measured, measured.mean()
    scores = {"rmse": np.sqrt(np.mean(error**2)), "mae": np.abs(error).mean(), "mbe": error.mean()}
    with np.errstate(divide="ignore", invalid="ignore"):
        scores |= {f"r{name}": 100 * value / mean for name, value in scores.items()}
        scores["r2"] = 1 - scores["rmse"] ** 2 / measured.var()
        scores["ksi"], scores["over"] = _distribution_gaps(predicted, measured)
    scores["cpi"] = (scores["ksi"] + scores["over"] + 2 * scores["rrmse"]) / 4
    return {name: float(value) for name, value in scores.items()}


def _distribution_gaps(predicted: np.ndarray, measured: np.ndarray) -> tuple[float, float]:
    values = np.concatenate([np.sort(predicted), np.sort(measured)])
    order = np.argsort(values, kind="stable")
    gap = np.abs(np.cumsum(np.where(order < len(predicted), 1, -1)))[:-1] / len(measured)
    widths, critical = np.diff(values[order]), 1.63 / np.sqrt(len(measured))
    area = critical * widths.sum()
    return 100 * (gap @ widths) / area, 100 * (np.maximum(gap - critical, 0) @ widths) / area


def monthly_bias(error: np.ndarray, months: np.ndarray) -> float:
    """The root mean square of the months' mean errors, in the target's unit."""
    month = np.unique(months, return_inverse=True)[1]
    rows = np.bincount(month)
    return float(np.sqrt(np.average((np.bincount(month, error) / rows) ** 2, weights=rows)))
