"""Artifact addresses relative to the store, so that a workspace can be moved or copied.

MLflow would record absolute paths. It finds this scheme through an entry point.
"""

import os
from typing import Any

from irradia.tracking.location import database_of

SCHEME = "irradia-workspace"


def workspace_repository(artifact_uri: str, tracking_uri: str | None = None, registry_uri: str | None = None) -> Any:
    import mlflow
    from mlflow.store.artifact.local_artifact_repo import LocalArtifactRepository

    # MLflow's server tells its workers the store only through this variable.
    stores = (
        os.environ.get("_MLFLOW_SERVER_FILE_STORE"),
        tracking_uri,
        registry_uri,
        mlflow.get_tracking_uri(),
    )
    database = next(filter(None, map(database_of, stores)), None)
    if database is None:
        raise mlflow.MlflowException(
            f"{artifact_uri} lies beside a workspace's mlflow.db. Set the tracking URI to sqlite:///PATH/mlflow.db."
        )
    root = database.parent / "artifacts"
    folder = (root / artifact_uri.removeprefix(f"{SCHEME}:").lstrip("/")).resolve()
    if not folder.is_relative_to(root.resolve()):
        raise mlflow.MlflowException(f"{artifact_uri} points outside the workspace.")
    return LocalArtifactRepository(folder.as_uri())
