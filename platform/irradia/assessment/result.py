"""From a station and the models' estimates to one series, its long-term totals and its typical years."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from irradia.assessment.request import Job
from irradia.assessment.station import Station
from irradia.assessment.sub_hourly import SubHourly
from irradia.assessment.terms import Method, terms_of
from irradia.origin import Origin
from irradia.record import HOUR, Record
from irradia.resource.budget import Budget, budget_of, filling_term
from irradia.resource.gaps import COMPONENTS, Filling, complete_series
from irradia.resource.grid import Grid
from irradia.resource.planes import FIXED, TRACKER, PlaneResource, best_fixed_plane, ground_albedo, plane_resource
from irradia.resource.totals import annual_totals, monthly_totals, shares_of
from irradia.resource.typical import ComposedYear, exceedance_year, typical_year
from irradia.resource.weather import WEATHER, Weather, WeatherOrigin, complete_weather

_USUAL_ORIGINS = (Origin.MEASURED, Origin.SEPARATED, Origin.ADAPTED, Origin.FILLED)
_MOST_COPIED = 0.2  # of the hours, for a weather quantity to count in the choice of typical months


@dataclass(frozen=True, kw_only=True)
class Result:
    """All that an assessment found."""

    station: Station
    methods: Mapping[Origin, Method]  # by the source that each gives
    rivals: list[Method]  # each provider's adapted series, the best first
    grid: Grid
    series: pd.DataFrame  # `ghi`, `dni`, `dhi`, `source` and the weather, for each of the grid's hours
    filling: Filling
    weather: Weather
    weather_file: Record | None
    monthly: pd.DataFrame  # the totals of the whole months
    budgets: dict[str, Budget]  # for GHI and DNI
    planes: dict[str, PlaneResource]  # by name
    albedo: str  # where it is from, in words
    years: dict[str, ComposedYear]  # "typical" and "p90"
    judged_by: list[str]  # the weather that counted in the choice of typical months
    sub_hourly: SubHourly | None = None  # the years at a shorter step, if they were asked for

    @property
    def sub_hourly_sentences(self) -> list[str]:
        return self.sub_hourly.sentences() if self.sub_hourly else []

    def year_as_record(self, name: str) -> Record:
        return Record(table=self.years[name].table, step=HOUR, site=self.grid.site, utc_offset=self.grid.utc_offset)

    @property
    def plant(self) -> str:
        """The plane that the headline figures are for."""
        return FIXED if FIXED in self.planes else "optimum"

    @property
    def satellite(self) -> Record | None:
        return self.rivals[0].series if self.rivals else None

    @cached_property
    def monthly_with_planes(self) -> pd.DataFrame:
        return self.monthly.assign(**{f"poa_{name}": p.monthly["poa_global"] for name, p in self.planes.items()})

    @cached_property
    def annual(self) -> pd.DataFrame:
        return annual_totals(self.monthly_with_planes)

    def figures(self) -> dict[str, Any]:
        """`ghi`, `dni` and `planes`, as `irradia.assess` and its JSON give them."""
        planes = {name: plane.surface.geometry | plane.budget.as_plain() for name, plane in self.planes.items()}
        return {name: budget.as_plain() for name, budget in self.budgets.items()} | {"planes": planes}

    @property
    def shares(self) -> pd.Series:
        """Each source's share of the sun in the whole months."""
        shares = shares_of(self.monthly)
        return shares[(shares > 0) | shares.index.isin(_USUAL_ORIGINS)]

    @property
    def hourly(self) -> pd.DataFrame:
        """The series as users get it: the whole months, and the days before and after them that have data."""
        grid, is_known = self.grid, (self.series["source"] != Origin.FILLED).to_numpy()
        days = np.flatnonzero(grid.any_in_day(grid.in_whole_month | (is_known & grid.lit)))
        return self.series.iloc[days[0] * grid.rows_a_day : (days[-1] + 1) * grid.rows_a_day]

    def table_of(self, totals: pd.DataFrame) -> pd.DataFrame:
        """Monthly or yearly totals as users get them."""
        return totals[["ghi", "dni", "dhi", *self.shares.index, *totals.filter(regex="^poa_")]].set_axis(
            totals.index.astype(str)
        )


