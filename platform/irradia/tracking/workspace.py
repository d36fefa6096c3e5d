"""Opening the MLflow store: created safely, backed up before a migration, and cleared of killed runs."""

import json
import logging
import os
import socket
import sqlite3
import subprocess
import sys
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import mlflow
import requests
from filelock import FileLock, Timeout
from mlflow import MlflowClient, MlflowException
from packaging.version import Version
from sqlalchemy.exc import SQLAlchemyError

from irradia.errors import IrradiaError, describe
from irradia.files import PathLike, written_whole
from irradia.tracking.artifacts import SCHEME
from irradia.tracking.location import Location, locate, sqlite_uri

FORMAT = 1
OWNER_TAG = "irradia.owner"
_MANIFEST = "irradia-workspace.json"


@dataclass(frozen=True)
class Workspace:
    location: Location
    client: MlflowClient

    def lock(self, name: str) -> FileLock:
        return _lock(self.location, name)

    @contextmanager
    def owning_runs(self) -> Iterator[str]:
        """A token for this process's runs. Its lock outlives the process only if the process is killed."""
        token = uuid.uuid4().hex
        try:
            with self.lock(f"run-{token}"):
                yield token
        finally:
            self.close_orphans()

    def close_orphans(self) -> None:
        # Housekeeping must not stop someone who may only read the workspace.
        with suppress(OSError, MlflowException, SQLAlchemyError):
            owners = {}
            experiments = [experiment.experiment_id for experiment in self.client.search_experiments()]
            for run in self.client.search_runs(
                experiments, f"status = 'RUNNING' and tags.`{OWNER_TAG}` LIKE '{self.owner_prefix}%'"
            ):
                token = run.data.tags[OWNER_TAG].removeprefix(self.owner_prefix)
                if token not in owners:
                    owners[token] = self._is_held(token)
                if not owners[token] and self.client.get_run(run.info.run_id).info.status == "RUNNING":
                    self.client.set_terminated(run.info.run_id, "KILLED")
            for path in (self.location.folder / "locks").glob("run-*.lock"):
                if not self._is_held(path.stem.removeprefix("run-")):
                    path.unlink(missing_ok=True)

    @property
    def owner_prefix(self) -> str:
        """On a shared server, only the folder that holds a run's lock can tell that the run is dead."""
        here = uuid.uuid5(uuid.NAMESPACE_URL, f"{socket.gethostname()}{self.location.folder}")
        return "" if self.location.database else f"{here.hex}-"

    def _is_held(self, token: str) -> bool:
        try:
            with self.lock(f"run-{Path(token).name}").acquire(timeout=0):
                return False
        except Timeout:
            return True

    def experiment(self, name: str) -> str:
        with self.lock("experiments"):
            found = self.client.get_experiment_by_name(name)
            if found is None:
                folder, local = uuid.uuid4().hex[:12], self.location.database is not None
                if local:
                    place = f"{SCHEME}:/{folder}"
                elif self.location.uri.startswith(("http", "databricks")):
                    place = None  # the server chooses
                else:
                    place = (self.location.folder / "artifacts" / folder).as_uri()
                try:
                    return self.client.create_experiment(name, artifact_location=place)
                except MlflowException:  # someone on another machine was quicker
                    if (found := self.client.get_experiment_by_name(name)) is None:
                        raise
            if found.lifecycle_stage == "deleted":
                self.client.restore_experiment(found.experiment_id)
            return found.experiment_id


