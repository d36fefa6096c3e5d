"""`irradia predict` beside a pvlib script, CSV to CSV, as whole processes. The GHI is simulated."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from timing import process

from irradia import Site
from irradia.outputs.exports import write_csv
from irradia.record import MINUTE, epoch_seconds
from irradia.sun.position import track_sun

SITE = Site(39.742, -105.179)


def simulated(path: Path, years: int, step: str) -> Path:
    times = pd.date_range("2010-01-01", f"{2010 + years}-01-01", freq="min", tz="UTC", inclusive="left", name="time")
    height = np.maximum(track_sun(epoch_seconds(times), MINUTE, SITE).cos_zenith, 0)
    clouds = np.clip(0.85 + 4 * gaussian_filter1d(np.random.default_rng(0).normal(size=len(times)), 30), 0.15, 1)
    with path.open("wb") as file:
        write_csv([pd.DataFrame({"ghi": 1100 * height**1.15 * clouds}, times).resample(step).mean().round(1)], file)
    return path


def ours(model: str, file: Path, repeats: int = 1) -> tuple[float, float]:
    place = ["--lat", SITE.latitude, "--lon", SITE.longitude, "--label", "start"]
    return process(
        sys.executable,
        "-m",
        "irradia",
        "predict",
        model,
        file,
        *place,
        "--output",
        file.with_name("out.csv"),
        repeats=repeats,
    )


def theirs(model: str, file: Path) -> tuple[float, float]:
    script = Path(__file__).with_name("pvlib_script.py")
    return process(sys.executable, script, model, file, file.with_name("out.csv"), SITE.latitude, SITE.longitude)


def main(folder: str) -> None:
    hours, year, decade = (
        simulated(Path(folder, f"{n}.csv"), *size) for n, size in enumerate([(1, "h"), (1, "min"), (10, "min")])
    )
    # In turns, since a shared machine's speed drifts by more than the difference between two short runs.
    mine, script = np.median([(ours("erbs", hours)[0], theirs("erbs", hours)[0]) for _ in range(15)], axis=0)
    print(f"erbs, one hourly year: {mine:.2f} s against {script:.2f} s, {mine / script:.2f} times its time")
    (short, _) = ours("universal", year, 2)
    (long, memory) = ours("universal", decade)
    (script, their_memory) = theirs("dirint", decade)
    print(f"universal, ten years of minutes: {long:.1f} s against {script:.1f} s, {long / script:.2f} of its time")
    print(f"memory {memory:.2f} GB against {their_memory:.2f} GB; {long / short:.1f} times as long as one year")
    (seconds, memory) = ours("universal", simulated(Path(folder, "thirty.csv"), 30, "min"))
    print(f"thirty years of minutes: {seconds:.0f} s, in {memory:.2f} GB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(folder)