def result_of(
    station: Station,
    separated: Method,
    rivals: Sequence[Method],
    weather_file: Record | None,
    grid: Grid,
    job: Job,
) -> Result:
    """Join the sources, fill what is left, and sum it up.

    Args:
        station: The ground record.
        separated: DNI for its GHI.
        rivals: Each provider's adapted series, the best first.
        weather_file: Weather to take before the series'.
        grid: The hours.
        job: The sensors, the albedo and the planes.
    """
    methods = {Origin.SEPARATED: separated} | ({Origin.ADAPTED: _best_first(rivals)} if rivals else {})
    estimates = {origin: method.table for origin, method in methods.items()}
    series, filling = complete_series({Origin.MEASURED: grid.take(station.measured, HOUR)} | estimates, grid)
    terms = {name: terms_of(name, series, station, methods, grid, job) for name in COMPONENTS}
    series["source"] = _with_the_stations_origins(series["source"], station.record)
    monthly = monthly_totals(series, grid).loc[grid.whole_months]
    budgets = {
        name: budget_of(name, monthly, [*terms[name], filling_term(name, series, monthly, grid, filling)])
        for name in COMPONENTS
    }

    others = [_weather_of(record, grid) for record in (weather_file, *(rival.series for rival in rivals)) if record]
    weather = complete_weather(_weather_of(station.diagnosis.record, grid), others, series["ghi"].to_numpy(), grid)
    copied = weather.origins[grid.in_whole_month].eq(WeatherOrigin.COPIED).mean()
    series, judged_by = series.join(weather.table), list(copied.index[copied <= _MOST_COPIED])

    albedo, of_albedo = ground_albedo(series, grid.site, job.albedo)
    surfaces = [best_fixed_plane(series, grid, albedo), TRACKER, *job.planes]
    p90 = {name: budgets[name].exceeded(90) for name in COMPONENTS}
    return Result(
        station=station,
        methods=methods,
        rivals=list(rivals),
        grid=grid,
        series=series,
        filling=filling,
        weather=weather,
        weather_file=weather_file,
        monthly=monthly,
        budgets=budgets,
        planes={surface.name: plane_resource(surface, series, grid, albedo, budgets) for surface in surfaces},
        albedo=of_albedo,
        years={
            "typical": typical_year(series, grid, monthly, judged_by),
            "p90": exceedance_year(series, grid, monthly, p90),
        },
        judged_by=judged_by,
    )


def _best_first(rivals: Sequence[Method]) -> Method:
    """The best series, with the hours that it lacks from the next. Each one's error counts by its share."""
    table, errors = (
        rivals[0].table,
        {name: rivals[0].percent[name] * rivals[0].table[name].sum() for name in COMPONENTS},
    )
    for rival in rivals[1:]:
        added = rival.table[table["ghi"].isna()]
        errors = {name: errors[name] + rival.percent[name] * added[name].sum() for name in COMPONENTS}
        table = table.fillna(added)
    return replace(
        rivals[0], table=table, percent={name: errors[name] / max(table[name].sum(), 1.0) for name in errors}
    )


def _with_the_stations_origins(source: pd.Series, record: Record) -> pd.Series:
    """An hour from the station's record is no more measured than that record says."""
    given = record.origins_by_start().reindex(source.index, method="nearest").cat.codes
    is_stations = source.isin([Origin.MEASURED, Origin.SEPARATED])
    codes = np.where(is_stations, np.maximum(source.cat.codes, given), source.cat.codes)
    return pd.Series(pd.Categorical.from_codes(codes, dtype=source.dtype), source.index)


def _weather_of(record: Record, grid: Grid) -> pd.DataFrame:
    names = [name for name in WEATHER if name in record.table]
    return grid.take(record.table[names], record.step) if names else pd.DataFrame(index=grid.starts)
