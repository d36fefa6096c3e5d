"""An assessment's report, for a reader who has never heard of Irradia."""

import calendar
import platform
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd

from irradia.assessment import remarks
from irradia.assessment.request import Request
from irradia.assessment.result import Result
from irradia.evaluation.code import library_versions
from irradia.extension.catalogue import installed
from irradia.messages import Fields
from irradia.origin import Origin
from irradia.outputs import assessment_plots as plots
from irradia.outputs import text
from irradia.outputs.assessment_evidence import evidence
from irradia.outputs.assessment_tables import YEAR_TITLES, budget_table, exceedance_table, labelled, percent, whole
from irradia.outputs.pages import write_page
from irradia.record import format_offset
from irradia.resource import homogeneity
from irradia.resource.budget import Budget
from irradia.resource.totals import mean_months
from irradia.resource.typical import ComposedYear
from irradia.resource.years import NOMINAL_YEAR
from irradia_schemas import COLUMNS

_IN_THE_WEIGHTS = ("temp_air", "temp_dew", "relative_humidity", "wind_speed")
_NO_OPTIONS = Fields({})  # the reader runs no command, so remedies that name an option are left out
_IN_WORDS = {
    Origin.MEASURED: "measured on the ground",
    Origin.SEPARATED: "measured as GHI with DNI modelled from it",
    Origin.ADAPTED: "from a satellite series corrected to the station",
    Origin.MODELLED: "modelled and not corrected",
    Origin.SYNTHETIC: "synthetic",
    Origin.FILLED: "filled in",
}


def write_report(path: Path, result: Result, request: Request, weather_files: list[str]) -> None:
    grid, figures = result.grid, labelled(result.figures())
    plant = result.plant
    write_page(
        path,
        "assessment.html",
        request=request,
        job=request.job,
        result=result,
        period=f"{grid.whole_months[0].strftime('%B %Y')} to {grid.whole_months[-1].strftime('%B %Y')}",
        date=f"{datetime.now(UTC):%Y-%m-%d}",
        zone=f"UTC{format_offset(grid.utc_offset)}",
        nominal_year=NOMINAL_YEAR,
        plant=result.planes[plant],
        tiles=_tiles(result, plant),
        basis=_basis(result),
        largest_terms=_largest_terms(result.planes[plant].budget),
        exceedance=exceedance_table(figures),
        warnings=[message.worded(_NO_OPTIONS) for message in request.warnings],
        filled=remarks.what_was_filled(result).worded(_NO_OPTIONS),
        **evidence(result, request),
        mean_months=_mean_months(result),
        planes={name: _plane_in_words(name, result) for name in result.planes},
        annual=_annual(result),
        by_month={name.upper(): _by_month(result, name) for name in result.budgets},
        homogeneity=_homogeneity(result),
        significance=homogeneity.SIGNIFICANCE,
        fewest_years=homogeneity.FEWEST_YEARS,
        budget=_budget(figures),
        bases=_bases(result, plant),
        years=_years(result),
        weather_files=weather_files,
        scaled=[sentence for name, year in result.years.items() for sentence in _scaled(name, year)],
        judged_by=[COLUMNS[name].label.lower() for name in result.judged_by if name in _IN_THE_WEIGHTS],
        plots=plots.plots_of(result),
        provenance=_provenance(result, request),
    )


def _tiles(result: Result, plant: str) -> list[tuple[str, str, str]]:
    budgets = {
        f"the plane “{plant}”": result.planes[plant].budget,
        "GHI": result.budgets["ghi"],
        "DNI": result.budgets["dni"],
    }
    return [
        (whole(budget.exceeded(probability)), "kWh/m²", f"P{probability}, {name}")
        for name, budget in budgets.items()
        for probability in (50, 90)
    ]


def _basis(result: Result) -> str:
    parts = [f"{percent(share)}% is {_IN_WORDS[source]}" for source, share in result.shares.items() if share > 0]
    return ", ".join(parts[:-1]) + " and " * (len(parts) > 1) + parts[-1]


def _largest_terms(budget: Budget) -> str:
    return ", ".join(map(str, sorted(budget.terms(), key=lambda term: -term.percent)[:3]))


def _plane_in_words(name: str, result: Result) -> str:
    plane = result.planes[name]
    gain = text.signed(100 * (plane.budget.p50 / result.budgets["ghi"].p50 - 1))
    kind = "The fixed plane with the highest total, " if name == "optimum" else "A plane "
    return f"{kind}{plane.surface}. Its P50 is {whole(plane.budget.p50)} kWh/m², or {gain}% on GHI."


