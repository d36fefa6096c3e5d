"""Plots of the daily task."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from irradia import plotting
from irradia.plotting import MEASURED, MODEL_COLOURS, new_figure
from irradia.tasks.base import HeldOut

_LABEL = "radiation (MJ/m2)"


def report_figures(winner: str, held_out: Mapping[str, HeldOut]) -> dict[str, Figure]:
    pairs = {
        name: (rows.predicted["ghi_daily"].to_numpy(), rows.truth["ghi_daily"].to_numpy())
        for name, rows in held_out.items()
    }
    best = held_out[winner]
    bias, (ax,) = new_figure(height=2.8)
    plotting.bias_bars(ax, pairs, plotting.month_names(best.frame["solar_day"].to_numpy()))
    ax.legend(frameon=False)
    series, (ax,) = new_figure()
    last = best.truth.index > best.truth.index[-1] - pd.Timedelta(days=120)
    ax.plot(best.truth["ghi_daily"][last], color=MEASURED, linewidth=1.6, label="measured")
    ax.plot(best.predicted["ghi_daily"][last], color=MODEL_COLOURS[0], linewidth=1.1, label=winner)
    ax.set_ylabel(f"Daily {_LABEL}")
    ax.legend(frameon=False)
    return {
        "Predicted against measured": plotting.predicted_against_measured(pairs, _LABEL),
        "Bias by month": bias,
        "The last 120 days": series,
    }


def overview(outputs: pd.DataFrame) -> Figure:
    figure, (ax,) = new_figure()
    ax.plot(outputs["ghi_daily"], ".", color=MODEL_COLOURS[0], markersize=4)
    ax.set(ylabel=f"Daily {_LABEL}", ylim=(0, None))
    return figure
