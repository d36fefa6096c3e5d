"""A linear correction of six terms, each with a part that lasts all year and a part that belongs to a season.

One season cannot tell the two apart, so only a share of what it shows is carried to the others. More seasons that
agree raise that share. Nor is it carried to a sun much higher than any under which a beam was measured.

The constants were chosen on 109 campaigns of 90 days at the pretraining stations, each station left out in turn, with
and without a simulated error in the pyrheliometer: for a low mean error, and for little harm in the worst campaign.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from irradia import columns_of
from irradia_plugins.universal.inputs import highest_dni

_PENALTY = 40  # the ridge's, in hours of measurement
_TERM_SIZES = np.array([1, 0.5, 1, 1, 0.5, 1])  # how large each of `_terms` is expected to be
_SEASONAL_SIZE = 1.2  # against the lasting part
_SEASON_DAYS = 45
_YEAR = 365.25
_OUTLIER = 80  # W/m2. Rows that are further off get less weight, as in Huber's loss.
# Weeks brighter than any clear sky have snow on the ground, and say little about the rest of the year.
_SNOW_INDEX, _SNOW_DISCOUNT = 1.03, 40

# Half the correction holds for a sun's height once there are this many sunny hours at most so many degrees below it.
_REACH_HOURS, _REACH_DEGREES = 20, 20
_SUNNY_DNI = 400  # W/m2
_ZENITHS = np.arange(91)

# Closure under a low sun shows the pyranometer's cosine error, or frost, more than the calibrations.
_CLOSURE_ZENITH = 65  # degrees
_CLOSURE_HOURS = 60  # under a higher sun, with which half of it is believed
_CLOSURE_POWER = 0.8  # the share of the disagreement that reaches DNI
_CLOSURE_RANGE = (0.9, 1.1)


class Correction(NamedTuple):
    coefficients: np.ndarray  # of the terms, for each day of the year
    gain: np.ndarray = np.ones(())  # one factor on DNI, which holds at any time
    reach: np.ndarray = np.ones(len(_ZENITHS))  # how far the terms hold, from 0 to 1, at each degree of zenith angle

    @classmethod
    def fitted(
        cls, X: pd.DataFrame, dni: np.ndarray, measured: np.ndarray, *, gain: float = 1.0, seasonal: bool = True
    ) -> "Correction":
        """By ridge regression.

        Args:
            X: The features.
            dni: The estimate to correct, W/m2.
            measured: DNI, W/m2.
            gain: A factor on `dni` that is known already.
            seasonal: Whether the terms may change with the season.
        """
        seasons = _seasons() if seasonal else np.ones((367, 1))
        terms = _terms(X, dni) * _TERM_SIZES
        design = (seasons[X["day_of_year"].to_numpy(int)][:, :, None] * terms[:, None, :]).reshape(len(X), -1)
        hours, missed = X["step_minutes"].to_numpy() / 60, measured - gain * dni
        snow = np.maximum(X["kc_peak"].to_numpy() * X["kc_to_plain"].to_numpy() - _SNOW_INDEX, 0)
        weight = hours / (1 + _SNOW_DISCOUNT * snow)
        errors = np.abs(missed - design @ _ridge(design, missed, weight))
        solution = _ridge(design, missed, weight * _OUTLIER / np.maximum(errors, _OUTLIER))
        coefficients = seasons @ solution.reshape(seasons.shape[1], -1) * _TERM_SIZES
        return cls(coefficients, np.array(gain), _reach(_zenith(X), hours * (measured > _SUNNY_DNI)))

    def applied(self, X: pd.DataFrame, dni: np.ndarray) -> np.ndarray:
        """The corrected DNI, W/m2."""
        added = (_terms(X, dni) * self.coefficients[X["day_of_year"].to_numpy(int)]).sum(axis=1)
        return self.gain * dni + np.interp(_zenith(X), _ZENITHS, self.reach) * added

    def arrays(self, name: str) -> dict[str, np.ndarray]:
        return {name: self.coefficients, f"{name}.gain": self.gain, f"{name}.reach": self.reach}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray], name: str) -> "Correction":
        return cls(arrays[name], arrays[f"{name}.gain"], arrays[f"{name}.reach"])


def sensor_gain(X: pd.DataFrame, closure: np.ndarray) -> float:
    """The factor on DNI that the sensors' disagreement explains. Unlike haze, it holds in every season.

    Args:
        X: The features.
        closure: Measured DNI over that from GHI and DHI; NaN where it is unknown or the beam is weak.
    """
    known = np.isfinite(closure)
    if not known.any():
        return 1.0
    hours = X["step_minutes"].to_numpy()[known & (_zenith(X) < _CLOSURE_ZENITH)].sum() / 60
    gain = np.clip(np.median(closure[known]), *_CLOSURE_RANGE) ** _CLOSURE_POWER
    return float(1 + (gain - 1) * hours / (hours + _CLOSURE_HOURS))


def days_apart(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Every pair's distance on the year's circle."""
    return (first[:, None] - second + _YEAR / 2) % _YEAR - _YEAR / 2


def _zenith(X: pd.DataFrame) -> np.ndarray:
    return np.degrees(np.arccos(np.minimum(X["cos_zenith"].to_numpy(), 1)))


def _seasons() -> np.ndarray:
    """For each day of the year, a constant and twelve bumps that are centred a month apart."""
    bumps = np.exp(-((days_apart(np.arange(367), np.arange(12) * _YEAR / 12) / _SEASON_DAYS) ** 2))
    return np.column_stack([np.ones(367), _SEASONAL_SIZE * bumps / np.linalg.norm(bumps, axis=1, keepdims=True)])


def _terms(X: pd.DataFrame, dni: np.ndarray) -> np.ndarray:
    """The ways in which a site may differ, each scaled to about 1 and centred on an ordinary row."""
    highest = highest_dni(X)
    share, beam = dni / np.maximum(highest, 1), dni / 1000
    partly_cloudy = highest * share * (1 - share) / 250
    x = columns_of(X, "airmass_absolute", "variability", "solar_time", "cos_zenith")
    path = np.log(x["airmass_absolute"]) - 0.7
    unsteady = 3 * (np.sqrt(x["variability"]) - 0.25)
    east_west = np.sign(x["solar_time"] - 12) * (1 - x["cos_zenith"])
    return np.column_stack(
        [
            beam,  # the sensors' calibration
            partly_cloudy,  # the kind of cloud
            beam * path,  # haze
            partly_cloudy * (2 * share - 1),  # how sharply clear and overcast skies are parted
            beam * east_west,  # a sensor's tilt, or a clock's error
            beam * unsteady,  # clouds near the sun
        ]
    )


def _ridge(design: np.ndarray, missed: np.ndarray, weight: np.ndarray) -> np.ndarray:
    weighted = design.T * weight
    return np.linalg.solve(weighted @ design + _PENALTY * np.eye(design.shape[1]), weighted @ missed)


def _reach(zenith: np.ndarray, sunny_hours: np.ndarray) -> np.ndarray:
    at_least_as_high = np.bincount(np.ceil(zenith).astype(int), sunny_hours, len(_ZENITHS)).cumsum()
    hours = at_least_as_high[np.minimum(_ZENITHS + _REACH_DEGREES, _ZENITHS[-1])]
    return hours / (hours + _REACH_HOURS)
