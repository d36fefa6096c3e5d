"""The plots of a study and of a sweep."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from irradia.evaluation import across
from irradia.evaluation.sweeps import described, flattery
from irradia.outputs import text
from irradia.plotting import MEASURED, MODEL_COLOURS, legend, new_figure, typeset
from irradia.tasks import criterion_of

_MOST_EXCESS = 50  # percent over a station's best, at which the colours end
_MOST_LABELLED = 16  # columns whose cells can hold a number
_LOG_SPAN = 10  # swept values that span this factor get a logarithmic axis
_SWEEP = "The sweep of {}"
_OPTION = "option."
GRID, RANKS = "Each model at each station", "Mean ranks and their critical difference"


def ranked_errors(result: Any) -> pd.DataFrame:
    """A `StudyResult`'s criterion, with a row for each station and a column for each ranked model."""
    errors = across.station_by_model(result.leaderboard, criterion_of(result.leaderboard).column)
    return errors[result.ranks.index].dropna(how="all")


def plots_of(result: Any) -> dict[str, Figure]:
    """A `StudyResult`'s plots, by caption."""
    name = criterion_of(result.leaderboard).name
    what = f"{name} of {result.quantity}{f' in {typeset(result.unit)}' * bool(result.unit)}"
    plots = {GRID: station_by_model(ranked_errors(result), what)}
    if result.critical_difference is not None:
        plots[RANKS] = mean_ranks(result.ranks["mean_rank"], result.critical_difference, f"{name} of {result.quantity}")
    return plots | sweep_plots(result.sweeps, result.unit)


def station_by_model(errors: pd.DataFrame, what: str) -> Figure:
    """`errors` has a row for each station, and a column for each model in the order to draw them."""
    excess = 100 * (errors.div(errors.min(axis=1), axis=0) - 1)
    if len(errors) < len(errors.columns):  # the longer side goes down the page
        errors, excess = errors.T, excess.T
    note = (
        f"Each cell holds the {what}. The paler it is, the nearer to the best model "
        "at that station, which is in bold. A cell is grey where the model failed or declined."
    )
    figure, (ax,) = new_figure(height=1.6 + 0.3 * len(errors), note=note)
    top = float(np.clip(np.nanmax(excess.to_numpy()), 1, _MOST_EXCESS))
    colours = colormaps["Oranges"].with_extremes(bad="#ced4da")
    cells = ax.pcolormesh(excess.to_numpy(), cmap=colours, vmin=0, vmax=top, edgecolors="white", linewidth=1)
    for (row, column), value in np.ndenumerate(
        errors.to_numpy() if errors.shape[1] <= _MOST_LABELLED else np.empty((0, 0))
    ):
        over = excess.iat[row, column]
        colour, weight = "white" if over > 0.6 * top else MEASURED, "bold" if over == 0 else "normal"
        ax.text(column + 0.5, row + 0.5, text.figure(float(value)), ha="center", va="center", c=colour, weight=weight)
    slant: dict[str, Any] = (
        {"rotation": 30, "ha": "left", "rotation_mode": "anchor"} if sum(map(len, errors.columns)) > 60 else {}
    )
    ax.xaxis.tick_top()
    ax.set_xticks(np.arange(errors.shape[1]) + 0.5, errors.columns, parse_math=False, **slant)
    ax.set_yticks(np.arange(len(errors)) + 0.5, errors.index, parse_math=False)
    ax.invert_yaxis()
    ax.set_xlabel(what[0].upper() + what[1:], parse_math=False)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.grid(False)
    extend = "max" if top == _MOST_EXCESS else "neither"
    figure.colorbar(cells, ax=ax, label="% above the best", extend=extend, pad=0.02, aspect=6 + len(errors))
    return figure


def alike_groups(mean_rank: pd.Series, critical_difference: float) -> list[tuple[int, int]]:
    """The first and last place of each largest group whose sorted mean ranks are within the critical difference."""
    ranks = mean_rank.to_numpy()
    lasts = np.searchsorted(ranks, ranks + critical_difference, side="right") - 1
    return [
        (first, int(last))
        for first, last in enumerate(lasts)
        if last > first and (first == 0 or last > lasts[first - 1])
    ]


