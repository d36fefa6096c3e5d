"""Measure what a short campaign hides, and check the rule that chooses the winner.

    python experiments/seasons.py DATA [--held-out FOLDER] [--without-dhi]

At each `pretrain` station, with the weights that pretrain.py trained without it, models are compared on a
campaign and then scored on the rest of the record. The first table, with or without DHI, whichever is larger, gives
the constants in irradia/tasks/separation/uncertainty.py; the second shows what the rule and the stated interval
achieve.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
from stations import read_stations

from irradia import Record
from irradia.evaluation import executors
from irradia.evaluation.dataset import prepare
from irradia.evaluation.protocol import Protocol
from irradia.evaluation.ranking import rank
from irradia.evaluation.runner import Runner, refit
from irradia.extension.catalogue import installed
from irradia.sun.seasons import season_coverage
from irradia.workflows.entrants import entrants

MODELS = [
    "dirint",
    "universal",
    "adapted",
    "dirint-quantile",
    "brl-fitted",
    "engerer2-fitted",
    "knn-svr",
    "xgboost",
]
# The pretraining stations are kept better than most, so each trial gives their sensors a simulated error.
CALIBRATION = {"ghi": 0.02, "dni": 0.02, "dhi": 0.02}
CAMPAIGNS = {
    **{f"90 days/{start}": lambda day, start=start: (day >= start) & (day < start + 90) for start in (0, 90, 180, 270)},
    **{f"180 days/{start}": lambda day, start=start: (day >= start) & (day < start + 180) for start in (0, 135)},
    "two thirds/0": lambda day: day // 14 % 3 != 2,
}


def trial(station: str, record: Record, campaign: str, weights: Path) -> list[dict]:
    protocol, catalogue = Protocol.of("separation", None, "days", "checked", 0), installed()
    options = {name: {"weights": str(weights)} for name in ("universal", "adapted")}
    candidates, baseline = entrants(catalogue, protocol.task, MODELS, options)
    rng = np.random.default_rng(list(f"{station}{campaign}".encode()))
    errors = {name: record.column(name) * rng.normal(1, size) for name, size in CALIBRATION.items()}
    record = replace(record, table=record.table.assign(**errors))
    whole = prepare(station, record, protocol, candidates, catalogue)
    inside = CAMPAIGNS[campaign](whole.days - whole.days.min())
    if (inside & whole.scored).sum() < 400:
        return []
    hidden = pd.Series(~record.table.index.isin(whole.frame.index[inside]), record.table.index)
    table = record.table.assign(**{name: record.table[name].mask(hidden) for name in ("dni", "dhi")})
    dataset = prepare(station, replace(record, table=table), protocol, candidates, catalogue)
    (outcome,) = Runner([dataset], executors.inline, lambda done, total: None).run()
    board, rest = rank(outcome, catalogue, baseline).table.set_index("model"), ~inside & whole.scored
    frame, truth, rows = whole.frame[rest], whole.truth["dni"][rest], []
    for candidate in candidates:
        flexibility, calibration = candidate.model.flexibility, outcome.calibration(candidate)
        dni = refit(outcome, candidate).estimate(protocol.task, frame)["dni"]
        terms = calibration["model_terms_percent"]
        rows.append(
            {"station": station, "case": campaign, "model": candidate.label, "flexibility": flexibility}
            | {
                "missing": 1 - season_coverage(dataset.days),
                "inside": board.loc[candidate.label, "rmse"],
                "score": board.loc[candidate.label, "score"],
            }
            | {
                "outside": np.sqrt(np.mean((dni - truth) ** 2)),
                "bias": abs(100 * (dni.sum() / truth.sum() - 1)),
            }
            | {
                "known": np.hypot(terms["bias"], terms["sampling"]),
                "stated": calibration["model_uncertainty_percent"],
            }
        )
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--held-out", type=Path, default=Path("build/held-out"))
    parser.add_argument("--without-dhi", action="store_true", help="as if the campaigns had measured DNI alone")
    options = parser.parse_args()
    records = read_stations(options.data, "pretrain", "hourly")
    if options.without_dhi:
        records = {name: replace(r, table=r.table.assign(dhi=np.nan)) for name, r in records.items()}
    trials = (
        joblib.delayed(trial)(name, r, campaign, options.held_out / f"{name}.npz")
        for name, r in records.items()
        for campaign in CAMPAIGNS
    )
    table = pd.DataFrame([row for rows in joblib.Parallel(-1)(trials) for row in rows])
    cases = ["station", "case"]
    table = table.merge(
        table[table["model"] == "dirint"][[*cases, "inside", "outside"]], on=cases, suffixes=("", "_dirint")
    )
    table = table.assign(
        ratio=table["outside"] / table["outside_dirint"],
        campaign=table["case"].str.partition("/")[0],
        covered=table["bias"] <= table["stated"],
    )
    unexplained = np.sqrt(np.maximum(table["bias"] ** 2 - table["known"] ** 2, 0))
    table = table.assign(
        loss=(table["ratio"] / (table["inside"] / table["inside_dirint"]) - 1) / table["missing"],
        seasons=unexplained / table["missing"],
    )
    short = table[table["campaign"] == "90 days"].groupby("flexibility")
    print(
        pd.DataFrame(
            {
                "handicap, median": short["loss"].median(),
                "handicap, 90%": short["loss"].quantile(0.9),
                "SEASON_PERCENT": short["seasons"].quantile(0.8),
            }
        ).round(2)
    )
    chosen = {
        rule: table.loc[table.groupby(cases)[column].idxmin()]
        for rule, column in (("lowest RMSE", "inside"), ("the rule", "score"))
    }
    print(
        pd.concat(chosen, names=["winner by"])
        .groupby(["campaign", "winner by"])[["ratio", "bias", "stated", "covered"]]
        .mean()
        .round(3)
    )
    print(table.pivot_table("ratio", "model", "campaign").round(3))


if __name__ == "__main__":
    main()
