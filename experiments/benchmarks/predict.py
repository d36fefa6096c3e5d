"""`irradia predict` beside a pvlib script, CSV to CSV, as whole processes. The GHI is simulated."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from timing import in_turns, irradia, process

from irradia import Site
from irradia.outputs.exports import write_csv
from irradia.record import MINUTE, epoch_seconds
from irradia.sun.position import track_sun

SITE = Site(39.742, -105.179)


def simulated(path: Path, years: int, step: str) -> Path:
    times = pd.date_range("1995-01-01", f"{1995 + years}-01-01", freq="min", tz="UTC", inclusive="left", name="time")
    height = np.maximum(track_sun(epoch_seconds(times), MINUTE, SITE).cos_zenith, 0)
    clouds = np.clip(0.85 + 4 * gaussian_filter1d(np.random.default_rng(0).normal(size=len(times)), 30), 0.15, 1)
    with path.open("wb") as file:
        write_csv([pd.DataFrame({"ghi": 1100 * height**1.15 * clouds}, times).resample(step).mean().round(1)], file)
    return path


def ours(model: str, file: Path) -> tuple[float, float]:
    place = ["--lat", SITE.latitude, "--lon", SITE.longitude, "--label", "start"]
    return irradia("predict", model, file, *place, "--output", file.with_name("out.csv"))


def theirs(model: str, file: Path) -> tuple[float, float]:
    script = Path(__file__).with_name("pvlib_script.py")
    return process(sys.executable, script, model, file, file.with_name("out.csv"), SITE.latitude, SITE.longitude)


def main(folder: str) -> None:
    hours, ten, thirty = (
        simulated(Path(folder, f"{n}{step}.csv"), n, step) for n, step in [(1, "h"), (10, "min"), (30, "min")]
    )
    in_turns("erbs, an hourly year", lambda: ours("erbs", hours), lambda: theirs("erbs", hours), runs=11)
    in_turns("universal, ten years of minutes", lambda: ours("universal", ten), lambda: theirs("dirint", ten))
    in_turns("thirty years beside ten", lambda: ours("universal", thirty), lambda: ours("universal", ten))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(folder)
