"""site.toml: the whole of an assessment's job, from which it can be repeated. See docs/site-file.md."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta, timezone
from pathlib import Path
from typing import Any, Literal

import pandas as pd
import tomli_w
from pydantic import ConfigDict, Field

from irradia.assessment.request import Job, Request
from irradia.errors import stop
from irradia.evaluation.code import content_hash
from irradia.messages import Message, Remedy
from irradia.origin import Origin
from irradia.reading.exclusions import log_entries, log_files
from irradia.reading.read import frames_of, paths_of
from irradia.record import Exclusion, Record
from irradia.resource.planes import Surface
from irradia.resource.sensors import Sensor
from irradia.tracking.manifest import check_format
from irradia.workflows.toml_files import ReadingKeys, as_plain, checked, matching, read_toml

FORMAT = 1
_SECTIONS = {"sensors": Sensor, "planes": Surface}
_DATA_KEYS = ("files", "satellite", "weather")
_HEADING = """# An assessment by Irradia. To repeat it: irradia assess site.toml --output FOLDER
# Paths start from this file's folder. You can add [[sensors]], [[exclude]] and [[planes]] at the end.

"""


class _SiteFile(Job, ReadingKeys):
    model_config = ConfigDict(strict=False)  # so that a date may be written as text

    format: Literal[1]
    files: str | list[str] | None = None
    weather: str | list[str] | None = None
    sha256: dict[str, str] = Field(default_factory=dict)  # of the files as they were when this was written


@dataclass(frozen=True)
class Arguments:
    """An assessment's arguments, whether they were given one by one or in a site file."""

    job: Job
    data: dict[str, Any]  # by `_DATA_KEYS`, those that are given: paths, a DataFrame or a Record, or a list of them
    reading: dict[str, Any]  # the other options of `irradia.read`
    path: Path | None = None  # the site file
    is_as_filed: bool = False  # no option was given beside it
    warnings: list[Message] = field(default_factory=list)

    @property
    def inputs(self) -> list[Path]:
        return [
            *(path for data in self.data.values() for path in paths_of(data)),
            *log_files(self.reading.get("exclude")),
        ]


def arguments_of(data: Any, options: Mapping[str, Any]) -> Arguments:
    """From the first argument of `assess` and the rest. Options that are given go before a site file's."""
    given = {key: value for key, value in options.items() if _is_given(value)}
    first = next(iter(listed(data)), None)
    path = Path(first) if isinstance(first, str | os.PathLike) and Path(first).suffix.lower() == ".toml" else None
    if path and len(listed(data)) > 1:
        raise stop("bad-option", f"{path} is a site file, which names its own data.", Remedy("Give it alone."))
    filed, warnings = {"files": data} if _is_given(data) else {}, list[Message]()
    if path:
        filed, warnings = _opened(read_toml(path, "bad-site-file"), str(path), path.parent)
    elif isinstance(data, Mapping):
        filed, warnings = _opened({"format": FORMAT, **data}, "The site", Path())
    merged = filed | given
    if "exclude" in filed and "exclude" in given:  # a log adds to the periods that are known already
        merged["exclude"] = [*filed["exclude"], *log_entries(given["exclude"])]
    own = {key: merged.pop(key) for key in Job.model_fields if key in merged}
    job = checked(Job, own, "The options", "bad-option", _SECTIONS)
    sources = {key: merged.pop(key) for key in _DATA_KEYS if key in merged}
    return Arguments(job, sources, merged, path, path is not None and not given, warnings)


def upgrade(content: dict[str, Any], origin: str) -> dict[str, Any]:
    """A site file's content in the present format, which is the only one so far."""
    if isinstance(content.get("format"), int):
        check_format(origin, content["format"], FORMAT)
    return content


