"""The clocks that the sun allows for a file's stamps, the likeliest first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from irradia.errors import IrradiaError
from irradia.quality import daylight
from irradia.reading.clocks import zones
from irradia.reading.options import LABELS
from irradia.record import format_offset
from irradia_schemas import Site

_OFFSETS = (*range(-12, 15), -9.5, -3.5, 3.5, 4.5, 5.5, 6.5, 9.5, 10.5)
SUN_TELLS_LABELS = pd.Timedelta(minutes=30)  # at shorter steps, start and end are too close for the sun


@dataclass(frozen=True)
class Clock:
    """How to read stamps. A `tz` of None stands for the offsets that they carry."""

    tz: str | None
    label: str


@dataclass(frozen=True)
class Daylight:
    """A column of irradiance, its stamps as written, and where it was measured."""

    name: str
    values: np.ndarray
    wall: np.ndarray
    offsets: np.ndarray | None  # seconds east of UTC, where the stamps say
    step: pd.Timedelta
    site: Site
    facing_the_sun: bool  # the sensor is not level, or may not be

    def in_utc(self, tz: str | None) -> np.ndarray:
        if tz is None:
            assert self.offsets is not None
            return self.wall - self.offsets
        return zones.to_utc(self.wall, tz, self.site, self.name)[0]

    def to_middle(self, label: str) -> float:
        """Seconds from a stamp to the middle of its interval."""
        return (0.5 - LABELS[label]) * self.step.total_seconds()

    def evidence(self, stamps: np.ndarray, label: str = "middle") -> daylight.ClockEvidence:
        """For Unix times that mark this place in each interval."""
        lit, thinning = daylight.telling_rows(self.values, self.step)
        middles, values = stamps[lit] + self.to_middle(label), self.values[lit]
        return daylight.clock_evidence(middles, values, thinning, self.step, self.site, beam=self.facing_the_sun)

    def at(self, **coordinates: float) -> "Daylight":
        return replace(self, site=replace(self.site, **coordinates))


@dataclass(frozen=True)
class Fit:
    """How well one clock suits the sun."""

    clock: Clock
    evidence: daylight.ClockEvidence
    shift: float  # what this clock adds to the stamps of the evidence
    breaks: int  # the places where the stamps, so read, do not advance by one step

    @property
    def miss(self) -> float:
        """Seconds between solar noon and the centre of daylight."""
        return float(daylight.seconds_apart(self.evidence.best, self.shift))

    @property
    def is_allowed(self) -> bool:
        return self.evidence.allows(self.shift)


def possible_labels(light: Daylight, stated: str | None) -> list[str]:
    """The labels worth trying, the stated one first."""
    if stated and light.step < SUN_TELLS_LABELS:
        return [stated]
    others = ["end", "start"] + ["middle"] * (stated != "instant")
    return list(dict.fromkeys([stated, *others] if stated else others))


def likely_clocks(
    light: Daylight, labels: Sequence[str], stated: Clock | None, *, keep_zone: bool = False
) -> list[Fit]:
    """The clocks that suit the sun best, or all but equally well. Those that change least from `stated` come first.

    Args:
        light: The daylight to go by.
        labels: Those to try.
        stated: What the user or the file said, if anything.
        keep_zone: Try only the stated zone.
    """
    fits = list(_fits(light, labels, stated, keep_zone))
    # Daylight saving shows in the stamps as a skipped or a repeated hour, and in the light as a jump.
    fewest_breaks = min(fit.breaks for fit in fits)
    fits = [fit for fit in fits if fit.breaks == fewest_breaks and fit.is_allowed] or fits
    least = min(fit.evidence.least_misplaced for fit in fits)
    fits = [fit for fit in fits if fit.evidence.least_misplaced <= 1.5 * least + daylight.JUMP_COST / 2]
    misses = [fit.miss for fit in fits]
    # Loggers drift by minutes, and hills move the centre of daylight by as much.
    near = [fit for fit, miss in zip(fits, misses, strict=True) if miss <= min(misses) + 600]
    return sorted(near, key=lambda fit: _unlikeliness(fit.clock, light, stated))


def _fits(light: Daylight, labels: Sequence[str], stated: Clock | None, keep_zone: bool) -> Iterator[Fit]:
    def fits_of(utc: np.ndarray, hours_by_zone: dict[str | None, float]) -> Iterator[Fit]:
        evidence = light.evidence(utc)
        breaks = int((np.abs(np.abs(np.diff(utc)) - light.step.total_seconds()) > 60).sum())
        for tz, hours in hours_by_zone.items():
            for label in labels:
                yield Fit(Clock(tz, label), evidence, light.to_middle(label) - 3600 * hours, breaks)

    if keep_zone:
        assert stated is not None
        yield from fits_of(light.in_utc(stated.tz), {stated.tz: 0})
        return
    offsets = {*_OFFSETS, zones.civil_offset(light.site, light.wall[0])}
    yield from fits_of(light.wall, {format_offset(hours): hours for hours in offsets})
    others = [stated.tz] if stated and (stated.tz is None or zones.fixed_offset(stated.tz) is None) else []
    for tz in dict.fromkeys([*others, *filter(None, [zones.civil_zone(light.site)])]):
        try:
            utc = light.in_utc(tz)
        except IrradiaError:
            continue  # the stamps hold an hour that this zone skipped
        if tz in others or np.ptp(light.wall - utc) > 0:
            yield from fits_of(utc, {tz: 0})


def is_usual_at(tz: str | None, site: Site, seconds: float) -> bool:
    """Whether loggers at a site might keep this clock: UTC, or about the local time."""
    hours = None if tz is None else zones.fixed_offset(tz)
    return hours is None or hours == 0 or abs(hours - zones.civil_offset(site, seconds)) <= 1


def _unlikeliness(clock: Clock, light: Daylight, stated: Clock | None) -> float:
    """A ranking by what loggers usually do. The weights only set an order."""
    hours = None if clock.tz is None else zones.fixed_offset(clock.tz)
    civil = zones.civil_offset(light.site, light.wall[0])
    if hours is None or hours == civil:
        cost = 0.0
    else:
        cost = 0.5 if hours == 0 else min(abs(hours - civil), 3) + 2 * (hours % 1 != 0) + abs(hours) / 1000
    length = light.step.total_seconds()
    stamps_are_centred = abs(light.wall[0] % length - length / 2) <= 30
    cost += 1.5 * ((LABELS[clock.label] == 0.5) != stamps_are_centred) + 0.01 * (clock.label == "start")
    if stated is not None:
        same_zone = clock.tz == stated.tz or (
            hours is not None and stated.tz and hours == zones.fixed_offset(stated.tz)
        )
        cost += 2 * (not same_zone) + 1.9 * (clock.label != stated.label)
    return cost
