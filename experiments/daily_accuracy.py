"""Score the ready daily models at the check stations, which are given no radiation.

python experiments/daily_accuracy.py DATA [METSIM.csv]

A station of network/ gives its last 1,095 days, and each network counts the same. `ratio` is the RMSE over
Hargreaves', or over Ångström's on days with sunshine. The second file is from benchmarks/metsim_days.py.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from daily_stations import network_of, read_network
from site_models import bias_percent, ready_model
from stations import read_stations, rmse

from irradia import Record
from irradia.extension.catalogue import installed
from irradia.modelling.estimation import predict_whole
from irradia.tasks.base import Extras
from irradia.tasks.daily import DAILY

EXTREMES = ["temp_air_max", "temp_air_min"]
INPUTS = {
    "temperatures": EXTREMES,
    "and rain": [*EXTREMES, "precipitation"],
    "all": [*EXTREMES, "precipitation", "sunshine_duration", "relative_humidity", "wind_speed"],
}
TRIALS = [("daily-universal", given) for given in INPUTS]
TRIALS += [("hargreaves", "temperatures"), ("bristow-campbell", "temperatures"), ("angstrom", "all")]
SCORED_DAYS = 1095


def with_only(record: Record, given: str) -> Record:
    """A column that most days lack is left out."""
    table = record.table.filter(items=INPUTS[given])
    return replace(record, table=table.loc[:, table.notna().mean() > 0.5])


def baseline(record: Record) -> np.ndarray:
    formulas = (ready_model(name) for name in ("angstrom", "hargreaves"))
    features = DAILY.features(record, installed())
    frame = pd.DataFrame({name: features[name] for name in ("ghi_daily_extra", "sunshine_fraction", "temp_range")})
    by_sunshine, by_range = (model.fitted.estimate(model.task, frame)["ghi_daily"] for model in formulas)
    return by_sunshine.fillna(by_range).to_numpy()


def accuracy(estimated: np.ndarray, record: Record, given: Record) -> dict[str, float]:
    measured, formula = record.column("ghi_daily"), baseline(given)
    rows, bias = np.isfinite(estimated + measured + formula), bias_percent(estimated, measured)
    error = rmse(estimated[rows], measured[rows])
    return {"rmse": error, "ratio": error / rmse(formula[rows], measured[rows]), "bias": bias, "abs_bias": abs(bias)}


def scores(model: str, given: str, record: Record) -> dict[str, float]:
    """Empty if the station lacks what the model needs."""
    inputs = with_only(record, given)
    if model == "angstrom" and "sunshine_duration" not in inputs.table:
        return {}
    table, summary = predict_whole(ready_model(model), inputs, Extras(trust_data=True))
    found = accuracy(table["ghi_daily"].to_numpy(), record, inputs)
    stated = summary.figures["model_uncertainty_percent"]
    if stated is None:
        return found
    days = table.assign(measured=record.column("ghi_daily")).dropna(subset=["ghi_daily", "measured"])
    inside = days["measured"].between(days["ghi_daily_low"], days["ghi_daily_high"]).mean()
    return found | {"stated": stated, "covered": float(found["abs_bias"] <= stated), "days_inside": inside}


def over_networks(stations: dict[str, dict[str, float]]) -> dict[str, float]:
    table = pd.DataFrame(stations).T.dropna(how="all")
    return {"stations": len(table)} | table.drop(columns="bias").groupby(network_of).mean().mean().round(3).to_dict()


def main() -> None:
    folder = Path(sys.argv[1])
    records = {name: record.rows(slice(-SCORED_DAYS, None)) for name, record in read_network(folder, "check").items()}
    for model, given in TRIALS:
        print(model, given, over_networks({name: scores(model, given, record) for name, record in records.items()}))
    if sys.argv[2:]:
        metsim = pd.read_csv(sys.argv[2], index_col=["site", "time"], parse_dates=["time"])["ghi_daily"]
        found = {}
        for name, record in records.items():
            estimated = metsim[name].reindex(record.table.index.tz_localize(None)).to_numpy()
            found[name] = accuracy(estimated, record, with_only(record, "and rain"))
        print("MetSim", over_networks(found))
    for name, record in read_stations(folder, "check", "daily").items():
        print(name, pd.DataFrame({trial: scores(*trial, record) for trial in TRIALS}).T.round(2).to_string(), sep="\n")


if __name__ == "__main__":
    main()
