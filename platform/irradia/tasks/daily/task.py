"""The daily task: its rows, its physics and its totals."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from irradia.features.store import Features
from irradia.reading.average import to_days
from irradia.record import Record
from irradia.tasks import examples
from irradia.tasks.base import Extras, HeldOut, Measurements, Rows, Summary, Task
from irradia.tasks.totals import annual_totals, mean_year, monthly_totals
from irradia_schemas.tables import DAILY

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TWILIGHT = 0.5  # MJ/m2 that refraction and twilight add to the shortest days


class Daily(Task):
    name = "daily"
    schema = DAILY
    needs = "sunshine duration, or the day's highest and lowest temperature"
    measures = "daily radiation. Name it with --column ghi_daily=NAME, or use a ready model from `irradia models`"
    inputs = (
        "sunshine_duration",
        "temp_air_max",
        "temp_air_mean",
        "temp_air_min",
        "relative_humidity",
        "wind_speed",
        "pressure",
    )
    targets: Mapping[str, str] = {"ghi_daily": "MJ/m2"}
    quantities = ("ghi_daily", "kt_daily")
    own_features = ("solar_day", "ghi_daily_extra")
    plain_features = ("ghi_daily_extra", "day_length", "season_sin", "season_cos", "sky_signal")
    extras = ("keep_measured",)
    stamp_name = "date"

    def accept(self, record: Record) -> Record:
        return super().accept(record if record.is_daily else to_days(record))

    def flags(self, record: Record, features: Features) -> dict[str, np.ndarray]:
        radiation, extra = record.column("ghi_daily"), features["ghi_daily_extra"]
        return {
            "above the extraterrestrial": radiation > extra + _TWILIGHT,
            "no radiation": (radiation < 0.01 * extra) & (extra > 2),
            "sunshine longer than the day": features["sunshine_duration"] > 1.1 * features["day_length"] + 1,
            "sunshine without radiation": (features["sunshine_fraction"] > 0.7) & (radiation < 0.15 * extra),
            "minimum above maximum": features["temp_air_min"] > features["temp_air_max"],
        }

    def measurements(self, record: Record, features: Features, target: str, rows: Rows) -> Measurements:
        truth = pd.DataFrame({"ghi_daily": record.column("ghi_daily")}, index=record.table.index)
        known = truth["ghi_daily"].notna().to_numpy() & (features["ghi_daily_extra"] > 0)
        return Measurements(truth, known, known)

    def needs_model(self, frame: pd.DataFrame) -> np.ndarray:
        return frame["ghi_daily_extra"].to_numpy() > 0

    def quantity(self, outputs: pd.DataFrame, frame: pd.DataFrame, name: str) -> pd.Series:
        if name == "ghi_daily":
            return outputs[name]
        return (outputs["ghi_daily"] / frame["ghi_daily_extra"].to_numpy()).clip(upper=1).rename(name)

    def finish(self, raw: pd.DataFrame, frame: pd.DataFrame, quantity: str) -> pd.DataFrame:
        extra = frame["ghi_daily_extra"].to_numpy()
        values = raw.iloc[:, 0].to_numpy() * (extra if quantity == "kt_daily" else 1)
        return pd.DataFrame({"ghi_daily": np.where(extra > 0, np.clip(values, 0, extra), 0)}, index=frame.index)

    def metrics(self, held_out: HeldOut) -> dict[str, float]:
        """The RMSE with the measured range scaled to [-1, 1], as in Rabehi et al."""
        measured = held_out.truth["ghi_daily"].to_numpy()
        error = held_out.predicted["ghi_daily"].to_numpy() - measured
        return {"rmse_scaled": float(2 * np.sqrt(np.mean(error**2)) / (np.ptp(measured) or np.nan))}

    def summarise(
        self,
        record: Record,
        outputs: pd.DataFrame,
        counts: Mapping[str, float],
        calibration: Mapping[str, Any],
        extras: Extras,
    ) -> Summary:
        monthly = monthly_totals(record, outputs["ghi_daily"].to_numpy())
        year = mean_year(monthly)
        sentences = [] if year is None else [f"A mean year has {year:,.0f} MJ/m2, or {year / 3.6:,.0f} kWh/m2."]
        return Summary(
            {"totals_unit": "MJ/m2", "mean_year": year},
            {"monthly": monthly, "annual": annual_totals(monthly)},
            sentences,
        )

    def stamps(self, record: Record) -> pd.DatetimeIndex:
        return super().stamps(record).tz_localize(None)

    def figures(self, winner: str, held_out: Mapping[str, HeldOut]) -> dict[str, Figure]:
        from irradia.tasks.daily import plots

        return plots.report_figures(winner, held_out)

    def overview(self, outputs: pd.DataFrame) -> Figure:
        from irradia.tasks.daily import plots

        return plots.overview(outputs)

    def example(self) -> tuple[Record, str]:
        return replace(to_days(examples.greensboro()), utc_offset=None), (
            "These days are derived from the Greensboro TMY3 file that pvlib installs, whose radiation is "
            "itself modelled. This shows the workflow, not the accuracy."
        )
