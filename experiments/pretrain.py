"""Rebuild the universal model's weights, and measure its errors with each station left out.

    python experiments/pretrain.py DATA [--held-out FOLDER]

Only stations whose role is `pretrain` are read. FOLDER gets the weights trained without each station, which
seasons.py needs.
"""

import argparse
import itertools
import json
from dataclasses import replace
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
from stations import read_stations

import irradia_plugins
from irradia import Features, Record
from irradia.extension.catalogue import installed
from irradia.features.store import feature_table
from irradia.modelling.candidate import from_catalogue
from irradia.modelling.training import unfitted
from irradia.reading.average import average
from irradia.record import MINUTE
from irradia.tasks import task_named
from irradia.tasks.separation.uncertainty import fit_bands
from irradia_plugins.shared import network
from irradia_plugins.shared.boosted import train_booster
from irradia_plugins.universal import ensemble, inputs

TASK = task_named("separation")
SUBHOURLY = (1, 2, 5, 10, 15, 30)
ROWS_PER_STATION = 12_000
HIDDEN = {"hours": (32, 32), "minutes": (48, 32)}
STEPS = {"hours": 4000, "minutes": 9000}
# What each network may see of the site's level, and the noise added to it in standard deviations. These
# inputs tell the stations apart, and with so few stations a network would learn each one's sensor by heart.
VIEWS = (
    {"of_clear_45": 0.0},
    {
        "kc_peak": 0.5,
        "kc_envelope": 0.5,
        "kc_same_time": 0.5,
        "kc_same_time_max": 0.5,
        "altitude": 1.0,
        "of_clear_10": 0.0,
    },
    dict.fromkeys([*inputs.LEVELS[1:], "noon"], 0.5)
    | {"turbidity": 1.0, "altitude": 1.0, "afternoon": 0.0, "of_clear_45": 0.0},
)
SITE_LEVEL = {*VIEWS[1], *VIEWS[2], "kc", *(f"plain_{name}" for name in inputs.LEVELS)}


def good_rows(record: Record, names: list[str]) -> pd.DataFrame:
    features = Features(record, TASK.inputs, installed().features)
    measured = TASK.measurements(record, features, "dni", "checked")
    good = measured.trainable & ~np.any(list(TASK.flags(record, features).values()), axis=0)
    table = feature_table(features, [*names, *TASK.own_features], good)
    return table.assign(dni=measured.truth["dni"][good], scored=measured.scorable[good])


