"""Solar position, fast.

Declination and the equation of time change slowly, so NREL's SPA (Reda and Andreas 2004, through pvlib)
is run once a day and interpolated. That is many times as fast, and stays within 0.01 degrees of SPA at every stamp.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from pvlib import spa

from irradia.arrays import run_starts
from irradia_schemas import Site

DAY_SECONDS = 86400.0
_DELTA_T = 67.0  # seconds; pvlib's default
_PARALLAX = np.radians(8.794 / 3600)  # the sun's, at the horizon
_FEW_DAYS = 64  # a call of SPA takes milliseconds however short, and a served request asks for its days several times
_SECONDS_PER_DEGREE = 240  # of the Earth's turning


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
    present = whole[run_starts(whole)]
    nodes = np.union1d(present, present + 1)
    if not len(nodes):
        return days, days
    declination, ahead = _at_midnights(nodes) if len(nodes) > _FEW_DAYS else _remembered(tuple(nodes))
    return np.interp(days, nodes, declination), np.interp(days, nodes, ahead)


def _at_midnights(days: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    sidereal, ascension, declination = spa.solar_position(days * DAY_SECONDS, 0, 0, 0, 0, 0, _DELTA_T, 0, sst=True)
    ahead_degrees = (sidereal - ascension) % 360 - 180
    return np.radians(declination), ahead_degrees * _SECONDS_PER_DEGREE


@lru_cache(maxsize=256)
def _remembered(days: tuple[float, ...]) -> tuple[np.ndarray, np.ndarray]:
    return _at_midnights(np.array(days))


def solar_clock(seconds: np.ndarray, longitude: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The solar day, the hour angle and the declination (both in radians) at Unix times."""
    declination, ahead = declination_and_equation_of_time(seconds)
    solar = (seconds + ahead + longitude * _SECONDS_PER_DEGREE) / DAY_SECONDS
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


def track_sun(start_seconds: np.ndarray, step: pd.Timedelta, site: Site) -> SunTrack:
    """The sun for intervals of one step that begin at the given Unix times."""
    length = step.total_seconds()
    day, hour_angle, declination = solar_clock(start_seconds + length / 2, site.longitude)
    level, swing = zenith_terms(site.latitude, declination)

    sunset = np.arccos(np.clip(-level / np.maximum(swing, 1e-12), -1, 1))  # an hour angle; swing is 0 at a pole
    sunset[sunset == np.pi] = np.inf  # the midnight sun never cuts an interval
    half_step = np.pi * length / DAY_SECONDS
    first_light = np.maximum(hour_angle - half_step, -sunset)
    last_light = np.minimum(hour_angle + half_step, sunset)
    sunlit = np.clip((last_light - first_light) / (2 * half_step), 0, 1).round(9)

    hour_angle = np.where(sunlit > 0, (first_light + last_light) / 2, hour_angle)
    cos_zenith = _seen_from_ground(level + swing * np.cos(hour_angle))
    zenith = np.degrees(np.arccos(cos_zenith))
    return SunTrack(zenith, cos_zenith, np.degrees(hour_angle), np.degrees(declination), sunlit, day)
