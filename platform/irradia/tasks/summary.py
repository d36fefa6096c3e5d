"""A prediction's totals, P50 and P90, as the figures, tables and sentences that users get."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from irradia.arrays import run_starts, sums_of_runs
from irradia.messages import ASK, Message, Remedy
from irradia.origin import Origin
from irradia.reading.average import COMPLETE, starts_at
from irradia.record import HOUR, Record
from irradia.resource.budget import FEWEST_YEARS, Budget, Term, budget_of, filling_term, usual_year_to_year
from irradia.resource.calibration import Calibration
from irradia.resource.gaps import complete_series
from irradia.resource.grid import grid_around, solar_offset
from irradia.resource.sensors import sensor_term, through_a_model
from irradia.resource.totals import monthly_coverage, monthly_totals
from irradia.resource.years import with_typical_year_joined

LEAST_COVERAGE = 0.8  # of a month's sun, for it to have a total
PER_KWH = {"kWh/m2": 1.0, "MJ/m2": 3.6}
ASSUMED_SENSOR = Message(
    "assumed-term",
    f"The sensors are taken to be like {sensor_term(None).basis}.",
    Remedy("Give your own figure with {}.", sensor_uncertainty=ASK),
)
_NO_SUN = 1e-9


@dataclass
class Summary:
    """A prediction in a few figures, tables and sentences."""

    figures: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    sentences: list[str] = field(default_factory=list)
    of_data: list[Message] = field(default_factory=list)  # warnings of faults and gaps in the measurements
    of_model: list[Message] = field(default_factory=list)  # warnings of where the model's scores may not hold
    sensitivity: float | None = None  # of the total to the pyranometer; see `Totals.summary`
    calibration: Calibration = field(default_factory=Calibration)  # the model's errors in this prediction

    @property
    def warnings(self) -> list[Message]:
        return [*self.of_data, *self.of_model]

    def explain_uncertainty(self, own: Calibration, widened: Calibration) -> None:
        """Say what widened the model's uncertainty from its own."""
        self.calibration, terms = widened, widened.widened_by or []
        if (percent := own.model_uncertainty_percent) is None:
            return
        self.figures["widened_by"] = [vars(term) for term in terms]
        if terms:
            reasons = "; ".join(f"{term} ({term.basis})" for term in terms)
            self.sentences.insert(1, f"The model's own ±{percent:.1f}% is widened here by: {reasons}.")


def hourly_sums(rows: Record, radiation: dict[str, Any]) -> pd.DataFrame:
    """For each hour or longer row, the sum of each column, and under `NAME rows` how many values it has."""
    starts = rows.table.index if HOUR % rows.step else starts_at(rows, HOUR)
    firsts, columns = run_starts(starts.asi8), {name: np.asarray(values) for name, values in radiation.items()}
    columns |= {f"{name} rows": np.isfinite(values) for name, values in columns.items()}
    return pd.DataFrame({name: sums_of_runs(values, firsts) for name, values in columns.items()}, starts[firsts])


