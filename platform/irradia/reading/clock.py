"""From stamps as written to intervals in UTC: the step and the zone."""

import re
import zoneinfo

import numpy as np
import pandas as pd

from irradia.errors import IrradiaError
from irradia.reading.dates import ZONES
from irradia.record import DAY, epoch_seconds, format_offset, format_step
from irradia.sun.position import declination_and_equation_of_time
from irradia_schemas import Site

SOLAR = "solar"
_USUAL_STEPS = np.array([60, 120, 180, 300, 360, 600, 720, 900, 1200, 1800, 3600, 7200, 10800, 86400])
_REGIME_ROWS = 48


def as_text(seconds: float) -> str:
    return str(np.datetime64(int(seconds), "s")).replace("T", " ")[:16]


def find_step(seconds: np.ndarray, name: str) -> pd.Timedelta | None:
    """The shortest common distance between stamps; None for a single stamp."""
    ordered = seconds if (seconds[1:] > seconds[:-1]).all() else np.unique(seconds)
    gaps = np.diff(ordered)
    if not len(gaps):
        return None
    for usual in _USUAL_STEPS[np.abs(np.log(_USUAL_STEPS / np.median(gaps))) < 4.2]:
        gaps[np.abs(gaps - usual) <= 0.05 * usual] = usual  # loggers and solar time drift a little
    shares = pd.Series(gaps).value_counts(normalize=True)
    step = shares.index[shares >= min(0.1, shares.iloc[0])].min()
    if step > 3600 and len(shares) > 1 and step < 86400 and not (shares.index % 3600).any():
        step = np.gcd.reduce(shares.index.astype(np.int64))
    changes = np.flatnonzero(np.diff(gaps, prepend=np.nan) != 0)
    lengths = np.diff(changes, append=len(gaps))
    other = changes[(lengths >= _REGIME_ROWS) & (gaps[changes] != step) & (gaps[changes] < 86400)]
    if len(other):
        usual, odd = (format_step(pd.Timedelta(seconds=gap)) for gap in (step, gaps[other[0]]))
        raise IrradiaError(
            f"{name}: the step is {usual} in places but {odd} from {as_text(ordered[other[0]])}. Split the file "
            "where it changes, and give the parts together with --average and the longer step."
        )
    if step >= 28 * 86400 and len(gaps) > 3:
        raise IrradiaError(f"{name}: the rows are a month or more apart. Irradia needs days or shorter steps.")
    return min(pd.Timedelta(seconds=float(step)), DAY)


def fixed_offset(tz: str) -> float | None:
    """Hours east of UTC, if the zone is an offset or an abbreviation for one."""
    text = tz.strip().lower().replace(" ", "")
    if text in ZONES and text != "cet":  # CET is also the name of a zone with summer time
        return ZONES[text]
    if match := re.fullmatch(r"(?:utc|gmt)?([-+]?)(\d\d?(?:\.\d+)?)(?::?([0-5]\d))?", text):
        hours = int(match[1] + "1") * (float(match[2]) + int(match[3] or 0) / 60)
        return hours if -12 <= hours <= 14 else None
    return None


def to_utc(wall: np.ndarray, tz: str, site: Site | None, name: str) -> tuple[np.ndarray, float | None]:
    """Unix times, and the offset of the zone's standard time in hours."""
    if (hours := fixed_offset(tz)) is not None:
        return wall - hours * 3600, hours
    if tz.lower() == SOLAR:
        if site is None:
            raise IrradiaError(f"{name}: solar time needs the longitude. Give --lat and --lon.")
        mean = wall - site.longitude * 240
        return np.rint(mean - declination_and_equation_of_time(mean)[1]), None
    return _in_zone(wall, _zone(tz), name)


def _zone(tz: str) -> zoneinfo.ZoneInfo:
    known = {key.lower(): key for key in zoneinfo.available_timezones()}
    if tz.lower() not in known:
        raise IrradiaError(
            f"'{tz}' is not a time zone. Give a name such as Europe/Madrid, an offset such as -07:00, or solar."
        )
    return zoneinfo.ZoneInfo(known[tz.lower()])


def _in_zone(wall: np.ndarray, zone: zoneinfo.ZoneInfo, name: str) -> tuple[np.ndarray, float]:
    index = pd.DatetimeIndex(wall.astype("datetime64[s]"))
    early, late = (
        epoch_seconds(index.tz_localize(zone, ambiguous=np.full(len(wall), summer), nonexistent="shift_forward"))
        for summer in (True, False)
    )
    year = index[0].year
    standard = min(pd.Timestamp(year, month, 1, tz=zone).utcoffset().total_seconds() for month in (1, 7)) / 3600
    never = np.flatnonzero(index.tz_localize(zone, ambiguous=np.ones(len(wall), dtype=bool), nonexistent="NaT").isna())
    # 02:00 may close the last interval before the change, but only if 03:00 does not stand there too.
    if len(never) and ((wall[never] % 3600).any() or np.isin(wall[never] + 3600, wall).any()):
        raise IrradiaError(
            f"{name}: {as_text(wall[never[0]])} never happened in {zone.key}, as the clocks went forward. "
            f"The logger was probably on standard time all year: try --tz {format_offset(standard)}."
        )
    twice = np.flatnonzero(early != late)
    if wall[0] > wall[-1]:
        twice = twice[::-1]
    # In the hour that comes twice, the second pass begins where the stamps stop rising.
    hour = pd.Series(wall[twice])
    second = (hour.groupby(hour // 86400).diff() <= 0).groupby(hour // 86400).cummax().to_numpy(dtype=bool)
    utc = np.minimum(early, late)
    utc[twice[second]] = np.maximum(early, late)[twice[second]]
    return utc, standard
