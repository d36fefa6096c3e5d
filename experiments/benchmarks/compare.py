"""A comparison and an assessment of measured stations, beside another version's: python compare.py DATA PYTHON.

PYTHON is the interpreter of an environment in which the other version is installed.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

from timing import in_turns, irradia

data, other = Path(sys.argv[1]), sys.argv[2]
with tempfile.TemporaryDirectory() as folder:
    gobabeb = [data / "hourly/gobabeb_na.csv.gz", "--satellite", data / "satellite/gobabeb_na.csv.gz"]
    commands = {
        "assess at Gobabeb": ["assess", *gobabeb, "--lat", -23.5614, "--lon", 15.042, "--output", folder],
        "compare, a year of minutes": [
            "compare",
            data / "minute/qiqihar_cn.csv.gz",
            "--lat",
            47.7957,
            "--lon",
            124.4852,
        ],
    }
    for work, command in commands.items():
        run = partial(irradia, *command, "--label", "start")
        in_turns(work, run, partial(run, python=other))
