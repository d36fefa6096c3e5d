"""The equations applied to tables of features, with their usual constants or fitted to a site."""

from typing import Self

import numpy as np
import pandas as pd

from irradia import columns_of
from irradia_plugins.daily import equations
from irradia_plugins.shared.formula import StoredAsArrays


def angstrom(X: pd.DataFrame, a: float = 0.25, b: float = 0.5) -> np.ndarray:
    """The day's clearness from sunshine. The defaults are FAO-56's.

    Args:
        a: The clearness of a day without sunshine.
        b: What a whole day of sunshine adds to it.
    """
    return equations.angstrom_prescott(**columns_of(X, "sunshine_fraction"), a=a, b=b)


def hargreaves(X: pd.DataFrame, k: float = 0.16) -> np.ndarray:
    """The day's clearness from the temperature range.

    Args:
        k: The factor on the root of the range. FAO-56 gives 0.16 inland and 0.19 on a coast.
    """
    return equations.hargreaves(**columns_of(X, "temp_range"), k=k)


def bristow_campbell(X: pd.DataFrame, clear: float = 0.75) -> np.ndarray:
    """The day's clearness from the fall of temperature.

    Args:
        clear: The clearness of a cloudless day.
    """
    return equations.bristow_campbell(**columns_of(X, "temp_fall", "temp_fall_month"), clear=clear)


class FittedAngstrom(StoredAsArrays):
    """Ångström-Prescott with `a` and `b` by least squares."""

    def fit(self, X: pd.DataFrame, y: pd.Series) -> Self:
        design = np.column_stack([np.ones(len(X)), X["sunshine_fraction"]])
        self.a_, self.b_ = np.linalg.lstsq(design, y)[0]
        return self

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        return angstrom(X, self.a_, self.b_)


class FittedHargreaves(StoredAsArrays):
    """Hargreaves with `k` by least squares."""

    def fit(self, X: pd.DataFrame, y: pd.Series) -> Self:
        design = hargreaves(X, k=1)[:, None]
        (self.k_,) = np.linalg.lstsq(design, y)[0]
        return self

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        return hargreaves(X, self.k_)
