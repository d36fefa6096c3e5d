"""What the sensors add to a budget. Percentages are half-widths of 80% intervals, unless they are said to be 95%."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from statistics import NormalDist
from typing import Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from irradia.errors import stop
from irradia.record import DAY, Record
from irradia.resource.budget import Z_80, Term, combined

SENSOR = "sensor"

_FROM_95 = Z_80 / NormalDist().inv_cdf(0.975)
# Vuilleumier et al. (2014, J. Geophys. Res. Atmos. 119) find 1.8 to 2.4% for global irradiance at BSRN Payerne. We take
# the upper end, as a 95% interval, for pyrheliometers too: few stations are kept as well as Payerne.
_WELL_KEPT_95 = 2.4
_ASSUMED = Term(
    SENSOR, round(_WELL_KEPT_95 * _FROM_95, 1), "a well-kept thermopile sensor (Vuilleumier et al. 2014)", True
)
# By ISO 9060's class, the WMO Guide's figures for pyranometers at 95%: the uncertainty of daily totals, which for the
# best class we raise to Payerne's, and the most that the sensitivity changes in a year.
_CLASS_95 = {"A": _WELL_KEPT_95, "B": 5.0, "C": 10.0}
_DRIFT_A_YEAR_95 = {"A": 0.8, "B": 1.5, "C": 3.0}
_CALIBRATION_HOLDS_YEARS = 2  # the usual interval, whose drift a class's figure is taken to include
NUDGE = 0.02  # of a reading, either way, to see how far an estimate follows it
_SAMPLED_ROWS = 9000  # an hourly year
_STRETCHES = 12  # in which a longer record is sampled, to meet every season


class Sensor(BaseModel):
    """An instrument, as a site file describes it."""

    model_config = ConfigDict(extra="forbid", frozen=True, populate_by_name=True)

    column: Literal["ghi", "dni", "dhi", "poa_global"]
    model: str = ""  # its make and serial number, for the report
    iso_class: Literal["A", "B", "C"] | None = Field(default=None, alias="class")
    calibrated: date | None = None
    calibration_percent: float | None = Field(default=None, ge=0, le=50)  # the certificate's uncertainty, at 95%
    uncertainty_percent: float | None = Field(default=None, ge=0, le=50)  # the user's, in place of the rest
    tilt: float | None = None  # of a sensor that is not level, like its azimuth; in degrees
    azimuth: float | None = None

    def term(self, last_used: date) -> Term:
        if self.uncertainty_percent is not None:
            return sensor_term(self.uncertainty_percent)
        iso_class = self.iso_class or "A"
        percent, basis = _CLASS_95[iso_class], f"class {iso_class} (WMO Guide)" if self.iso_class else _ASSUMED.basis
        if (self.calibration_percent or 0) > percent:
            percent, basis = float(self.calibration_percent or 0), "the calibration certificate"
        overdue = (last_used - (self.calibrated or last_used)).days / 365.25 - _CALIBRATION_HOLDS_YEARS
        if overdue > 0:
            percent = combined([percent, _DRIFT_A_YEAR_95[iso_class] * overdue])
            basis += f", with {overdue:.1f} years of drift after its calibration was due"
        return Term(SENSOR, percent * _FROM_95, basis, assumed=self.iso_class is None)


def check_sensor_uncertainty(given: float | None) -> None:
    """Stop if the user's figure cannot be a percentage of a total."""
    if given is not None and not 0 <= given <= 50:
        cause = f"The sensors' uncertainty is in percent, and {given:g} is not from 0 to 50."
        raise stop("bad-option", cause, option="sensor_uncertainty")


def sensor_term(given: float | None) -> Term:
    """The sensors' calibration and upkeep: the user's figure, or else the default."""
    return _ASSUMED if given is None else Term(SENSOR, given, "as given")


def term_of(columns: Sequence[str], sensors: Sequence[Sensor], given: float | None, last_used: date) -> Term:
    """The term of the sensor that is described under one of these columns; else the user's figure, or the default."""
    described = next((sensor for sensor in sensors if sensor.column in columns), None)
    term = described.term(last_used) if described else _ASSUMED
    return sensor_term(given) if term.assumed and given is not None else term


def sensitivity(record: Record, column: str, total: Callable[[Record], float]) -> float | None:
    """The percent that an estimated `total` moves for each percent of a column. None for under a day, or no light."""
    length = len(record.table)
    if length * record.step < DAY:
        return None
    rows = np.ceil(np.arange(_STRETCHES) * (length / _STRETCHES))[:, None] + np.arange(_SAMPLED_ROWS // _STRETCHES)
    sample = record.rows(np.unique(rows[rows < length]).astype(int))
    higher, lower = (total(_scaled(sample, column, 1 + change)) for change in (NUDGE, -NUDGE))
    return abs(higher - lower) / (higher + lower) / NUDGE if lower > 0 else None


def _scaled(record: Record, column: str, factor: float) -> Record:
    """Without its finer rows, whose estimates cost far more and move alike."""
    return replace(record, table=record.table.assign(**{column: factor * record.table[column]}), finer=())


def through_a_model(of_ghi: Term, sensitivity: float) -> Term:
    """The pyranometer's term in a DNI that moves `sensitivity` percent for each percent of GHI."""
    basis = f"±{of_ghi.percent:.1f}% of GHI, which moves the estimated DNI {sensitivity:.2f} times as far"
    return replace(of_ghi, percent=of_ghi.percent * sensitivity, basis=basis)


def through_closure(of_ghi: Term, of_dhi: Term, diffuse_fraction: float) -> Term:
    """The term of a DNI that is the difference of two pyranometers, whose errors are independent."""
    percent = combined([of_ghi.percent, of_dhi.percent * diffuse_fraction]) / (1 - diffuse_fraction)
    basis = f"the difference of GHI at ±{of_ghi.percent:.1f}% and DHI at ±{of_dhi.percent:.1f}%"
    return Term(SENSOR, percent, basis, of_ghi.assumed or of_dhi.assumed)
