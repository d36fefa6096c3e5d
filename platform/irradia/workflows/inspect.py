"""What was read, how, and what is wrong with it."""

import os
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from irradia.errors import warn
from irradia.extension.catalogue import installed
from irradia.files import PathLike, check_destination
from irradia.glance import Glance, Shown
from irradia.messages import ASK, Message, Remedy
from irradia.origin import Origin
from irradia.outputs import exports
from irradia.outputs.survey import Survey, survey
from irradia.quality.findings import Finding
from irradia.reading.read import Data, check_plane_used, load, paths_of
from irradia.record import Record
from irradia.tasks import task_for
from irradia.tracking.location import locate

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False)
class Inspection(Shown):
    """What `inspect` found."""

    record: Record  # the data as they were read
    coverage: pd.DataFrame = field(repr=False)  # percent of each month's sun, or of its rows, by column
    tests: pd.DataFrame = field(repr=False)  # the rows and the energy that each quality test removes
    findings: list[Finding]  # of the diagnosis, the strongest first
    report: Path | None  # the HTML file, if one was asked for
    _survey: Survey

    @property
    def flags(self) -> pd.DataFrame:
        """For each quality test, True in the record's rows that fail it. Without a site, nothing can be tested."""
        return pd.DataFrame(self._survey.flags, self.record.table.index)

    def plots(self) -> dict[str, "Figure"]:
        """The page's picture of the record, as a matplotlib figure under its caption."""
        from irradia.outputs.record_picture import record_picture

        return {"The record by date": record_picture(self.record, self._survey)}

    def _glance(self) -> Glance:
        return self.record._glance()._replace(sentences=[*self.findings] or ["The diagnosis found nothing wrong."])


def inspect(
    data: Data,
    *,
    output: PathLike | None = None,
    report: PathLike | bool = False,
    workspace: PathLike | None = None,
    **reading: Any,
) -> Inspection:
    """Read a record, test it, and say what is wrong with it.

    Args:
        data: One or more files of one site, a DataFrame, or a Record.
        output: A file for the table as it was read, before quality control.
        report: A file for a page with the pictures, or True to put that page into the workspace.
        workspace: The workspace's folder.
        **reading: The options of `irradia.read`.

    Returns:
        The record, its coverage by month, the result of each quality test, and the findings on it as a whole.
    """
    inputs = paths_of(data, reading)
    table_path = None if output is None else check_destination(output, inputs)
    page = None if isinstance(report, bool) else check_destination(report, inputs)
    format = table_path and exports.format_of(table_path, None, None)
    record, of_reading = load(data, reading)
    check_plane_used(record, reading)
    warn(of_reading)
    task = task_for(record)
    features = task.features(record, installed()) if record.site else None
    found = survey(record, task, features)
    warn(found.findings)
    if table_path and format:
        table = record.table.set_axis(task.presentation.stamps.of(record)) if record.is_daily else record.table
        if (record.origins_by_start() != Origin.MEASURED).any():
            table = table.assign(source=record.origins_by_start().array)
        warn(exports.write([table], record, table_path, format, source="Irradia", year=None, inputs=inputs)[1])
    if report is True:
        page, unwritable = _page_in(locate(workspace).folder / "reports", inputs)
        warn(unwritable)
    if page:
        from irradia.outputs.inspection_report import next_steps, write_inspection

        write_inspection(page, record, found, next_steps(record, task, found, paths_of(data, {}), reading))
    return Inspection(
        record=record, coverage=found.coverage, tests=found.tests, findings=found.findings, report=page, _survey=found
    )


def _page_in(folder: Path, inputs: list[Path]) -> tuple[Path | None, list[Message]]:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    if folder.is_dir() and os.access(folder, os.W_OK):
        return folder / f"inspect-{inputs[0].name if inputs else 'table'}.html", []
    cause = f"{folder} cannot be written, so there is no picture."
    return None, [Message("cannot-write", cause, Remedy("Name another place with {}.", report=ASK), path=str(folder))]
