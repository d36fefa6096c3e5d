"""What a record's daylight shows of its clock and its unit.

Clouds and hills only take light away, so the evidence is light where there can be none: irradiance above a
ceiling around sunrise and sunset. The day's centre of energy is no evidence, since afternoon clouds move it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from irradia.arrays import long_runs, run_starts, sums_of_runs
from irradia.quality.outages import fewest_stuck_rows
from irradia.sun.position import DAY_SECONDS, declination_and_equation_of_time, solar_clock, zenith_terms
from irradia_schemas import Site

SLOT_SECONDS = 300
_SLOTS = 288
SHIFTS = (np.arange(_SLOTS) - _SLOTS // 2) * SLOT_SECONDS  # added to the stamps
_SOLAR_CONSTANT = 1361
_MOST_ROWS = 60_000
_BLOCK = 2000  # rows at a time, each under every shift
# Misplaced light is in Wh/m2. One day counts for little, so that a few faulty ones cannot outvote the rest.
_MOST_IN_A_DAY = 40
_TOLERATED = 10
_TOLERATED_DAILY = 0.5
JUMP_COST = 120  # so a jump needs more than three days on its side
SMALLEST_SHIFT = 20 * 60  # seconds; hills and drifting loggers move daylight by less
_STEEPEST_SENSOR = 45  # degrees


@dataclass(frozen=True)
class ClockEvidence:
    """Misplaced light on each day, for each shift of the stamps."""

    days: np.ndarray
    misplaced: np.ndarray
    unexplained: float  # the mean that no shift removes

    @cached_property
    def fitting(self) -> np.ndarray:
        """The shifts that the sun allows."""
        total = self.misplaced.sum(axis=0)
        return SHIFTS[total <= 1.5 * total.min() + _TOLERATED + _TOLERATED_DAILY * len(self.days)]

    @property
    def best(self) -> float:
        """The middle of the allowed shifts, on the clock's circle."""
        return float(np.angle(np.exp(2j * np.pi * self.fitting / DAY_SECONDS).sum()) * DAY_SECONDS / (2 * np.pi))

    @property
    def least_misplaced(self) -> float:
        """What the best single shift leaves misplaced."""
        return float(self.misplaced.sum(axis=0).min())

    @property
    def width(self) -> float:
        """The range of the allowed shifts, in seconds."""
        return len(self.fitting) * SLOT_SECONDS

    @property
    def is_sharp(self) -> bool:
        return self.width <= 2 * 3600

    def allows(self, shift: float) -> bool:
        return bool(
            seconds_apart(self.fitting, shift).min() <= SLOT_SECONDS / 2
            or seconds_apart(self.best, shift) < SMALLEST_SHIFT
        )

    def on(self, days: np.ndarray | slice) -> "ClockEvidence":
        return ClockEvidence(self.days[days], self.misplaced[days], self.unexplained)

    def stretches(self) -> list[slice]:
        """Runs of days with one clock each: the cheapest path through the shifts, at a cost for each jump."""
        misplaced = self.misplaced[:, ::3]
        cost, stayed, origins = np.zeros(misplaced.shape[1]), [], []
        for day in misplaced:
            origins.append(cost.argmin())
            jump = cost[origins[-1]] + JUMP_COST
            stayed.append(cost <= jump)
            cost = np.minimum(cost, jump) + day
        state, edges = cost.argmin(), [len(misplaced)]
        for n in range(len(misplaced) - 1, 0, -1):  # back along the cheapest path
            if not stayed[n][state]:
                state = origins[n]
                edges.append(n)
        return [slice(first, last) for first, last in zip([0, *edges[:0:-1]], edges[::-1], strict=True)]


def seconds_apart(first: np.ndarray | float, second: float) -> np.ndarray:
    """The seconds between times of day, the shorter way round the clock."""
    return np.abs((np.asarray(first) - second + DAY_SECONDS / 2) % DAY_SECONDS - DAY_SECONDS / 2)