def degraded(record: Record, rng: np.random.Generator) -> list[tuple[Record, float]]:
    """The record as users might bring it, and the share of the training rows that each form gets."""
    table = record.table
    day = ((table.index + pd.Timedelta(hours=record.place.longitude / 15)).asi8 // (86400 * 10**6)).astype(int)

    def scattered(rows: np.ndarray, run: int) -> Record:
        # Whole leap cycles keep the sun where it was, and take each run of days out of the others' reach.
        moved = table.index + pd.to_timedelta(day // run % 48 * 1461, unit="D")
        return replace(record, table=table.set_axis(moved)[rows].sort_index())

    lit = np.flatnonzero(table["ghi"] > 5)
    shuffled = [rng.permutation(lit) for _ in range(2)]
    single = [order[np.unique(day[order], return_index=True)[1]] for order in shuffled]
    everything = np.ones(len(table), dtype=bool)
    return [
        (record, 0.68),
        (record.rows(rng.random(len(table)) > 0.25), 0.08),
        (scattered(everything, 1), 0.07),
        (scattered(everything, 4), 0.04),
        (scattered(everything, 25), 0.05),
        *((scattered(np.isin(np.arange(len(table)), rows), 1), 0.04) for rows in single),
    ]


def training_rows(record: Record, count: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    forms = [(good_rows(form, list(inputs.FEATURES)), int(share * count)) for form, share in degraded(record, rng)]
    return pd.concat([rows.sample(wanted, replace=wanted > len(rows), random_state=0) for rows, wanted in forms])


def blurred(
    values: np.ndarray, names: list[str], noise: dict[str, float], rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The inputs with noise added, and which may be seen: of the site's level, only those in `noise`."""
    sizes = np.float32([noise.get(name, 0) for name in names])
    seen = np.array([name in noise or name not in SITE_LEVEL for name in names])
    return values + rng.standard_normal(values.shape, np.float32) * sizes, seen


def train_ensemble(kind: str, rows: pd.DataFrame) -> ensemble.Ensemble:
    names, values = list(inputs.input_columns(rows.head(1))), inputs.input_matrix(rows)
    low, high = np.quantile(values, [0.0005, 0.9995], axis=0).astype(np.float32)
    values = np.clip(values, low, high)
    mean, varies = values.mean(axis=0), high - low > 0.02
    scale = np.where(varies, values.std(axis=0), 1).astype(np.float32)
    standard = (values - mean) / scale
    gradient = ensemble.share_gradient(inputs.highest_dni(rows), rows["dni"].to_numpy())
    stations = pd.get_dummies(rows["station"]).to_numpy(np.float32)
    vectors = []
    members = itertools.product(("", "plain_"), (0, 3), VIEWS if kind == "hours" else VIEWS[1:2])
    for seed, (sky, station_weight, view) in enumerate(members):
        rng = np.random.default_rng(seed)
        noise = {
            (sky + name if name in inputs.LEVELS else name): size
            for name, size in (view | {"kc": 0.0} | dict.fromkeys(inputs.HAZE, 0.3)).items()
        }
        noisy, seen = blurred(standard, names, noise, rng)
        seen &= varies
        # Half the networks are told the station, so that they learn what holds within one; in use they get the mean.
        given = np.hstack([noisy[:, seen], station_weight * (stations - stations.mean(axis=0))])
        start = network.initial_layers([given.shape[1], *HIDDEN[kind], 1], rng)
        layers = network.train(start, given, gradient, steps=STEPS[kind], rate=4e-3, rng=rng, decay=0.4)
        first = np.zeros((len(names), HIDDEN[kind][0]), np.float32)
        first[seen] = layers[0][: seen.sum()]
        vectors.append(network.packed([first, *layers[1:]]))
    sizes = np.array([len(names), *HIDDEN[kind], 1])
    trees = np.zeros(0, np.uint8)
    if kind == "hours":  # on minutes, trees would take longer than all the rest of a prediction
        noise = {f"plain_{name}": 0.3 for name in inputs.LEVELS[1:] if name not in ("kc_weeks", "kc_floor")}
        noise |= dict.fromkeys(inputs.HAZE, 0.3) | dict.fromkeys(
            ["plain_kc", "of_clear_10", "of_clear_45", "afternoon"], 0
        )
        noisy, seen = blurred(standard, names, noise, np.random.default_rng(0))
        missed = rows["dni"] / rows["dni_extra"] - rows["kn_dirint"]
        trees = train_booster(noisy * (seen & varies), missed, rounds=300, eta=0.06, max_depth=5, min_child_weight=30)
    return ensemble.Ensemble(low, high, mean, scale, sizes, np.array(vectors), trees)


def write_weights(path: Path, hourly: pd.DataFrame, subhourly: pd.DataFrame, without: str | None) -> None:
    """The sub-hourly networks also see the hourly stations, since they would otherwise know one climate."""
    hourly, subhourly = (rows[rows["station"] != without] for rows in (hourly, subhourly))
    arrays = {"format": np.array(ensemble.FORMAT)} | train_ensemble("hours", hourly).arrays("hours")
    if len(subhourly):
        arrays |= train_ensemble("minutes", pd.concat([hourly.sample(frac=0.6, random_state=0), subhourly])).arrays(
            "minutes"
        )
    np.savez_compressed(path, **arrays)


def estimates(model: str, record: Record, weights: Path) -> pd.DataFrame:
    candidate = from_catalogue(installed(), model, {"universal": {"weights": str(weights)}})
    rows = good_rows(record, [*candidate.feature_names(), "dni_dirint"])
    return rows.assign(estimate=unfitted(candidate, TASK).estimate(TASK, rows)["dni"])


def scores(rows: pd.DataFrame) -> dict[str, float]:
    rows = rows[rows["scored"]]
    rmse = [np.sqrt(np.mean((rows[name] - rows["dni"]) ** 2)) for name in ("estimate", "dni_dirint")]
    return {
        "rmse": rmse[0],
        "over_dirint": rmse[0] / rmse[1],
        "bias": 100 * (rows["estimate"].sum() / rows["dni"].sum() - 1),
    }


def known_errors(model: str, hours: dict[str, Record], minutes: dict[str, Record], folder: Path) -> dict:
    """Row intervals by step, and the interval on a total: the 80% point of the stations' absolute biases."""
    hourly = {name: estimates(model, record, folder / f"{name}.npz") for name, record in hours.items()}
    table = pd.DataFrame({name: scores(rows) for name, rows in hourly.items()}).T
    if model == "universal":
        print(table.round(3).to_string(), f"\nmean ratio {table['over_dirint'].mean():.3f}")
    # Equal numbers from each station, so that the longest record does not set the intervals.
    pooled = {60: (pd.concat([rows.sample(4000, random_state=0) for rows in hourly.values()]), 1.0)}
    for step in (1, 10):
        # One station, and one that the weights have seen: its intervals are widened by a quarter.
        pooled[step] = (
            pd.concat([estimates(model, average(r, step * MINUTE), ensemble.WEIGHTS) for r in minutes.values()]),
            1.25,
        )
    percent = round(float(table["bias"].abs().quantile(0.8)), 1)
    return {
        step: {
            "bands": fit_bands(rows["estimate"].to_numpy(), rows["dni"].to_numpy(), rows, widening),
            "model_uncertainty_percent": percent,
        }
        for step, (rows, widening) in pooled.items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--held-out", type=Path, default=Path("build/held-out"))
    options = parser.parse_args()
    options.held_out.mkdir(parents=True, exist_ok=True)
    hours, minutes = (read_stations(options.data, "pretrain", kind) for kind in ("hourly", "minute"))
    hourly = pd.concat(training_rows(record, ROWS_PER_STATION).assign(station=name) for name, record in hours.items())
    subhourly = pd.concat(
        training_rows(average(record, step * MINUTE), ROWS_PER_STATION * (4 if step == 1 else 1)).assign(station=name)
        for name, record in minutes.items()
        for step in SUBHOURLY
    )
    paths = {None: ensemble.WEIGHTS} | {name: options.held_out / f"{name}.npz" for name in hours}
    joblib.Parallel(-1)(
        joblib.delayed(write_weights)(path, hourly, subhourly if name is None else subhourly.head(0), name)
        for name, path in paths.items()
    )
    by_file: dict[Path, dict] = {}
    for model in installed().models.values():
        if (
            model.known_errors
            and model.flexibility == "fixed"
            and model.known_errors.is_relative_to(irradia_plugins.__path__[0])
        ):
            by_file.setdefault(model.known_errors, {})[model.name] = known_errors(
                model.name, hours, minutes, options.held_out
            )
    for path, models in by_file.items():
        path.write_text(json.dumps({"format": 1, "models": models}, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