class Totals:
    """`ghi`, and `dni` unless the record is daily, in W/m2: filled and summed as an assessment would.

    Args:
        record: What was estimated.
        sums: The `hourly_sums` of its pieces.
    """

    def __init__(self, record: Record, sums: pd.DataFrame) -> None:
        offset, step = solar_offset(record), record.step if HOUR % record.step else HOUR
        rows = replace(record, table=sums.groupby(level=0).sum(), step=step, finer=(), row_origins=None)
        self._sums, self._row_hours = with_typical_year_joined(rows, offset), record.step / HOUR
        table, least = self._sums.table, COMPLETE * (step / record.step)
        counts = {name: table[f"{name} rows"] for name in table if f"{name} rows" in table}
        means = {name: (table[name] / count).where(count >= least) for name, count in counts.items()}
        hours = replace(self._sums, table=pd.DataFrame(means))
        self._grid = grid = grid_around(hours, offset)
        self._series, self._filling = complete_series({Origin.MODELLED: grid.take(hours.table, hours.step)}, grid)
        self._monthly = monthly_totals(self._series, grid)

    def budget(self, quantity: str, terms: list[Term]) -> Budget | None:
        """None unless each calendar month has a total in some year."""
        covered = self._monthly.index[1 - self._monthly[Origin.FILLED] >= LEAST_COVERAGE]
        whole = self._monthly.loc[self._grid.whole_months]
        if covered.month.nunique() < 12 or whole.index.month.nunique() < 12:
            return None
        return budget_of(
            quantity, whole, [*terms, filling_term(quantity, self._series, whole, self._grid, self._filling)]
        )

    def tables(self, quantity: str, unit: str) -> dict[str, pd.DataFrame]:
        """By month and by year: the `sum` of the values, their `coverage`, and the `total` with the gaps filled."""
        rows, grid = self._sums, self._grid
        firsts = rows.table.index.searchsorted(grid.starts[~grid.month_of_row.duplicated()][1:] - rows.step / 2)
        sums = np.array([values.sum() for values in np.split(rows.column(quantity), firsts)]) * self._row_hours
        coverage = 1 - self._monthly[Origin.FILLED]
        total = self._monthly[quantity].where(coverage >= LEAST_COVERAGE)
        monthly = pd.DataFrame({"sum": sums / 1000, "coverage": coverage, "total": total})
        monthly[["sum", "total"]] *= PER_KWH[unit]
        monthly = _between_first_and_last(monthly, (sums > 0) | (coverage > _NO_SUN))
        year = monthly.index.str[:4].rename("year")
        days = pd.PeriodIndex(monthly.index, freq="M").days_in_month
        annual = {
            "sum": monthly["sum"].groupby(year).sum(),
            "coverage": (monthly["coverage"] * days / 365).groupby(year).sum().clip(upper=1).round(9),
            "total": monthly["total"].groupby(year).sum(min_count=12),
        }
        return {"monthly": monthly, "annual": pd.DataFrame(annual)}

    def summary(
        self, quantity: str, unit: str, model: float | None, sensor: float | None, sensitivity: float | None = None
    ) -> Summary:
        """P50 and P90 with their budget.

        Args:
            quantity: "ghi" or "dni".
            unit: That of the totals.
            model: The model's uncertainty in percent. If it is unknown there is no P90: no default could be true.
            sensor: The sensors' uncertainty in percent, if the user gave it.
            sensitivity: The percent that the total moves for each percent of the pyranometer's, if it rests on that.
        """
        of_sensor = sensor_term(sensor) if sensitivity is None else through_a_model(sensor_term(sensor), sensitivity)
        lasting = [*([] if model is None else [Term("model", model, "its errors on unseen data")]), of_sensor]
        budget = self.budget(quantity, lasting)
        terms = budget.terms() if budget else [*lasting, usual_year_to_year(quantity)]
        p50 = budget.p50 * PER_KWH[unit] if budget else None
        p90 = budget.exceeded(90) * PER_KWH[unit] if budget and model is not None else None
        name, of_years = quantity.upper(), terms[-1]

        stated = ["model unknown"] * (model is None) + [str(term) for term in terms]
        sentences = [f"Uncertainty of a year's {name}, as 80% intervals: {'; '.join(stated)}."]
        if of_sensor.assumed:
            sentences.append(ASSUMED_SENSOR)
        if of_years.assumed:
            sentences.append(f"With under {FEWEST_YEARS} whole years, the year-to-year term is from {of_years.basis}.")
        if p50 is None:
            sentences.append("No P50 or P90: they need each calendar month covered to 80% in some year.")
        elif p90 is None:
            sentences.append(
                f"Annual {name}: P50 {p50:,.0f} {unit}. No P90, since this model's errors here are unknown."
            )
        else:
            sentences.append(f"Annual {name}: P50 {p50:,.0f} {unit}, P90 {p90:,.0f} {unit}.")
        figures = {
            "totals_unit": unit,
            "p50": p50,
            "p90": p90,
            "model_uncertainty_percent": model,
            "sensor_uncertainty_percent": of_sensor.percent,
            "year_to_year_percent": of_years.percent,
            "assumed": [term.name for term in terms if term.assumed],
            "budget": [vars(term) for term in terms],
        }
        return Summary(figures, self.tables(quantity, unit), sentences, sensitivity=sensitivity)


def coverage_by_month(record: Record, columns: list[str]) -> pd.DataFrame:
    """For each month, the share of its sun that has a value in each of these columns."""
    grid = grid_around(record, solar_offset(record))
    starts = {name: record.table.index[np.isfinite(record.column(name))] for name in columns}
    coverage = pd.DataFrame(
        {name: monthly_coverage(grid.share_covered(starts[name], record.step), grid) for name in columns}
    )
    return _between_first_and_last(coverage, coverage.max(axis=1) > _NO_SUN)


def _between_first_and_last(monthly: pd.DataFrame, has_values: pd.Series) -> pd.DataFrame:
    """A year in UTC ends with a few night hours of another month, which is left out. Months are named 2021-06."""
    if has_values.any():
        monthly = monthly.loc[has_values.idxmax() : has_values[::-1].idxmax()]
    return monthly.set_axis(monthly.index.astype(str).rename("month"))
