"""Each row's interval in UTC, from what the user, the file and the sun say."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from irradia.arrays import run_starts
from irradia.errors import IrradiaError, stop
from irradia.messages import ASK, Message, Remedy
from irradia.reading.clocks import sun_check, zones
from irradia.reading.clocks.search import Clock, Daylight, likely_clocks, possible_labels
from irradia.reading.clocks.sun_check import ClockCheck, SunDisagrees
from irradia.reading.options import LABELS, ReadOptions
from irradia.record import DAY, MINUTE, format_offset, format_step
from irradia.sun.position import DAY_SECONDS
from irradia_schemas import Site

_USUAL_STEPS = np.array([60, 120, 180, 300, 360, 600, 720, 900, 1200, 1800, 3600, 7200, 10800, 86400])
_DRIFT = 0.05  # of a step: loggers and solar time drift a little
_COMMON_SHARE = 0.1
_ROWS_OF_ANOTHER_STEP = 48  # so many equal gaps in a row are no accident


@dataclass(frozen=True)
class Stamped:
    """A file's stamps, and all that is stated about them."""

    name: str
    wall: np.ndarray  # seconds since 1970 as written
    offsets: np.ndarray | None  # seconds east of UTC, where the stamps say
    step: pd.Timedelta
    site: Site | None
    tz: str | None
    label: str | None
    light: Daylight | None


@dataclass(frozen=True)
class Intervals:
    starts: np.ndarray  # Unix times
    utc_offset: float | None  # hours, of the clock's standard time
    label: str | None
    check: ClockCheck
    tz: str | None  # the clock that the stamps were read by; None if their own offsets told