def _opened(content: dict[str, Any], origin: str, folder: Path) -> tuple[dict[str, Any], list[Message]]:
    """The options that it holds, with their paths from the working folder; and a warning if a file has changed."""
    site = checked(_SiteFile, upgrade(content, origin), origin, "bad-site-file", _SECTIONS)
    options = {key: getattr(site, key) for key in site.model_fields_set - {"format", "sha256"}}
    for key in options.keys() & {*_DATA_KEYS, "exclude"}:
        options[key] = [found for item in listed(options[key]) for found in _found(item, folder, origin)]
    changed = [
        name for name, sha in site.sha256.items() if (folder / name).is_file() and content_hash(folder / name) != sha
    ]
    cause = f"{', '.join(changed)} changed after {origin} was written, so this does not repeat that assessment."
    warnings = [Message("inputs-changed", cause, files=changed)] if changed else []
    return {key: value for key, value in options.items() if _is_given(value)}, warnings


def _found(item: Any, folder: Path, origin: str) -> list[Any]:
    if not isinstance(item, str):
        return [item]
    if not (paths := matching(item, folder)):
        remedy = Remedy("Correct the path in it. Paths start from its own folder.")
        raise stop("file-not-found", f"{origin} names {folder / item}, which is not there.", remedy, file=item)
    return list(paths)


def request_for(site: Arguments, folder: Path, exclusions: Sequence[Exclusion], warnings: list[Message]) -> Request:
    """With the text of the site file that repeats this assessment from `folder`."""
    named, tables, hashes = dict[str, list[str]](), dict[str, pd.DataFrame](), dict[str, str]()
    reading = json.loads(
        json.dumps({key: site.reading[key] for key in site.reading if key != "exclude"}, default=as_plain)
    )
    for key, value in site.data.items():
        for number, item in enumerate(listed(value), 1):
            if isinstance(item, str | os.PathLike):
                name = Path(os.path.relpath(Path(item).resolve(), folder.resolve())).as_posix()
                hashes |= {name: content_hash(Path(item))} if Path(item).is_file() else {}
            else:
                name = f"input-{'ground' if key == 'files' else key}-{number}.csv"
                tables[name], options = _as_table(item, is_ground=key == "files")
                reading = options | reading
            named.setdefault(key, []).append(name)
    lines = [{key: getattr(each, key) for key in ("start", "end", "column", "reason")} for each in exclusions]
    job = site.job.model_dump(exclude_defaults=True, by_alias=True)
    sections = {"sensors": job.pop("sensors", []), "exclude": lines, "planes": job.pop("planes", [])}
    keys = {"format": FORMAT, "project": "", "author": "", **job, **named, **reading, "sha256": hashes}
    parts = [tomli_w.dumps(keys)]
    # As sections, to which a user can add more. The writer would put short ones into a list, which TOML closes.
    parts += [f"[[{key}]]\n{tomli_w.dumps(entry)}" for key, entries in sections.items() for entry in entries]
    return Request(site.job, _HEADING + "\n".join(parts), tables, list(exclusions), warnings)


def _as_table(data: pd.DataFrame | Record, *, is_ground: bool) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Data in memory as a table to save, and the options that read it as it is now."""
    if not isinstance(data, Record):
        return frames_of(data)[0], {}
    record = data.finer[0] if len(data.finer) == 1 else data
    table = record.table.tz_convert(timezone(timedelta(hours=record.utc_offset or 0)))
    if not is_ground:
        return table, {"satellite_label": "start"}
    if (record.origins() != Origin.MEASURED).any():
        table = table.assign(source=record.origins())
    place = {"lat": data.place.latitude, "lon": data.place.longitude, "altitude": data.place.altitude}
    options = place | {"label": "start", "inputs": list(data.inputs)}
    return table, {key: value for key, value in options.items() if _is_given(value)}


def listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [] if value is None else [value]


def _is_given(value: Any) -> bool:
    is_empty = isinstance(value, list | tuple | dict | str) and not value
    return value is not None and value is not False and not is_empty
