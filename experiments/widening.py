"""Measure what tasks/separation/widening.py adds to a total's uncertainty, at the pretraining stations.

python experiments/widening.py DATA
"""

import sys
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
from site_models import (
    bias_percent,
    good_measurements,
    interval,
    length_in_days,
    ready_model,
    site_model,
    stretch,
    with_columns,
)
from stations import read_stations

from irradia import Record
from irradia.modelling.estimation import predict_whole
from irradia.modelling.predictor import Predictor
from irradia.tasks.summary import Totals, hourly_sums

FITTED_MODELS = ("dirint-ratio", "brl-fitted", "xgboost")  # `adapted` has seen these stations, and would flatter


def dni(predictor: Predictor, record: Record) -> np.ndarray:
    return predict_whole(predictor, with_columns(record, ghi=record.table["ghi"]))[0]["dni"].to_numpy()


def dni_per_ghi(years: dict[str, Record]) -> None:
    for model in ("dirint", "universal"):
        ratios = []
        for record in years.values():
            sound = dni(ready_model(model), record)
            dimmed = dni(ready_model(model), with_columns(record, ghi=0.9 * record.table["ghi"]))
            ratios.append(bias_percent(dimmed, sound) / -10)
        print(f"GHI 10% low, {model}: DNI is {np.median(ratios):.1f} times as far off, at most {max(ratios):.1f}")


def another_site(years: dict[str, Record], models: dict[tuple[str, str], Predictor]) -> None:
    measured = {name: good_measurements(ready_model("dirint"), record) for name, record in years.items()}
    biases = {
        model: [
            bias_percent(dni(models[home, model], years[away]), measured[away]) for home, away in permutations(years, 2)
        ]
        for model in FITTED_MODELS
    }
    pooled = [bias for errors in biases.values() for bias in errors]
    print("Another site:", {model: interval(errors) for model, errors in biases.items()}, "pooled", interval(pooled))


def another_source(
    records: dict[str, Record], series: dict[str, Record], models: dict[tuple[str, str], Predictor]
) -> None:
    """Fitted on a pyranometer's first year, and used on a satellite's GHI of the second."""
    biases, warned = [], 0
    for name, satellite in series.items():
        ground = stretch(records[name], 365, 365)
        ghi = satellite.table["ghi"].reindex(ground.table.index)
        for model in FITTED_MODELS:
            table, summary = predict_whole(models[name, model], with_columns(ground, ghi=ghi))
            biases.append(bias_percent(table["dni"], good_measurements(models[name, model], ground)))
            warned += any(message.code == "other-source" for message in summary.warnings)
    print(f"Another source: {interval(biases)}, at worst {max(biases, key=abs):.1f}; {warned} of {len(biases)} warned")


def short_stretch(years: dict[str, Record]) -> None:
    """How far a stretch's total, predicted alone, is from its total within the year."""
    predictor, errors = ready_model("universal"), {days: [] for days in (1, 3, 7, 21)}
    for record in years.values():
        whole = predict_whole(predictor, with_columns(record, ghi=record.table["ghi"]))[0]["dni"]
        for days, found in errors.items():
            for first_day in range(20, 300, 45):
                part = stretch(record, first_day, days)
                if whole[part.table.index].sum() > 1000 * days:  # a percentage of next to no DNI means nothing
                    found.append(bias_percent(dni(predictor, part), whole[part.table.index].to_numpy()))
    print("Short stretch, by its days:", {days: interval(found) for days, found in errors.items()})


def year_to_year(records: dict[str, Record]) -> None:
    for name, record in records.items():
        for column in ("ghi", "dni") if length_in_days(record) > 5 * 365 else ():
            measured = Totals(record, hourly_sums(record, {"ghi": record.column("ghi"), "dni": record.column(column)}))
            totals = measured.tables("dni", "kWh/m2")["annual"]["total"].dropna()
            if len(totals) >= 5:
                print(f"{name}, {column}: {len(totals)} years deviate by {100 * totals.std() / totals.mean():.1f}%")


def main() -> None:
    folder = Path(sys.argv[1])
    records = read_stations(folder, "pretrain", "hourly")
    del records["south_pole_aq"]  # nobody moves a model to or from there
    years = {name: stretch(record, 0, 365) for name, record in records.items()}
    year_to_year(records)
    dni_per_ghi(years)
    short_stretch(years)
    bare = {name: replace(year, table=year.table.filter(["ghi", "dni", "dhi"])) for name, year in years.items()}
    models = {(name, model): site_model(year, model) for name, year in bare.items() for model in FITTED_MODELS}
    another_source(records, read_stations(folder, "pretrain", "satellite"), models)
    another_site(years, models)


if __name__ == "__main__":
    main()
