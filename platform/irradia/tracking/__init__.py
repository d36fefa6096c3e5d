"""The workspace, runs and the registry: the only code that imports MLflow."""

import os

# Before MLflow is first imported, here or in a process that we start.
os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")
os.environ.setdefault("MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR", "false")
