"""The table that a prediction returns: its rounding, and the inputs beside the outputs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from irradia.arrays import columns_of, table_of
from irradia.extension.catalogue import Catalogue
from irradia.record import Record, same_origin
from irradia.tasks.task import Task

_DECIMALS = 6  # of an output that is no declared quantity


def rounded(outputs: pd.DataFrame, catalogue: Catalogue) -> pd.DataFrame:
    """Far below any sensor's resolution, so that a file, a reply and a DataFrame hold the same numbers."""
    columns = {
        name: values.round(_decimals(name, catalogue)) if isinstance(values, np.ndarray) else values
        for name, values in _arrays(outputs).items()
    }
    return table_of(columns, outputs.index)


def _arrays(table: pd.DataFrame) -> dict[str, Any]:
    """The columns of floats as NumPy's arrays, and the others as pandas holds them."""
    kinds = dict(zip(table.columns.tolist(), table.dtypes.tolist(), strict=True))
    floats = columns_of(table, *(name for name, kind in kinds.items() if kind == "float64"))
    return {name: floats[name] if name in floats else table[name].array for name in kinds}


def _decimals(output: str, catalogue: Catalogue) -> int:
    """A bound or a quantile, named QUANTITY_SUFFIX, is rounded as its quantity is."""
    for name in (output, output.rpartition("_")[0]):
        if name in catalogue.columns:
            return catalogue.columns[name].decimals
    return _DECIMALS


def beside(outputs: pd.DataFrame, frame: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """The outputs and some features of the same rows."""
    return table_of(columns_of(frame, *names) | _arrays(outputs), outputs.index)


def with_inputs(outputs: pd.DataFrame, record: Record, carried: Sequence[str], leading: Sequence[str]) -> pd.DataFrame:
    """The leading inputs as the model saw them, never below zero; the outputs; and then the other inputs as read."""
    made, given = _arrays(outputs), set(record.table.columns.tolist())
    inputs = columns_of(record.table, *(name for name in carried if name in given and name not in made))
    if record.finer:  # a mean has digits that mean nothing
        inputs = {name: values.round(_DECIMALS) for name, values in inputs.items()}
    first = {name: np.maximum(inputs.pop(name), 0) for name in leading if name in inputs}
    return table_of(first | made | {name: values.copy() for name, values in inputs.items()}, outputs.index)


def origins_of(outputs: pd.DataFrame, record: Record, task: Task) -> pd.Categorical:
    """Each row's `source`, which a row without an estimate lacks. A split of modelled GHI is modelled too."""
    origins = same_origin(task.physics.origin, outputs.index)
    if not task.physics.predicts_from_satellite:
        given = record.origins_by_start()
        origins = origins.mask(given > origins, given)
    return origins.where(outputs.iloc[:, 0].notna()).array
