"""The totals of an adapted series, and their 80% intervals.

Every figure is the half-width of an 80% interval, in percent of the total. The held-out days give some of the
terms, and resource/series_errors.py those that only other stations can show.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pydantic import model_validator

from irradia.features.store import Features
from irradia.record import Record
from irradia.resource.budget import combined
from irradia.resource.calibration import Calibration, bias_and_sampling
from irradia.resource.sensors import NUDGE
from irradia.resource.series_errors import (
    DNI_PER_GHI_ERROR,
    SAMPLING_PER_DAILY_ERROR,
    between_years,
    campaign_term,
    unadapted_term,
)
from irradia.resource.transfer import ANOTHER_SITE
from irradia.sun.seasons import day_of_year, months_lacking, season_coverage
from irradia.tasks.adaptation.physics import dni_following
from irradia.tasks.base import Extras, HeldOut
from irradia.tasks.parts import Uncertainty
from irradia.tasks.summary import Summary, Totals, hourly_sums

# What a whole year of missing seasons adds (experiments/long_series.py). A dry season says little of a wet one, and its
# own small errors do not show that.
SEASON_PERCENT = {"ghi": 10.0, "dni": 10.0 * DNI_PER_GHI_ERROR}
# DNI, where the station measured GHI alone. A judgement, set above what experiments/adaptation.py shows because
# its four stations share one provider.
FOLLOWING_DNI_PERCENT = 7.0
_YEAR = 365  # days

_Terms = dict[str, float]


class AdaptationCalibration(Calibration):
    """`model_uncertainty_percent` is that of DNI."""

    ghi_uncertainty_percent: float | None = None
    terms_percent: dict[str, dict[str, float]] | None = None  # the parts of each, for "ghi" and "dni"
    days_of_year: list[int] | None = None  # those that were measured

    @model_validator(mode="before")
    @classmethod
    def _upgrade(cls, stored: dict[str, Any]) -> dict[str, Any]:
        """A model that was stored without the term for wander gains it, and today's term for missing seasons."""
        terms = stored.get("terms_percent")
        if not terms or "wander" in terms["ghi"]:
            return stored
        days = np.array(stored["days_of_year"]) - 1
        ghi, dni = (_upgraded(name, terms[name], days) for name in ("ghi", "dni"))
        return stored | _fields(ghi, dni)

    @property
    def untested(self) -> frozenset[str]:
        """The components that the station did not measure."""
        return frozenset(name for name, terms in (self.terms_percent or {}).items() if "unmeasured" in terms)

    def percent(self, component: str, provider: str | None = None) -> float:
        """The uncertainty of the total of "ghi" or "dni"; that of the provider's raw series if none was measured."""
        stated = self.ghi_uncertainty_percent if component == "ghi" else self.model_uncertainty_percent
        if stated is None:
            return unadapted_term(provider, component).percent
        if component == "ghi" and any(term.name == ANOTHER_SITE for term in self.widened_by or ()):
            return combined([stated, unadapted_term(None, "ghi")])  # that of DNI has been widened already
        return stated


