"""The published separation models, and the industry's plain site adaptations of DIRINT."""

from collections.abc import Callable
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

from irradia import DataSummary, Feature, Model, hookimpl
from irradia_plugins.classical import equations, estimators
from irradia_plugins.classical.features import FEATURES
from irradia_plugins.shared.formula import Formula

_PVLIB = ("ghi", "zenith", "day_of_year")
_BRL = ("kt", "solar_time", "zenith", "kt_day", "persistence")
_ENGERER = ("kt", "solar_time", "zenith", "kt_deficit", "enhancement", "step_minutes")
_WEATHER = ("temp_air", "relative_humidity")
_REINDL = "Reindl, Beckman and Duffie 1990"
_RIDLEY = "Ridley, Boland and Lauret 2010"
_BRIGHT = "Engerer 2015; Bright and Engerer 2019"


def _needs_weather(data: DataSummary) -> str | None:
    return None if set(_WEATHER) <= data.inputs else "it needs temperature and humidity"


def _needs_minutes(data: DataSummary) -> str | None:
    return None if data.step <= timedelta(minutes=5) else "it is for steps of up to 5 minutes"


def _published(name: str, function: Callable[..., Any], features: tuple[str, ...], **more: Any) -> Model:
    errors = Path(__file__).with_name("known_errors.json")
    defaults: dict[str, Any] = {"flexibility": "fixed", "predicts": "kd", "known_errors": errors}
    return Model(name=name, task="separation", features=features, factory=partial(Formula, function), **defaults | more)


def _in_pvlib(name: str, description: str, reference: str) -> Model:
    function = partial(estimators.from_pvlib, name=name.replace("-", "_"))
    return _published(name, function, _PVLIB, predicts="dni", description=description, reference=reference)


def _fitted(name: str, factory: Callable[..., Any], features: tuple[str, ...], **more: Any) -> Model:
    return Model(name=name, task="separation", features=features, factory=factory, flexibility="low", **more)


@hookimpl
def irradia_features() -> list[Feature]:
    return FEATURES


@hookimpl
def irradia_models() -> list[Model]:
    return [
        _in_pvlib("orgill-hollands", "kd in three straight lines of kt", "Orgill and Hollands 1977"),
        _in_pvlib("erbs", "kd as a polynomial of kt", "Erbs, Klein and Duffie 1982"),
        _in_pvlib("louche", "Beam transmittance as a polynomial of kt", "Louche et al. 1991"),
        _in_pvlib("boland", "kd as a logistic curve of kt", "Boland, Ridley and Brown 2008"),
        _published(
            "reindl-kt",
            lambda X: equations.reindl_clearness(X["kt"].to_numpy()),
            ("kt",),
            description="kd from kt",
            reference=_REINDL,
        ),
        _published(
            "reindl",
            lambda X: equations.reindl_elevation(*estimators.columns(X, "kt", "cos_zenith")),
            ("kt", "cos_zenith"),
            description="kd from kt and the sun's height",
            reference=_REINDL,
        ),
        _published(
            "reindl-weather",
            estimators.reindl_weather,
            ("kt", "cos_zenith"),
            optional=_WEATHER,
            handles_missing=True,
            declines=_needs_weather,
            description="kd from kt, sun, temperature and humidity",
            reference=_REINDL,
        ),
        _published(
            "disc",
            estimators.disc,
            (*_PVLIB, "altitude"),
            predicts="dni",
            description="DNI from kt and air mass",
            reference="Maxwell 1987",
        ),
        _published(
            "dirint",
            lambda X: X["dni_dirint"].to_numpy(),
            ("dni_dirint",),
            predicts="dni",
            baseline=True,
            description="DISC corrected for variability",
            reference="Perez et al. 1992",
        ),
        _published("brl", estimators.brl, _BRL, description="Logistic, with the day's clearness", reference=_RIDLEY),
        _published(
            "engerer2",
            estimators.engerer2,
            _ENGERER,
            description="Logistic, with cloud enhancement",
            reference=_BRIGHT,
        ),
        _published(
            "yang4",
            estimators.yang4,
            (*_ENGERER, "kd_hour"),
            declines=_needs_minutes,
            description="Engerer2 with the hour's estimate",
            reference="Yang 2021",
        ),
        _published(
            "starke",
            estimators.starke,
            (*_BRL, "ghi", "ghi_clear", "kt_hour"),
            flexibility="low",
            search={"climate": tuple("CABDE")},
            declines=_needs_minutes,
            description="BRL for minutes, by Koeppen climate",
            reference="Starke et al. 2021",
        ),
        _fitted(
            "brl-fitted",
            partial(estimators.Refitted, estimators.brl, equations.BRL),
            _BRL,
            predicts="kd",
            max_rows=30_000,
            description="BRL refitted to the site",
            reference=_RIDLEY,
        ),
        _fitted(
            "engerer2-fitted",
            partial(estimators.Refitted, estimators.engerer2, equations.ENGERER2[15]),
            _ENGERER,
            predicts="kd",
            max_rows=30_000,
            description="Engerer2 refitted to the site",
            reference=_BRIGHT,
        ),
        _fitted(
            "dirint-ratio",
            estimators.RatioAdaptation,
            ("dni_dirint",),
            description="DIRINT scaled to the measured sum",
        ),
        _fitted(
            "dirint-quantile",
            estimators.QuantileAdaptation,
            ("dni_dirint",),
            description="DIRINT mapped to the measured distribution",
        ),
    ]
