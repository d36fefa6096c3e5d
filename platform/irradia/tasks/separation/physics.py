"""Separation's rows, and the bounds and closure of its outputs."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from irradia.arrays import blockwise, columns_of, run_starts, table_of
from irradia.errors import stop
from irradia.features.store import Features
from irradia.messages import ASK, Remedy
from irradia.origin import Origin
from irradia.record import HOUR, MINUTE, Record, epoch_seconds, format_step, plain_times
from irradia.sun.position import track_sun
from irradia.tasks.base import Measurements, Rows
from irradia.tasks.parts import Physics
from irradia_schemas import tables

# Separation studies commonly score only these rows: under a lower sun, cosine errors swamp the measurement.
SCORED_ZENITH = 85  # degrees
SCORED_GHI = 20  # W/m2
# Closure shows the sensors' calibration only where both the sun and the beam are strong.
_CLOSURE_ZENITH = 75  # degrees
_CLOSURE_DNI = 400  # W/m2
# GHI over this floor bounds the DNI of a sun on the horizon, where cos z itself bounds nothing.
_HORIZON_COS = 0.04
# The zenith in the middle of an hour, in degrees, at which no part of it has sun on any day within ten. Features that
# compare a time of day with that of the days around it look so far.
_DEEP_NIGHT = 107


class SeparationPhysics(Physics):
    schema = tables.SEPARATION
    output_schema = tables.COMPONENTS
    targets: Mapping[str, str] = {"dni": "W/m2", "dhi": "W/m2", "kd": ""}
    quantities = ("dni", "dhi", "kd", "kn")
    origin = Origin.SEPARATED
    averaged_quantity = "dni"
    measured_columns = ("dni", "dhi")
    own_features = (
        *("ghi", "zenith", "cos_zenith", "dni_extra", "dni_ceiling", "kt", "variability"),
        *("has_before", "has_after", "solar_day", "solar_time", "day_of_year"),
    )
    plain_features = ("kt", "kt_prime", "kc", "cos_zenith", "persistence", "variability", "kt_day")

    def accept(self, record: Record) -> Record:
        if MINUTE <= record.step <= HOUR:
            return record
        step = format_step(record.step)
        remedies = [Remedy("Add {}.", average="1min")]
        if record.step > HOUR:
            remedies = [
                Remedy("Daily data need a model of the daily task."),
                Remedy("If rows are missing, give the true step with {}.", step=ASK),
            ]
        cause = f"{record.name}: separation needs a step from 1 minute to 1 hour, and this is {step}."
        raise stop("wrong-step", cause, *remedies, file=record.name, step=step)

    def measurements(self, record: Record, features: Features, target: str, rows: Rows) -> Measurements:
        """The ranked component as measured, or by closure where it was not; the others follow from it."""
        ghi, cos_zenith, zenith = features["ghi"], features["cos_zenith"], features["zenith"]
        dni, dhi = np.maximum(record.column("dni"), 0), np.maximum(record.column("dhi"), 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            closed_dni = np.where(zenith < SCORED_ZENITH, np.maximum(ghi - dhi, 0) / cos_zenith, np.nan)
            use_dhi = np.isfinite(closed_dni) & (np.isnan(dni) | (target != "dni"))
            dni = np.where(use_dhi, closed_dni, dni)
            sunny = (zenith < _CLOSURE_ZENITH) & (np.minimum(dni, closed_dni) > _CLOSURE_DNI)
            closure = np.where(sunny & ~use_dhi, dni / closed_dni, np.nan)
            dhi = np.where(use_dhi, np.minimum(dhi, ghi), np.maximum(ghi - dni * cos_zenith, 0))
            truth = pd.DataFrame({"dni": dni, "dhi": dhi, "kd": dhi / ghi, "closure": closure}, record.table.index)
        trainable = (cos_zenith > 0) & (ghi > 0) & np.isfinite(dni)
        scorable = trainable & (zenith < SCORED_ZENITH) & (ghi > SCORED_GHI)
        if rows == "with-night":
            on_measured_day = features.daily(trainable.astype(float), "sum") > 0
            night = (cos_zenith == 0) & np.isfinite(ghi) & on_measured_day
            truth.loc[night, ["dni", "kd"]] = 0.0
            truth.loc[night, "dhi"] = ghi[night]
            trainable = scorable = trainable | night
        return Measurements(truth, trainable, scorable)

    def needs_model(self, frame: pd.DataFrame) -> np.ndarray:
        return is_lit(frame)

    def repeating_rows(self, record: Record) -> np.ndarray:
        """Those without light deep in a night, but for the first and the last, which stand for their two days."""
        stamps, step = plain_times(record.table.index), record.step.to_timedelta64()
        firsts = run_starts(stamps, lambda times: times.astype("datetime64[h]"))
        sun = track_sun(epoch_seconds(record.table.index[firsts].floor("h")), HOUR, record.place)
        dark = (sun.zenith > _DEEP_NIGHT).repeat(np.diff(firsts, append=len(stamps))) & (record.column("ghi") <= 0)
        joined = dark[1:] & dark[:-1] & blockwise(lambda before, after: after - before == step, stamps[:-1], stamps[1:])
        return np.append(False, joined) & np.append(joined, False)

    def quantity(self, outputs: pd.DataFrame, frame: pd.DataFrame, name: str) -> pd.Series:
        if name == "kn":
            return (outputs["dni"] / frame["dni_extra"].to_numpy()).rename(name)
        return outputs[name]

    def finish(self, raw: pd.DataFrame, frame: pd.DataFrame, quantity: str) -> pd.DataFrame:
        (ghi, cos_zenith, ceiling), lit = columns_of(frame, "ghi", "cos_zenith", "dni_ceiling").values(), is_lit(frame)
        dark = 0 * ghi  # missing where GHI is
        highest = np.minimum(ghi / np.maximum(cos_zenith, _HORIZON_COS), ceiling)
        with np.errstate(divide="ignore", invalid="ignore"):
            dni = np.where(lit, np.clip(_as_dni(raw.to_numpy()[:, 0], quantity, frame), 0, highest), dark)
            dhi = np.maximum(ghi - dni * cos_zenith, 0)
            kd = np.where(lit, dhi / ghi, dark)
        return table_of({"dni": dni, "dhi": dhi, "kd": kd}, frame.index)

    def keep_measured(self, outputs: pd.DataFrame, measured: np.ndarray, truth: pd.DataFrame) -> pd.DataFrame:
        return super().keep_measured(outputs, measured, truth.assign(dni_low=truth["dni"], dni_high=truth["dni"]))


def is_lit(frame: pd.DataFrame) -> np.ndarray:
    """The rows with the sun up and some GHI."""
    cos_zenith, ghi = columns_of(frame, "cos_zenith", "ghi").values()
    return (cos_zenith > 0) & (ghi > 0)


def _as_dni(values: np.ndarray, quantity: str, frame: pd.DataFrame) -> np.ndarray:
    """DNI in W/m2 from any of the task's quantities, by GHI = DNI cos z + DHI."""
    if quantity == "dni":
        return values
    if quantity == "kn":
        return values * frame["dni_extra"].to_numpy()
    ghi = frame["ghi"].to_numpy()
    dhi = values * ghi if quantity == "kd" else values
    return (ghi - dhi) / frame["cos_zenith"].to_numpy()
