"""The separation task: its rows, its physics and its scores."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from irradia.errors import IrradiaError, counted
from irradia.features.store import Features
from irradia.quality import irradiance
from irradia.record import HOUR, MINUTE, Record, format_step
from irradia.tasks import examples
from irradia.tasks.base import Extras, HeldOut, Measurements, Rows, Summary, Task
from irradia.tasks.separation import campaign, totals, uncertainty
from irradia_schemas.tables import SEPARATION

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SCORED_ZENITH = 85
SCORED_GHI = 20
_STRONG_BEAM = 400  # W/m2
# GHI over this floor bounds the DNI of a sun on the horizon, where cos z itself bounds nothing.
_HORIZON_COS = 0.04


class Separation(Task):
    name = "separation"
    schema = SEPARATION
    needs = "a GHI column"
    measures = (
        "DNI or DHI. Name the column with --column; with GHI alone, predict with a ready model from `irradia models`"
    )
    inputs = ("ghi", "temp_air", "temp_dew", "relative_humidity", "wind_speed", "pressure")
    targets: Mapping[str, str] = {"dni": "W/m2", "dhi": "W/m2", "kd": ""}
    quantities = ("dni", "dhi", "kd", "kn")
    own_features = (
        *("ghi", "zenith", "cos_zenith", "dni_extra", "dni_ceiling", "kt", "variability"),
        *("has_before", "has_after", "solar_day", "solar_time", "day_of_year"),
    )
    plain_features = ("kt", "kt_prime", "kc", "cos_zenith", "persistence", "variability", "kt_day")
    extras = ("keep_measured", "sensor_uncertainty")
    season_handicap = uncertainty.SEASON_HANDICAP
    monthly_bias_weight = 1.0
    headline = ("kd_accuracy", "kd_accuracy_daylight", "kd_mae_daylight")

    def accept(self, record: Record) -> Record:
        if record.step < MINUTE:
            raise IrradiaError(f"{record.name}: the step is {format_step(record.step)}. Add --average 1min.")
        if record.step > HOUR:
            raise IrradiaError(
                f"{record.name}: separation needs a step from 1 minute to 1 hour, and this is "
                f"{format_step(record.step)}. For daily data use --task daily; if rows are missing, give --step."
            )
        return super().accept(record)

    def flags(self, record: Record, features: Features) -> dict[str, np.ndarray]:
        return irradiance.flag_rows(record, features)

    def findings(self, record: Record, features: Features) -> list[str]:
        return irradiance.closure_drift(record, features)

    def measurements(self, record: Record, features: Features, target: str, rows: Rows) -> Measurements:
        """The ranked component as measured, or by closure where it was not; the others follow from it."""
        ghi, mu, zenith = features["ghi"], features["cos_zenith"], features["zenith"]
        dni, dhi = np.maximum(record.column("dni"), 0), np.maximum(record.column("dhi"), 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            closed_dni = np.where(zenith < SCORED_ZENITH, np.maximum(ghi - dhi, 0) / mu, np.nan)
            use_dhi = np.isfinite(closed_dni) & (np.isnan(dni) | (target != "dni"))
            dni = np.where(use_dhi, closed_dni, dni)
            sunny = (zenith < 75) & (np.minimum(dni, closed_dni) > _STRONG_BEAM)
            closure = np.where(sunny & ~use_dhi, dni / closed_dni, np.nan)
            dhi = np.where(use_dhi, np.minimum(dhi, ghi), np.maximum(ghi - dni * mu, 0))
            truth = pd.DataFrame({"dni": dni, "dhi": dhi, "kd": dhi / ghi, "closure": closure}, record.table.index)
        trainable = (mu > 0) & (ghi > 0) & np.isfinite(dni)
        scorable = trainable & (zenith < SCORED_ZENITH) & (ghi > SCORED_GHI)
        if rows == "with-night":
            night = (mu == 0) & np.isfinite(ghi) & (features.daily(trainable.astype(float), "sum") > 0)
            truth.loc[night, ["dni", "dhi", "kd"]] = np.column_stack([0 * ghi, ghi, 0 * ghi])[night]
            trainable = scorable = trainable | night
        return Measurements(truth, trainable, scorable)

    def needs_model(self, frame: pd.DataFrame) -> np.ndarray:
        return ((frame["cos_zenith"] > 0) & (frame["ghi"] > 0)).to_numpy()

    def quantity(self, outputs: pd.DataFrame, frame: pd.DataFrame, name: str) -> pd.Series:
        return (outputs["dni"] / frame["dni_extra"].to_numpy()).rename(name) if name == "kn" else outputs[name]

    def finish(self, raw: pd.DataFrame, frame: pd.DataFrame, quantity: str) -> pd.DataFrame:
        ghi, mu, values = frame["ghi"].to_numpy(), frame["cos_zenith"].to_numpy(), raw.iloc[:, 0].to_numpy()
        lit = self.needs_model(frame)
        with np.errstate(divide="ignore", invalid="ignore"):
            if quantity in ("kd", "dhi"):
                dni = (ghi - (values * ghi if quantity == "kd" else values)) / mu
            else:
                dni = values * frame["dni_extra"].to_numpy() if quantity == "kn" else values
            dni = np.where(lit, np.clip(dni, 0, _highest_dni(frame)), 0 * ghi)
            dhi = np.maximum(ghi - dni * mu, 0)
            kd = np.where(lit, dhi / ghi, 0 * ghi)
        return pd.DataFrame({"dni": dni, "dhi": dhi, "kd": kd}, index=frame.index, copy=False)

    def metrics(self, held_out: HeldOut) -> dict[str, float]:
        """Santos's (2019) scores of kd, each beside its value for daylight alone."""
        if held_out.target != "kd":
            return {}
        rows = held_out.scored_only()
        predicted, measured = rows.predicted["kd"].to_numpy(), rows.truth["kd"].to_numpy()
        error, daylight = np.abs(predicted - measured), rows.frame["cos_zenith"].to_numpy() > 0
        same_class = np.rint(predicted * 100) == np.rint(measured * 100)
        relative = np.divide(error, measured, out=np.zeros(len(error)), where=measured > 0)
        scores = {"kd_accuracy": 100 * same_class, "kd_mae": error, "kd_relative_error": 100 * relative}
        return {
            name + suffix: float(values[which].mean())
            for name, values in scores.items()
            for suffix, which in (("", slice(None)), ("_daylight", daylight))
        }

    def calibrate(self, held_out: HeldOut, measured: pd.DataFrame, flexibility: str) -> dict[str, Any]:
        return uncertainty.calibrate(held_out, flexibility) | {"campaign": campaign.describe(measured)}

    def advice(self, calibration: Mapping[str, Any], features: Features) -> list[str]:
        return campaign.advice(calibration["campaign"], features)

    def annotate(
        self, outputs: pd.DataFrame, frame: pd.DataFrame, calibration: Mapping[str, Any], extras: Extras
    ) -> pd.DataFrame:
        if "bands" not in calibration:
            return outputs
        dni = outputs["dni"].to_numpy()
        low, high = uncertainty.row_interval(dni, frame, calibration["bands"])
        lit = self.needs_model(frame)
        return outputs.assign(
            dni_low=np.where(lit, np.maximum(low, 0), dni),
            dni_high=np.where(lit, np.minimum(high, np.maximum(frame["dni_ceiling"].to_numpy(), dni)), dni),
        )

    def keep_measured(self, outputs: pd.DataFrame, measured: np.ndarray, truth: pd.DataFrame) -> pd.DataFrame:
        return super().keep_measured(outputs, measured, truth.assign(dni_low=truth["dni"], dni_high=truth["dni"]))

    def row_counts(
        self, outputs: pd.DataFrame, frame: pd.DataFrame, calibration: Mapping[str, Any]
    ) -> dict[str, float]:
        dni = np.nan_to_num(outputs["dni"].to_numpy())
        alone = (frame["zenith"] < 70) & (frame["ghi"] > 0) & (frame["has_before"] + frame["has_after"] == 0)
        counts = {"alone": float(alone.sum()), "dni": float(dni.sum())}
        counts["dark"] = float(((frame["zenith"] < 70) & (frame["ghi"] == 0)).sum())
        if "campaign" in calibration:
            outside = campaign.outside(calibration["campaign"], frame["day_of_year"], frame["zenith"])
            counts["dni_outside"] = float(dni[outside].sum())
        return counts

    def summarise(
        self,
        record: Record,
        outputs: pd.DataFrame,
        counts: Mapping[str, float],
        calibration: Mapping[str, Any],
        extras: Extras,
    ) -> Summary:
        model_percent = calibration.get("model_uncertainty_percent")
        summary = totals.summarise(record, outputs["dni"].to_numpy(), model_percent, extras.sensor_uncertainty)
        if "dni_outside" in counts and counts["dni"] > 0:
            share = 100 * counts["dni_outside"] / counts["dni"]
            summary.figures["extrapolated_percent"] = share
            summary.sentences.append(f"{share:.0f}% of this DNI is from seasons or sun heights never measured.")
        if counts["dark"]:
            summary.warnings.append(
                f"GHI is zero under a high sun in {counted(counts['dark'], 'row')}, which the totals take as darkness. "
                "If the logger writes zeros for its gaps, empty those cells."
            )
        if counts["alone"]:
            summary.warnings.append(
                f"There is no neighbouring row for {counted(counts['alone'], 'daylight row')}. Models that look at "
                "neighbours are less accurate there; give the surrounding rows if you have them."
            )
        return summary

    def figures(self, winner: str, held_out: Mapping[str, HeldOut]) -> dict[str, Figure]:
        from irradia.tasks.separation import plots

        return plots.report_figures(winner, held_out, self.targets)

    def overview(self, outputs: pd.DataFrame) -> Figure:
        from irradia.tasks.separation import plots

        return plots.overview(outputs)

    def example(self) -> tuple[Record, str]:
        return examples.greensboro(), (
            "The data are the Greensboro TMY3 file that pvlib installs. Its DNI is itself modelled, "
            "so this shows the workflow, not the accuracy."
        )


def _highest_dni(frame: pd.DataFrame) -> np.ndarray:
    from_global = frame["ghi"].to_numpy() / np.maximum(frame["cos_zenith"].to_numpy(), _HORIZON_COS)
    return np.minimum(from_global, frame["dni_ceiling"].to_numpy())
