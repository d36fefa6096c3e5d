"""Series that are modelled from satellite images."""

import json
import re
from pathlib import PurePath

import pandas as pd

from irradia import IrradiaError, Message, RawTable, Site, Source, read_table
from irradia_plugins.formats import weather_files
from irradia_plugins.formats.declaration import (
    TYPICAL_YEAR,
    Format,
    is_daily,
    line_matching,
    note_filled,
    number,
    numbers,
    stated,
    under,
    with_year,
)

_IMAGES = "satellite images"
_RADIATION = ("ghi", "dni", "dhi", "ghi_clear", "dni_clear")
_LIQUID, _SOLID = "Liquid Precipitation (kg/m2)", "Solid Precipitation (kg/m2)"
_CAMS_NAMES = r"# ?Observation period[;,\t]"


def _cams(raw: RawTable, source: Source) -> None:
    """Each row gives both ends of its interval, and holds the irradiation in it."""
    header = line_matching(source, _CAMS_NAMES)
    assert header is not None
    start, end = map(pd.Timestamp, source.rows[header + 1][0].split("/"))
    raw.tz = "solar" if "solar" in stated(source, "Time reference").lower() else "UTC"
    raw.label, raw.step = "start", end - start
    note_filled(raw, "Reliability", lambda share: share < 0.5)
    if raw.step > pd.Timedelta(days=1):
        cause = f"{source.name} holds monthly sums. Download a step of a day or less."
        raise IrradiaError(Message("monthly-rows", cause, file=source.name))


def _solargis_table(source: Source) -> RawTable:
    header = line_matching(source, r"(Date|Day|Year)[;,\t]")
    if header is None or source.rows[header][0] != "Day":
        return read_table(source, header)
    raw = read_table(with_year(source, header, TYPICAL_YEAR), header)  # `Day` then counts the days of the year
    raw.notes.append(f"It is a typical year, and is dated {TYPICAL_YEAR}.")
    return raw


def _solargis(raw: RawTable, source: Source) -> None:
    """-9 is a missing irradiance. Hourly and daily sums state their units in the legend."""
    assert raw.columns is not None
    for quantity in raw.columns.keys() & {*_RADIATION, "poa_global"}:
        values = numbers(raw, raw.columns[quantity])
        raw.table[raw.columns[quantity]] = values.mask(values == -9)
    plane = re.search(r"inclination: ([\d.]+) deg\.?,? azimuth: ([\d.]+)", "\n".join(source.head))
    raw.plane = (float(plane[1]), float(plane[2])) if plane else None


def _solaranywhere_table(source: Source) -> RawTable:
    source.date_order = source.date_order or "mdy"
    if "ObservationTime(LST)" in source.rows[1]:
        source.columns.setdefault("time", "ObservationTime(LST)")
    raw = weather_files.tmy3_table(source)
    if method := re.search(r"Averaging Method: (\w+)", source.head[0]):
        labels = {"end": "end", "middle": "middle", "beginning": "start", "start": "start", "top": "middle"}
        raw.label = labels.get(method[1].lower())
    if {_LIQUID, _SOLID} <= set(raw.table):
        raw.table[_LIQUID] = numbers(raw, _LIQUID) + numbers(raw, _SOLID)
    return raw


def _is_solcast(source: Source) -> bool:
    start = source.start[:2000].decode(errors="replace") if source.is_json else "\n".join(source.head[:2])
    return bool(re.search(r"(?i)\bperiod_?end\b", start) and re.search(r"\bPT\d+[MH]\b", start))


def _solcast(raw: RawTable, source: Source) -> None:
    """The site stands only in the name that Solcast gives the file."""
    place = re.search(r"(-?\d\d?\.\d+)_(-?\d{1,3}\.\d+)_(?:Solcast|fixed|horizontal)", PurePath(source.name).name)
    if raw.site is None and place and abs(float(place[1])) <= 90 and abs(float(place[2])) <= 180:
        raw.site = Site(float(place[1]), float(place[2]))
        raw.notes.append("The site is taken from the file's name.")


def _is_pvgis(source: Source) -> bool:
    if source.is_json:
        return b'"radiation_db"' in source.start[:2000]
    return source.head[0].lstrip('"').startswith("Latitude (decimal degrees)")


