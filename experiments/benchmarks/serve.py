"""One served row with `adapted`, beside plain MLflow serving a scikit-learn forest of 100 trees."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mlflow.sklearn
import numpy as np
import psutil
import requests
from sklearn.ensemble import RandomForestRegressor
from timing import RUNS, report

import irradia
from irradia.tasks.examples import greensboro

READINGS = {"ghi": 800.0, "temp_air": 25.0, "relative_humidity": 50.0}
REQUESTS = 100


def milliseconds(command: list[object], row: dict[str, object]) -> float:
    """The median time of a request to the server that `command` starts."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    server = psutil.Popen(
        [sys.executable, "-m", *map(str, command), "--port", str(port)], env=os.environ | path, **quiet
    )
    session, times = requests.Session(), []
    session.trust_env = False
    try:
        while len(times) < REQUESTS and server.poll() is None:
            began = time.perf_counter()
            try:
                session.post(
                    f"http://127.0.0.1:{port}/invocations", json={"dataframe_records": [row]}
                ).raise_for_status()
                times.append(time.perf_counter() - began)
            except requests.ConnectionError:
                time.sleep(0.5)
    finally:
        for process in (*server.children(recursive=True), server):
            process.terminate()
    return 1000 * float(np.median(times))


with tempfile.TemporaryDirectory() as folder:
    record, workspace, plain = greensboro(), Path(folder, "workspace"), Path(folder, "forest")
    irradia.compare(record, models="adapted", name="site", workspace=workspace)
    forest = RandomForestRegressor(min_samples_leaf=5).fit(record.table[list(READINGS)], record.table["dni"])
    mlflow.sklearn.save_model(forest, plain, serialization_format="cloudpickle", pip_requirements=[])

    row = READINGS | {"time": "1990-06-01T12:00:00-05:00"}
    ours = ["irradia", "serve", "site", "--workspace", workspace]
    theirs = ["mlflow", "models", "serve", "-m", plain, "--env-manager", "local"]
    times = np.array([(milliseconds(ours, row), milliseconds(theirs, READINGS)) for _ in range(RUNS)])
report("one served row", times, "ms")
