import gc
import os
import shutil
import socket

import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

import irradia
import irradia.tracking
from support import greensboro

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the tests run side by side
threadpool_limits(1)
gc.set_threshold(200_000)  # as the command does: searching the libraries' objects for cycles is slow
for variable in ("MLFLOW_TRACKING_URI", "MLFLOW_REGISTRY_URI", "IRRADIA_WORKSPACE"):
    os.environ.pop(variable, None)

# No test, and no process that one starts, may reach a real service. The proxy for all other hosts is a port of this
# machine that is held and never listened on.
DEAD_END = socket.socket()
DEAD_END.bind(("127.0.0.1", 0))
for variable in ("http_proxy", "https_proxy"):
    os.environ[variable] = os.environ[variable.upper()] = f"http://127.0.0.1:{DEAD_END.getsockname()[1]}"
os.environ["no_proxy"] = os.environ["NO_PROXY"] = "127.0.0.1,localhost"


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("IRRADIA_CACHE", str(tmp_path / "irradia-cache"))


@pytest.fixture(scope="session")
def finished_workspace(tmp_path_factory):
    """Holds `site`: dirint-ratio, fitted on Greensboro's days 60 to 100. Creating a store is slow; tests copy this."""
    folder = tmp_path_factory.mktemp("finished")
    irradia.compare(greensboro(60, 40), models="dirint-ratio,erbs", name="site", workspace=folder)
    return folder


@pytest.fixture
def workspace(finished_workspace, tmp_path):
    """A copy, where commands look by default."""
    return shutil.copytree(finished_workspace, tmp_path / "irradia-workspace")


@pytest.fixture
def station(tmp_path):
    path = tmp_path / "station.csv"
    greensboro(60, 40).table.to_csv(path)
    return path


@pytest.fixture(autouse=True)
def plots_rendered_only_where_they_are_read(request, monkeypatch):
    """Rendering is most of a small comparison. The plots are still built, and other processes render theirs."""
    if not request.node.get_closest_marker("renders"):
        monkeypatch.setattr("irradia.outputs.pages.as_svg", lambda figure: b"<svg/>")
