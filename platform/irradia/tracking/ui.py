"""MLflow's own interface, started light and on this machine only."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from urllib.parse import quote, urlencode

import requests

from irradia.errors import IrradiaError
from irradia.files import PathLike
from irradia.network import HOST, bound
from irradia.tracking.runs import STUDY_TAG, list_runs
from irradia.tracking.workspace import opened

# The default server is 16 processes, and fetches a model catalogue from the internet.
_LIGHT = {
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    "MLFLOW_ENABLE_AI_GATEWAY": "false",
    "MLFLOW_MODEL_CATALOG_URI": "",
}
_PATIENCE = 180


def ui(
    *,
    study: str | None = None,
    port: int = 5000,
    workspace: PathLike | None = None,
    on_ready: Callable[[str], None] = print,
) -> None:
    """Serve MLflow's interface until interrupted. `on_ready` gets the link to the latest study, or to `study`."""
    with opened(workspace) as store:
        latest, location = list_runs(store, study, 1), store.location
    if study and latest.empty:
        raise IrradiaError(f"There is no study '{study}'. `irradia runs` lists them.")
    page = "/"
    if len(latest):
        query = {
            "workflowType": "machine_learning",
            "searchFilter": f'tags.{STUDY_TAG} = "{latest["study"][0]}"',
            "orderByKey": "metrics.`rank`",
            "orderByAsc": "true",
            "compareRunsMode": "CHART",
        }
        page = f"/#/experiments/{latest['experiment_id'][0]}/runs?{urlencode(query, quote_via=quote)}"
    if location.uri.startswith("http"):
        on_ready(location.shown.rstrip("/") + page)
        return
    with bound(port) as probe:
        port = probe.getsockname()[1]
    command = [
        sys.executable,
        "-m",
        "mlflow",
        "server",
        "--backend-store-uri",
        location.uri,
        "--host",
        HOST,
        "--port",
        str(port),
    ]
    command += [
        "--workers",
        "1",
        "--no-serve-artifacts",
        "--default-artifact-root",
        (location.folder / "artifacts").as_uri(),
    ]
    with tempfile.TemporaryFile("w+") as log:
        server = subprocess.Popen(command, env=os.environ | _LIGHT, stdout=log, stderr=log, start_new_session=True)
        try:
            if not _came_up(server, port):
                log.seek(0)
                raise IrradiaError(f"MLflow's server did not start. Its last words: {log.read().strip()[-400:]}")
            on_ready(f"http://{HOST}:{port}{page}")
            server.wait()
        finally:
            with suppress(ProcessLookupError):
                os.killpg(server.pid, signal.SIGTERM) if hasattr(os, "killpg") else server.terminate()
            server.wait()


def _came_up(server: subprocess.Popen[bytes], port: int) -> bool:
    deadline = time.monotonic() + _PATIENCE
    with requests.Session() as session:
        session.trust_env = False  # no proxy for this machine
        while server.poll() is None and time.monotonic() < deadline:
            with suppress(requests.RequestException):
                if session.get(f"http://{HOST}:{port}/health", timeout=2).ok:
                    return True
            time.sleep(0.3)
    return False
