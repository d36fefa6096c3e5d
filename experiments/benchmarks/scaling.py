"""Each job beside a tenth of it, on simulated data: python scaling.py. No ratio should be over ten."""

import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w
from timing import in_turns, irradia

from irradia.tasks.examples import greensboro, with_simulated_series

PLACE = ("--lat", 36.1, "--lon", -79.95, "--altitude", 273, "--label", "start")
SERIES = {"ghi_sat": "ghi", "dni_sat": "dni"}


def twenty_years() -> pd.DataFrame:
    """Each day is one of Greensboro's typical year from within a week of its date, a little dimmed or brightened."""
    record, rng = greensboro(), np.random.default_rng(0)
    dates = pd.date_range("2005-01-01", "2024-12-31")
    days = (dates.day_of_year.to_numpy() + rng.integers(-7, 8, len(dates))) % 365
    table = record.table.iloc[(24 * days[:, None] + np.arange(24)).ravel()]
    table.index = pd.date_range("2005-01-01 05:00", periods=len(table), freq="h", tz="UTC", name="time", unit="us")
    table[["ghi", "dni", "dhi"]] *= rng.uniform(0.97, 1.03, len(dates)).repeat(24)[:, None]
    return with_simulated_series(replace(record, table=table)).table.round(1)


def commands(table: pd.DataFrame, folder: Path, size: int) -> dict[str, list[object]]:
    """The four jobs: of twice `size` years, or of twice `size` stations with a year each."""
    years, ground = table.loc[str(2025 - 2 * size) :], table.drop(columns=list(SERIES))
    series, hours, year = (folder / f"{name}-{size}.csv" for name in ("series", "hours", "year"))
    years[list(SERIES)].rename(columns=SERIES).to_csv(series)
    years[["ghi"]].to_csv(hours)
    ground.loc["2024"].to_csv(year)
    names = [f"s{number}" for number in range(2 * size)]
    sites, study = folder / f"sites-{size}.csv", folder / f"study-{size}.toml"
    pd.DataFrame({"name": names, "file": year.name}).to_csv(sites, index=False)
    stations = [
        {"name": name, "files": [year.name], "lat": 36.1 + number / 1000, "lon": -79.95, "label": "start"}
        for number, name in enumerate(names)
    ]
    plan = {"format": 1, "name": "scaling", "models": ["erbs", "universal", "dirint-ratio"], "stations": stations}
    study.write_text(tomli_w.dumps(plan))
    return {
        "assess": ["assess", year, "--satellite", series, *PLACE, "--output", folder / "assessment"],
        "downscaling": ["predict", "downscale-universal", hours, *PLACE, "--output", folder / "minutes.csv"],
        "a fleet": ["predict", "universal", "--sites", sites, *PLACE, "--jobs", 2, "--output", folder / "fleet"],
        "a study": ["run", study, "--jobs", 2],
    }


with tempfile.TemporaryDirectory() as name:
    small, large = (commands(twenty_years(), Path(name), size) for size in (1, 10))
    for work in small:
        in_turns(work, partial(irradia, *large[work]), partial(irradia, *small[work]))
