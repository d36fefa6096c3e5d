"""Series from weather models."""

import json
import re

import numpy as np
import pandas as pd

from irradia import Message, RawTable, Remedy, Source, read_table
from irradia_plugins.formats.declaration import Format, is_daily, numbers, rewritten, row_naming


def _era5_header(source: Source) -> int | None:
    header = row_naming(source, "valid_time", "ssrd|fdir|t2m|d2m|sp|msl|u10|v10")
    return row_naming(source, "time", "ssrd", "latitude") if header is None else header


def _era5_table(source: Source) -> RawTable:
    if row_naming(source, "valid_time") is not None:  # `time` beside it is the start of the forecast
        source.columns.setdefault("time", "valid_time")
    raw = read_table(source, _era5_header(source))
    if {"u10", "v10"} <= set(raw.table):
        east, north = numbers(raw, "u10"), numbers(raw, "v10")
        raw.table["si10"] = np.hypot(east, north)
        raw.table["wdir10"] = np.degrees(np.arctan2(-east, -north)) % 360
    if not is_daily(raw):  # radiation is the sum of one hour, even if only every third hour was downloaded
        raw.step = pd.Timedelta(hours=1)
    return raw


def _era5(raw: RawTable, source: Source) -> None:
    """ERA5-Land's radiation at 00:00 is the sum of the day before. Daily statistics are dated on their own day."""
    assert raw.columns is not None
    if not is_daily(raw) or "ghi" not in raw.columns or source.head[0] == "# Counted in days":
        return
    raw.label = "end"
    raw.columns = {q: name for q, name in raw.columns.items() if q in ("ghi", "ghi_clear", "precipitation")}
    cause = (
        f"{source.name} has one row a day, which is taken as ERA5-Land at 00:00: the sum of the day before. "
        "Its weather is that of midnight, and is left out."
    )
    remedy = Remedy(
        "If it holds daily statistics, give {} and name the weather's columns.", label="start", overrules=True
    )
    raw.warnings.append(Message("assumed-label", cause, remedy, file=source.name))


def _open_meteo_table(source: Source) -> RawTable:
    """Of the tables that a reply may hold, the longest, which has the shortest step."""
    if source.is_json:
        document = json.loads(source.content)
        key = next(key for key in ("minutely_15", "hourly", "daily") if key in document)
        kept = {name: value for name, value in document.items() if name == key or not isinstance(value, dict)}
        raw = read_table(rewritten(source, json.dumps(kept)))
        raw.units = document[f"{key}_units"]
    else:
        parts = re.split(r'\n[,;\t"]*\n(?=[,;\t"]*[A-Za-z])', source.text)  # an empty line, and then a row of names
        tables = [part for part in parts if re.search(r"\btime\b", part.partition("\n")[0])]
        title = "\n\n".join(parts[: parts.index(tables[0])])
        raw = read_table(rewritten(source, f"{title}\n\n{max(tables, key=len)}"), title.count("\n") + 2)
    raw.utc_offset = 0  # its one offset may be that of summer time, so exports look the zone up
    return raw


def _open_meteo(raw: RawTable, source: Source) -> None:
    """Radiation is the mean of the interval before the stamp, unless its name ends in `_instant`."""
    assert raw.columns is not None
    offset = re.fullmatch(r"([-+]\d\d):\d\d", raw.tz or "")
    if offset and not is_daily(raw) and not raw.table.index.minute.any():
        raw.tz = offset[1]  # in a zone such as +05:30, its server labels whole UTC hours as if the zone were +05:00
    radiation = {q: name for q, name in raw.columns.items() if q in ("ghi", "dni", "dhi", "bhi", "poa_global")}
    instants = [quantity for quantity, name in radiation.items() if "_instant" in name]
    if instants and len(instants) == len(radiation):
        raw.label = "instant"
    else:
        raw.columns = {quantity: name for quantity, name in raw.columns.items() if quantity not in instants}


def _mean_or_instant(name: str) -> str:
    return f"{name} or {name}_instant"


FORMATS = [
    Format(
        name="ERA5",
        recognises=lambda source: _era5_header(source) is not None,
        table=_era5_table,
        columns={
            "ghi": "ssrd", "bhi": "fdir", "ghi_clear": "ssrdc", "temp_air": "t2m", "temp_dew": "d2m", "pressure": "sp",
            "pressure_sea_level": "msl", "wind_speed": "si10", "wind_direction": "wdir10", "albedo": "fal",
            "snow_depth": "sde", "precipitation": "tp",
        },
        # ERA5-Land's sums run through the day, which shows in their values.
        units=dict.fromkeys(("ghi", "bhi", "ghi_clear"), "J/m2") | {"snow_depth": "m", "precipitation": "m"},
        tz="UTC",
        label="end",
        modelled_by="a reanalysis of the weather",
        finish=_era5,
    ),
    Format(
        name="Open-Meteo",
        recognises=lambda source: b"utc_offset_seconds" in source.start[:300]
        and (source.is_json or row_naming(source, "time") is not None),
        table=_open_meteo_table,
        columns={
            "ghi": _mean_or_instant("shortwave_radiation") + " or shortwave_radiation_sum",
            "dni": _mean_or_instant("direct_normal_irradiance"),
            "dhi": _mean_or_instant("diffuse_radiation"),
            "bhi": _mean_or_instant("direct_radiation"),
            "poa_global": _mean_or_instant("global_tilted_irradiance"),
            "temp_air": "temperature_2m or temperature_2m_mean", "temp_air_max": "temperature_2m_max",
            "temp_air_min": "temperature_2m_min", "temp_dew": "dew_?point_2m", "sunshine_duration": "sunshine_duration",
            "relative_humidity": "relative_?humidity_2m(_mean)?", "wind_speed": "wind_?speed_10m(_mean)?",
            "wind_direction": "wind_?direction_10m", "pressure": "surface_pressure",
            "pressure_sea_level": "pressure_msl", "snow_depth": "snow_depth",
            "precipitation": "precipitation(_sum)? or rain(_sum)?",
        },
        units={"snow_depth": "m"},
        label="end",
        modelled_by="weather models or satellite images",
        finish=_open_meteo,
    ),
]  # fmt: skip
