"""80% intervals on each row's DNI, from the held-out errors under a like sky."""

import numpy as np
import pandas as pd

from irradia.arrays import columns_of
from irradia.tasks.base import SATELLITE, SUB_INTERVAL, without

_BEAM_EDGES = (0.005, 0.02, 0.06, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8)
_SKY_CLASSES = 6
_FEWEST_ROWS = 30
# The factor on a row's interval where the model falls back: how much larger the universal model's RMSE is without the
# source, at stations left out (experiments/pretrain.py). For finer rows, that of minutes, which gain the most.
_WITHOUT_SOURCE = {SATELLITE: 1.2, SUB_INTERVAL: 1.35}


# For each sky class, points of (the beam's strength, the error's 10% point, its 90% point), as shares of DNI's ceiling.
Bands = list[list[tuple[float, float, float]]]


def _sky_class(frame: pd.DataFrame) -> np.ndarray:
    """Steady, changing or broken sky, under a high or a low sun."""
    variability, before, after, zenith = columns_of(frame, "variability", "has_before", "has_after", "zenith").values()
    unsteadiness = np.where(before + after == 0, 2, (variability > 0.02).astype(int) + (variability > 0.1))
    return unsteadiness + 3 * (zenith > 75)


def fit_bands(predicted: np.ndarray, measured: np.ndarray, frame: pd.DataFrame, widening: float) -> Bands:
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


def row_interval(dni: np.ndarray, frame: pd.DataFrame, bands: Bands) -> tuple[np.ndarray, np.ndarray]:
    ceiling, sky = frame["dni_ceiling"].to_numpy(), _sky_class(frame)
    strength = dni / ceiling
    low, high = np.empty(len(dni)), np.empty(len(dni))
    for sky_class, points in enumerate(bands):
        rows = sky == sky_class
        centres, below, above = np.transpose(points)
        low[rows], high[rows] = (np.interp(strength[rows], centres, side) for side in (below, above))
    for source, factor in _WITHOUT_SOURCE.items():
        if without(source) in frame:
            ceiling = np.where(frame[without(source)], factor * ceiling, ceiling)
    return dni + low * ceiling, dni + high * ceiling
