"""The default comparison on a year of minutes, beside three hourly years: python compare.py DATA."""

import sys
import tempfile
from pathlib import Path

from timing import process


def compare(file: str, latitude: float, longitude: float) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as workspace:
        place = ["--lat", latitude, "--lon", longitude, "--label", "start"]
        return process(
            sys.executable, "-m", "irradia", "compare", Path(sys.argv[1], file), *place, "--workspace", workspace
        )


hours, _ = compare("hourly/golden_us.csv.gz", 39.742, -105.179)
minutes, memory = compare("minute/lyngby_dk.csv.gz", 55.79064, 12.52505)
print(f"hours {hours:.0f} s; minutes {minutes:.0f} s, {minutes / hours:.1f} times as long, in {memory:.2f} GB")
