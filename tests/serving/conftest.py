import shutil

import pytest

import irradia
from irradia.tasks.spectrum.simulation import simulated_spectra
from support import greensboro


@pytest.fixture(scope="session")
def three_tasks(finished_workspace, tmp_path_factory):
    """A workspace with `site`, `days` and `spectra`."""
    folder = shutil.copytree(finished_workspace, tmp_path_factory.mktemp("serving") / "workspace")
    irradia.compare(greensboro(), task="daily", models="daily-boosting", name="days", workspace=folder)
    irradia.compare(simulated_spectra(), task="spectrum", models="rf-m5", name="spectra", workspace=folder)
    return folder
