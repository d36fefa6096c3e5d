"""What study files and site files share: the reading options, the checks of their keys, and their paths."""

import datetime as dt
import glob
import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
from pydantic import BaseModel, ConfigDict, ValidationError

from irradia.errors import stop, unknown
from irradia.messages import Remedy
from irradia.record import format_step

M = TypeVar("M", bound=BaseModel)


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)


class ReadingKeys(Strict):
    """The options of `irradia.read`, as a TOML file holds them."""

    lat: float | None = None
    lon: float | None = None
    altitude: float | None = None
    tz: str | None = None
    label: str | None = None
    columns: dict[str, str] | None = None
    unit: str | dict[str, str] | None = None
    step: str | None = None
    average: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    trust_clock: bool = False
    tilt: float | None = None
    azimuth: float | None = None
    inputs: list[str] | None = None
    second: dict[str, str] | None = None
    exclude: str | list[str | dict[str, str | dt.date]] | None = None
    satellite: str | list[str] | None = None
    satellite_tz: str | None = None
    satellite_label: str | None = None
    satellite_columns: dict[str, str] | None = None
    satellite_unit: str | dict[str, str] | None = None

    @property
    def satellite_files(self) -> list[str]:
        return [self.satellite] if isinstance(self.satellite, str) else self.satellite or []


def read_toml(path: Path, code: str) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise stop("cannot-open", f"Cannot open {path}: {error.strerror}.", Remedy("Check the name.")) from None
    except ValueError as error:
        raise stop(code, f"{path} is not TOML in UTF-8: {error}.") from None


def checked(
    model: type[M], content: Mapping[str, Any], origin: str, code: str, sections: Mapping[Any, Any] | None = None
) -> M:
    """The content as this model, or a stop that names `origin` and the key at fault. `sections` are its parts."""
    try:
        return model.model_validate(content)
    except ValidationError as error:
        problem = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
        place = ".".join(str(part + 1) if isinstance(part, int) else part for part in problem["loc"])
        fault = f"{problem['msg'].removeprefix('Value error, ')}."
        fault += " Begin the file with format = 1." if place == "format" else ""
        if problem["type"] == "extra_forbidden":
            fields = (sections or {}).get(problem["loc"][0], model).model_fields
            keys = [field.alias or name for name, field in fields.items()]
            fault = unknown("key", problem["loc"][-1], keys).message.cause
        raise stop(code, f"{', '.join(filter(None, [origin, place]))}: {fault}", key=place) from None


def matching(pattern: str, folder: Path) -> list[Path]:
    """The file of this name in `folder`, or else those that match it as a pattern such as "2021/*.csv"."""
    if (folder / pattern).exists():
        return [folder / pattern]
    return [folder / name for name in sorted(glob.glob(pattern, root_dir=folder, recursive=True))]  # noqa: PTH207


def as_plain(value: Any) -> Any:
    """A step, a range, a NumPy number or a path, as these files hold them."""
    if isinstance(value, dt.timedelta):
        return format_step(pd.Timedelta(value))
    if isinstance(value, range):
        return list(value)
    return value.item() if getattr(value, "shape", None) == () else os.fspath(value)
