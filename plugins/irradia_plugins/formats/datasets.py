"""Typical years and satellite series."""

import re

import pandas as pd
from pvlib import iotools

from irradia import IrradiaError, RawTable, Reader, Site, Source, read_table
from irradia_plugins.formats.networks import through_pvlib

_TMY2 = {
    "ghi": "GHI", "dni": "DNI", "dhi": "DHI", "temp_air": "DryBulb", "temp_dew": "DewPoint",
    "relative_humidity": "RHum", "wind_speed": "Wspd", "wind_direction": "Wdir", "pressure": "Pressure",
}  # fmt: skip
_TMY3 = {
    "ghi": "GHI (W/m^2)", "dni": "DNI (W/m^2)", "dhi": "DHI (W/m^2)", "temp_air": "Dry-bulb (C)",
    "temp_dew": "Dew-point (C)", "relative_humidity": "RHum (%)", "wind_speed": "Wspd (m/s)",
    "wind_direction": "Wdir (degrees)", "pressure": "Pressure (mbar)",
}  # fmt: skip
_EPW_MISSING = {
    "temp_air": 99.9,
    "temp_dew": 99.9,
    "relative_humidity": 999,
    "wind_speed": 999,
    "wind_direction": 999,
}


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _line_starting(source: Source, pattern: str) -> int | None:
    return next((n for n, line in enumerate(source.head) if re.match(pattern, line)), None)


def _stated(source: Source, key: str) -> str:
    """What follows `key:` above the table."""
    line = _line_starting(source, rf"[#\s]*{key}[^:]*:")
    return "" if line is None else source.head[line].split(":", 1)[1].strip(' \t,;"')


def _tmy2(source: Source) -> RawTable:
    raw, _ = through_pvlib(source, iotools.read_tmy2, "start")
    raw.columns, raw.units = _TMY2, {"DryBulb": "0.1 C", "DewPoint": "0.1 C", "Wspd": "0.1 m/s"}
    return raw


def _tmy3(source: Source) -> RawTable:
    raw = read_table(source, 1)
    zone, latitude, longitude, altitude = map(_number, source.rows[0][3:7])
    raw.site, raw.tz, raw.label, raw.columns = Site(latitude, longitude, altitude), str(zone), "end", _TMY3
    return raw


def _epw(source: Source) -> RawTable:
    raw, _ = through_pvlib(source, iotools.read_epw, "start")
    raw.table = raw.table.replace(_EPW_MISSING, float("nan")).rename(columns={"atmospheric_pressure": "pressure"})
    per_hour = int(source.head[7].split(",")[2])
    if per_hour > 1:  # pvlib leaves out the minute, which ends the interval
        raw.table.index += pd.to_timedelta(raw.table["minute"].to_numpy() - 60 // per_hour, unit="min")
    return raw


def _sam_header(source: Source) -> dict[str, str]:
    meta = {key.lower(): value for key, value in zip(source.rows[0], source.rows[1], strict=False)}
    return meta if {"latitude", "longitude", "time zone"} <= set(meta) and "Year" in source.rows[2] else {}


def _sam(source: Source) -> RawTable:
    meta, raw = _sam_header(source), read_table(source, 2)
    altitude = _number(meta["elevation"]) if meta.get("elevation") else None
    raw.site = Site(_number(meta["latitude"]), _number(meta["longitude"]), altitude)
    raw.tz, raw.label = str(_number(meta["time zone"])), "instant" if "Minute" in source.rows[2] else "start"
    raw.utc_offset = _number(meta.get("local time zone") or meta["time zone"])
    return raw


def _cams(source: Source) -> RawTable:
    header = _line_starting(source, r"# ?Observation period[;,\t]")
    assert header is not None
    raw = read_table(source, header)
    start, end = map(pd.Timestamp, source.rows[header + 1][0].split("/"))
    raw.tz = "solar" if "solar" in _stated(source, "Time reference").lower() else "UTC"
    raw.label, raw.step = "start", end - start
    if raw.step > pd.Timedelta(days=1):
        raise IrradiaError(f"{source.name} holds monthly sums. Download a step of a day or less.")
    raw.columns = {"ghi": "GHI", "dni": "BNI", "dhi": "DHI"}
    raw.units = dict.fromkeys(raw.columns.values(), "Wh/m2")
    return raw


def _pvgis(source: Source) -> RawTable:
    raw = read_table(source, _line_starting(source, r"time\b"))
    raw.tz, raw.label = "UTC", "instant"
    if "G(h)" in raw.table:
        raw.table.index += pd.Timedelta(hours=_number(_stated(source, "Irradiance Time Offset") or "0"))
        return raw
    parts = [name for name in ("G(i)", "Gb(i)", "Gd(i)") if name in raw.table]
    if not parts or not re.match(r"0(\.0*)? ", _stated(source, "Slope")):
        raise IrradiaError(
            f"{source.name} holds PVGIS irradiance on a tilted plane, and no GHI. "
            "Download it again with a slope of 0, or as a TMY."
        )
    raw.table["ghi"] = raw.table[parts].astype(float).sum(axis=1, skipna=False)
    if "Gd(i)" in parts:
        raw.table["dhi"] = raw.table["Gd(i)"]
    return raw


READERS = [
    Reader(
        name="TMY2",
        recognises=lambda s: bool(re.match(r" ?\d{5} .* [NS] +\d+ +\d+ [EW] +\d+ +\d+", s.head[0])),
        read=_tmy2,
    ),
    Reader(
        name="TMY3",
        recognises=lambda s: s.rows[1][:1] == ["Date (MM/DD/YYYY)"] and "ETRN" in s.head[1],
        read=_tmy3,
    ),
    Reader(
        name="EPW",
        recognises=lambda s: s.head[0].startswith("LOCATION,") and s.head[7].startswith("DATA PERIODS"),
        read=_epw,
    ),
    Reader(name="NSRDB or SAM", recognises=lambda s: bool(_sam_header(s)), read=_sam),
    Reader(
        name="CAMS",
        recognises=lambda s: _line_starting(s, r"# ?Observation period[;,\t]") is not None,
        read=_cams,
    ),
    Reader(name="PVGIS", recognises=lambda s: s.head[0].startswith("Latitude (decimal degrees)"), read=_pvgis),
]