def _pvgis(raw: RawTable, source: Source) -> None:
    """A typical year's irradiance is that of an instant a little after each stamp. A series is for a plane."""
    assert raw.columns is not None
    if source.is_json:
        inputs = json.loads(source.content)["inputs"]
        offset = inputs["location"].get("irradiance_time_offset", 0)
        fixed = inputs.get("mounting_system", {}).get("fixed")
        angles = [fixed[key]["value"] for key in ("slope", "azimuth")] if fixed else []
    else:
        offset = number(stated(source, "Irradiance Time Offset") or "0")
        found = [re.match(r"-?[\d.]+", stated(source, key)) for key in ("Slope", "Azimuth")]
        angles = [float(angle[0]) for angle in found if angle]
    raw.table.index += pd.Timedelta(hours=offset)
    note_filled(raw, "Int", lambda flag: flag > 0)
    parts = [name for name in ("G(i)", "Gb(i)", "Gd(i)", "Gr(i)") if name in raw.table]
    if not parts:
        return
    if not angles:
        cause = f"{source.name} holds irradiance on a plane that follows the sun. Download it with a fixed slope of 0."
        raise IrradiaError(Message("only-tilted", cause, file=source.name))
    raw.table["G(i)"] = sum(numbers(raw, name) for name in parts)
    if angles[0] == 0:
        raw.columns |= {"ghi": "G(i)", "bhi": "Gb(i)", "dhi": "Gd(i)"}
    else:
        raw.columns["poa_global"] = "G(i)"
        raw.plane = (angles[0], (angles[1] + 180) % 360)  # PVGIS counts from the south


def _is_pvgis_epw(source: Source) -> bool:
    unnamed = source.head[0].startswith("LOCATION,unknown,-,unknown,ECMWF")
    return weather_files.is_epw(source) and (unnamed or "Irradiance Time Offset" in source.head[6])


def _pvgis_epw(raw: RawTable, source: Source) -> None:
    """Its hours are UTC, whatever zone the first line names, and its irradiance is that of an instant."""
    offset = re.search(r"Irradiance Time Offset \(h\): ?(-?[\d.]+)", source.head[6])
    ends = raw.table.index.tz_localize(None) + pd.Timedelta(hours=1)
    raw.table.index = ends + pd.Timedelta(hours=float(offset[1]) if offset else -1)
    raw.tz, raw.label, raw.utc_offset = "UTC", "instant", number(source.rows[0][8])


def _is_nasa_power(source: Source) -> bool:
    if source.is_json:
        return bool(re.search(rb'"parameter": ?\{', source.start[:1000])) and b"POWER" in source.content
    return bool(re.search(r"-BEGIN HEADER-.*\n.*POWER", "\n".join(source.head[:5])))


def _nasa_power_table(source: Source) -> RawTable:
    raw = read_table(source)
    if source.is_json:
        document = json.loads(source.content)
        longitude, latitude, *altitude = document["geometry"]["coordinates"]
        raw.units = {name: about["units"] for name, about in document["parameters"].items()}
        in_utc = document["header"].get("time_standard") == "UTC"
    else:
        title = "\n".join(source.head[: line_matching(source, '"?-END HEADER-')])
        place = re.search(r"(?i)latitude +(-?[\d.]+) +longitude +(-?[\d.]+)", title)
        if place is None:
            cause = f"{source.name} holds a region. Download a single point."
            raise IrradiaError(Message("several-sites", cause, files=[source.name]))
        latitude, longitude = float(place[1]), float(place[2])
        altitude = [float(height) for height in re.findall(r"= (-?[\d.]+) meters", title)]
        in_utc = " in UTC" in title
    raw.site = Site(latitude, longitude, *altitude[:1])
    # Its "local solar time" is that of the nearest meridian of 15 degrees.
    raw.tz = "UTC" if in_utc else str(round(longitude / 15))
    raw.utc_offset = None if is_daily(raw) else 0  # which is no legal time, so exports look that up
    return raw


