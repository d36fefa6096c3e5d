"""80% intervals on each row's DNI and on its total, from held-out errors."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from irradia.sun.seasons import season_coverage
from irradia.tasks.base import HeldOut

Z_80 = 1.2816

# From experiments/seasons.py, for each flexibility, and scaled to a whole year missing.
# How much worse the RMSE is taken to be outside a campaign than inside it. An anchored model typically loses
# nothing. The others' rare failures are ruinous, so theirs are set above the measured 90% point.
SEASON_HANDICAP = {"fixed": 0.0, "anchored": 0.0, "low": 0.5, "high": 0.65}
# The half-width in percent that the missing seasons add to the 80% interval on the total, as measured.
SEASON_PERCENT = {"fixed": 6.2, "anchored": 6.4, "low": 10.1, "high": 9.3}
# For the change of sensors and climate after the campaign. A judgement: records of a few years cannot show it.
DRIFT_PERCENT = 1.0

_BEAM_EDGES = (0.005, 0.02, 0.06, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8)
_SKY_CLASSES = 6
_FEWEST_ROWS = 30
_WIDENING = 0.5  # of a row's interval, with the whole year missing; a judgement, not a measurement


def calibrate(held_out: HeldOut, flexibility: str) -> dict[str, Any]:
    lit = held_out.frame["cos_zenith"].to_numpy() > 0
    frame = held_out.frame[lit]
    predicted, measured = (table["dni"].to_numpy()[lit] for table in (held_out.predicted, held_out.truth))
    days = frame["solar_day"].to_numpy()
    missing = 1 - season_coverage(days)
    terms = _total_terms(predicted, measured, days)
    terms |= {"seasons": SEASON_PERCENT[flexibility] * missing, "drift": DRIFT_PERCENT}
    return {
        "bands": fit_bands(predicted, measured, frame, 1 + _WIDENING * missing),
        "model_terms_percent": terms,
        "model_uncertainty_percent": float(np.linalg.norm(list(terms.values()))),
    }


def _total_terms(predicted: np.ndarray, measured: np.ndarray, days: np.ndarray) -> dict[str, float]:
    """The held-out bias of the total, and the sampling error of the campaign and of one year to come.

    Errors persist, so the independent units are runs of up to a fortnight.
    """
    count = len(np.unique(days))
    length = int(np.clip(count // 6, 1, 14))
    block = np.unique(days // length, return_inverse=True)[1]
    error, energy = np.bincount(block, predicted - measured), np.bincount(block, measured)
    total = max(energy.sum(), 1.0)
    bias = error.sum() / total
    spread = np.sqrt(np.sum((error - bias * energy) ** 2) * len(error) / max(len(error) - 1, 1)) / total
    return {"bias": float(100 * abs(bias)), "sampling": float(100 * Z_80 * spread * np.sqrt(1 + count / 365))}


def _sky_class(frame: pd.DataFrame) -> np.ndarray:
    """Steady, changing or broken sky, under a high or a low sun."""
    variability = frame["variability"].to_numpy()
    alone = (frame["has_before"] + frame["has_after"]).to_numpy() == 0
    unsteadiness = np.where(alone, 2, (variability > 0.02).astype(int) + (variability > 0.1))
    return unsteadiness + 3 * (frame["zenith"].to_numpy() > 75)


def fit_bands(predicted: np.ndarray, measured: np.ndarray, frame: pd.DataFrame, widening: float) -> list[Any]:
    """For each sky class, the 10% and 90% points of the error against the predicted strength of the beam."""
    ceiling = frame["dni_ceiling"].to_numpy()
    strength, error = predicted / ceiling, (measured - predicted) / ceiling
    level, sky = np.digitize(strength, _BEAM_EDGES), _sky_class(frame)
    bands = []
    for sky_class in range(_SKY_CLASSES):
        points = []
        for value in np.unique(level):
            alike = level == value
            choices = (alike & (sky == sky_class), alike, np.ones(len(level), dtype=bool))
            rows = next((rows for rows in choices if rows.sum() >= _FEWEST_ROWS), choices[-1])
            low, high = np.quantile(error[rows], [0.1, 0.9]) * widening
            points.append([strength[alike].mean(), min(low, 0), max(high, 0)])
        bands.append(np.round(points, 5).tolist())
    return bands


def row_interval(dni: np.ndarray, frame: pd.DataFrame, bands: list[Any]) -> tuple[np.ndarray, np.ndarray]:
    ceiling, sky = frame["dni_ceiling"].to_numpy(), _sky_class(frame)
    strength = dni / ceiling
    low, high = np.empty(len(dni)), np.empty(len(dni))
    for sky_class, points in enumerate(bands):
        rows = sky == sky_class
        centres, below, above = np.transpose(points)
        low[rows], high[rows] = (np.interp(strength[rows], centres, side) for side in (below, above))
    return dni + low * ceiling, dni + high * ceiling


def combined(terms: Mapping[str, float | None]) -> float:
    return float(np.linalg.norm([value for value in terms.values() if value is not None]))
