"""The equations applied to tables of features, as published or fitted to a site."""

from collections.abc import Callable
from typing import Self

import numpy as np
import pandas as pd
import pvlib

from irradia_plugins.classical import equations
from irradia_plugins.shared.formula import StoredAsArrays


def columns(X: pd.DataFrame, *names: str) -> list[np.ndarray]:
    return [X[name].to_numpy() for name in names]


def from_pvlib(X: pd.DataFrame, name: str) -> np.ndarray:
    return getattr(pvlib.irradiance, name)(*columns(X, "ghi", "zenith", "day_of_year"))["dni"]


def disc(X: pd.DataFrame) -> np.ndarray:
    pressure = pvlib.atmosphere.alt2pres(X["altitude"].to_numpy())
    return pvlib.irradiance.disc(*columns(X, "ghi", "zenith", "day_of_year"), pressure)["dni"]


def reindl_weather(X: pd.DataFrame) -> np.ndarray:
    """Rows without their weather readings take the form that needs none."""
    kt, mu, temperature, humidity = columns(X, "kt", "cos_zenith", "temp_air", "relative_humidity")
    full = equations.reindl_weather(kt, mu, temperature, humidity)
    return np.where(np.isnan(full), equations.reindl_elevation(kt, mu), full)


def brl(X: pd.DataFrame, coefficients: np.ndarray | tuple[float, ...] = equations.BRL) -> np.ndarray:
    kt, time, zenith, day, persistence = columns(X, "kt", "solar_time", "zenith", "kt_day", "persistence")
    return equations.logistic(coefficients, kt, time, 90 - zenith, day, persistence)


def engerer2(X: pd.DataFrame, coefficients: np.ndarray | tuple[float, ...] | None = None) -> np.ndarray:
    if coefficients is None:
        coefficients = equations.engerer2_coefficients(X["step_minutes"].iloc[0])
    return equations.engerer(coefficients, *columns(X, "enhancement", "kt", "solar_time", "zenith", "kt_deficit"))


def yang4(X: pd.DataFrame) -> np.ndarray:
    terms = columns(X, "enhancement", "kt", "solar_time", "zenith", "kt_deficit", "kd_hour")
    return equations.engerer(equations.YANG4, *terms)


def starke(X: pd.DataFrame, climate: str) -> np.ndarray:
    if climate not in equations.STARKE:
        raise ValueError(f"climate must be one of {', '.join(equations.STARKE)}")
    kt, time, zenith, *rest = columns(X, "kt", "solar_time", "zenith", "kt_day", "persistence", "ghi_clear", "kt_hour")
    enhanced, otherwise = (equations.logistic(p, kt, time, 90 - zenith, *rest) for p in equations.STARKE[climate])
    return np.where((X["ghi"] >= 1.05 * X["ghi_clear"]) & (kt > 0.75), enhanced, otherwise)


class Refitted(StoredAsArrays):
    """An equation for kd with the coefficients that give the least squared error in DNI."""

    def __init__(self, equation: Callable[..., np.ndarray], start: tuple[float, ...]) -> None:
        self.equation = equation
        self.start = start

    def fit(self, X: pd.DataFrame, y: pd.Series) -> Self:
        from scipy.optimize import least_squares

        weight, measured = np.where(X["zenith"] < 85, X["kt"], 0), y.to_numpy()  # DNI is kt (1 - kd) E0

        def errors(coefficients: np.ndarray) -> np.ndarray:
            # The faint pull to the published values settles coefficients that a short record leaves open.
            return np.append(weight * (self.equation(X, coefficients) - measured), 0.01 * (coefficients - self.start))

        self.coefficients_ = least_squares(errors, self.start, x_scale="jac", ftol=1e-5).x
        return self

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        return self.equation(X, self.coefficients_)


class RatioAdaptation(StoredAsArrays):
    """DIRINT times the measured sum over its own."""

    def fit(self, X: pd.DataFrame, y: pd.Series) -> Self:
        self.ratio_ = (y.sum() + 1) / (X["dni_dirint"].sum() + 1)
        return self

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        return X["dni_dirint"].to_numpy() * self.ratio_


class QuantileAdaptation(StoredAsArrays):
    """DIRINT with each percentile moved to the measured one."""

    def fit(self, X: pd.DataFrame, y: pd.Series) -> Self:
        levels = np.linspace(0, 1, 101)
        self.modelled_, tied = np.unique(np.quantile(X["dni_dirint"], levels), return_inverse=True)
        self.shift_ = np.bincount(tied, np.quantile(y, levels)) / np.bincount(tied) - self.modelled_
        return self

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        dni = X["dni_dirint"].to_numpy()
        return dni + np.interp(dni, self.modelled_, self.shift_)
