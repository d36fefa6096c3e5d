"""Putting a model to work on a record."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from irradia.errors import counted, stop, warn
from irradia.extension.catalogue import installed
from irradia.files import PathLike, check_destination
from irradia.glance import Glance, Shown
from irradia.messages import ASK, Message, Remedy
from irradia.modelling.estimation import FileEstimation
from irradia.modelling.predictor import Predictor
from irradia.outputs import exports
from irradia.reading.overruled import overruled_in_reading
from irradia.reading.own_index import on_own_index
from irradia.reading.read import Data, load, paths_of
from irradia.tasks.base import Extras
from irradia.tracking.location import locate

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False)
class Prediction(Shown):
    """What `predict` made."""

    model: str  # the exact version that was used
    table: pd.DataFrame = field(repr=False)  # on a DataFrame's own index; otherwise by each interval's start in UTC
    figures: dict[str, Any]  # such as p50, p90 and model_uncertainty_percent
    totals: dict[str, pd.DataFrame] = field(repr=False)  # the "monthly" and the "annual" table
    notes: list[str] = field(repr=False)  # the figures in sentences
    files: list[Path]  # those that were written
    _overview: Callable[[], "Figure"] | None

    def plots(self) -> dict[str, "Figure"]:
        """The web page's plot of the estimate, as a matplotlib figure under its caption."""
        return {"The estimate": self._overview()} if self._overview else {}

    def _glance(self) -> Glance:
        from irradia.outputs.text import as_text

        title = f"{self.model}: {counted(len(self.table), 'row')} of {', '.join(map(str, self.table.columns[:4]))}"
        totals = self.totals.get("annual")
        return Glance(
            title + ", ..." * (self.table.shape[1] > 4), self.notes, None if totals is None else as_text(totals)
        )


@dataclass(frozen=True)
class Output:
    """Where and how a prediction is written."""

    path: Path
    format: str
    year: int | None = None
    others_inputs: Sequence[Path] = ()  # never overwritten, like the prediction's own
    site_name: str | None = None
    keep_table: bool = False


def load_predictor(
    model: str, workspace: PathLike | None, options: Mapping[str, Any] | None = None
) -> tuple[Predictor, str]:
    """A catalogue model that needs no fitting, or a registered one; and its exact name."""
    catalogue, location = installed(), locate(workspace)
    has_store = location.database is None or location.database.exists()
    if model in catalogue.models:
        # A plugin installed later may bring a name that was free when the user registered it.
        foreign = catalogue.models.plugin_of(model).package != "irradia"
        if not (
            has_store
            and (foreign or catalogue.models[model].flexibility != "fixed")
            and _is_registered(model, workspace)
        ):
            return Predictor.from_catalogue(catalogue, model, own_options(model, options)), model
    if not has_store:
        ready = ", ".join(m.name for m in catalogue.models.values() if m.flexibility == "fixed")
        raise stop(
            "no-workspace",
            f"There is no model '{model}', and no workspace at {location.folder}.",
            Remedy("Give {}.", workspace=ASK),
            Remedy(f"These models need no fitting: {ready}."),
        )
    from irradia.tracking.registry import Registry
    from irradia.tracking.workspace import opened

    with opened(workspace) as store:
        version = Registry(store).resolve(model)
        if options:
            cause = f"{version} is registered, so its options were settled when it was fitted."
            raise stop("bad-option", cause, Remedy("To try others, run {} with them.", command="compare"))
        return Registry(store).load(version), str(version)


def _is_registered(name: str, workspace: PathLike | None) -> bool:
    from irradia.tracking.registry import Registry
    from irradia.tracking.workspace import opened

    with opened(workspace) as store:
        return name in Registry(store).names()


def own_options(model: str, options: Mapping[str, Any] | None) -> dict[str, Any]:
    """A model's options, whether or not they are given under its name as for `compare`."""
    options = dict(options or {})
    own = options.pop(model) if isinstance(options.get(model), Mapping) else {}
    for other in (name for name, value in options.items() if isinstance(value, Mapping) and name in installed().models):
        raise stop("bad-option", f"Options are given for '{other}', and the model is '{model}'.", model=other)
    return {**options, **own}


