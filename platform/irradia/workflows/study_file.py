"""A study's TOML file, validated. See docs/studies.md."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from irradia.errors import stop
from irradia.messages import ASK, TERMINAL, Remedy
from irradia.reading.exclusions import log_entries
from irradia.tracking.manifest import check_format
from irradia.workflows.toml_files import ReadingKeys, Strict, checked, matching, read_toml

FORMAT = 1


class StudyStation(ReadingKeys):
    name: str
    files: list[str] = Field(min_length=1)
    trust_data: bool = False

    @property
    def paths(self) -> list[str]:
        """Every file that is read for it."""
        logs = [each for each in log_entries(self.exclude) if isinstance(each, str)]
        return [*self.files, *self.satellite_files, *logs]


class Variant(Strict):
    model: str
    options: dict[str, Any] = Field(default_factory=dict)


class Table(Strict):
    title: str
    metric: str
    relative_to: str | None = None


class Study(Strict):
    format: Literal[1]
    name: str
    description: str = ""
    task: str = "separation"
    target: str | None = None
    split: str = "days"
    rows: str = "checked"
    seed: int = 0
    inputs: list[str] = Field(default_factory=list)  # for the stations that name none of their own
    models: list[str] | None = None
    variants: dict[str, Variant] = Field(default_factory=dict)
    options: dict[str, dict[str, Any]] = Field(default_factory=dict)  # by a model's label
    grid: dict[str, dict[str, list[Any]]] = Field(default_factory=dict)  # likewise; each combination is entered
    tables: list[Table] | None = None  # by default one of the task's criterion
    register_winners: bool = False
    stations: list[StudyStation] = Field(min_length=1)


class StationKeys:
    """Words a remedy as the keys of a study's station."""

    def word(self, remedy: Remedy) -> str | None:
        if remedy.command:
            return TERMINAL.word(remedy)
        if not remedy.options.keys() <= StudyStation.model_fields.keys() | Study.model_fields.keys():
            return None
        return " and ".join(f"{key} = {_as_toml(value)}" for key, value in remedy.options.items())


def _as_toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_as_toml(item)}" for key, item in value.items()) + " }"
    return "..." if value is ASK else json.dumps(value, default=str)


def read_study(path: Path) -> Study:
    return validated(read_toml(path, "bad-study"), str(path))


def upgrade(content: dict[str, Any], origin: str) -> dict[str, Any]:
    """A study file's content in the present format, which is the only one so far."""
    if isinstance(content.get("format"), int):
        check_format(origin, content["format"], FORMAT)
    return content


def validated(content: dict[str, Any], origin: str) -> Study:
    """The study that a file's content describes, or a stop that names `origin` and the key at fault."""
    sections = {"stations": StudyStation, "variants": Variant, "tables": Table}
    study = checked(Study, upgrade(content, origin), origin, "bad-study", sections)
    if len({station.name for station in study.stations}) < len(study.stations):
        raise stop("bad-study", f"{origin}: two stations have one name.", Remedy("Give each its own."))
    for label, variant in study.variants.items():
        for name, value in study.options.get(label, {}).items():
            if variant.options.get(name, value) != value:
                cause = f"{origin}: the option '{name}' of '{label}' has one value in variants and another in options."
                raise stop("bad-study", cause, Remedy("Remove one of them."))
    return study


def with_files(study: Study, folder: Path) -> Study:
    """The study with each station's patterns replaced by the files that they match in `folder`."""
    stations = []
    for station in study.stations:
        found = {"files": station.files, "satellite": station.satellite_files}
        paths = {key: _files(station, patterns, folder) for key, patterns in found.items() if patterns}
        logs = [
            _files(station, [each], folder) if isinstance(each, str) else [each]
            for each in log_entries(station.exclude)
        ]
        stations.append(station.model_copy(update=paths | {"exclude": [each for log in logs for each in log] or None}))
    return study.model_copy(update={"stations": stations})


def _files(station: StudyStation, patterns: list[str], folder: Path) -> list[str]:
    files: list[str] = []
    for pattern in patterns:
        if not (found := matching(pattern, folder)):
            cause = f"Station '{station.name}': there is no {folder / pattern}."
            raise stop("file-not-found", cause, Remedy("Name the data's folder with {}.", data=ASK), file=pattern)
        files += map(str, found)
    return files
