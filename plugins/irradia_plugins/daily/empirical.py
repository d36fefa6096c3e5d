"""Formulas for the day's clearness: its radiation over the extraterrestrial."""

from typing import Self

import numpy as np
import pandas as pd

from irradia_plugins.shared.formula import StoredAsArrays


def angstrom(X: pd.DataFrame, a: float = 0.25, b: float = 0.5) -> np.ndarray:
    """a + b n / N, for n hours of sunshine in a day of N."""
    return a + b * X["sunshine_fraction"].to_numpy()


def hargreaves(X: pd.DataFrame, k: float = 0.16) -> np.ndarray:
    """k sqrt(Tmax - Tmin). FAO-56 gives 0.16 inland and 0.19 on a coast."""
    return k * np.sqrt(X["temp_range"].to_numpy())


def bristow_campbell(X: pd.DataFrame, clear: float = 0.75) -> np.ndarray:
    """A (1 - exp(-B dT^2.4)), with B = 0.036 exp(-0.154 x the month's mean dT)."""
    rate = 0.036 * np.exp(-0.154 * X["temp_fall_month"].to_numpy())
    return clear * (1 - np.exp(-rate * X["temp_fall"].to_numpy() ** 2.4))


class FittedAngstrom(StoredAsArrays):
    def fit(self, X: pd.DataFrame, y: pd.Series) -> Self:
        self.a_, self.b_ = np.linalg.lstsq(np.column_stack([np.ones(len(X)), X["sunshine_fraction"]]), y)[0]
        return self

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        return angstrom(X, self.a_, self.b_)


class FittedHargreaves(StoredAsArrays):
    def fit(self, X: pd.DataFrame, y: pd.Series) -> Self:
        (self.k_,) = np.linalg.lstsq(hargreaves(X, 1)[:, None], y)[0]
        return self

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        return hargreaves(X, self.k_)