def telling_rows(values: np.ndarray, step: pd.Timedelta) -> tuple[np.ndarray, int]:
    """The rows with light, thinned if they are many; and how many each stands for."""
    length = step.total_seconds()
    stuck = long_runs(values, fewest_stuck_rows(length))  # its light at night says nothing of the clock
    lit = np.flatnonzero((values > 8) & ~stuck)
    thinning = int(max(1, min(len(lit) // _MOST_ROWS + 1, 1200 // length)))
    return lit[::thinning].copy(), thinning


def clock_evidence(
    middles: np.ndarray, values: np.ndarray, thinning: int, step: pd.Timedelta, site: Site, *, beam: bool = False
) -> ClockEvidence:
    """The evidence in `telling_rows` of GHI, or of DNI with `beam`, whose middles are at the given Unix times."""
    length = step.total_seconds()
    day, hour_angle, _ = solar_clock(middles, site.longitude)
    days, rank = np.unique(day, return_inverse=True)
    order = np.argsort(rank, kind="stable")
    rank, light = rank[order], values[order, None].astype(np.float32)
    slots = np.rint((hour_angle[order] / (2 * np.pi) + 0.5) * _SLOTS).astype(np.int64)
    misplaced = np.zeros((len(days), _SLOTS))
    for rows in (slice(first, first + _BLOCK) for first in range(0, len(rank), _BLOCK)):
        own, firsts = slice(rank[rows][0], rank[rows][-1] + 1), run_starts(rank[rows])
        ceiling = np.tile(_ceiling(days[own], length, site.latitude, beam).astype(np.float32), 3)
        by_shift = sliding_window_view(ceiling, _SLOTS, axis=1)[rank[rows] - own.start, slots[rows] + _SLOTS // 2]
        misplaced[own] += np.add.reduceat(np.clip(light[rows] - by_shift, 0, 150), firsts)
    misplaced *= thinning * length / 3600
    least = misplaced.min(axis=1, keepdims=True)
    return ClockEvidence(days, np.minimum(misplaced - least, _MOST_IN_A_DAY), float(least.mean()) if len(days) else 0.0)


def _ceiling(days: np.ndarray, length: float, latitude: float, beam: bool) -> np.ndarray:
    """The most light in an interval centred on each slot of each day; no limit once the sun is well up."""
    level, swing = zenith_terms(latitude, declination_and_equation_of_time((days + 0.5) * DAY_SECONDS)[0])
    mu = level[:, None] + swing[:, None] * np.cos((np.arange(_SLOTS) / _SLOTS - 0.5) * 2 * np.pi)
    up = np.maximum(mu + 0.015, 0)  # refraction and twilight
    ceiling = 1150 * -np.expm1(-up / 0.1) if beam else _SOLAR_CONSTANT * up * np.minimum(0.42 + 1.6 * up, 0.9)
    width = round(length / SLOT_SECONDS)
    if width > 1:
        running = np.tile(ceiling, 3).cumsum(axis=1)[:, _SLOTS - width // 2 - 1 :]
        ceiling = (running[:, width : width + _SLOTS] - running[:, :_SLOTS]) / width
        ceiling = ceiling if width % 2 else (ceiling + np.roll(ceiling, -1, axis=1)) / 2
    return np.where(ceiling < (900 if beam else 400), ceiling + 8, np.inf)


class NoonLevels(NamedTuple):
    """The highest irradiance of each day that says something."""

    level: np.ndarray  # over the extraterrestrial on the horizontal at noon
    tilted: np.ndarray  # over a very clear sky on a plane that faces the sun as well as a tilt of 45 degrees can
    noon: np.ndarray  # the cosine of the day's lowest zenith


def noon_levels(seconds: np.ndarray, ghi: np.ndarray, step: pd.Timedelta, latitude: float) -> NoonLevels:
    """Each day's highest irradiance, as a share of what noon could bring. No clock is needed for that."""
    firsts = run_starts(seconds, lambda times: np.floor(times / DAY_SECONDS))
    days, day = np.unique(seconds[firsts] // DAY_SECONDS, return_inverse=True)
    highest, count = np.full(len(days), np.nan), np.bincount(day, sums_of_runs(~np.isnan(ghi), firsts))
    np.fmax.at(highest, day, np.fmax.reduceat(ghi, firsts))
    declination = declination_and_equation_of_time((days + 0.5) * DAY_SECONDS)[0]
    noon = np.maximum(sum(zenith_terms(latitude, declination)), 0.1)  # the cosine of the zenith
    incidence = np.maximum(np.arccos(np.minimum(noon, 1)) - np.radians(_STEEPEST_SENSOR), 0)
    # Meinel and Meinel's (1976) form, with a transmittance for the cleanest air; and the sky's and the snow's light.
    on_plane = _SOLAR_CONSTANT * 0.85 ** (noon**-0.678) * np.cos(incidence) + 250 * np.sqrt(noon)
    level = highest / (_SOLAR_CONSTANT * noon)
    # A dim peak says something only of a day that is well covered and has a high enough sun.
    telling = (level > 1) | ((count * step.total_seconds() >= 8 * 3600) & (noon > 0.25) & (level > 0))
    return NoonLevels(level[telling], (highest / on_plane)[telling], noon[telling])
