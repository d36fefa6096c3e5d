"""A linear correction of six terms, each with a part that lasts all year and a part that belongs to a season.

One season cannot tell the two apart, so only a share of what it shows is carried to the others. More seasons
that agree raise that share. The constants were chosen on the pretraining stations, each left out in turn.
"""

import numpy as np
import pandas as pd

from irradia_plugins.universal.inputs import highest_dni

_PENALTY = 50  # in hours of measurement
_SEASONAL_SIZE = 1.5  # against the lasting part
_SEASON_DAYS = 55
_YEAR = 365.25
_CLOSURE_HOURS = 20
# A pyrheliometer's error reaches DNI once, and a pyranometer's about twice; either may be the one at fault.
_CLOSURE_POWER = 1.25


def days_apart(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Every pair's distance on the year's circle."""
    return (first[:, None] - second + _YEAR / 2) % _YEAR - _YEAR / 2


def _seasons() -> np.ndarray:
    bumps = np.exp(-((days_apart(np.arange(367), np.arange(12) * _YEAR / 12) / _SEASON_DAYS) ** 2))
    return np.column_stack([np.ones(367), _SEASONAL_SIZE * bumps / np.linalg.norm(bumps, axis=1, keepdims=True)])


def _terms(X: pd.DataFrame, dni: np.ndarray) -> np.ndarray:
    highest = highest_dni(X)
    share, beam = dni / np.maximum(highest, 1), dni / 1000
    middling = highest * share * (1 - share) / 250  # largest where the sky is neither clear nor overcast
    path = np.log(X["airmass_absolute"].to_numpy()) - 0.7
    unsteady = 3 * (np.sqrt(X["variability"].to_numpy()) - 0.25)
    tilt = np.sign(X["solar_time"].to_numpy() - 12) * (1 - X["cos_zenith"].to_numpy())  # of a sensor, or a clock
    return np.column_stack([beam, middling, beam * path, middling * (2 * share - 1), beam * tilt, beam * unsteady])


def sensor_gain(X: pd.DataFrame, closure: np.ndarray) -> float:
    """The factor on DNI that the sensors' disagreement explains. Unlike haze, it holds in every season."""
    known = np.isfinite(closure)
    if X["step_minutes"].to_numpy()[known].sum() < 60 * _CLOSURE_HOURS:
        return 1.0
    return float(np.clip(np.median(closure[known]), 0.9, 1.1) ** _CLOSURE_POWER)


def fit_correction(
    X: pd.DataFrame, dni: np.ndarray, measured: np.ndarray, *, gain: float = 1.0, seasonal: bool = True
) -> np.ndarray:
    """The terms' coefficients for each day of the year, shrunk towards those that multiply `dni` by `gain`."""
    seasons, terms = _seasons()[:, : None if seasonal else 1], _terms(X, dni)
    # Weeks brighter than any clear sky have snow on the ground, and say little about the rest of the year.
    snow = np.maximum(X["kc_peak"].to_numpy() * X["kc_to_plain"].to_numpy() - 1.03, 0)
    weight = X["step_minutes"].to_numpy() / 60 / (1 + 20 * snow)
    design = (seasons[X["day_of_year"].to_numpy(int)][:, :, None] * terms[:, None, :]).reshape(len(X), -1)
    weighted = design.T * weight
    penalised = weighted @ design + _PENALTY * np.eye(design.shape[1])
    coefficients = np.linalg.solve(penalised, weighted @ (measured - gain * dni))
    coefficients[0] += 1000 * (gain - 1)
    return seasons @ coefficients.reshape(seasons.shape[1], -1)


def corrected(X: pd.DataFrame, dni: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    return dni + (_terms(X, dni) * coefficients[X["day_of_year"].to_numpy(int)]).sum(axis=1)
