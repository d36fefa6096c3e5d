"""Registered models: their versions, their aliases and their files."""

import json
import re
import tempfile
import warnings
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from mlflow import MlflowException
from mlflow.entities.model_registry import ModelVersion
from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

from irradia.errors import IrradiaError, unknown
from irradia.evaluation.cache import library_versions
from irradia.extension.catalogue import installed
from irradia.modelling import archive
from irradia.modelling.predictor import Predictor
from irradia.tracking.workspace import Workspace

CHAMPION, CHALLENGER = "champion", "challenger"
FACTS = ("task", "model", "site", "step", "data_hash", "protocol", "scores", "plugins", "study")
_HISTORY_TAG = "irradia.former_champions"
_DATA = "predictor"


@dataclass(frozen=True)
class Version:
    name: str
    number: int
    aliases: tuple[str, ...]
    created: str
    run_id: str
    facts: dict[str, Any]

    def __str__(self) -> str:
        return f"{self.name}/{self.number}"


class Registry:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._client = workspace, workspace.client

    def names(self) -> list[str]:
        names, token = [], None
        while True:
            page = self._client.search_registered_models(max_results=1000, page_token=token)
            names += [model.name for model in page]
            if not (token := page.token):
                return names

    def _registered(self, name: str) -> Any:
        try:
            return self._client.get_registered_model(name)
        except MlflowException as error:
            if error.error_code not in ("RESOURCE_DOES_NOT_EXIST", "INVALID_PARAMETER_VALUE"):
                raise
        ready = [model.name for model in installed().models.values() if model.flexibility == "fixed"]
        raise unknown("model", name, [*self.names(), *ready])

    def versions(self, name: str) -> list[Version]:
        aliases = self._registered(name).aliases
        quoted = f'"{name}"' if "'" in name else f"'{name}'"
        return sorted(
            (_version(found, aliases) for found in self._client.search_model_versions(f"name = {quoted}")),
            key=lambda v: v.number,
        )

    def resolve(self, reference: str) -> Version:
        """`name` for its champion, `name@alias` or `name/version`."""
        match = re.fullmatch(r"(.*?)(?:@(.*)|/(\d{1,9}))?", reference, re.DOTALL)
        assert match
        name, alias = match[1], CHAMPION if match[2] is None else match[2]
        aliases = self._registered(name).aliases
        number = match[3] or aliases.get(alias)
        with suppress(MlflowException):
            if number is not None:
                return _version(self._client.get_model_version(name, number), aliases)
        lacking = f"version {number}" if number else f"'{alias}'"
        raise IrradiaError(
            f"'{name}' has no {lacking}. See `irradia registry list`, and promote or name one of its versions."
        )

    def champion(self, name: str) -> Version | None:
        try:
            return self.resolve(name)
        except IrradiaError:
            return None

    def load(self, version: Version) -> Predictor:
        if "task" not in version.facts:
            raise IrradiaError(f"{version} was not registered by Irradia. Load it with mlflow.pyfunc.load_model.")
        with tempfile.TemporaryDirectory() as folder:
            try:
                source = self._client.get_model_version_download_uri(version.name, str(version.number))
                uri = self._workspace.location.uri
                path = get_artifact_repository(source, tracking_uri=uri, registry_uri=uri).download_artifacts(
                    f"data/{_DATA}", folder
                )
            except (MlflowException, FileNotFoundError) as error:
                raise IrradiaError(
                    f"The files of {version} cannot be found. Restore the workspace's artifacts folder, roll back, "
                    "or run compare again."
                ) from error
            try:
                return archive.load(Path(path), installed())
            except IrradiaError as error:
                raise IrradiaError(f"{version}: {error}") from error

    def add(self, name: str, run_id: str, saved: Path, facts: dict[str, Any]) -> Version:
        """The files go first and the version last, so that a kill leaves no version without its files."""
        import mlflow.pyfunc

        # Irradia and its plugins are left out: on a public index their names could be a stranger's.
        requirements = [
            f"{package}=={version}" for package, version in library_versions().items() if package != "irradia"
        ]
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            data, model = saved.rename(saved.with_name(_DATA)), Path(folder, "model")
            mlflow.pyfunc.save_model(
                str(model),
                loader_module="irradia.tracking.pyfunc",
                data_path=str(data),
                pip_requirements=requirements,
                metadata=facts,
            )
            self._client.log_artifacts(run_id, str(model), "model")
        try:
            self._client.create_registered_model(name)
        except MlflowException as error:
            if error.error_code != "RESOURCE_ALREADY_EXISTS":
                raise
        source = f"{self._client.get_run(run_id).info.artifact_uri}/model"
        tags = {key: value if isinstance(value, str) else json.dumps(value) for key, value in facts.items()}
        return _version(self._client.create_model_version(name, source, run_id, tags=tags), {})

    def set_challenger(self, version: Version) -> None:
        self._client.set_registered_model_alias(version.name, CHALLENGER, str(version.number))

    def promote(self, version: Version) -> None:
        model = self._registered(version.name)
        if (current := model.aliases.get(CHAMPION)) is not None and int(current) != version.number:
            self._set_history(version.name, [*_history(model), int(current)])
        self._crown(version, model)

    def former_champion(self, name: str) -> Version:
        model, existing = self._registered(name), {version.number: version for version in self.versions(name)}
        former = [n for n in _history(model) if n in existing and str(n) != str(model.aliases.get(CHAMPION))]
        if not former:
            raise IrradiaError(f"'{name}' has had no other champion. Use `irradia registry promote {name}/VERSION`.")
        return existing[former[-1]]

    def roll_back_to(self, version: Version) -> None:
        model = self._registered(version.name)
        self._crown(version, model)
        history = _history(model)
        self._set_history(version.name, history[: len(history) - 1 - history[::-1].index(version.number)])

    def _crown(self, version: Version, model: Any) -> None:
        self._client.set_registered_model_alias(version.name, CHAMPION, str(version.number))
        if str(model.aliases.get(CHALLENGER)) == str(version.number):
            self._client.delete_registered_model_alias(version.name, CHALLENGER)

    def _set_history(self, name: str, numbers: list[int]) -> None:
        self._client.set_registered_model_tag(name, _HISTORY_TAG, json.dumps(numbers[-500:]))


def _history(model: Any) -> list[int]:
    return json.loads(model.tags.get(_HISTORY_TAG, "[]"))


def _version(found: ModelVersion, aliases: dict[str, Any]) -> Version:
    facts = {key: json.loads(text) if text.startswith("{") else text for key in FACTS if (text := found.tags.get(key))}
    own = tuple(alias for alias, number in aliases.items() if str(number) == str(found.version))
    created = f"{datetime.fromtimestamp(found.creation_timestamp / 1000, UTC):%Y-%m-%d %H:%M}"
    return Version(found.name, int(found.version), own, created, found.run_id or "", facts)
