"""The measuring networks and weather services."""

import re
from collections.abc import Callable
from typing import Any

import pandas as pd
from pvlib import iotools

from irradia import RawTable, Reader, Site, Source, read_table

_QUANTITIES = (
    "ghi",
    "dni",
    "dhi",
    "temp_air",
    "temp_dew",
    "relative_humidity",
    "wind_speed",
    "wind_direction",
    "pressure",
)
_DWD = {
    "ghi": ("GS_10", "FG_LBERG", "FG_STRAHL"),
    "dhi": ("DS_10", "FD_LBERG"),
    "temp_air": ("TT_10", "TT_TU", "TMK"),
    "temp_air_max": ("TXK",),
    "temp_air_min": ("TNK",),
    "relative_humidity": ("RF_10", "RF_TU", "UPM"),
    "wind_speed": ("FF_10", "FM"),
    "pressure": ("PP_10", "PM"),
    "sunshine_duration": ("SD_STRAHL", "SDK"),
}
_KNMI = {
    "ghi": ("Q", "J/cm2"),
    "sunshine_duration": ("SQ", "0.1 h"),
    "temp_air_max": ("TX", "0.1 C"),
    "temp_air_min": ("TN", "0.1 C"),
    "temp_air_mean": ("TG", "0.1 C"),
    "relative_humidity": ("UG", "%"),
    "wind_speed": ("FG", "0.1 m/s"),
    "pressure": ("PG", "0.1 hPa"),
}


def through_pvlib(source: Source, reader: Callable[..., Any], label: str) -> tuple[RawTable, dict[str, Any]]:
    """A format whose pvlib reader gives stamps with their zone, and the site."""
    with source.as_file() as path:
        table, meta = reader(str(path))
    site = Site(meta["latitude"], meta["longitude"], meta["altitude"] if "altitude" in meta else meta["elevation"])
    return RawTable(table=table, site=site, label=label, columns={name: name for name in _QUANTITIES}), meta


def _noaa(source: Source) -> bool:
    return bool(re.match(r"\s*-?\d+\.\d+\s+-?\d+\.\d+\s+\d+.*version", source.head[1]))


def _is_surfrad(source: Source) -> bool:
    return _noaa(source) and " m " in source.head[1]


def _surfrad(source: Source) -> RawTable:
    raw, meta = through_pvlib(source, iotools.read_surfrad, "end")
    raw.site = Site(meta["latitude"], -abs(meta["longitude"]), meta["elevation"])  # all are west, whatever the sign
    raw.utc_offset = round(raw.site.longitude / 15)
    return raw


def _solrad(source: Source) -> RawTable:
    raw, meta = through_pvlib(source, iotools.read_solrad, "end")
    raw.utc_offset = meta["TZ"]  # the station's zone; the stamps are UTC
    return raw


def _srml(source: Source) -> RawTable:
    with source.as_file() as path:
        table = iotools.read_srml(str(path))
    sensors = {q: [name for name in table if re.fullmatch(rf"{q}_\d", name)] for q in _QUANTITIES}
    return RawTable(
        table=table,
        label="start",  # pvlib has moved the stamps
        columns={quantity: names[0] for quantity, names in sensors.items() if names},
        notes=[f"Of {', '.join(names)}, the first is taken." for names in sensors.values() if len(names) > 1],
    )


def _dwd(source: Source) -> RawTable:
    source.columns.setdefault("time", "MESS_DATUM")
    raw = read_table(source, 0)
    raw.columns = {quantity: name for quantity, names in _DWD.items() for name in names if name in raw.table}
    raw.units = dict.fromkeys([*_DWD["ghi"], *_DWD["dhi"]], "J/cm2")
    raw.tz, raw.utc_offset, raw.label = "UTC", 1, None if raw.step else "end"
    return raw


def _knmi_header(source: Source) -> int | None:
    names = (re.sub(r"[#\s]", "", "".join(row[:2])) for row in source.rows)
    return next((n for n, text in enumerate(names) if text == "STNYYYYMMDD"), None)


def _knmi(source: Source) -> RawTable:
    raw = read_table(source, _knmi_header(source))
    raw.columns = {quantity: name for quantity, (name, _) in _KNMI.items()}
    raw.units = dict(_KNMI.values())
    if "SQ" in raw.table:  # -1 is under 0.05 h
        raw.table["SQ"] = pd.to_numeric(raw.table["SQ"].str.strip(), errors="coerce").replace(-1, 0)
    if raw.step is None:  # the hourly files
        raw.columns |= {"temp_air": "T", "relative_humidity": "U", "wind_speed": "FH", "pressure": "P"}
        raw.units |= {"T": "0.1 C", "FH": "0.1 m/s", "P": "0.1 hPa"}
        raw.tz, raw.utc_offset, raw.label = "UTC", 1, "end"
    return raw


def _is_midc(source: Source) -> bool:
    names = source.rows[0]
    zoned = any(re.fullmatch(r"(HOUR-)?([ECMPH]|AK)ST", name) for name in names)
    return zoned and ("DATE (MM/DD/YYYY)" in names or {"Year", "DOY"} <= set(names))


def _midc(source: Source) -> RawTable:
    raw = read_table(source, 0)
    raw.label = "end"
    return raw


READERS = [
    Reader(
        name="BSRN",
        recognises=lambda source: source.head[0].startswith(("*U0001", "*C0001")),
        read=lambda source: through_pvlib(source, iotools.read_bsrn, "start")[0],
    ),
    Reader(name="SURFRAD", recognises=_is_surfrad, read=_surfrad),
    Reader(name="SOLRAD", recognises=lambda source: _noaa(source) and not _is_surfrad(source), read=_solrad),
    Reader(
        name="SRML",
        recognises=lambda source: bool(re.fullmatch(r"\d{5}\t\d{4}(\t\d{4}\t0)+\s*", source.head[0])),
        read=_srml,
    ),
    Reader(name="DWD", recognises=lambda source: source.rows[0][:2] == ["STATIONS_ID", "MESS_DATUM"], read=_dwd),
    Reader(name="KNMI", recognises=lambda source: _knmi_header(source) is not None, read=_knmi),
    Reader(name="MIDC", recognises=_is_midc, read=_midc),
]
