"""The registry, as users see it."""

from typing import Any

import pandas as pd

from irradia.errors import warn
from irradia.files import PathLike
from irradia.tracking.registry import CHALLENGER, Registry, Version
from irradia.tracking.workspace import opened
from irradia.workflows.registration import mismatch
from irradia_schemas import Site

_COLUMNS = ["name", "version", "aliases", "task", "model", "rmse", "step", "site", "created"]


def versions(name: str | None = None, *, workspace: PathLike | None = None) -> pd.DataFrame:
    """Every version of every registered model, or of one."""
    with opened(workspace) as store:
        registry = Registry(store)
        found = [version for each in ([name] if name else registry.names()) for version in registry.versions(each)]
    rows = [
        _described(v)
        | {
            "aliases": ", ".join(v.aliases),
            "rmse": v.facts["scores"]["rmse"],
            "site": str(Site(**v.facts["site"])),
        }
        for v in found
        if "scores" in v.facts
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def show(model: str, *, workspace: PathLike | None = None) -> dict[str, Any]:
    """One version's data hash, site, step, scores, protocol and plugin versions."""
    with opened(workspace) as store:
        return _described(Registry(store).resolve(model))


def promote(model: str, *, workspace: PathLike | None = None) -> dict[str, Any]:
    """Make `name/version` or `name@alias` the champion; a bare name promotes its challenger."""
    with opened(workspace) as store, store.lock("registry"):
        registry = Registry(store)
        version = registry.resolve(model if "/" in model or "@" in model else f"{model}@{CHALLENGER}")
        registry.load(version)  # a version that does not load must not take over
        if (champion := registry.champion(version.name)) and (problem := mismatch(champion, version.facts)):
            warn([f"{version} takes over although {problem}. `irradia registry rollback {version.name}` undoes this."])
        registry.promote(version)
        return _described(registry.resolve(version.name))


def rollback(name: str, *, workspace: PathLike | None = None) -> dict[str, Any]:
    """Bring back the champion before the present one. Repeat it to go further back."""
    with opened(workspace) as store, store.lock("registry"):
        registry = Registry(store)
        version = registry.former_champion(name)
        registry.load(version)
        registry.roll_back_to(version)
        return _described(registry.resolve(name))


def _described(version: Version) -> dict[str, Any]:
    own = {
        "name": version.name,
        "version": version.number,
        "aliases": list(version.aliases),
        "created": version.created,
    }
    return own | version.facts | {"run_id": version.run_id}
