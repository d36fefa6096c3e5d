"""Where the record is kept. Nothing here needs MLflow."""

import os
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from irradia.files import PathLike

_SQLITE = "sqlite:///"


@dataclass(frozen=True)
class Location:
    folder: Path  # reports, locks and the cache are here even when the runs go to a server
    database: Path | None
    uri: str

    @property
    def shown(self) -> str:
        """For messages: without a password."""
        scheme, _, rest = self.uri.partition("://")
        return str(self.folder) if self.database else f"{scheme}://{rest.rpartition('@')[2]}"


def locate(workspace: PathLike | None) -> Location:
    """`workspace` if given; else MLFLOW_TRACKING_URI, IRRADIA_WORKSPACE or ./irradia-workspace."""
    uri = os.environ.get("MLFLOW_TRACKING_URI", "") if workspace is None else ""
    folder = Path(workspace or os.environ.get("IRRADIA_WORKSPACE") or "irradia-workspace").expanduser().resolve()
    if uri and database_of(uri) is None:
        return Location(folder, None, uri)
    database = database_of(uri) or folder / "mlflow.db"
    return Location(database.parent, database, sqlite_uri(database))


def sqlite_uri(database: Path) -> str:
    return _SQLITE + database.as_posix().replace("%", "%25").replace("?", "%3F").replace("#", "%23")


def database_of(uri: str | None) -> Path | None:
    return (
        Path(unquote(uri.removeprefix(_SQLITE).partition("?")[0])).resolve()
        if uri and uri.startswith(_SQLITE)
        else None
    )
