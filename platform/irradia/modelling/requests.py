"""A table of rows in, a table of estimates out: what every way of serving a model does."""

from typing import Any

import numpy as np
import pandas as pd

from irradia.errors import IrradiaError, describe
from irradia.modelling.predictor import Predictor
from irradia.reading.options import ReadOptions
from irradia.reading.read import read_sources
from irradia.reading.source import Source
from irradia.reading.sun_check import SunDisagrees

_COORDINATES = {"lat": "lat", "latitude": "lat", "lon": "lon", "longitude": "lon", "altitude": "altitude"}
_WITH_OFFSET = r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)? ?(?:Z|[-+]\d\d(?::?\d\d)?)"
_MOST_SITES = 100


def answer(predictor: Predictor, request: Any) -> tuple[pd.DataFrame, list[str]]:
    """One row for each row of the request, in its order and with its stamps; and the warnings."""
    try:
        rows = pd.DataFrame(request).rename(columns=lambda name: str(name).strip())
    except (ValueError, TypeError) as error:
        raise IrradiaError(f"The request is not a table ({describe(error)}). Send rows with named columns.") from None
    if isinstance(rows.index, pd.DatetimeIndex) and not {"time", "date"} & set(rows):
        rows = rows.rename_axis(predictor.task.stamp_name).reset_index()
    key = next((name for name in (predictor.task.stamp_name, "time", "date") if name in rows), None)
    if key is None or rows.empty or not rows.columns.is_unique:
        raise IrradiaError(
            f"Send one or more rows, with one '{predictor.task.stamp_name}' column and one for each input."
        )
    rows = rows.reset_index(drop=True)
    stamps = _stamps(rows[key], dates=predictor.task.stamp_name == "date")
    inputs = pd.DataFrame(
        {name: _numbers(rows[name]) for name in predictor.task.carried if name in rows}, index=rows.index
    )
    if inputs.columns.empty:
        raise IrradiaError(f"The request has none of the model's inputs: {', '.join(predictor.task.inputs)}.")
    places = pd.DataFrame(
        {option: _numbers(rows[name]) for name, option in _COORDINATES.items() if name in rows},
        index=rows.index,
    )
    groups = [group for _, group in places.groupby(list(places), dropna=False)] if len(places.columns) else [places]
    if len(groups) > _MOST_SITES:
        raise IrradiaError(f"The request holds {len(groups):,} sites. Send at most {_MOST_SITES} at a time.")
    replies, warnings = [], []
    for group in groups:
        reply, more = _at_one_site(
            predictor, inputs.loc[group.index], stamps[group.index], group.iloc[0].dropna().to_dict()
        )
        replies.append(reply.set_axis(group.index))
        warnings += more
    reply = pd.concat(replies).sort_index()
    text = stamps.strftime("%Y-%m-%d" if predictor.task.stamp_name == "date" else "%Y-%m-%dT%H:%M:%S+00:00")
    reply.insert(0, predictor.task.stamp_name, text)
    return reply, list(dict.fromkeys(warnings))


def with_nulls(reply: pd.DataFrame) -> pd.DataFrame:
    """None where a value is missing, since NaN is not JSON."""
    return reply.assign(
        **{name: reply[name].astype(object).where(reply[name].notna(), None) for name in reply if reply[name].hasnans}
    )


def _stamps(cells: pd.Series, *, dates: bool) -> pd.DatetimeIndex:
    text = cells.astype("str").fillna("").str.strip()
    well_formed = text.str.fullmatch(r"\d{4}-\d\d-\d\d(?:[T ].*)?" if dates else _WITH_OFFSET)
    stamps = pd.to_datetime(
        (text.str[:10] if dates else text).where(well_formed), format="ISO8601", utc=True, errors="coerce"
    )
    if (bad := stamps.isna() | (stamps.dt.year < 1800)).any():
        example = (
            "a date such as 2021-06-01"
            if dates
            else "an ISO 8601 time with its offset, such as 2021-06-01T12:00:00-07:00"
        )
        raise IrradiaError(f"Row {bad.argmax() + 1}: '{text[bad].iloc[0][:40]}' is not {example}.")
    return pd.DatetimeIndex(stamps).round("s").as_unit("us")


def _numbers(cells: pd.Series) -> pd.Series:
    if pd.api.types.is_float_dtype(cells) or pd.api.types.is_integer_dtype(cells):
        return cells.astype(float)
    text = cells.astype("str").str.strip().replace("", np.nan)
    values = pd.to_numeric(text, errors="coerce")
    if (bad := values.isna() & text.notna()).any():
        raise IrradiaError(
            f"Row {bad.argmax() + 1}: '{text[bad].iloc[0][:40]}' in '{cells.name}' is not a number. "
            "Send null for a missing value."
        )
    return values.astype(float)


def _at_one_site(
    predictor: Predictor, inputs: pd.DataFrame, stamps: pd.DatetimeIndex, place: dict[str, Any]
) -> tuple[pd.DataFrame, list[str]]:
    expected = predictor.expected
    if expected.site is None and "lat" not in place:
        raise IrradiaError("This model has no site of its own. Add the columns 'latitude' and 'longitude'.")
    source = Source("the request", frame=inputs.assign(time=stamps).reset_index(drop=True))
    options = {"label": "instant" if expected.instant else "start", **place}
    doubts = []
    try:
        record = read_sources([source], ReadOptions(**options), expected)
    except SunDisagrees as doubt:  # a caller cannot be asked, so it is told
        doubts = [str(doubt).partition(" Try ")[0] + " Check the offsets, the coordinates and the unit."]
        record = read_sources([source], ReadOptions(**options, trust_clock=True), expected)
    table, summary = predictor.predict(predictor.accept(record))
    found = pd.DatetimeIndex(pd.to_datetime(table.index, utc=True))
    told = [warning for warning in record.warnings if "too little sunshine" not in warning]
    return table.iloc[found.get_indexer(stamps, method="nearest")], [*doubts, *told, *summary.warnings]
