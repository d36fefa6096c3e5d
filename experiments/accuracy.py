"""The winner's error on measurements that it never saw, beside the baseline's and the best published model's.

    python experiments/accuracy.py DATA PROTOCOL... [--role all] [--held-out FOLDER] [--stations a,b] [--models a,b]

Part of the target is blanked, `irradia.compare` chooses a winner on the rest, and `irradia.predict` is scored on the
blanked rows that pass the quality tests. A `pretrain` station gets the weights that pretrain.py trained without it.

    none      hourly; no DNI at all, and the model is `universal`
    campaign  hourly; 90 days are kept, from four starts
    full      hourly; every third fortnight is blanked
    daily     daily radiation; every third year is blanked

Each of the first three may end in "-satellite" (with the station's series), "-minute" (1-minute data) or
"-averaged" (hours from 1-minute data, where the other models get the hours alone).
"""

import argparse
import tempfile
import uuid
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from stations import SEPARATION, bias_percent, read_stations, ready_estimates, rmse, weights_options

import irradia
from irradia.evaluation.dataset import prepare
from irradia.evaluation.protocol import Protocol
from irradia.extension.catalogue import installed
from irradia.modelling.candidate import from_catalogue
from irradia.modelling.estimation import predict_whole
from irradia.modelling.predictor import Predictor
from irradia.modelling.training import unfitted
from irradia.record import MINUTE
from irradia_plugins.universal import weights

KINDS = {"": "hourly", "satellite": "satellite", "minute": "minute", "averaged": "minute"}
PROTOCOLS = ["daily", *(f"{kept}-{form}".strip("-") for kept in ("none", "campaign", "full") for form in KINDS)]
FEWEST_CAMPAIGN_ROWS = 400
_SLACK = 2  # W/m2 around a row's interval: an overcast hour's DNI is zero plus the sensor's noise


def published(record: irradia.Record) -> pd.DataFrame:
    """The `measured` DNI of the scored rows, and that of every published model that needs no DNI."""
    catalogue = installed()
    names = [
        model.name
        for model in catalogue.models.values()
        if model.task == "separation" and model.flexibility == "fixed" and model.reference
    ]
    candidates = [from_catalogue(catalogue, name) for name in names]
    if record.step <= 5 * MINUTE:  # Starke's model, with the coefficients of each climate as published
        starke = from_catalogue(catalogue, "starke")
        fixed = replace(starke.model, flexibility="fixed")
        candidates += [replace(starke, label=f"starke-{c}", model=fixed, options={"climate": c}) for c in "ABCDE"]
    table = ready_estimates(replace(record, finer=()), candidates)
    return table.drop(columns=list(SEPARATION.task.physics.own_features))


def days_since_first(times: pd.DatetimeIndex, record: irradia.Record, first: pd.Timestamp) -> np.ndarray:
    offset = pd.Timedelta(hours=record.place.longitude / 15)
    return ((times + offset).floor("D") - (first + offset).floor("D")).days.to_numpy()


