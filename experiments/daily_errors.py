"""Measure the daily task's uncertainty at the pretraining stations.

python experiments/daily_errors.py DATA

The days are summed from the stations' rows. Sunshine is the time with DNI above 120 W/m2, from rows of 15 minutes or
less.
"""

import sys
from itertools import permutations
from pathlib import Path

import numpy as np
from site_models import bias_percent, good_measurements, interval, length_in_days, site_model, stretch
from stations import read_stations

from irradia import Record
from irradia.modelling.estimation import predict_whole
from irradia.modelling.predictor import Predictor
from irradia.quality.diagnosis import diagnose
from irradia.reading.average import to_days
from irradia.sun.seasons import season_coverage

FITTED = {"angstrom-fitted": "sunshine_duration", "hargreaves-fitted": "temp_air_max"}
FEWEST_DAYS = 200


def days_of(folder: Path, *kinds: str) -> dict[str, Record]:
    records = {name: record for kind in kinds for name, record in read_stations(folder, "pretrain", kind).items()}
    records.pop("south_pole_aq", None)  # it has no days
    return {name: to_days(diagnose(record).record) for name, record in records.items()}


def having(records: dict[str, Record], column: str) -> dict[str, Record]:
    """The days with both radiation and this column, at the stations that have enough of them."""
    whole = {name: np.isfinite(record.column(column) + record.column("ghi_daily")) for name, record in records.items()}
    return {name: records[name].rows(rows) for name, rows in whole.items() if rows.sum() >= FEWEST_DAYS}


def bias(predictor: Predictor, record: Record) -> float:
    """Of the total, in percent."""
    return bias_percent(predict_whole(predictor, record)[0]["ghi_daily"], good_measurements(predictor, record))


def fitted_models(stations: dict[str, dict[str, Record]]) -> None:
    for model, column in FITTED.items():
        records = stations[column]
        first_years = {name: site_model(stretch(record, 0, 365), model) for name, record in records.items()}
        elsewhere = [bias(first_years[home], records[away]) for home, away in permutations(records, 2)]
        other_years, seasons = [], []
        for name, record in records.items():
            later = {str(day): stretch(record, day, 365) for day in range(365, length_in_days(record) - 300, 365)}
            other_years += [bias(first_years[name], year) for year in list(having(later, column).values())[:3]]
            for season in (stretch(record, day, 90) for day in (0, 90, 180)):
                if len(season.table) > 45:
                    predictor = site_model(season, model)
                    missing = 1 - season_coverage(np.array(predictor.days))
                    seasons.append(bias(predictor, stretch(record, 0, 365)) / missing)
        print(
            f"{model}, {len(records)} stations: elsewhere {interval(elsewhere)}, another year {interval(other_years)}, "
            f"a year of missing seasons {interval(seasons)}"
        )


def main() -> None:
    folder = Path(sys.argv[1])
    stations = {
        "sunshine_duration": having(days_of(folder, "subhourly", "minute"), "sunshine_duration"),
        "temp_air_max": having(days_of(folder, "hourly"), "temp_air_max"),
    }
    fitted_models(stations)


if __name__ == "__main__":
    main()