def predict(
    model: str,
    data: Data,
    *,
    output: PathLike | None = None,
    format: str | None = None,
    year: int | None = None,
    keep_table: bool = True,
    options: Mapping[str, Any] | None = None,
    keep_measured: bool = False,
    sensor_uncertainty: float | None = None,
    spectral_response: PathLike | None = None,
    output_step: str | timedelta | None = None,
    seed: int | None = None,
    trust_data: bool = False,
    workspace: PathLike | None = None,
    **reading: Any,
) -> Prediction:
    """Estimate with a model, and total the result.

    Args:
        model: A registered name, `name@alias`, `name/version`, or a model that needs no fitting.
        data: One site's files, a DataFrame, a Series or a Record.
        output: A file to write the table to.
        format: That of `output`. By default the one that its suffix suggests.
        year: The one year to write as a weather file.
        keep_table: False writes the rows to `output` as they are made, as the command does, which spares the memory
            of a long record. The result's `table` then has its stamps and no columns.
        options: Those of a model that needs no fitting, as in {"k": 0.19}.
        keep_measured: Keep good measurements in the model's place, and mark each row's source.
        sensor_uncertainty: Half-width of the sensors' 80% interval, in percent. By default a published figure.
        spectral_response: A file of responses for the mismatch factor of spectra.
        output_step: For downscaling, the step to make. By default "1min", or "1h" from days.
        seed: For downscaling, which of the possible series to make. By default 0.
        trust_data: Go on although the diagnosis finds the data unfit. The result then names what was overruled.
        workspace: The workspace's folder. By default ./irradia-workspace.
        **reading: The options of `irradia.read`. `tilt` and `azimuth` also add the irradiance on that plane.

    Returns:
        The table, its totals, and P50 and P90 among the `figures`.
    """
    extras = Extras(keep_measured, sensor_uncertainty, spectral_response, trust_data, output_step, seed)
    if output is None and (format or year or not keep_table):
        raise stop(
            "bad-option", "An option is given for a file, and there is none.", Remedy("Name it with {}.", output=ASK)
        )
    path = None if output is None else check_destination(output, _inputs(data, reading, extras))
    destination = (
        None if path is None else Output(path, exports.format_of(path, format, year), year, keep_table=keep_table)
    )
    predictor, name = load_predictor(model, workspace, options)
    made, messages = predict_with(predictor, name, data, reading, extras, destination)
    warn(messages)
    return made


def predict_with(
    predictor: Predictor,
    name: str,
    data: Data,
    reading: Mapping[str, Any],
    extras: Extras,
    output: Output | None,
) -> tuple[Prediction, list[Message]]:
    """`predict` and its warnings, once the model is loaded and the arguments are checked."""
    record, of_reading = load(data, reading, predictor.expected, needs_site=True)
    record = predictor.accept(record, extras)
    of_clock = overruled_in_reading(data, reading, predictor.expected)
    estimation = FileEstimation(predictor, record, extras, of_clock)
    table = estimation.table() if output is None or output.keep_table else None
    files, of_writing = list[Path](), list[Message]()
    if output:
        files, of_writing = exports.write(
            estimation.pieces() if table is None else [table],
            estimation.rows,
            output.path,
            output.format,
            source=f"Irradia {name}",
            year=output.year,
            inputs=[*_inputs(data, reading, extras), *output.others_inputs],
            site_name=output.site_name,
        )
    summary = estimation.summary
    kept = pd.DataFrame(index=estimation.stamps) if table is None else table.drop(columns=estimation.file_only)
    made = Prediction(
        model=name,
        table=on_own_index(kept, data, record, None if record.output_step else record.table.index),
        figures=summary.figures | {"overruled": [finding.code for finding in estimation.overruled]},
        totals=summary.tables,
        notes=summary.sentences,
        files=files,
        _overview=None if table is None else partial(predictor.task.overview, kept, estimation.rows),
    )
    return made, list(dict.fromkeys([*of_clock, *of_reading, *summary.warnings, *of_writing]))


def _inputs(data: Data, reading: Mapping[str, Any], extras: Extras) -> list[Path]:
    return [*paths_of(data, reading), *([] if extras.spectral_response is None else [Path(extras.spectral_response)])]
