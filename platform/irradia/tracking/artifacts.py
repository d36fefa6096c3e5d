"""Artifact addresses relative to the store, so that a workspace can be moved or copied.

MLflow would record absolute paths. It finds this scheme through an entry point, while it is itself being imported.
"""

import os
import tempfile
from typing import Any

from irradia.tracking.location import database_of

SCHEME = "irradia-workspace"


def workspace_repository(artifact_uri: str, tracking_uri: str | None = None, registry_uri: str | None = None) -> Any:
    import mlflow
    from mlflow.store.artifact.local_artifact_repo import LocalArtifactRepository

    class Repository(LocalArtifactRepository):
        def download_artifacts(self, artifact_path: str, dst_path: str | None = None) -> str:
            # MLflow reads a returned path as a URI again, and would turn a folder's %20 into a space.
            if dst_path is None and "%" in self.artifact_dir:
                dst_path = tempfile.mkdtemp()
            return super().download_artifacts(artifact_path, dst_path)

    # MLflow's server tells its workers the store only through this variable.
    stores = (os.environ.get("_MLFLOW_SERVER_FILE_STORE"), tracking_uri, registry_uri, mlflow.get_tracking_uri())
    database = next(filter(None, map(database_of, stores)), None)
    if database is None:
        raise mlflow.MlflowException(
            f"{artifact_uri} lies beside a workspace's mlflow.db. Set the tracking URI to sqlite:///PATH/mlflow.db."
        )
    root = database.parent / "artifacts"
    folder = (root / artifact_uri.removeprefix(f"{SCHEME}:").lstrip("/")).resolve()
    if not folder.is_relative_to(root.resolve()):
        raise mlflow.MlflowException(f"{artifact_uri} points outside the workspace.")
    return Repository(folder.as_uri())
