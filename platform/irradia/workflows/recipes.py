"""The recipe of a comparison or a study, from what was asked for and what came out."""

import hashlib
import json
import math
import os
import platform
import shlex
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from irradia.evaluation.code import content_hash, library_versions, needed_code, option_files, paths_among
from irradia.files import PathLike
from irradia.messages import flags
from irradia.modelling.candidate import Candidate
from irradia.tracking import manifest
from irradia.tracking.location import locate
from irradia.tracking.recipe import InputFile, Recipe
from irradia.workflows.study_file import FORMAT, Study
from irradia.workflows.toml_files import as_plain

_SETTINGS = ("task", "target", "split", "rows", "seed", "options", "grid")  # a comparison's that a study has too
_NOT_SCORES = ("fit_seconds", "predict_seconds", "size_kb")  # these differ from machine to machine


def recipe_for(
    study: str, command: str, plan: Study | None, candidates: Sequence[Candidate], study_file: str | None = None
) -> Recipe:
    """The recipe before any fitting. `plan` names each model and each file, without patterns."""
    content = None if plan is None else plan.model_dump(mode="json", exclude_defaults=True)
    files = [
        InputFile(path=path, absolute=str(Path(path).resolve()), sha256=content_hash(Path(path)))
        for path in dict.fromkeys(_files_in(plan) if plan else ())
    ]
    versions = versions_for(candidates)
    return Recipe(study=study, command=command, plan=content, study_file=study_file, files=files, versions=versions)


def _files_in(plan: Study) -> list[str]:
    data = [path for station in plan.stations for path in station.paths]
    return [*data, *paths_among([plan.options, plan.grid, [variant.options for variant in plan.variants.values()]])]


def files_read(data: Iterable[PathLike], candidates: Sequence[Candidate], workspace: PathLike | None) -> list[Path]:
    """What no output may replace: the data, the files that options name, and what the workspace records."""
    location = locate(workspace)
    named = [*data, *(path for candidate in candidates for path in option_files(candidate))]
    named += [location.folder / manifest.NAME, location.folder / "artifacts", *filter(None, [location.database])]
    return [file for path in map(Path, named) for file in (path.rglob("*") if path.is_dir() else [path])]


def versions_for(candidates: Sequence[Candidate]) -> dict[str, str]:
    """What these models' numbers depend on. The hash tells apart two states of the code that share a version."""
    plugins = [model.plugin for candidate in candidates for model in (candidate, *candidate.members) if model.plugin]
    code = sorted(state for name, state in needed_code(candidates).items() if not name.startswith("the library"))
    return {
        "python": platform.python_version(),
        **library_versions(),
        **{plugin.package: plugin.version for plugin in plugins},
        "hash of the code": hashlib.sha256(repr(code).encode()).hexdigest()[:12],
    }


def with_scores(recipe: Recipe, leaderboard: pd.DataFrame) -> Recipe:
    """The recipe of the finished study. The leaderboard has a row for each station and model."""
    scores: dict[str, dict[str, dict[str, float]]] = {}
    for row in leaderboard[leaderboard["status"] == "ok"].to_dict("records"):
        scores.setdefault(row["station"], {})[row["model"]] = {
            name: value
            for name, value in row.items()
            if isinstance(value, float) and math.isfinite(value) and name not in _NOT_SCORES
        }
    return recipe.model_copy(update={"scores": scores})


def plan_of_comparison(
    name: str, data: Any, models: Mapping[str, Any], settings: Mapping[str, Any], reading: Mapping[str, Any]
) -> Study | None:
    """A study of one station that does what a comparison does; None if its data or a model came from memory.

    Args:
        models: What was entered, by label.
        settings: The comparison's arguments.
        reading: Those that a study's station has.
    """
    station = {key: value for key, value in reading.items() if value is not None and not _is_empty(value)}
    station |= {"name": name, "files": [data] if isinstance(data, str | os.PathLike) else data}
    if isinstance(station.get("inputs"), str):
        station["inputs"] = [station["inputs"]]
    plan = {key: value for key, value in settings.items() if key in _SETTINGS and value is not None} | {
        "format": FORMAT,
        "name": name,
        "models": [label for label, model in models.items() if model == label],
        "variants": {label: {"model": model} for label, model in models.items() if model != label},
        "stations": [station],
    }
    try:
        study = Study.model_validate(json.loads(json.dumps(plan, default=as_plain)))
    except (TypeError, ValueError):
        return None
    # A pipe has been read once already, and cannot be read again.
    return study if all(Path(path).is_file() or Path(path).is_dir() for path in _files_in(study)) else None


def _is_empty(value: Any) -> bool:
    return isinstance(value, Mapping | list | tuple) and not value


def comparison_command(plan: Study | None) -> str:
    """The command line of a `plan_of_comparison`; empty if there is none, as for a model under two labels."""
    if plan is None or plan.variants:
        return ""
    (station,) = plan.stations
    reading = station.model_dump(exclude_defaults=True, exclude={"name", "files"})
    protocol = plan.model_dump(exclude_defaults=True, include={"task", "target", "split", "rows", "seed"})
    fixed = {label: {name: [value] for name, value in options.items()} for label, options in plan.options.items()}
    settings = {
        f"{label}.{name}": ",".join(value if isinstance(value, str) else json.dumps(value) for value in values)
        for by_label in (fixed, plan.grid)
        for label, options in by_label.items()
        for name, values in options.items()
    }
    options = reading | protocol | {"models": ",".join(plan.models or ()), "options": settings, "name": plan.name}
    return shlex.join(["irradia", "compare", *station.files, *flags(options)])
