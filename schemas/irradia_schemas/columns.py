"""Column names, as in pvlib, with the units used inside Irradia."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Column:
    """A measured quantity. A value outside `low` to `high` cannot be a measurement of it."""

    unit: str
    low: float
    high: float


COLUMNS = {
    "ghi": Column("W/m2", -50, 2500),
    "dni": Column("W/m2", -50, 1600),
    "dhi": Column("W/m2", -50, 1600),
    "temp_air": Column("C", -90, 65),
    "temp_dew": Column("C", -95, 45),
    "relative_humidity": Column("%", 0, 106),
    "wind_speed": Column("m/s", 0, 90),
    "wind_direction": Column("degrees", 0, 360),
    "pressure": Column("Pa", 50_000, 110_000),
    "ghi_daily": Column("MJ/m2", 0, 50),
    "sunshine_duration": Column("h", 0, 24),
    "temp_air_max": Column("C", -90, 65),
    "temp_air_mean": Column("C", -90, 65),
    "temp_air_min": Column("C", -90, 65),
}

_WAVELENGTH = re.compile(r"(\d{3,4}(?:[.,]\d+)?) ?(?:nm)?", re.IGNORECASE)


def wavelength_of(name: object) -> float | None:
    """The wavelength in nm that a column name such as `550.0` or `550 nm` stands for, if any."""
    match = _WAVELENGTH.fullmatch(str(name).strip())
    wavelength = float(match[1].replace(",", ".")) if match else 0.0
    return wavelength if 200 <= wavelength <= 4500 else None


def wavelength_name(wavelength: float) -> str:
    """The name of the column of spectral irradiance (W/m2/nm) at a wavelength in nm."""
    return str(round(float(wavelength), 4))