@contextmanager
def opened(workspace: PathLike | None, *, create: bool = False) -> Iterator[Workspace]:
    """The store. Within the block, its failures become messages."""
    location = locate(workspace)
    logging.getLogger("mlflow").setLevel(logging.CRITICAL)  # it logs, with a traceback, what it then raises
    logging.getLogger("alembic").setLevel(logging.ERROR)
    os.environ.setdefault("MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT", "true")
    os.environ.setdefault("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "2")
    try:
        if location.database is None:
            _check_server(location)
        elif location.database.exists():
            _keep_up(location)
        elif create:
            _create(location)
        else:
            raise IrradiaError(
                f"There is no workspace at {location.folder}. Run `irradia compare` first, or give --workspace."
            )
        store = Workspace(location, MlflowClient(location.uri, location.uri))
        store.close_orphans()
        yield store
    except BrokenPipeError:
        raise
    except (OSError, sqlite3.Error, SQLAlchemyError, MlflowException) as error:
        raise IrradiaError(f"Cannot use the workspace at {location.shown}: {_cause_and_remedy(error)}") from error


def _cause_and_remedy(error: Exception) -> str:
    text = str(error).lower()
    if any(sign in text for sign in ("no space", "disk is full", "quota", "too large", "disk i/o")):
        return "the disk is full. Free some space, or give another --workspace. What was registered before is intact."
    if any(
        sign in text
        for sign in (
            "permission",
            "read-only",
            "readonly",
            "unable to open",
            "not a directory",
            "file exists",
        )
    ):
        return "it cannot be written. Make it a writable folder, or give another --workspace."
    if any(sign in text for sign in ("malformed", "not a database")):
        return "its database is damaged. Restore mlflow.db from a copy, or give another --workspace."
    return f"{describe(error).split(' [SQL')[0]}. Check that the store is sound and reachable, and try again."


def _lock(location: Location, name: str) -> FileLock:
    (location.folder / "locks").mkdir(parents=True, exist_ok=True)
    return FileLock(location.folder / "locks" / f"{name}.lock")


def _check_server(location: Location) -> None:
    """MLflow's client would retry a dead server for minutes."""
    if location.uri.startswith("http"):
        try:
            requests.get(f"{location.uri.rstrip('/')}/health", timeout=5)
        except requests.exceptions.SSLError:
            pass  # MLflow has certificate settings of its own
        except requests.RequestException:
            raise IrradiaError(
                f"The MLflow server at {location.shown} does not answer. Start it, "
                "or unset MLFLOW_TRACKING_URI to work locally."
            ) from None


def _create(location: Location) -> None:
    """Under a lock and a temporary name: a half-made store would never open again."""
    assert location.database is not None
    with _lock(location, "store"):
        if location.database.exists():
            return
        for leftover in location.folder.glob(".creating-*"):
            leftover.unlink()
        temporary = location.folder / f".creating-{uuid.uuid4().hex}.db"
        uri = sqlite_uri(temporary)
        client = MlflowClient(uri, uri)
        client.search_experiments()
        client.search_registered_models()
        client._tracking_client.store.engine.dispose()  # an open file cannot be renamed on Windows
        _write_manifest(location)
        temporary.replace(location.database)


def _write_manifest(location: Location) -> None:
    with written_whole(location.folder / _MANIFEST) as path:
        path.write_text(json.dumps({"format": FORMAT, "mlflow": mlflow.__version__}))


def _keep_up(location: Location) -> None:
    """A newer MLflow may migrate a store on opening it, and the older one then refuses it."""
    assert location.database is not None

    def written_by() -> str:
        try:
            manifest = json.loads((location.folder / _MANIFEST).read_text())
        except (FileNotFoundError, ValueError):
            return "0"
        if manifest["format"] > FORMAT:
            raise IrradiaError(f"The workspace at {location.folder} was written by a newer Irradia. Upgrade Irradia.")
        return manifest["mlflow"]

    if Version(written_by()) >= Version(mlflow.__version__):
        return
    with _lock(location, "store"):
        if Version(before := written_by()) >= Version(mlflow.__version__):
            return
        backup = location.folder / "backups" / f"mlflow-{before}-before-{mlflow.__version__}.db"
        backup.parent.mkdir(exist_ok=True)
        if not backup.exists():  # if it does, a migration was cut short, and it is the last sound copy
            with (
                written_whole(backup) as path,
                closing(sqlite3.connect(location.database)) as old,
                closing(sqlite3.connect(path)) as copy,
            ):
                old.backup(copy)
        done = subprocess.run(
            [sys.executable, "-m", "mlflow", "db", "upgrade", location.uri], capture_output=True, text=True
        )
        if done.returncode:
            raise IrradiaError(
                f"MLflow {mlflow.__version__} could not migrate {location.database} "
                f"({done.stderr.strip().splitlines()[-1]}). "
                f"The store as it was is in {backup}; put it back, and install the MLflow that wrote it."
            )
        _write_manifest(location)