def mean_ranks(mean_rank: pd.Series, critical_difference: float, what: str) -> Figure:
    """Demšar's (2006) diagram, turned on its side so that many models fit."""
    note = (
        f"Rank 1 is the lowest {what} at a station. The shaded band is one critical difference wide, from the best "
        "mean rank. A bar on the right joins models whose mean ranks are closer than that, so these stations cannot "
        "tell them apart."
    )
    count, best = len(mean_rank), mean_rank.iloc[0]
    figure, (ax,) = new_figure(height=1.4 + 0.26 * count, note=note)
    ax.axvspan(
        best, best + critical_difference, color="#ffe8d9", label=f"Critical difference, {critical_difference:.2f}"
    )
    colours = np.where(mean_rank <= best + critical_difference, MODEL_COLOURS[0], MODEL_COLOURS[-1])
    ax.scatter(mean_rank, range(count), c=colours, zorder=3)
    for place, rank in enumerate(mean_rank):
        ax.annotate(f"{rank:.2f}", (rank, place), xytext=(7, 0), textcoords="offset points", va="center")
    for number, group in enumerate(alike_groups(mean_rank, critical_difference)):
        side = [1.015 + 0.015 * number] * 2
        ax.plot(side, group, transform=ax.get_yaxis_transform(), clip_on=False, color=MEASURED, linewidth=3)
    ax.set_yticks(range(count), mean_rank.index, parse_math=False)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel=f"Mean rank by {what}", xlim=(0.8, count + 0.08 * count + 0.1), ylim=(count - 0.4, -0.6))
    legend(ax)
    return figure


def sweep(table: pd.DataFrame, unit: str) -> Figure:
    """The score against the first swept option, from one of `sweep_tables`. Further options get a line each."""
    first, *others = [name for name in table if name.startswith(_OPTION)]
    many_stations = "station" in table and table["station"].nunique() > 1
    note = "The score is the figure that chooses a winner, and lower is better. The ring marks the best setting."
    if many_stations:
        table = table.assign(score=100 * (table["score"] / table.groupby("station")["score"].transform("min") - 1))
        note += " Each station is set against its own best. Thin lines are stations, and a thick line is their mean."
    figure, (ax,) = new_figure(note=note)
    table = table.assign(x=_positions(ax, table[first])).sort_values("x", kind="stable")
    lines = table.groupby(others, sort=False) if others else [((), table)]
    for number, (values, rows) in enumerate(lines):
        colour = MODEL_COLOURS[number % len(MODEL_COLOURS)]
        label = described({name.removeprefix(_OPTION): value for name, value in zip(others, values, strict=True)})
        for station, at_station in rows.groupby("station") if many_stations else ():
            ax.plot(at_station["x"], at_station["score"], color=colour, linewidth=0.7, alpha=0.45)
            if not number:
                end = tuple(at_station[["x", "score"]].iloc[-1])
                ax.annotate(station, end, (4, 0), textcoords="offset points", fontsize=7, va="center", parse_math=False)
        style = ("-", "--", ":", "-.")[number // len(MODEL_COLOURS) % 4]
        ax.plot(rows.groupby("x")["score"].mean(), style, color=colour, linewidth=2, marker="o", label=label or "Mean")
    means = table.groupby("model")[["x", "score"]].mean()
    best = means.loc[means["score"].idxmin()]
    ax.scatter(best["x"], best["score"], s=220, facecolors="none", edgecolors=MEASURED, zorder=3)
    ax.set_xlabel(first.removeprefix(_OPTION), parse_math=False)
    ax.set_ylabel("Score (% above the best)" if many_stations else f"Score{f' ({typeset(unit)})' * bool(unit)}")
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.margins(y=0.12)
    if others or many_stations:
        legend(ax)
    return figure


def _positions(ax: Axes, values: pd.Series) -> np.ndarray:
    """Where each value lies on the axis, which gets a tick for each. Words lie side by side."""
    places, distinct = pd.factorize(values)
    if not pd.api.types.is_numeric_dtype(values):
        ax.set_xticks(range(len(distinct)), map(str, distinct), parse_math=False)
        return places
    if values.min() > 0 and values.max() >= _LOG_SPAN * values.min():
        ax.set_xscale("log")
        ax.xaxis.set_minor_locator(NullLocator())
    ticks = np.sort(distinct)[:: len(distinct) // _MOST_LABELLED + 1]
    ax.set_xticks(ticks, [f"{value:g}" for value in ticks])
    return values.to_numpy()


def sweep_plots(sweeps: Mapping[str, pd.DataFrame], unit: str) -> dict[str, Figure]:
    return {_SWEEP.format(label): sweep(table, unit) for label, table in sweeps.items()}


def sweep_sections(sweeps: Mapping[str, pd.DataFrame], plots: Mapping[str, Figure]) -> list[dict[str, Any]]:
    """The values that templates/sweeps.html takes as `sweeps`."""
    return [
        {"model": label, "caution": flattery(label, table), "picture": plots[_SWEEP.format(label)]}
        for label, table in sweeps.items()
    ]