def _titled(table: pd.DataFrame) -> pd.DataFrame:
    """The totals' columns, as a reader calls them."""
    totals = table[["ghi", "dni", "dhi", *table.filter(regex="^poa_")]]
    return totals.rename(columns=lambda name: name.replace("poa_", "plane: ", 1) if "_" in name else name.upper())


def _mean_months(result: Result) -> pd.DataFrame:
    means = _titled(mean_months(result.monthly_with_planes)).rename(index=lambda number: calendar.month_abbr[number])
    means.loc["Year"] = means.sum()
    return means.T.map(whole).rename_axis(index="quantity", columns=None)


def _annual(result: Result) -> pd.DataFrame:
    annual = result.annual
    shares = annual[[source for source in result.shares.index if annual[source].any()]].map(percent).add_suffix(" (%)")
    return _titled(annual).map(whole).join(shares)


def _by_month(result: Result, name: str) -> pd.DataFrame:
    totals = result.monthly[name].map(whole)
    table = totals.set_axis(pd.MultiIndex.from_arrays([totals.index.year.astype(str), totals.index.month])).unstack()
    return table.fillna("").rename(columns=lambda number: calendar.month_abbr[number]).rename_axis(index="year")


def _homogeneity(result: Result) -> pd.DataFrame:
    rows = []
    for name, found in result.budgets.items():
        if change := found.change:
            rows.append(
                {
                    "quantity": name.upper(),
                    "trend (% a decade)": text.signed(change.trend.percent_per_decade),
                    "p of the trend": f"{change.trend.p_value:.3f}",
                    "largest step (%)": text.signed(change.step.percent),
                    "from": found.sound_years.index[change.step.position],
                    "p of the step": f"{change.step.p_value:.3f}",
                }
            )
    return pd.DataFrame(rows)


def _budget(figures: Mapping[str, Any]) -> pd.DataFrame:
    table = budget_table(figures).rename(index={"combined": "combined, one year"})
    table.loc["combined, ten years"] = [
        f"{found['ten_years']['uncertainty_percent']:.1f}" for found in figures.values()
    ]
    return table


def _bases(result: Result, plant: str) -> dict[str, str]:
    """Where each term's figure comes from. A plane's are carried from GHI's and DNI's, but for its own."""
    by_term: dict[str, dict[str, str]] = {}
    for name, budget in result.budgets.items():
        for term in budget.terms():
            by_term.setdefault(term.name, {})[name.upper()] = term.basis
    for term in result.planes[plant].budget.terms():
        by_term.setdefault(term.name, {"": term.basis})
    return {
        term: next(iter(bases.values())) if len(set(bases.values())) == 1 else "; ".join(map(": ".join, bases.items()))
        for term, bases in by_term.items()
    }


def _years(result: Result) -> dict[str, pd.DataFrame]:
    months, totals = [], []
    for name, year in result.years.items():
        months.append({"file": YEAR_TITLES[name]} | {month.strftime("%b"): str(month.year) for month in year.months})
        row = {"file": YEAR_TITLES[name]}
        for component, target in year.targets.items():
            row[f"{component.upper()} (kWh/m²)"] = whole(year.totals[component])
            row[f"{component.upper()} against its target (%)"] = text.signed(
                100 * (year.totals[component] / target - 1)
            )
        totals.append(row)
    return {"months": pd.DataFrame(months), "totals": pd.DataFrame(totals)}


def _scaled(name: str, year: ComposedYear) -> list[str]:
    factors = [f"{component.upper()} by {factor:.3f}" for component, factor in year.factors.items() if factor != 1]
    if not factors:
        return []
    cause = f"No choice of real months came near enough for the {YEAR_TITLES[name]}"
    return [f"{cause}, so it was scaled: {', '.join(factors)}."]


def _provenance(result: Result, request: Request) -> dict[str, str]:
    facts = {"Values as read": f"hash {result.station.record.digest()}"}
    if result.satellite is not None:
        facts["Satellite's values"] = f"hash {result.satellite.digest()}"
    for method in result.methods.values():
        plugin = installed().models.plugin_of(method.model)
        fact = f"{method.model}, from {plugin.package} {plugin.version}"
        if (comparison := method.comparison) is not None:
            run = method.scores["run_id"]
            fact += f"; registered as {method.version}; study {comparison.study}; MLflow run {run}"
        facts[method.task.capitalize()] = fact
    software = library_versions() | {"Python": platform.python_version()}
    return facts | {"Software": ", ".join(f"{name} {version}" for name, version in software.items())}