class AdaptationUncertainty(Uncertainty[AdaptationCalibration]):
    calibration_type = AdaptationCalibration
    elsewhere_percent = unadapted_term(None, "dni").percent

    def calibrate(self, held_out: HeldOut, measured: pd.DataFrame, flexibility: str) -> AdaptationCalibration:
        fitted_days = np.unique(measured["solar_day"]).astype(int)
        ghi, dni = (_terms(held_out, name, fitted_days) for name in ("ghi", "dni"))
        return AdaptationCalibration(**_fields(ghi, dni), days_of_year=np.unique(day_of_year(fitted_days)).tolist())

    def advice(self, calibration: AdaptationCalibration, features: Features) -> list[str]:
        if calibration.days_of_year is None:
            return []
        days = np.array(calibration.days_of_year) - 1  # as days since 1970, which began on a 1 January
        lacking = months_lacking(days)
        sentences = [
            f"The days that the station and the series share stand for {season_coverage(days):.0%} of the year. "
            + (f"Lacking: {', '.join(lacking)}." if lacking else "No month is lacking.")
        ]
        if "dni" in calibration.untested:
            sentences.append(
                "The station has no DNI or DHI, so the adapted DNI only follows the change in GHI, and is not tested."
            )
        return sentences

    def row_counts(
        self, outputs: pd.DataFrame, frame: pd.DataFrame, calibration: AdaptationCalibration
    ) -> dict[str, float]:
        """How far a DNI that only follows GHI moves with the pyranometer."""
        if "dni" not in calibration.untested:
            return {}
        higher, lower = (dni_following(outputs["ghi"].to_numpy() * (1 + n * NUDGE), frame) for n in (1, -1))
        return {"dni": float(outputs["dni"].sum()), "moved": float(np.nansum(higher - lower)) / (2 * NUDGE)}

    def sums(self, rows: Record, outputs: pd.DataFrame) -> pd.DataFrame:
        return hourly_sums(rows, {name: outputs[name] for name in ("ghi", "dni")})

    def summarise(
        self,
        record: Record,
        sums: pd.DataFrame,
        counts: Mapping[str, float],
        calibration: AdaptationCalibration,
        extras: Extras,
    ) -> Summary:
        totals = Totals(record, sums)
        provider = record.provider
        sensitivity = counts["moved"] / counts["dni"] if counts.get("dni") else None
        summary = totals.summary(
            "dni", "kWh/m2", calibration.percent("dni", provider), extras.sensor_uncertainty, sensitivity
        )
        ghi, percent = totals.budget("ghi", []), calibration.percent("ghi", provider)
        summary.figures |= {"ghi_p50": ghi and ghi.p50, "ghi_model_uncertainty_percent": percent}
        summary.figures["model_terms_percent"] = calibration.terms_percent
        if ghi:
            summary.sentences.append(
                f"The tables are of DNI. Annual GHI: P50 {ghi.p50:,.0f} kWh/m2, model ±{percent:.1f}%."
            )
        if calibration.model_uncertainty_percent is None:
            summary.sentences.append(_what_a_campaign_gains(provider))
        return summary


def _what_a_campaign_gains(provider: str | None) -> str:
    ghi, dni = (campaign_term(provider, name).percent for name in ("ghi", "dni"))
    return (
        f"No station has corrected this series, so the model's term is {unadapted_term(provider, 'ghi').basis}. "
        f"A year of measurements would typically narrow it to ±{dni:.1f}% for DNI and ±{ghi:.1f}% for GHI."
    )


def _fields(ghi: _Terms, dni: _Terms) -> dict[str, Any]:
    """A calibration's terms and their totals. A DNI that only follows GHI takes on its error too."""
    if "unmeasured" in dni:
        dni = dni | {"ghi": DNI_PER_GHI_ERROR * combined(ghi.values())}
    return {
        "model_uncertainty_percent": combined(dni.values()),
        "ghi_uncertainty_percent": combined(ghi.values()),
        "terms_percent": {"ghi": ghi, "dni": dni},
    }


def _terms(held_out: HeldOut, component: str, fitted_days: np.ndarray) -> _Terms:
    if component not in held_out.truth or not held_out.truth[component].notna().any():
        return {"unmeasured": FOLLOWING_DNI_PERCENT}
    known = held_out.truth[component].notna().to_numpy()
    predicted, measured = (table[component].to_numpy()[known] for table in (held_out.predicted, held_out.truth))
    all_days = held_out.frame["solar_day"].to_numpy().astype(int)
    # A day that was tested without this component was not fitted with it either.
    days = np.setdiff1d(fitted_days, np.setdiff1d(all_days, all_days[known]))
    bias, sampling = bias_and_sampling(predicted, measured, all_days[known])
    daily_error = _daily_error_percent(predicted, measured, all_days[known])
    return {
        "bias": bias,
        "sampling": sampling,
        "seasons": SEASON_PERCENT[component] * (1 - season_coverage(days)),
        **between_years(component, daily_error),
    }


def _daily_error_percent(predicted: np.ndarray, measured: np.ndarray, days: np.ndarray) -> float:
    """The RMSE of the days' sums over their mean, less the bias, which has a term of its own."""
    day = np.unique(days, return_inverse=True)[1]
    errors, sums = np.bincount(day, predicted - measured), np.bincount(day, measured)
    return float(100 * errors.std() / max(sums.mean(), 1.0))


def _upgraded(component: str, terms: _Terms, days: np.ndarray) -> _Terms:
    """The daily error is taken from the sampling error. Of a campaign of several years, that gives too little."""
    if "unmeasured" in terms:
        return terms
    daily_error = terms["sampling"] * (len(days) / _YEAR) ** 0.5 / SAMPLING_PER_DAILY_ERROR
    seasons = max(terms["seasons"], SEASON_PERCENT[component] * (1 - season_coverage(days)))
    return terms | {"seasons": seasons} | between_years(component, daily_error)
