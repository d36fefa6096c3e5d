"""A table of rows in, a table of estimates out: what every way of serving a model does."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from irradia.errors import describe, stop
from irradia.messages import ASK, Fields, Message, Remedy
from irradia.modelling.estimation import Estimation
from irradia.modelling.predictor import Predictor
from irradia.reading.clocks.sun_check import SunDisagrees
from irradia.reading.options import ReadOptions
from irradia.reading.overruled import overruled_checks
from irradia.reading.read import read_sources
from irradia.reading.source import Source
from irradia.record import Record, epoch_seconds, format_step, utc_index
from irradia.tasks.base import Extras
from irradia.tasks.stamps import Stamps
from irradia_schemas.columns import SATELLITE

_COORDINATES = {"lat": "lat", "latitude": "lat", "lon": "lon", "longitude": "lon", "altitude": "altitude"}
_STAMP_NAMES = ("time", "date")
_MOST_SITES = 100
_WHAT_TO_CHECK = Remedy("Check the offsets, that each time is the start of its interval, the coordinates and the unit.")
_SWITCH = {"true": True, "1": True, "1.0": True, "false": False, "0": False, "0.0": False}
_EARLIEST_YEAR = 1800
_ROWS_TO_SHOW_A_STEP = 5  # fewer may be any rows of a longer record

# How a remedy is worded for the sender of a request, who has columns instead of options.
REQUEST = Fields(
    {
        "lat": "the column 'latitude'",
        "lon": "the column 'longitude'",
        "altitude": "the column 'altitude'",
        "step": "the column 'step'",
        "output_step": "the column 'output_step'",
        "trust_clock": "the column 'trust_clock' set to true",
        "trust_data": "the column 'trust_data' set to true",
    }
)


def request_columns(predictor: Predictor) -> list[str]:
    """Every column that `answer` reads."""
    stamps = [predictor.task.presentation.stamps.name, *_STAMP_NAMES]
    return list(dict.fromkeys([*stamps, *_inputs(predictor), *_COORDINATES, *REQUEST.names]))


def _inputs(predictor: Predictor) -> list[str]:
    return [*predictor.carried, *(SATELLITE if predictor.expected.satellite else ())]


def answer(predictor: Predictor, request: Any) -> tuple[pd.DataFrame, list[Message]]:
    """One row for each row of the request, in its order and with its stamps; and the warnings.

    Where a model makes several rows of one, they all stand in its place, each with its own stamp.
    """
    kind = predictor.task.presentation.stamps
    try:
        rows = pd.DataFrame(request)
        rows = rows.set_axis([str(name).strip() for name in rows.columns.tolist()], axis=1)
    except (ValueError, TypeError) as error:
        cause = f"The request is not a table ({describe(error)}). Send rows with named columns."
        raise stop("bad-request", cause) from None
    if isinstance(rows.index, pd.DatetimeIndex) and not set(_STAMP_NAMES) & set(rows):
        rows = rows.rename_axis(kind.name).reset_index()
    key = next((name for name in (kind.name, *_STAMP_NAMES) if name in rows), None)
    if key is None or rows.empty or not rows.columns.is_unique:
        raise stop("bad-request", f"Send one or more rows, with one '{kind.name}' column and one for each input.")
    stamps = _stamps(rows[key], kind)
    inputs = {name: _numbers(rows[name]) for name in _inputs(predictor) if name in rows}
    if not inputs:
        cause = f"The request has none of the model's inputs: {', '.join(predictor.input_columns)}."
        raise stop("missing-input", cause, inputs=predictor.input_columns)
    places = {option: _numbers(rows[name]) for name, option in _COORDINATES.items() if name in rows}
    groups = [np.arange(len(rows))]
    if places:
        site_of_row = pd.DataFrame(places).groupby(list(places), dropna=False).ngroup()
        groups = list(site_of_row.groupby(site_of_row).indices.values())
    if len(groups) > _MOST_SITES:
        raise stop("bad-request", f"The request holds {len(groups):,} sites. Send at most {_MOST_SITES} at a time.")
    common = {"step": _stated(rows, "step"), "trust_clock": _is_set(rows, "trust_clock")}
    extras = Extras(trust_data=_is_set(rows, "trust_data"))
    if "output_step" in predictor.task.extras:
        extras = replace(extras, output_step=_stated(rows, "output_step"), seed=_seed(rows))
    replies, warnings = [], []
    for group in groups:
        options = {name: values[group[0]].item() for name, values in places.items() if not np.isnan(values[group[0]])}
        given = pd.DataFrame({name: values[group] for name, values in inputs.items()} | {"time": stamps[group]})
        reply, more = _at_one_site(predictor, given, stamps[group], options | common, extras)
        each = len(reply) // len(group)
        written = (stamps[group] if each == 1 else reply.index).strftime(kind.text_format)
        reply.index = group.repeat(each)
        reply.insert(0, kind.name, written)
        replies.append(reply)
        warnings += more
    reply = replies[0] if len(replies) == 1 else pd.concat(replies).sort_index(kind="stable")
    return reply.reset_index(drop=True), list(dict.fromkeys(warnings))


def with_nulls(reply: pd.DataFrame) -> pd.DataFrame:
    """None where a value is missing, since NaN is not JSON."""
    return pd.DataFrame(reply.to_numpy(object, na_value=None), reply.index, reply.columns, dtype=object)


def _stamps(cells: pd.Series, kind: Stamps) -> pd.DatetimeIndex:
    text = [str(cell).strip() for cell in cells.to_numpy(object, na_value="")]
    stamps = kind.parse(text)
    if (bad := ~(stamps.year.to_numpy() >= _EARLIEST_YEAR)).any():
        row = int(bad.argmax()) + 1
        raise stop("bad-stamp", f"Row {row}: '{text[row - 1][:40]}' is not {kind.description}.", row=row)
    return utc_index(epoch_seconds(stamps))


def _stated(rows: pd.DataFrame, name: str) -> str | None:
    """The one value of a column that stands for an option."""
    values = rows[name].dropna().astype("str").str.strip().unique() if name in rows else []
    if len(values) > 1:
        cause = f"The column '{name}' holds both {values[0][:40]} and {values[1][:40]}. Send one value at a time."
        raise stop("bad-request", cause)
    return values[0] if len(values) else None


def _is_set(rows: pd.DataFrame, name: str) -> bool:
    value = (_stated(rows, name) or "false").lower()
    if value not in _SWITCH:
        raise stop("bad-request", f"The column '{name}' holds '{value[:40]}'. Send true or false.")
    return _SWITCH[value]


def _seed(rows: pd.DataFrame) -> int | None:
    if (value := _stated(rows, "seed")) is None:
        return None
    if not re.fullmatch(r"\d{1,10}(\.0)?", value):
        raise stop("bad-request", f"The column 'seed' holds '{value[:40]}'. Send a whole number.")
    return int(float(value))


def _numbers(cells: pd.Series) -> np.ndarray:
    if pd.api.types.infer_dtype(cells) in ("floating", "integer", "mixed-integer-float"):
        with suppress(OverflowError):
            return cells.to_numpy(dtype=float, na_value=np.nan)
    text = cells.astype("str").str.strip().replace("", np.nan)
    values = pd.to_numeric(text, errors="coerce")
    if (bad := values.isna() & text.notna()).any():
        raise stop(
            "not-a-number",
            f"Row {bad.argmax() + 1}: '{text[bad].iloc[0][:40]}' in '{cells.name}' is not a number. "
            "Send null for a missing value.",
        )
    return values.to_numpy(float)


def _at_one_site(
    predictor: Predictor, inputs: pd.DataFrame, stamps: pd.DatetimeIndex, stated: dict[str, Any], extras: Extras
) -> tuple[pd.DataFrame, list[Message]]:
    expected = predictor.expected
    if expected.site is None and "lat" not in stated:
        raise stop("no-site", "This model has no site of its own.", Remedy("Add {}.", lat=ASK, lon=ASK))
    source = Source("the request", frame=inputs)
    options = ReadOptions(label="instant" if expected.instant else "start", **stated)
    try:
        record = read_sources([source], options, expected)
    except SunDisagrees as error:
        # A step that the model cannot take is the likelier cause, and overruling the sun would not mend it.
        predictor.accept(read_sources([source], replace(options, trust_clock=True), expected), extras)
        said = error.message
        raise stop(said.code, said.cause, _WHAT_TO_CHECK, *said.remedies, **said.facts) from None
    overruled = overruled_checks(options, lambda checked: read_sources([source], checked, expected))
    record = predictor.accept(record, extras)
    estimation = Estimation(predictor, record, extras, overruled)
    table = estimation.table(totals=False)
    given = predictor.task.presentation.stamps.of(record).as_unit("us").asi8
    each, nearest = len(table) // len(given), np.searchsorted(given[:-1] + np.diff(given) // 2, stamps.asi8, "right")
    found = nearest[:, None] * each + np.arange(each)
    guesses = _guessed_step(record) if options.step is None and expected.step is None else []
    warnings = [*overruled, *guesses, *without_unchecked_clock(record.warnings), *estimation.warnings]
    return table.iloc[found.ravel()], warnings


def _guessed_step(record: Record) -> list[Message]:
    """The step decides where the sun stands in a row, so a guess from a few stamps is reported."""
    if record.is_daily or len(record.table) >= _ROWS_TO_SHOW_A_STEP:
        return []
    step = format_step(record.step)
    cause = f"So few rows cannot show their step. Each was taken as the mean of the {step} from its time."
    return [Message("step-guessed", cause, Remedy("To say otherwise, add {}, such as 10min.", step=ASK), step=step)]


def without_unchecked_clock(warnings: Iterable[str]) -> list[Message]:
    """A few rows can never be checked against the sun, so saying so tells their sender nothing."""
    return [message for message in map(Message.of, warnings) if message.code != "clock-unchecked"]
