"""The equations applied to tables of features, as published or fitted to a site."""

from collections.abc import Callable
from typing import ClassVar, Self

import numpy as np
import pandas as pd
import pvlib

from irradia import columns_of
from irradia_plugins.classical import equations
from irradia_plugins.shared.formula import StoredAsArrays

PVLIB_INPUTS = ("ghi", "zenith", "day_of_year")  # in the order of pvlib's arguments
BRL_INPUTS = ("kt", "solar_time", "zenith", "kt_day", "persistence")
ENGERER_INPUTS = ("kt", "solar_time", "zenith", "kt_deficit", "enhancement")
STARKE_INPUTS = (*BRL_INPUTS, "ghi", "ghi_clear", "kt_hour")


def from_pvlib(function: str, X: pd.DataFrame) -> np.ndarray:
    """DNI by the function of that name in `pvlib.irradiance`."""
    return getattr(pvlib.irradiance, function)(*columns_of(X, *PVLIB_INPUTS).values())["dni"]


def disc(X: pd.DataFrame) -> np.ndarray:
    pressure = pvlib.atmosphere.alt2pres(X["altitude"].to_numpy())
    return pvlib.irradiance.disc(*columns_of(X, *PVLIB_INPUTS).values(), pressure)["dni"]


def dirint(X: pd.DataFrame) -> np.ndarray:
    """DIRINT looks at neighbouring rows, so it is a feature."""
    return X["dni_dirint"].to_numpy()


def reindl_clearness(X: pd.DataFrame) -> np.ndarray:
    return equations.reindl_clearness(**columns_of(X, "kt"))


def reindl_elevation(X: pd.DataFrame) -> np.ndarray:
    return equations.reindl_elevation(**columns_of(X, "kt", "cos_zenith"))


def reindl_weather(X: pd.DataFrame) -> np.ndarray:
    """Rows without their weather readings take the form that needs none."""
    kd = equations.reindl_weather(**columns_of(X, "kt", "cos_zenith", "temp_air", "relative_humidity"))
    return np.where(np.isnan(kd), reindl_elevation(X), kd)


def brl(X: pd.DataFrame, coefficients: equations.Coefficients = equations.BRL) -> np.ndarray:
    """kd by BRL.

    Args:
        coefficients: b0 to b5, in a list.
    """
    return equations.brl(**columns_of(X, *BRL_INPUTS), coefficients=coefficients)


def engerer2(X: pd.DataFrame, coefficients: equations.Coefficients | None = None) -> np.ndarray:
    """kd by Engerer2.

    Args:
        coefficients: C and b0 to b5, in a list; by default the published set for the nearest step.
    """
    if coefficients is None:
        coefficients = equations.engerer2_coefficients(X["step_minutes"].iloc[0])
    return equations.engerer2(**columns_of(X, *ENGERER_INPUTS), coefficients=coefficients)


def yang2(X: pd.DataFrame) -> np.ndarray:
    """Rows without a satellite value take the hour's estimate in its place, which makes the model Yang4."""
    kd_coarse = X["kd_satellite"].fillna(X["kd_hour"]).to_numpy()
    return equations.yang(**columns_of(X, *ENGERER_INPUTS), kd_coarse=kd_coarse)


def yang4(X: pd.DataFrame) -> np.ndarray:
    return equations.yang(**columns_of(X, *ENGERER_INPUTS), kd_coarse=X["kd_hour"].to_numpy())


def starke(X: pd.DataFrame, climate: str = "C") -> np.ndarray:
    """kd by Starke's model.

    Args:
        climate: The Koeppen climate: A tropical, B dry, C temperate, D continental or E polar.
    """
    return equations.starke(**columns_of(X, *STARKE_INPUTS), climate=climate)


class _Refitted(StoredAsArrays):
    """An equation for kd with the coefficients that give the least squared error in DNI."""

    equation: ClassVar[Callable[..., np.ndarray]]
    published: ClassVar[tuple[float, ...]]  # where the search starts

    _HIGHEST_ZENITH = 85  # degrees; lower suns are not scored, and their kd is mostly noise
    _PULL = 0.01  # to the published values: too faint to bias a fit, but it settles what a short record leaves open

    def fit(self, X: pd.DataFrame, y: pd.Series) -> Self:
        from scipy.optimize import least_squares

        # DNI is kt (1 - kd) times the extraterrestrial, so an error in kd counts in proportion to kt.
        weight = np.where(X["zenith"] < self._HIGHEST_ZENITH, X["kt"], 0)
        measured = y.to_numpy()

        def errors(coefficients: np.ndarray) -> np.ndarray:
            in_dni = weight * (type(self).equation(X, coefficients) - measured)
            return np.append(in_dni, self._PULL * (coefficients - self.published))

        self.coefficients_ = least_squares(errors, self.published, x_scale="jac", ftol=1e-5).x
        return self

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        return type(self).equation(X, self.coefficients_)


class RefittedBRL(_Refitted):
    equation = brl
    published = equations.BRL


class RefittedEngerer2(_Refitted):
    equation = engerer2
    published = equations.ENGERER2[15]  # a set from the middle of the steps


class RatioAdaptation(StoredAsArrays):
    """DIRINT times the measured sum over its own."""

    def fit(self, X: pd.DataFrame, y: pd.Series) -> Self:
        self.ratio_ = (y.sum() + 1) / (X["dni_dirint"].sum() + 1)  # the added 1 W/m2 gives a sunless record 1
        return self

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        return X["dni_dirint"].to_numpy() * self.ratio_


class QuantileAdaptation(StoredAsArrays):
    """DIRINT with each percentile moved to the measured one."""

    def fit(self, X: pd.DataFrame, y: pd.Series) -> Self:
        levels = np.linspace(0, 1, 101)
        # Percentiles that share a value, as the many at zero do, are moved to the mean of theirs.
        self.modelled_, group = np.unique(np.quantile(X["dni_dirint"], levels), return_inverse=True)
        measured = np.bincount(group, np.quantile(y, levels)) / np.bincount(group)
        self.shift_ = measured - self.modelled_
        return self

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        dni = X["dni_dirint"].to_numpy()
        return dni + np.interp(dni, self.modelled_, self.shift_)