FORMATS = [
    Format(
        name="CAMS",
        recognises=lambda source: line_matching(source, _CAMS_NAMES) is not None,
        table=under(_CAMS_NAMES),
        columns={"ghi": "GHI", "dni": "BNI", "dhi": "DHI", "ghi_clear": "Clear sky GHI", "dni_clear": "Clear sky BNI"},
        units=dict.fromkeys(_RADIATION, "Wh/m2"),
        modelled_by=_IMAGES,
        finish=_cams,
    ),
    Format(
        name="Solargis",
        recognises=lambda source: line_matching(source, r'"?#.*(?i:solargis)') is not None
        and line_matching(source, '"?#Data:') is not None,
        table=_solargis_table,
        columns={
            "ghi": "GHI", "dni": "DNI", "dhi": "DIF", "ghi_clear": "GHI_?c", "dni_clear": "DNI_?c", "poa_global": "GTI",
            "temp_air": "TEMP", "temp_dew": "TD", "relative_humidity": "RH", "wind_speed": "WS",
            "wind_direction": "WD", "pressure": "AP", "temp_air_max": "TMAX", "temp_air_min": "TMIN", "albedo": "ALB",
            "precipitation": "PREC",
        },
        label="middle",
        modelled_by=_IMAGES,
        finish=_solargis,
    ),
    Format(
        name="SolarAnywhere",
        recognises=lambda source: "Clean Power Research" in source.head[0] or "ObservationTime(LST)" in source.rows[1],
        table=_solaranywhere_table,
        columns={
            "ghi": r"Global Horizontal Irr.* or GHI \(W.*", "dni": r"Direct Normal Irr.* or DNI \(W.*",
            "dhi": r"Diffuse Horizontal Irr.* or DHI \(W.*", "ghi_clear": "Clear Sky GHI", "dni_clear": "Clear Sky DNI",
            "temp_air": "AmbientTemperature or Dry-bulb", "temp_dew": "Dew-?point", "pressure": "Pressure",
            "relative_humidity": "Relative Humidity or RHum", "wind_speed": "WindSpeed or Wspd",
            "wind_direction": "WindDirection or Wdir", "albedo": "Alb(edo)?", "snow_depth": "Snow ?Depth",
            "precipitation": "Liquid Precipitation",
        },
        modelled_by=_IMAGES,
    ),
    Format(
        name="Solcast",
        recognises=_is_solcast,
        columns={
            "ghi": "ghi", "dni": "dni", "dhi": "dhi", "bhi": "ebh", "poa_global": "gti or GtiFixedTilt",
            "ghi_clear": "clearsky_?ghi", "dni_clear": "clearsky_?dni", "temp_air": "air_?temp",
            "temp_dew": "dewpoint_?temp", "relative_humidity": "relative_?humidity", "pressure": "surface_?pressure",
            "wind_speed": "wind_?speed_?10m", "wind_direction": "wind_?direction_?10m", "albedo": "albedo(Daily)?",
            "snow_depth": "snow_depth", "precipitation": "precipitation_?rate",
        },
        units={"precipitation": "mm/h"},
        label="end",
        modelled_by=_IMAGES,
        finish=_solcast,
    ),
    Format(
        name="PVGIS",
        recognises=_is_pvgis,
        table=under(r'"?time\b'),
        columns={
            "ghi": r"G\(h\)", "dni": r"Gb\(n\)", "dhi": r"Gd\(h\)", "temp_air": "T2m", "relative_humidity": "RH",
            "wind_speed": "WS10m", "wind_direction": "WD10m", "pressure": "SP",
        },
        tz="UTC",
        label="instant",
        modelled_by="satellite images or a reanalysis",
        finish=_pvgis,
    ),
    Format(
        name="PVGIS EPW",
        recognises=_is_pvgis_epw,
        table=weather_files.epw_table,
        columns=weather_files.EPW_COLUMNS,
        modelled_by="satellite images or a reanalysis",
        provider="PVGIS",
        finish=_pvgis_epw,
    ),
    Format(
        name="NASA POWER",
        recognises=_is_nasa_power,
        table=_nasa_power_table,
        columns={
            "ghi": "ALLSKY_SFC_SW_DWN", "dni": "ALLSKY_SFC_SW_DNI", "dhi": "ALLSKY_SFC_SW_DIFF",
            "ghi_clear": "CLRSKY_SFC_SW_DWN", "dni_clear": "CLRSKY_SFC_SW_DNI", "temp_air": "T2M",
            "temp_air_max": "T2M_MAX", "temp_air_min": "T2M_MIN", "temp_dew": "T2MDEW", "relative_humidity": "RH2M",
            "wind_speed": "WS10M or WS2M", "wind_direction": "WD10M or WD2M", "pressure": "PSC or PS",
            "albedo": "ALLSKY_SRF_ALB", "snow_depth": "SNODP", "precipitation": "PRECTOT(CORR)?",
        },
        units={"snow_depth": "cm"},
        label="start",
        modelled_by="satellite images and a reanalysis",
    ),
]  # fmt: skip
