"""An assessment's figures as tables for people, the same in the terminal and in the report."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

Figures = Mapping[str, Mapping[str, Any]]  # by the label of each quantity, as `Budget.as_plain` gives them

YEAR_TITLES = {"typical": "typical year", "p90": "P90 year"}
_HORIZONS = {"one_year": "any one year", "ten_years": "mean of ten years"}


def whole(number: float) -> str:
    return f"{number:,.0f}"


def percent(share: float) -> str:
    """A share from 0 to 1, without the sign. None at all is blank."""
    return "" if share == 0 else "< 0.1" if share < 0.0005 else f"{100 * share:.1f}"


def labelled(figures: Mapping[str, Any]) -> dict[str, Any]:
    """`Result.figures` by what a table calls each: "GHI", "DNI", "optimum (25°, 180°)" and so on."""
    planes = {
        name + (f" ({plane['tilt']:g}°, {plane['azimuth']:g}°)" if "max_angle" not in plane else ""): plane
        for name, plane in figures["planes"].items()
    }
    return {"GHI": figures["ghi"], "DNI": figures["dni"]} | {f"plane: {label}": p for label, p in planes.items()}


def exceedance_table(figures: Figures) -> pd.DataFrame:
    """P50 to P99 in kWh/m2, with a row for each component and horizon."""
    rows = []
    for component, found in figures.items():
        for horizon, words in _HORIZONS.items():
            totals = {"p50": found["p50"]} | found[horizon]
            half_width = totals.pop("uncertainty_percent")
            cells = {key.upper(): whole(value) for key, value in totals.items()}
            rows.append({"quantity": component, "over": words, **cells, "uncertainty": f"±{half_width:.1f}%"})
    return pd.DataFrame(rows)


def budget_table(figures: Figures) -> pd.DataFrame:
    """One year's terms in percent, with a star on those that are assumed, and their combination."""
    columns = {
        component: {term["name"]: f"{'* ' * term['assumed']}{term['percent']:.1f}" for term in found["budget"]}
        | {"combined": f"{found['one_year']['uncertainty_percent']:.1f}"}
        for component, found in figures.items()
    }
    order = list(columns[next(reversed(columns))])  # a plane has every term
    order[-1:-1] = {name for terms in columns.values() for name in terms} - set(order)
    return pd.DataFrame(columns).reindex(order).fillna("").rename_axis("term")
