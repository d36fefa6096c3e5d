"""pandera schemas of records, which refuse a wrong shape, and of outputs, which count the rows that break physics."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd
import pandera.pandas as pa

from irradia_schemas.columns import wavelength_of


def _is_timeline(table: pd.DataFrame) -> bool:
    # Checked on the frame: pandera's own index check copies the stamps and hashes every one.
    index = table.index
    in_utc = isinstance(index, pd.DatetimeIndex) and str(index.tz) == "UTC" and not index.hasnans
    return in_utc and bool((index.asi8[1:] > index.asi8[:-1]).all())


def _holds_floats(table: pd.DataFrame) -> bool:
    return all(isinstance(name, str) and kind == "float64" for name, kind in table.dtypes.items())


# Its columns are open: plugins declare quantities, and users keep inputs of their own.
RECORD = pa.DataFrameSchema(
    checks=[
        pa.Check(_is_timeline, error="the index must be rising, unique UTC stamps"),
        pa.Check(_holds_floats, error="every column must be named, and hold float64"),
    ],
    unique_column_names=True,
    name="record",
)


def _requiring(name: str, *columns: str) -> pa.DataFrameSchema:
    return pa.DataFrameSchema({column: pa.Column(float, nullable=True) for column in columns}, name=name)


SEPARATION = _requiring("separation", "ghi")
SPECTRUM = _requiring("spectrum", "ghi")
ADAPTATION = pa.DataFrameSchema(
    checks=pa.Check(
        lambda table: "ghi_sat" in table or {"dni_sat", "dhi_sat"} <= set(table),
        error="needs ghi_sat, or dni_sat and dhi_sat",
    ),
    name="adaptation",
)
DAILY = pa.DataFrameSchema(
    checks=pa.Check(
        lambda table: "sunshine_duration" in table or {"temp_air_max", "temp_air_min"} <= set(table),
        error="needs sunshine_duration, or temp_air_max and temp_air_min",
    ),
    name="daily",
)
DOWNSCALING = pa.DataFrameSchema(
    checks=pa.Check(lambda table: "ghi" in table or "ghi_daily" in table, error="needs ghi or ghi_daily"),
    name="downscaling",
)

_ROUNDING = 0.01  # W/m2 or MJ/m2; outputs are rounded to less
# Measured components that are kept in a model's place close only as well as their sensors: BSRN allows 8%.
_CLOSURE_SHARE = 0.08
_CLOSURE_OFFSET = 10  # W/m2


def _outputs(name: str, faults: dict[str, Callable[[pd.DataFrame], np.ndarray]]) -> pa.DataFrameSchema:
    """From what each fault is called, and the rows that have it. A missing value has no fault."""
    checks = [
        pa.Check(
            lambda table, has=has: pd.Series(~has(table), table.index), error=words, ignore_na=False, n_failure_cases=1
        )
        for words, has in faults.items()
    ]
    return pa.DataFrameSchema(checks=checks, name=name)


def _unclosed(table: pd.DataFrame) -> np.ndarray:
    ghi, dni, dhi, cos_zenith = (table[name].to_numpy() for name in ("ghi", "dni", "dhi", "cos_zenith"))
    return np.abs(dni * cos_zenith + dhi - ghi) > _CLOSURE_SHARE * ghi + _CLOSURE_OFFSET


def _negative(is_checked: Callable[[str], object]) -> Callable[[pd.DataFrame], np.ndarray]:
    return lambda table: np.any([table[name].to_numpy() < 0 for name in filter(is_checked, table)], axis=0)


def _above(name: str, limit: str) -> Callable[[pd.DataFrame], np.ndarray]:
    return lambda table: table[name].to_numpy() > table[limit].to_numpy() + _ROUNDING


COMPONENTS = _outputs(
    "components",
    {
        "DNI or DHI is negative": _negative(lambda name: name in ("dni", "dhi")),
        "DNI is above the extraterrestrial": _above("dni", "dni_extra"),
        "DNI cos z + DHI is far from GHI": _unclosed,
    },
)
DAILY_RADIATION = _outputs(
    "daily radiation",
    {
        "radiation is negative": _negative(lambda name: name == "ghi_daily"),
        "radiation is above the extraterrestrial": _above("ghi_daily", "ghi_daily_extra"),
    },
)
SUB_STEPS = _outputs("sub-steps", {"irradiance is negative": _negative(re.compile(r" \d+$").search)})
SPECTRA = _outputs("spectra", {"spectral irradiance is negative": _negative(wavelength_of)})


def rows_at_fault(schema: pa.DataFrameSchema, table: pd.DataFrame) -> dict[str, int]:
    """How many rows have each fault of a schema of outputs; empty if none has any."""
    try:
        schema.validate(table, lazy=True, inplace=True)
    except pa.errors.SchemaErrors as errors:
        return {error.check.error: int(np.count_nonzero(~error.check_output)) for error in errors.schema_errors}
    return {}
