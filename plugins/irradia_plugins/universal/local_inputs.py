"""The inputs that only a model fitted at one site can make use of."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from irradia import columns_of
from irradia_plugins.shared.line import Line
from irradia_plugins.universal import inputs
from irradia_plugins.universal.satellite import LEVEL_FREE

# Each with its centre and spread.
_LEVELS = {
    "solar_time": (12, 4),
    "kt_day": (0.55, 0.2),
    "kt_prime": (0.6, 0.2),
    "clear_level_10": (1, 0.04),
    "clear_level_45": (1, 0.04),
}
WEATHER = {"temp_air": (15, 10), "relative_humidity": (60, 20)}
LARGEST = 5  # standard deviations, within which the further inputs are held

FEATURES = (*inputs.FEATURES, "day_of_year", "kt_day", "kt_prime")
FINER_ESTIMATE = "finer_estimate"
_WITHIN = tuple(f"{name}_within" for name in ("kc_std", "kc_min", "kc_max", "variability", "covered", "enhanced"))
FROM_SUB_INTERVAL = (FINER_ESTIMATE, *_WITHIN)

USUAL, _LINE = "line.usual", ("line.low", "line.high", "line.coefficients")  # as the line on the inputs is stored
_PENALTY = 5  # of that line, in rows
# The line is kept only if, fitted on either half of the campaign, it lowers the other half's squared error by this
# share. Anything that drifts with the season fits the rows that it has seen, and would mislead in the others.
_LEAST_GAIN = 0.05


def users_inputs(X: pd.DataFrame) -> list[str]:
    """The columns that the user kept as inputs."""
    return [name for name in X if name not in {*FEATURES, *WEATHER, *LEVEL_FREE, *FROM_SUB_INTERVAL}]


def further_names(X: pd.DataFrame) -> list[str]:
    """The columns that come from a satellite, from inside the intervals, or from the user."""
    return [name for name in (*LEVEL_FREE, *_WITHIN) if name in X] + users_inputs(X)


def site_inputs(X: pd.DataFrame, has_weather: np.ndarray) -> np.ndarray:
    """Standardised levels, the season as a circle, and last the weather: NaN where it is unknown or was not fitted."""
    x = columns_of(X, *_LEVELS, "day_of_year")
    levels = [(x[name] - centre) / spread for name, (centre, spread) in _LEVELS.items()]
    angle = x["day_of_year"] * (2 * np.pi / 365.25)
    weather = [
        (X[name].to_numpy() - centre) / spread if known else np.full(len(X), np.nan)
        for known, (name, (centre, spread)) in zip(has_weather, WEATHER.items(), strict=True)
    ]
    return np.column_stack([*levels, np.sin(angle), np.cos(angle), *weather])


def fit_line(values: np.ndarray, dni: np.ndarray, share: np.ndarray, measured: np.ndarray) -> dict[str, np.ndarray]:
    """What an estimate misses, from how far each of the user's inputs lies from what is usual beside that estimate.

    Args:
        values: A column for each standardised input, with the rows in the order of time. NaN is allowed.
        dni: The estimate without them, W/m2.
        share: That over the highest possible DNI.
        measured: DNI, W/m2.

    Returns:
        The arrays for `from_line`; none if the inputs do not help.
    """

    def fitted(rows: np.ndarray) -> dict[str, np.ndarray]:
        usual = np.linalg.lstsq(_with_constant(dni[rows]), values[rows])[0]
        departures = values[rows] - _with_constant(dni[rows]) @ usual
        line = Line.fitted(departures, (measured - dni)[rows], _PENALTY, _skies(share[rows]))
        return {USUAL: usual} | dict(zip(_LINE, line, strict=False))

    complete = np.flatnonzero(np.isfinite(values).all(axis=1))
    first, second = np.array_split(complete, 2)
    for train, test in ((first, second), (second, first)):
        if len(train) <= 3 * values.shape[1]:
            return {}
        missed, explained = (measured - dni)[test], from_line(fitted(train), values[test], dni[test], share[test])
        if np.var(missed - explained) > (1 - _LEAST_GAIN) * np.var(missed):
            return {}
    return fitted(complete)


def from_line(arrays: Mapping[str, np.ndarray], values: np.ndarray, dni: np.ndarray, share: np.ndarray) -> np.ndarray:
    """The W/m2 to add to `dni`. A missing input counts as usual."""
    return Line(*(arrays[name] for name in _LINE)).predict(values - _with_constant(dni) @ arrays[USUAL], _skies(share))


def _with_constant(dni: np.ndarray) -> np.ndarray:
    return np.column_stack([np.ones(len(dni)), dni / 1000])


def _skies(share: np.ndarray) -> np.ndarray:
    """An input may matter under any sky, under a clear one as aerosol does, or under a broken one."""
    return np.column_stack([np.ones(len(share)), share, share * (1 - share)])
