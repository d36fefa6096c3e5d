"""Separation's errors, and its totals of DNI."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from irradia.arrays import columns_of, table_of
from irradia.errors import counted
from irradia.features.store import Features
from irradia.messages import Message
from irradia.record import Record
from irradia.resource import transfer
from irradia.resource.budget import combined
from irradia.resource.calibration import Calibration, bias_and_sampling
from irradia.resource.transfer import ExtraUncertainty, PredictionContext
from irradia.tasks.base import Extras, HeldOut
from irradia.tasks.parts import Uncertainty
from irradia.tasks.separation import campaign
from irradia.tasks.separation.campaign import Campaign
from irradia.tasks.separation.intervals import Bands, fit_bands, row_interval
from irradia.tasks.separation.physics import is_lit
from irradia.tasks.summary import Summary, Totals, hourly_sums

# These three were fitted together on the trials of experiments/seasons.py, so that about 80% of the totals fall inside
# after campaigns of each length. Percentages are half-widths of 80% intervals on the total.
SEASON_PERCENT = {"fixed": 4.0, "anchored": 4.0, "low": 8.0, "high": 8.0}  # with a whole year of seasons missing
DRIFT_PERCENT = 1.6  # the change of sensors and air after the campaign
_PERSISTENCE = 1.5  # times the sampling error, since a spell of haze or soiling outlasts the folds' runs of days

_WIDENING = 0.5  # of a row's interval, with the whole year missing; a judgement, not a measurement
_HIGH_SUN_ZENITH = 70  # degrees


class SeparationCalibration(Calibration):
    bands: Bands | None = None
    model_terms_percent: dict[str, float] | None = None  # the parts of model_uncertainty_percent
    campaign: Campaign | None = None  # None if the errors were measured at other stations


class SeparationUncertainty(Uncertainty[SeparationCalibration]):
    calibration_type = SeparationCalibration
    elsewhere_percent = transfer.ELSEWHERE_PERCENT
    sensor_column = "ghi"

    def calibrate(self, held_out: HeldOut, measured: pd.DataFrame, flexibility: str) -> SeparationCalibration:
        lit = held_out.frame["cos_zenith"].to_numpy() > 0
        frame = held_out.frame[lit]
        predicted, truth = held_out.predicted["dni"].to_numpy()[lit], held_out.truth["dni"].to_numpy()[lit]
        covered = campaign.describe(measured)
        missing = 1 - covered.season_coverage
        bias, sampling = bias_and_sampling(predicted, truth, frame["solar_day"].to_numpy())
        # The sampling error is that of the campaign, and of one year to come.
        sampling *= _PERSISTENCE * np.sqrt(1 + frame["solar_day"].nunique() / 365)
        terms = {
            "bias": bias,
            "sampling": sampling,
            "seasons": SEASON_PERCENT[flexibility] * missing,
            "drift": DRIFT_PERCENT,
        }
        return SeparationCalibration(
            bands=fit_bands(predicted, truth, frame, 1 + _WIDENING * missing),
            model_terms_percent=terms,
            model_uncertainty_percent=combined(terms.values()),
            campaign=covered,
        )

    def advice(self, calibration: SeparationCalibration, features: Features) -> list[str]:
        return campaign.advice(calibration.campaign, features) if calibration.campaign else []

    def extra(self, context: PredictionContext) -> list[ExtraUncertainty]:
        return [*super().extra(context), *transfer.for_separation(context)]

    def with_intervals(
        self, outputs: pd.DataFrame, frame: pd.DataFrame, calibration: SeparationCalibration
    ) -> pd.DataFrame:
        if calibration.bands is None:
            return outputs
        dni, lit = outputs["dni"].to_numpy(), is_lit(frame)
        low, high = row_interval(dni, frame, calibration.bands)
        added = dni * combined(calibration.widened_by or ()) / 100  # taken as the same share of every row's DNI
        low, high = dni - np.hypot(dni - np.maximum(low, 0), added), dni + np.hypot(high - dni, added)
        highest = np.maximum(frame["dni_ceiling"].to_numpy(), dni)
        bounds = {"dni_low": np.maximum(low, 0), "dni_high": np.minimum(high, highest)}
        bounds = {name: np.where(lit, values, dni) for name, values in bounds.items()}
        return table_of(columns_of(outputs, *outputs) | bounds, outputs.index)

    def row_counts(
        self, outputs: pd.DataFrame, frame: pd.DataFrame, calibration: SeparationCalibration
    ) -> dict[str, float]:
        x = columns_of(frame, "ghi", "zenith", "day_of_year", "has_before", "has_after")
        dni, high_sun = np.nan_to_num(outputs["dni"].to_numpy()), x["zenith"] < _HIGH_SUN_ZENITH
        alone = high_sun & (x["ghi"] > 0) & (x["has_before"] + x["has_after"] == 0)
        counts = {"alone": float(alone.sum()), "dni": float(dni.sum())}
        counts["dark"] = float((high_sun & (x["ghi"] == 0)).sum())
        if calibration.campaign:
            outside = campaign.outside(calibration.campaign, x["day_of_year"], x["zenith"])
            counts["dni_outside"] = float(dni[outside].sum())
        return counts

    def sums(self, rows: Record, outputs: pd.DataFrame) -> pd.DataFrame:
        return hourly_sums(rows, {"ghi": rows.column("ghi"), "dni": outputs["dni"]})

    def summarise(
        self,
        record: Record,
        sums: pd.DataFrame,
        counts: Mapping[str, float],
        calibration: SeparationCalibration,
        extras: Extras,
    ) -> Summary:
        totals = Totals(record, sums)
        percent, sensor = calibration.model_uncertainty_percent, extras.sensor_uncertainty
        summary = totals.summary("dni", "kWh/m2", percent, sensor, calibration.sensitivity)
        if any(term.name == transfer.ANOTHER_SITE for term in calibration.widened_by or ()):
            summary.figures["extrapolated_percent"] = 100.0
        elif "dni_outside" in counts and counts["dni"] > 0:
            share = 100 * counts["dni_outside"] / counts["dni"]
            summary.figures["extrapolated_percent"] = share
            seasons = (calibration.model_terms_percent or {}).get("seasons", 0)
            allowance = f", and the model's term holds ±{seasons:.1f}% for them" if seasons >= 0.05 else ""
            sentence = f"{share:.0f}% of this DNI is from seasons or sun heights never measured{allowance}."
            summary.sentences.insert(1, sentence)
        return summary

    def of_data(self, counts: Mapping[str, float]) -> list[Message]:
        messages = []
        if counts["dark"]:
            cause = (
                f"GHI is zero under a high sun in {counted(counts['dark'], 'row')}, which the totals take as darkness. "
                "If the logger writes zeros for its gaps, empty those cells."
            )
            messages.append(Message("zero-ghi", cause, rows=int(counts["dark"])))
        if counts["alone"]:
            cause = (
                f"There is no neighbouring row for {counted(counts['alone'], 'daylight row')}. Models that look at "
                "neighbours are less accurate there; give the surrounding rows if you have them."
            )
            messages.append(Message("no-neighbours", cause, rows=int(counts["alone"])))
        return messages