def days_of(stamped: Stamped) -> Intervals:
    """For daily rows. A midnight that is an end closes the day before."""
    closes_the_day = stamped.label == "end" and not (stamped.wall % DAY_SECONDS).any()
    note = "Each row is the day before its stamp." if closes_the_day else "Each row is one day."
    starts = (stamped.wall // DAY_SECONDS - closes_the_day) * DAY_SECONDS
    return Intervals(starts, None, stamped.label, ClockCheck([note]), stamped.tz if stamped.offsets is None else None)


def intervals_of(stamped: Stamped, options: ReadOptions) -> Intervals:
    """For rows shorter than a day. Offsets in the stamps outrank the user's zone, unless the sun contradicts them."""
    if stamped.offsets is None:
        return _on_one_clock(stamped, options)
    try:
        found = _on_one_clock(replace(stamped, tz=None), options)
    except SunDisagrees:
        if options.tz is None:
            raise
        light = stamped.light and replace(stamped.light, offsets=None)
        found = _on_one_clock(replace(stamped, offsets=None, light=light), options)
        cause = (
            f"{stamped.name}: the offsets in the stamps contradict the sun, so the zone given, {options.tz}, is used."
        )
        found.check.warnings.append(Message("offsets-overruled", cause, file=stamped.name, tz=options.tz))
        return found
    if options.tz and options.tz.lower() != zones.SOLAR:  # it is then only the site's zone, for exports
        first_noon = (stamped.wall[:1] // DAY_SECONDS + 0.5) * DAY_SECONDS
        return replace(found, utc_offset=zones.to_utc(first_noon, options.tz, stamped.site, stamped.name)[1])
    return found


def _on_one_clock(stamped: Stamped, options: ReadOptions) -> Intervals:
    check = ClockCheck()
    clock = _clock(stamped, check)
    if clock.tz is None:
        assert stamped.offsets is not None
        starts, offset = stamped.wall - stamped.offsets, float(stamped.offsets.min() / 3600)
    else:
        starts, offset = _to_utc(stamped, clock)  # type: ignore[assignment]
    length = stamped.step.total_seconds()
    starts -= LABELS[clock.label] * length
    if clock.label == "middle" and length > 60 and (starts[:100] % length == length - 30).all():
        starts += 30  # the middle of 15 minutes is written as 07, without its half minute
    if stamped.light is not None and not options.trust_clock:
        checked = sun_check.check_clock(stamped.light, clock, starts)
        check = ClockCheck(checked.notes, check.warnings + checked.warnings, checked.faults)
    zone = _in_words(clock.tz or format_offset(offset or 0))
    position = "an instant" if clock.label == "instant" else f"the {clock.label} of its interval"
    check.notes.insert(
        0, f"The step is {format_step(stamped.step)}, the clock is {zone}, and each stamp is {position}."
    )
    return Intervals(starts, offset, clock.label, check, clock.tz)


def _clock(stamped: Stamped, check: ClockCheck) -> Clock:
    """What is stated, completed by the sun."""
    name, label = stamped.name, stamped.label
    zone_known = stamped.tz is not None or stamped.offsets is not None
    if label is None and stamped.step <= 2 * MINUTE:
        label = "start"
        cause = f"{name}: each stamp is taken as the start of its interval."
        check.warnings.append(Message("assumed-label", cause, Remedy("If it is not, give {}.", label=ASK), file=name))
    if zone_known and label is not None:
        return Clock(stamped.tz, label)
    if stamped.light is None:
        lacking: dict[str, Any] = {name: ASK for name, known in (("tz", zone_known), ("label", label)) if not known}
        by_the_sun = [] if stamped.site else [Remedy("Or give {}, so that the sun can tell.", lat=ASK, lon=ASK)]
        cause = f"{name} does not state its clock."
        raise stop("unstated-clock", cause, Remedy("Give {}.", **lacking), *by_the_sun, file=name)
    if stamped.tz is not None:
        _to_utc(stamped, Clock(stamped.tz, label or "end"))
    clock = sun_check.infer_clock(stamped.light, stamped.tz, label)
    shown = [] if zone_known else [f"the clock {_in_words(str(clock.tz))}"]
    shown += [] if label else [f"stamps at the {clock.label} of each interval"]
    cause = f"{name} does not state its clock. The sun shows {', with '.join(shown)}, which is used."
    check.warnings.append(Message("inferred-clock", cause, file=name, tz=clock.tz, label=clock.label))
    return clock


def _to_utc(stamped: Stamped, clock: Clock) -> tuple[np.ndarray, float | None]:
    """As `zones.to_utc`. If the stamps hold an hour that the zone skipped, the sun says what to try instead."""
    assert clock.tz is not None
    try:
        return zones.to_utc(stamped.wall, clock.tz, stamped.site, stamped.name)
    except IrradiaError as error:
        if error.code != "skipped-hour" or stamped.light is None:
            raise
        best = likely_clocks(stamped.light, possible_labels(stamped.light, clock.label), clock)[0]
        by_the_sun = [Remedy("Try {}.", tz=best.clock.tz, label=best.clock.label)] if best.evidence.is_sharp else []
        raise stop(error.code, error.message.cause, *(by_the_sun or error.message.remedies), **error.facts) from None


def _in_words(tz: str) -> str:
    hours = zones.fixed_offset(tz)
    return tz if hours is None else f"UTC{format_offset(hours)}"


def find_step(seconds: np.ndarray, name: str) -> pd.Timedelta | None:
    """The shortest common distance between stamps; None for a single stamp."""
    since, gaps, counts = _gaps(seconds)
    if not len(gaps):
        return None
    distinct, which = np.unique(gaps, return_inverse=True)
    shares = np.bincount(which, counts) / counts.sum()
    step = distinct[shares >= min(_COMMON_SHARE, shares.max())].min()
    if 3600 < step < 86400 and len(distinct) > 1 and not (distinct % 3600).any():  # scattered hours
        step = np.gcd.reduce(distinct.astype(np.int64))
    _stop_at_a_change_of_step(*_long_runs(since, gaps, counts), step, name)
    if step >= 28 * 86400 and counts.sum() > 3:
        cause = f"{name}: the rows are a month or more apart. Irradia needs days or shorter steps."
        raise stop("monthly-rows", cause, file=name)
    return min(pd.Timedelta(seconds=float(step)), DAY)


def _stop_at_a_change_of_step(stamps: np.ndarray, gaps: np.ndarray, step: float, name: str) -> None:
    if len(others := np.flatnonzero(gaps != step)):
        usual, other = (format_step(pd.Timedelta(seconds=gap)) for gap in (step, gaps[others[0]]))
        since = zones.as_text(stamps[others[0]])
        common = pd.Timedelta(seconds=np.lcm.reduce(np.append(gaps, step).astype(np.int64)))
        raise stop(
            "step-changes",
            f"{name}: the step is {usual} in places but {other} from {since}.",
            Remedy("Add {}.", average=format_step(common)),
            Remedy("Or split the file where it changes, and read each part alone."),
            file=name,
            steps=[usual, other],
            since=since,
        )


def changes_of_step(seconds: np.ndarray) -> np.ndarray:
    """The stamps at which a long run of one step gives way to one of another."""
    since, gaps = _long_runs(*_gaps(seconds))
    return since[1:][np.diff(gaps) != 0]


def _long_runs(since: np.ndarray, gaps: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first stamp and the gap of each long run, if that is shorter than a day."""
    long = (counts >= _ROWS_OF_ANOTHER_STEP) & (gaps < DAY_SECONDS)
    return since[long], gaps[long]


def _gaps(seconds: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Runs of equal distances between the distinct stamps, without their drift: the first stamp, distance and count."""
    ordered = seconds if (seconds[1:] > seconds[:-1]).all() else np.unique(seconds)
    gaps = np.diff(ordered)
    firsts, count = run_starts(gaps), len(gaps)
    exact = gaps[firsts]
    typical = np.median(gaps, overwrite_input=True) if count else 0
    for usual in _USUAL_STEPS[(typical / 66 < _USUAL_STEPS) & (typical * 66 > _USUAL_STEPS)]:
        exact[np.abs(exact - usual) <= _DRIFT * usual] = usual
    runs = run_starts(exact)
    return ordered[firsts[runs]], exact[runs], np.diff(firsts[runs], append=count)
