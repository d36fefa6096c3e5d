"""Totals of daily radiation, and their uncertainty.

Percentages are half-widths of 80% intervals. experiments/daily_errors.py measures the constants for a
model of sunshine and one of temperature, and each is the larger of the two. experiments/daily_pretrain.py measures
the ready models' errors.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from irradia.messages import Message, Remedy
from irradia.record import Record
from irradia.resource.budget import Term, combined
from irradia.resource.calibration import Calibration, Stored, bias_and_sampling
from irradia.resource.grid import MJ_A_DAY
from irradia.resource.transfer import ExtraUncertainty, PredictionContext
from irradia.sun.seasons import season_coverage
from irradia.tasks.base import Extras, HeldOut
from irradia.tasks.daily.climate import climate_distance, monthly_climate
from irradia.tasks.daily.intervals import UNKNOWN, InputErrors, case_of_day, day_interval, input_errors
from irradia.tasks.parts import Uncertainty
from irradia.tasks.summary import PER_KWH, Summary, Totals, hourly_sums

ELSEWHERE_PERCENT = 16.5  # of a total, for a model that was fitted at another station
OTHER_YEAR_PERCENT = 2.2  # for one that was fitted on another year
SEASON_PERCENT = 6.6  # what a whole year of missing seasons adds
_UNIT = "MJ/m2"
_TELLING_INPUTS = ("sunshine_fraction", "temp_range", "precipitation", "relative_humidity")  # errors depend on these
_USUAL_SHARE = 0.8  # of the measured days have an input, for the errors to be those with it
_NOTABLE_SHARE = 0.05  # of the radiation may be from days whose errors are unknown
_WARNED_PERCENT = 5  # a smaller term for the climate hardly changes the whole


class KnownClimates(Stored):
    """The climates in which a ready model's errors were measured, and how the errors grow away from them."""

    months: list[list[float]]  # rows as from `monthly_climate`
    usual_distance: float  # up to which a climate is like them
    percent_per_distance: float  # what a total's interval gains beyond that


class DailyCalibration(Calibration):
    day_uncertainty_percent: float | None = None  # of one day, as a share of the mean day
    by_inputs: list[InputErrors] | None = None  # the richest inputs first
    climates: KnownClimates | None = None  # None if the errors were measured at the site


class DailyUncertainty(Uncertainty[DailyCalibration]):
    calibration_type = DailyCalibration
    elsewhere_percent = ELSEWHERE_PERCENT
    needs_all_inputs = True  # without sunshine, a day's error more than doubles

    def calibrate(self, held_out: HeldOut, measured: pd.DataFrame, flexibility: str) -> DailyCalibration:
        predicted, truth = held_out.predicted["ghi_daily"].to_numpy(), held_out.truth["ghi_daily"].to_numpy()
        bias, sampling = bias_and_sampling(predicted, truth, held_out.frame["solar_day"].to_numpy())
        seasons = SEASON_PERCENT * (1 - season_coverage(measured["solar_day"].to_numpy()))
        total = combined([bias, sampling, seasons, OTHER_YEAR_PERCENT])
        inputs = measured.filter(items=_TELLING_INPUTS)
        days = held_out.frame[["ghi_daily_extra"]].assign(predicted=predicted, measured=truth, weight=1.0)
        errors = input_errors(days, [name for name in inputs if inputs[name].notna().mean() >= _USUAL_SHARE], total)
        return DailyCalibration(
            model_uncertainty_percent=total, day_uncertainty_percent=errors.day_percent, by_inputs=[errors]
        )

    def extra(self, context: PredictionContext) -> list[ExtraUncertainty]:
        return [*super().extra(context), *_unlike_climate(context)]

    def with_intervals(self, outputs: pd.DataFrame, frame: pd.DataFrame, calibration: DailyCalibration) -> pd.DataFrame:
        if calibration.by_inputs is None:
            return outputs
        added = combined(calibration.widened_by or ())
        low, high = day_interval(outputs["ghi_daily"].to_numpy(), frame, calibration.by_inputs, added)
        return outputs.assign(ghi_daily_low=low, ghi_daily_high=high)

    def row_counts(self, outputs: pd.DataFrame, frame: pd.DataFrame, calibration: DailyCalibration) -> dict[str, float]:
        """The radiation of the days of each case."""
        if calibration.by_inputs is None:
            return {}
        sums = outputs["ghi_daily"].groupby(case_of_day(frame, calibration.by_inputs)).sum()
        return {str(case): float(radiation) for case, radiation in sums.items()}

    def for_inputs(self, calibration: DailyCalibration, counts: Mapping[str, float]) -> DailyCalibration:
        """The cases' mean, by their radiation. It is no root of squares, since a site's biases tend to go together."""
        cases = calibration.by_inputs or []
        radiation = [counts.get(str(number), 0.0) for number in range(len(cases))]
        if counts.get(str(UNKNOWN), 0.0) > _NOTABLE_SHARE * sum(counts.values()):
            return DailyCalibration()
        if not any(radiation):
            return calibration
        total, day = np.average([(case.total_percent, case.day_percent) for case in cases], axis=0, weights=radiation)
        update = {"model_uncertainty_percent": float(total), "day_uncertainty_percent": float(day)}
        return calibration.model_copy(update=update)

    def sums(self, rows: Record, outputs: pd.DataFrame) -> pd.DataFrame:
        return hourly_sums(rows, {"ghi": outputs["ghi_daily"] / MJ_A_DAY})

    def summarise(
        self,
        record: Record,
        sums: pd.DataFrame,
        counts: Mapping[str, float],
        calibration: DailyCalibration,
        extras: Extras,
    ) -> Summary:
        totals = Totals(record, sums)
        summary = totals.summary("ghi", _UNIT, calibration.model_uncertainty_percent, extras.sensor_uncertainty)
        year = summary.figures["p50"]
        day = None if calibration.widened_by else calibration.day_uncertainty_percent  # it was measured at home
        summary.figures |= {"mean_year": year, "day_uncertainty_percent": day}
        if year is not None:
            summary.sentences.append(f"A mean year has {year:,.0f} MJ/m2, or {year / PER_KWH[_UNIT]:,.0f} kWh/m2.")
        if calibration.model_uncertainty_percent is None and counts.get(str(UNKNOWN)):
            summary.sentences.append("Days that lack an input with which the model was scored have no interval.")
        if day is not None:
            summary.sentences.append(f"Four days in five are right to within {day:.0f}% of a mean day's radiation.")
        return summary


def _unlike_climate(context: PredictionContext) -> list[ExtraUncertainty]:
    assert isinstance(context.calibration, DailyCalibration)
    if (known := context.calibration.climates) is None:
        return []
    distance = climate_distance(monthly_climate(context.diagnosis.record), known.months)
    if distance <= known.usual_distance:
        return []
    percent = min(known.percent_per_distance * (distance - known.usual_distance), 100)
    term = Term("unlike climate", percent, "errors at the stations that were least like the others")
    if percent < _WARNED_PERCENT:
        return [ExtraUncertainty(None, term)]
    cause = (
        "By its temperatures, their daily range, its sun and its altitude, this site is unlike every station at which "
        "the model's errors were measured. The stated uncertainty is wider for it."
    )
    remedy = Remedy("With a few months of measured radiation, run {}.", command=("compare", "FILE"), task="daily")
    return [ExtraUncertainty(Message("unlike-climate", cause, remedy, distance=round(distance, 2)), term)]
