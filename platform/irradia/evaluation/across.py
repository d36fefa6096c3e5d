"""Models compared over many stations (Demšar 2006)."""

import numpy as np
import pandas as pd


def station_by_model(leaderboard: pd.DataFrame, metric: str, relative_to: str | None = None) -> pd.DataFrame:
    scored = leaderboard[leaderboard["status"] == "ok"]
    table = scored.pivot(index="station", columns="model", values=metric).astype(float)
    table = table.reindex(index=scored["station"].unique(), columns=scored["model"].unique())
    return table.div(table[relative_to], axis=0) if relative_to in table else table


def mean_ranks(leaderboard: pd.DataFrame) -> pd.DataFrame:
    """Ranks by RMSE, and Wilcoxon's signed-rank test of each model against the best, paired by station.

    A model that failed or declined at a station ranks last there.
    """
    from scipy.stats import wilcoxon

    rmse = station_by_model(leaderboard, "rmse")
    ranks = rmse.rank(axis=1, na_option="bottom").mean().sort_values()
    ratios = np.log(rmse.div(rmse[ranks.index[0]], axis=0))
    differences = {model: ratios[model].dropna() for model in ranks.index}
    tests = {model: wilcoxon(d).pvalue if len(d) > 1 and d.any() else np.nan for model, d in differences.items()}
    ties = station_by_model(leaderboard, "ties_with_best").sum().astype(int)
    table = pd.DataFrame(
        {
            "mean_rank": ranks,
            "rmse_over_best": np.exp(ratios.mean()),
            "p_value": pd.Series(tests),
            "best_or_tied_at": ties,
        }
    )
    return table.loc[ranks.index].rename_axis("model")