def kept_rows(kept: str, day: np.ndarray, scored: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    if kept == "none":
        yield "", np.zeros(len(day), dtype=bool)
    elif kept == "full":
        yield "", day // 14 % 3 != 2
    else:
        for season in range(4):
            if (scored & (day // 90 == season)).sum() >= FEWEST_CAMPAIGN_ROWS:
                yield f"day {90 * season}", day // 90 == season


def only(record: irradia.Record, rows: np.ndarray) -> irradia.Record:
    """With the targets blanked in all other rows."""
    targets = [name for name in ("dni", "dhi", "ghi_daily") if name in record.table]
    return replace(record, table=record.table.assign(**{name: record.table[name].where(rows) for name in targets}))


def pretrained(record: irradia.Record, options: dict) -> tuple[pd.DataFrame, float]:
    """The universal model's table and stated uncertainty. The known errors are always the shipped weights'."""
    task, candidate = SEPARATION.task, from_catalogue(installed(), "universal", options)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "weights.npz")
        replace(weights.load(candidate.options.get("weights")), known_errors=weights.load().known_errors).save(path)
        predictor = Predictor(task, unfitted(replace(candidate, options={"weights": str(path)}), task), installed())
        table, summary = predict_whole(predictor, predictor.accept(record))
    return table, summary.figures["model_uncertainty_percent"]


def separation_cases(kept: str, record: irradia.Record, compare_with: dict) -> Iterator[dict]:
    others, times = published(record), record.table.index
    inputs = only(record, np.zeros(len(times), dtype=bool))
    unfitted_table, unfitted_stated = pretrained(inputs, compare_with["options"])
    scored = times.isin(others.index)
    for case, rows in kept_rows(kept, days_since_first(times, record, others.index[0]), scored):
        winner, table, stated = "universal", unfitted_table, unfitted_stated
        if rows.any():
            entry = irradia.compare(only(record, rows), name=uuid.uuid4().hex, **compare_with).registered
            made = irradia.predict(entry.name, inputs, workspace=compare_with["workspace"])
            winner, table, stated = entry.model, made.table, made.figures["model_uncertainty_percent"]
        hidden = others[~rows[scored]]
        truth, table = hidden["measured"], table.loc[hidden.index]
        errors = hidden.drop(columns="measured").apply(rmse, measured=truth)
        ratio, bias = rmse(table["dni"], truth) / errors["dirint"], bias_percent(table["dni"], truth)
        scores = {
            "case": case,
            "winner": winner,
            "ratio": ratio,
            "harm": ratio - rmse(unfitted_table["dni"][hidden.index], truth) / errors["dirint"],
            "bias": abs(bias),
            "baseline_bias": abs(bias_percent(hidden["dirint"], truth)),
            "stated": stated,
            "covered": abs(bias) <= stated,
            "rows_inside": truth.between(table["dni_low"] - _SLACK, table["dni_high"] + _SLACK).mean(),
            "best_published": errors.idxmin(),
            "best_ratio": errors.min() / errors["dirint"],
        }
        if is_starke := [name for name in errors.index if name.startswith("starke-")]:
            errors = pd.concat([errors.drop(is_starke), pd.Series({"starke": errors[is_starke].min()})])
        yield scores | (errors / errors["dirint"]).add_prefix("published ").to_dict()


def daily_cases(record: irradia.Record, workspace: str) -> Iterator[dict]:
    dataset = prepare("", record, Protocol.of("daily", None, "days", "checked", 0), [], installed())
    kept, truth = np.asarray(record.table.index.year % 3 != 0), record.column("ghi_daily")
    entries = [
        irradia.compare(only(record, kept), task="daily", models=models, name=uuid.uuid4().hex, workspace=workspace)
        for models in (None, "angstrom-fitted")
    ]
    inputs = replace(record, table=record.table.drop(columns="ghi_daily"))
    ours, theirs = (
        irradia.predict(entry.registered.name, inputs, workspace=workspace).table["ghi_daily"].to_numpy()
        for entry in entries
    )
    rows = record.table.index.isin(dataset.frame.index[dataset.scored]) & ~kept & np.isfinite(ours + theirs)
    ratio = rmse(ours[rows], truth[rows]) / rmse(theirs[rows], truth[rows])
    yield {"winner": entries[0].registered.model, "ratio": ratio, "bias": abs(bias_percent(ours[rows], truth[rows]))}


def measured(protocol: str, options: argparse.Namespace, workspace: str) -> Iterator[dict]:
    kept, _, form = protocol.partition("-")
    records = read_stations(options.data, options.role, "daily" if kept == "daily" else KINDS[form])
    roles = pd.read_csv(options.data / "sites.csv").groupby("site")["role"].first()
    for station, record in records.items():
        if options.stations and station not in options.stations.split(","):
            continue
        chosen = weights_options(options.held_out, station)
        if roles[station] == "pretrain" and not chosen:
            raise SystemExit(f"{options.held_out} has no weights without {station}. Run pretrain.py first.")
        record = irradia.read(record, average="1h") if form == "averaged" else record
        compare_with = {"workspace": workspace, "options": chosen, "models": options.models}
        cases = daily_cases(record, workspace) if kept == "daily" else separation_cases(kept, record, compare_with)
        yield from ({"station": station, "role": roles[station]} | case for case in cases)


def summary(table: pd.DataFrame) -> pd.Series:
    """Means over the cases; but of the ratios, over the stations."""
    by_station = table.groupby("station").mean(numeric_only=True)
    ratios = by_station.filter(regex="ratio|^published ").mean()
    extremes = {"lowest": by_station["ratio"].min(), "highest": by_station["ratio"].max(), "cases": len(table)}
    if "harm" in table:
        extremes["harm"] = table["harm"].max()
    return pd.Series(table.mean(numeric_only=True).to_dict() | ratios.to_dict() | extremes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("protocols", nargs="+", choices=PROTOCOLS, metavar="PROTOCOL")
    parser.add_argument("--role", default="all", choices=["all", "pretrain", "check"])
    parser.add_argument("--held-out", type=Path, default=Path("build/held-out"))
    parser.add_argument("--stations", help="comma-separated; by default all of the role")
    parser.add_argument("--models", help="comma-separated, with universal and adapted; by default the default ones")
    options = parser.parse_args()
    warnings.simplefilter("ignore", irradia.IrradiaWarning)
    with tempfile.TemporaryDirectory() as workspace:
        for protocol in options.protocols:
            table = pd.DataFrame(measured(protocol, options, workspace))
            shown = table.drop(columns=table.filter(regex="^published ").columns)
            groups = {"all": table, **dict(iter(table.groupby("role")))}
            summaries = pd.DataFrame({name: summary(rows) for name, rows in groups.items()})
            print(protocol, shown.round(3).to_string(index=False), summaries.round(3), sep="\n", flush=True)


if __name__ == "__main__":
    main()
