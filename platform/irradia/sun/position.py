"""Solar position, fast.

Declination and the equation of time change slowly, so NREL's SPA (Reda and Andreas 2004, through pvlib)
is run once a day and interpolated. The result stays within 0.01 degrees of SPA at every stamp.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pvlib import spa

from irradia.record import epoch_seconds
from irradia_schemas import Site

DAY_SECONDS = 86400.0
_DELTA_T = 67.0  # seconds; pvlib's default
_PARALLAX = np.radians(8.794 / 3600)


@dataclass(frozen=True)
class SunTrack:
    """The sun in each interval, at the middle of its sunlit part. Angles are in degrees."""

    zenith: np.ndarray
    cos_zenith: np.ndarray
    hour_angle: np.ndarray
    declination: np.ndarray
    sunlit: np.ndarray  # the share of the interval with the sun above the horizon
    day: np.ndarray  # solar days since 1970


def declination_and_equation_of_time(seconds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Declination in radians and the equation of time in seconds, at Unix times."""
    days = seconds / DAY_SECONDS
    whole = np.floor(days)
    present = np.unique(whole[np.diff(whole, prepend=-np.inf) != 0])
    nodes = np.union1d(present, present + 1)
    if not len(nodes):
        return days, days
    sidereal, ascension, declination = spa.solar_position(nodes * DAY_SECONDS, 0, 0, 0, 0, 0, _DELTA_T, 0, sst=True)
    ahead_degrees = (sidereal - ascension) % 360 - 180
    return np.interp(days, nodes, np.radians(declination)), np.interp(days, nodes, ahead_degrees * 240)


def solar_clock(seconds: np.ndarray, longitude: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The solar day, the hour angle and the declination (both in radians) at Unix times."""
    declination, ahead = declination_and_equation_of_time(seconds)
    solar = (seconds + ahead + longitude * 240) / DAY_SECONDS
    day = np.floor(solar)
    return day.astype(np.int64), (solar - day - 0.5) * (2 * np.pi), declination


def zenith_terms(latitude: float, declination: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`level` and `swing` in cos(zenith) = level + swing cos(hour angle)."""
    sine = np.sin(declination)
    return np.sin(np.radians(latitude)) * sine, np.cos(np.radians(latitude)) * np.sqrt(1 - sine * sine)


def _seen_from_ground(cos_zenith: np.ndarray) -> np.ndarray:
    return np.clip(cos_zenith - _PARALLAX * (1 - cos_zenith * cos_zenith), -1, 1)


def azimuth(latitude: float, hour_angle: np.ndarray, declination: np.ndarray) -> np.ndarray:
    """Degrees east of north, from angles in radians."""
    phi = np.radians(latitude)
    south = np.cos(hour_angle) * np.sin(phi) - np.tan(declination) * np.cos(phi)
    return np.degrees(np.arctan2(np.sin(hour_angle), south)) + 180


def solar_position(times: pd.DatetimeIndex, site: Site) -> pd.DataFrame:
    """The true `zenith` and the `azimuth` at instants, in degrees."""
    seconds = epoch_seconds(times)
    angles = np.empty((2, len(seconds)))
    for first in range(0, len(seconds), 131072):  # blocks keep the temporaries in the cache
        block = slice(first, first + 131072)
        _, hour_angle, declination = solar_clock(seconds[block], site.longitude)
        # Single precision is good to 0.00002 degrees here, and its sine is several times as fast.
        hour_angle, declination = hour_angle.astype(np.float32), declination.astype(np.float32)
        phi = float(np.radians(site.latitude))
        sin_phi, cos_phi = float(np.sin(phi)), float(np.cos(phi))
        sine, cosine = np.sin(declination), np.cos(declination)
        meridian, west = cosine * np.cos(hour_angle), cosine * np.sin(hour_angle)
        up, south = sin_phi * sine + cos_phi * meridian, sin_phi * meridian - cos_phi * sine
        level = np.sqrt(west * west + south * south)
        angles[0, block] = np.degrees(np.arctan2(level, up) + float(_PARALLAX) * level)
        angles[1, block] = np.degrees(np.arctan2(west, south)) + 180
    return pd.DataFrame({"zenith": angles[0], "azimuth": angles[1]}, index=times, copy=False)


def track_sun(start_seconds: np.ndarray, step: pd.Timedelta, site: Site) -> SunTrack:
    """The sun for intervals of one step that begin at the given Unix times."""
    length = step.total_seconds()
    day, hour_angle, declination = solar_clock(start_seconds + length / 2, site.longitude)
    level, swing = zenith_terms(site.latitude, declination)
    sunset = np.arccos(np.clip(-level / np.maximum(swing, 1e-12), -1, 1))
    sunset[sunset == np.pi] = np.inf  # the midnight sun never cuts an interval
    half = np.pi * length / DAY_SECONDS
    first, last = np.maximum(hour_angle - half, -sunset), np.minimum(hour_angle + half, sunset)
    sunlit = np.clip((last - first) / (2 * half), 0, 1).round(9)
    hour_angle = np.where(sunlit > 0, (first + last) / 2, hour_angle)
    cos_zenith = _seen_from_ground(level + swing * np.cos(hour_angle))
    zenith = np.degrees(np.arccos(cos_zenith))
    return SunTrack(zenith, cos_zenith, np.degrees(hour_angle), np.degrees(declination), sunlit, day)
