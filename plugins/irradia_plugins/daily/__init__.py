"""Daily global radiation from sunshine, temperature and other weather."""

from functools import partial
from typing import Any

from irradia import Model, hookimpl
from irradia_plugins.daily import empirical
from irradia_plugins.shared.formula import Formula

_EXTRA = ("relative_humidity", "wind_speed", "pressure")
_SEASON = ("ghi_daily_extra", "season_sin", "season_cos", "sky_signal")
_WEATHER = (
    *("sunshine_fraction", "sunshine_before", "sunshine_after", "sunshine_month"),
    *(
        "temp_air_max",
        "temp_air_min",
        "temp_mean",
        "temp_month",
        "temp_range",
        "temp_fall",
        "temp_fall_month",
    ),
    *("temp_max_rise", "temp_max_drop", *_EXTRA),
)
_FALL = ("temp_fall", "temp_fall_month")
_FAO = "Allen et al. 1998 (FAO-56)"


def _daily(name: str, features: tuple[str, ...], factory: Any, description: str, **more: Any) -> Model:
    more.setdefault("predicts", "kt_daily")
    return Model(
        name=name,
        task="daily",
        features=features,
        factory=factory,
        description=description,
        **more,
    )


@hookimpl
def irradia_models() -> list[Model]:
    learner: dict[str, Any] = {"optional": _WEATHER, "handles_missing": True}
    return [
        _daily(
            "angstrom",
            ("sunshine_fraction",),
            partial(Formula, empirical.angstrom),
            "Ångström-Prescott with FAO's constants",
            flexibility="fixed",
            reference=_FAO,
        ),
        _daily(
            "angstrom-fitted",
            ("sunshine_fraction",),
            empirical.FittedAngstrom,
            "Ångström-Prescott fitted to the site",
            flexibility="low",
            baseline=True,
            reference="Ångström 1924; Prescott 1940",
        ),
        _daily(
            "hargreaves",
            ("temp_range",),
            partial(Formula, empirical.hargreaves),
            "From the temperature range, inland",
            flexibility="fixed",
            reference=_FAO,
        ),
        _daily(
            "hargreaves-fitted",
            ("temp_range",),
            empirical.FittedHargreaves,
            "The same, fitted to the site",
            flexibility="low",
            reference="Hargreaves and Samani 1982",
        ),
        _daily(
            "bristow-campbell",
            _FALL,
            partial(Formula, empirical.bristow_campbell),
            "From the fall of temperature",
            flexibility="fixed",
            reference="Bristow and Campbell 1984",
        ),
        _daily(
            "rbf",
            ("day_of_year", "temp_air_max", "temp_mean"),
            "irradia_plugins.daily.rbf:RBFNetwork",
            "A radial-basis-function network",
            predicts="ghi_daily",
            optional=("sunshine_duration", *_EXTRA),
            handles_missing=True,
            reference="Rabehi et al.",
        ),
        _daily(
            "daily-boosting",
            _SEASON,
            "irradia_plugins.daily.learners:Boosting",
            "Boosted trees on all the weather",
            **learner,
        ),
        _daily(
            "daily-network",
            _SEASON,
            "irradia_plugins.daily.learners:Networks",
            "Small networks on all the weather",
            **learner,
        ),
        _daily(
            "daily-blend",
            (),
            "irradia_plugins.shared.stack:WeightedMean",
            "A stack of the last two",
            predicts="ghi_daily",
            members=("daily-boosting", "daily-network"),
        ),
    ]
