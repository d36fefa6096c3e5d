"""The web page: a form, and the answer to it."""

import io
import uuid
from collections.abc import Mapping
from typing import Any

import pandas as pd
from cachetools import LRUCache

from irradia.errors import stop
from irradia.messages import Message
from irradia.modelling.estimation import FileEstimation
from irradia.modelling.predictor import Predictor
from irradia.outputs.exports import write_csv
from irradia.outputs.pages import render
from irradia.outputs.publishing import without_formulas
from irradia.plotting import typeset
from irradia.record import format_step
from irradia.serving import entries
from irradia.serving import form as fields
from irradia.serving.bodies import MAX_BODY, File
from irradia.serving.form import Form, Notice
from irradia.sun.seasons import dates_of

RESULT = "estimates.csv"
_MOST_KEPT_BYTES = 512 * 2**20
_BYTES_AN_ENTRY = 2**20  # added to each file's size, so that small ones cannot pile up
TOO_LARGE = Message(
    "too-large",
    f"The file is larger than the {MAX_BODY >> 20} MB that this page takes. Compress it as .gz or .zip, or send a "
    "shorter period. The command `irradia predict` has no such limit.",
    field="file",
)


def new_token() -> str:
    return uuid.uuid4().hex


class KeptFiles(LRUCache[str, File]):
    """Uploads for the next try, and results to download, each under a token that cannot be guessed."""

    def __init__(self) -> None:
        super().__init__(_MOST_KEPT_BYTES, getsizeof=lambda file: len(file.content) + _BYTES_AN_ENTRY)

    def keep(self, file: File, token: str = "") -> str:
        self[token := token or new_token()] = file
        return token


def blank(predictor: Predictor, model: str) -> str:
    site, form = predictor.site, {}
    if predictor.task.presentation.typed_inputs and site:
        form = {"lat": str(site.latitude), "lon": str(site.longitude)}
    return _render(predictor, model, form, {})


def refusal(predictor: Predictor, model: str, form: Form, files: Mapping[str, File], cause: str) -> str:
    """The page keeps what was typed, and the file."""
    return _render(predictor, model, form, files, error=Notice.of(cause, _labels(predictor)))


def answer(predictor: Predictor, model: str, form: Form, files: Mapping[str, File], token: str) -> tuple[str, bytes]:
    """The page with the result, and the CSV that it offers under `token`."""
    presentation, labels, extras = predictor.task.presentation, _labels(predictor), fields.extras_of(form)
    if presentation.typed_inputs:
        entry = entries.from_readings(predictor, form)
    elif "file" in files:
        entry = entries.from_file(predictor, form, files, extras)
    else:
        cause = "The file is no longer kept. Choose it again." if form.get("kept") else "Choose a file."
        raise stop("no-file", cause, field="file")
    estimation, csv = FileEstimation(predictor, entry.record, extras, entry.overruled), io.BytesIO()
    table, summary = estimation.table(), estimation.summary
    write_csv([without_formulas(table)], csv)
    if csv.tell() > _MOST_KEPT_BYTES // 2:
        raise stop("too-large", "The result is too large for this page. Send a shorter period.", field="file")
    notes = "" if presentation.typed_inputs else " ".join(Notice.of(note, labels).text for note in entry.record.notes)
    result = {
        "rows": len(table) - estimation.empty_rows,
        "tiles": [
            (form_of.format(summary.figures[name]), unit, meaning)
            for name, (form_of, unit, meaning) in presentation.headline.items()
            if summary.figures.get(name) is not None
        ],
        "sentences": [typeset(Notice.of(sentence, labels).text) for sentence in summary.sentences],
        "overruled": [finding.code for finding in estimation.overruled],
        "warnings": [Notice.of(warning, labels) for warning in (*entry.overruled, *entry.warnings, *summary.warnings)],
        "used": entry.used | {"Read as": notes} if notes else entry.used,
        "figure": predictor.task.overview(table, estimation.rows),
        "totals": {period: _totals(totals) for period, totals in reversed(summary.tables.items())},
        "totals_unit": typeset(summary.figures.get("totals_unit", "")),
        "token": token,
    }
    return _render(predictor, model, form, files, result=result), csv.getvalue()


def _render(
    predictor: Predictor,
    model: str,
    form: Form,
    files: Mapping[str, File],
    *,
    error: Notice | None = None,
    result: Mapping[str, Any] | None = None,
) -> str:
    typed = [predictor.catalogue.columns[name] for name in predictor.task.presentation.typed_inputs]
    notices = [error] if error else result["warnings"] if result else []
    asked = {name for notice in notices for name in notice.fields}
    return render(
        "serve.html",
        model=model,
        presentation=predictor.task.presentation,
        origin=_origin(predictor),
        site=predictor.site,
        own_inputs=list(predictor.inputs.values()),
        typed_inputs={column.name: typeset(column.unit) for column in typed},
        labels=_labels(predictor),
        form=form,
        kept={name: file.name for name, file in files.items()},
        shown=fields.settings_of(form),
        most_megabytes=MAX_BODY >> 20,
        asked=asked,
        in_use=asked | {name for name, value in form.items() if value},
        error=error,
        result=result,
    )


def _labels(predictor: Predictor) -> dict[str, str]:
    """Of the fields that this model's page has."""
    typed = predictor.task.presentation.typed_inputs
    if not typed:
        model = predictor.fitted.candidate.model
        takes_series = predictor.uses_satellite or (predictor.site is None and bool(model.from_satellite))
        own = {name: label for name, label in fields.FOR_DOWNSCALING.items() if name in predictor.task.extras}
        return fields.FOR_FILES | {"file": "File"} | (fields.FOR_SERIES if takes_series else {}) | own
    return fields.PLACE | {"time": "Date and time"} | {name: predictor.catalogue.columns[name].label for name in typed}


def _origin(predictor: Predictor) -> str:
    """What the model is, and which data it learnt from."""
    candidate, models = predictor.fitted.candidate, predictor.catalogue.models
    description = models[candidate.model.name].description if candidate.model.name in models else ""
    what = f"The model is {candidate.label}. {description}".strip().rstrip(".") + "."
    if predictor.site is None or predictor.step is None:
        return f"{what} It needs no fitting, so it can be used at any site."
    if not predictor.days:
        return f"{what} It was chosen for the site {predictor.site}."
    first, last = dates_of(pd.Series(predictor.days).agg(["min", "max"]).to_numpy())
    days = f"{len(predictor.days):,} days of {format_step(predictor.step)} data from {first} to {last}"
    return f"{what} It was chosen for the site {predictor.site}, on {days}."


def _totals(totals: pd.DataFrame) -> pd.DataFrame:
    return totals.assign(coverage=totals["coverage"].map("{:.0%}".format))
