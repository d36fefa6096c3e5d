"""What to say when a record lacks inputs that a model was fitted with."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from irradia.arrays import columns_of
from irradia.errors import IrradiaError, counted, stop
from irradia.messages import ASK, Message, Remedy
from irradia.modelling.fitted import Fitted
from irradia.record import Record
from irradia.tasks.base import SATELLITE, SUB_INTERVAL, without

_MODELLED = ""  # the count of all rows that need the model, beside those that lack each named feature
_NOTABLE_SHARE = 0.05  # of those rows may lack an optional feature without a warning
_LISTED = 4


def check_own_inputs(record: Record, inputs: Mapping[str, str]) -> None:
    """Without an input that the user fitted it with, a model's scores and uncertainty would not hold at all."""
    absent = [column for column in inputs.values() if np.isnan(record.column(column)).all()]
    if absent:
        raise stop(
            "missing-input",
            f"The model was fitted with the input {', '.join(absent)}, which {record.name} lacks. Add it, or use a "
            "model that was fitted without it.",
            Remedy("If it has another name there, give {}.", columns=dict.fromkeys(absent, ASK)),
            inputs=absent,
        )


def count(fitted: Fitted, inputs: Mapping[str, str], frame: pd.DataFrame, modelled: np.ndarray) -> dict[str, int]:
    """Of the rows that need the model, how many lack each feature."""
    names = [*fitted.optional_features(), *fitted.candidate.required_features(), *inputs]
    columns = columns_of(frame, *names).items()
    lacking = {name: int(np.count_nonzero(np.isnan(values) & modelled)) for name, values in columns}
    lacking |= {without(source): int(frame[without(source)][modelled].sum()) for source in fitted.source_features()}
    return lacking | {_MODELLED: int(modelled.sum())}


def scarce_features(fitted: Fitted, lacking: Mapping[str, int]) -> list[str]:
    """The optional features that a notable share of the rows lack, from the sums of `count`."""
    return [name for name in fitted.optional_features() if lacking[name] > _NOTABLE_SHARE * lacking[_MODELLED]]


def warnings(
    fitted: Fitted,
    inputs: Mapping[str, str],
    record: Record,
    lacking: Mapping[str, int],
    input_columns: Sequence[str],
    columns_behind: Callable[[list[str]], list[str]],
) -> list[Message]:
    """From the sums of `count` over a record. Stops if no row has what the model requires.

    `columns_behind` gives the record's incomplete columns that some features read, since users know only those.
    """
    modelled, messages = max(lacking[_MODELLED], 1), []
    absent = [name for name in fitted.candidate.required_features() if lacking[name] == modelled][:_LISTED]
    if absent and modelled > 1 and not set(input_columns) <= set(record.table):
        raise stop(
            "missing-input",
            f"{record.name} lacks what {fitted.candidate.label} needs: {', '.join(columns_behind(absent) or absent)}.",
            Remedy("Name the column with {}.", columns=ASK),
            Remedy("Other models do without it."),
            features=absent,
        )
    if scarce := scarce_features(fitted, lacking):
        cause = (
            f"The model was fitted with {', '.join(columns_behind(scarce) or scarce)}, which rows here lack. "
            "It predicts without them, less accurately than its scores say."
        )
        remedy = Remedy("To measure its errors without them, run {} on a file without them.", command="compare")
        messages.append(Message("optional-input-missing", cause, remedy, features=scarce))
    for name, column in inputs.items():
        if lacking[name]:
            cause = (
                f"The input {column} is missing in {counted(lacking[name], 'row')} of {modelled:,}. The model does "
                "without it there, less accurately than its scores and its intervals say."
            )
            messages.append(Message("input-missing-in-rows", cause, input=column, rows=lacking[name]))
    return messages + _without_sources(lacking, modelled)


def no_estimate(record: Record, needs: str) -> IrradiaError:
    """The stop for a result that holds no more than its nights' zeros."""
    empty = [name for name in record.table if record.table[name].isna().all()]
    found = f" The column {', '.join(empty)} is empty." if empty else ""
    cause = f"{record.name}: nothing can be estimated, since no daylight row has {needs}.{found}"
    return stop("no-values", cause, Remedy("If it is in another column, name that with {}.", columns=ASK))


def empty_rows(count: int) -> list[Message]:
    cause = f"A required input is missing or impossible in {counted(count, 'row')}: left empty, and counted as gaps."
    return [Message("rows-left-empty", cause, rows=count)] if count else []


def _without_sources(lacking: Mapping[str, int], modelled: int) -> list[Message]:
    messages = []
    effect = "The model does without them there, less accurately and with wider intervals."
    if rows := lacking.get(without(SATELLITE)):
        cause = f"A satellite's GHI or DNI is missing in {counted(rows, 'daylight row')} of {modelled:,}. {effect}"
        remedies = [Remedy("Give a series that has both with {}.", satellite=ASK)] if rows == modelled else []
        messages.append(Message("satellite-missing-in-rows", cause, *remedies, rows=rows))
    if rows := lacking.get(without(SUB_INTERVAL)):
        cause = (
            f"The values inside each interval are unknown, or at a longer step than in fitting, for "
            f"{counted(rows, 'daylight row')} of {modelled:,}. {effect}"
        )
        remedies = [Remedy("If you have them, give that file with {}.", average=ASK)] if rows == modelled else []
        messages.append(Message("finer-rows-missing", cause, *remedies, rows=rows))
    return messages
