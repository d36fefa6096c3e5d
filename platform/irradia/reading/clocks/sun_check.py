"""What the sun's evidence means for the user: a clock settled, a warning, or a stop with the likely options."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from irradia.errors import IrradiaError, stop
from irradia.messages import ASK, Message, Remedy
from irradia.quality import daylight
from irradia.reading.clocks import zones
from irradia.reading.clocks.search import SUN_TELLS_LABELS, Clock, Daylight, is_usual_at, likely_clocks, possible_labels
from irradia.record import format_step
from irradia.sun.position import DAY_SECONDS
from irradia.sun.seasons import dates_of

OVERRULE = Remedy("If the options are right, add {}.", trust_clock=True, overrules=True)
_MOST_FAULTY_SHARE = 0.25  # of the days; with more, no clock is the record's own
_LARGE_JUMP = 25 * 60
# Mean daily misplaced light in Wh/m2 that no clock removes. Level sensors at our stations leave under 0.1.
_TOO_BRIGHT_FOR_LEVEL = 3
_DAYS_TOO_LONG = 60
# The shift under the beam's ceiling over that under the level one. At four stations a wrong clock gave 0.73 or more,
# and planes of 20 to 30 degrees to the east or west nearly always under 0.6.
_EDGES_MOVE_LESS = 0.62


class SunDisagrees(IrradiaError):
    """The stated options contradict the sun."""


@dataclass
class ClockCheck:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    faults: list[tuple[pd.Timestamp, pd.Timestamp]] = field(default_factory=list)


def infer_clock(light: Daylight, tz: str | None, label: str | None) -> Clock:
    """The one clock that the sun leaves, where the zone or the label is not stated; or a stop that asks."""
    zone_known = tz is not None or light.offsets is not None
    if light.evidence(light.wall).unexplained > _TOO_BRIGHT_FOR_LEVEL:
        light = replace(light, facing_the_sun=True)
    labels = [label] if label else possible_labels(light, None)
    stated = Clock(tz, "") if zone_known else None
    best, *others = likely_clocks(light, labels, stated, keep_zone=zone_known)
    if not best.is_allowed:
        return best.clock  # `check_clock` then says what is wrong with it
    if label is None and light.step <= SUN_TELLS_LABELS:
        cause = (
            f"{light.name} does not say whether a stamp is the start or the end of its {format_step(light.step)}, and "
            "the sun cannot tell so small a difference for certain."
        )
        ranked = sorted([best, *others], key=lambda fit: (fit.clock.label == "middle", fit.miss))
        choices = dict.fromkeys([*(fit.clock.label for fit in ranked if fit.clock.tz == best.clock.tz), "end", "start"])
        if best.clock.label == "middle":
            choices = {"middle": None} | choices
        raise stop("unstated-label", cause, *(Remedy("Give {}.", label=choice) for choice in choices), file=light.name)
    # The allowed shifts are few enough for their middle to tell apart clocks that are half an hour from each other.
    decisive = best.evidence.width <= 75 * 60 and best.miss <= 600
    rivals = [best.shift + n * 1800 for n in (-2, -1, 1, 2) if label is None or (not zone_known and n % 2 == 0)]
    if not decisive and any(map(best.evidence.allows, rivals)):
        cause = f"{light.name} does not state its clock, and there is too little sunshine in it to tell."
        lacking: dict[str, Any] = {"tz": ASK} if not zone_known else {}
        lacking |= {"label": ASK} if label is None else {}
        guess = [Remedy("The likeliest is {}.", **_options(best.clock))] if best.evidence.is_sharp else []
        raise stop("unstated-clock", cause, Remedy("Give {}.", **lacking), *guess, file=light.name)
    return best.clock


def check_clock(light: Daylight, clock: Clock, starts: np.ndarray) -> ClockCheck:
    """Stop if the sun contradicts the intervals whose `starts` were read with `clock`."""
    light, evidence = _as_the_sensor_faces(light, starts)
    parts = [evidence.on(days) for days in evidence.stretches()]
    main = max(parts, key=lambda part: len(part.days))
    faulty = [part for part in parts if not part.allows(0)]
    if evidence.unexplained > _DAYS_TOO_LONG:
        _stop_at_a_wrong_hemisphere(replace(light, facing_the_sun=True), starts)
    if faulty:
        _stop_at_a_wrong_clock(light, clock, starts, parts, main)
    check = ClockCheck()
    for part in faulty:
        first, last = map(str, dates_of(part.days[[0, -1]]))
        cause = (
            f"{light.name}: the clock jumps. From about {first} to {last}, {_lateness(part.best)}. "
            "The radiation of those days is taken as missing until the stamps are corrected."
        )
        facts = {"file": light.name, "first": first, "last": last, "minutes_late": round(-part.best / 60)}
        check.warnings.append(Message("clock-jump", cause, **facts))
        start, end = (part.days[[0, -1]] + [0, 1]) * DAY_SECONDS - light.site.longitude * 240
        check.faults.append((pd.Timestamp(start, unit="s", tz="UTC"), pd.Timestamp(end, unit="s", tz="UTC")))
    if main.is_sharp:
        check.notes.append("The clock agrees with sunrise and sunset.")
    else:
        cause = f"{light.name}: too little sunshine to check the clock against the sun. It is taken as stated."
        check.warnings.append(Message("clock-unchecked", cause, file=light.name))
    return check


def _as_the_sensor_faces(light: Daylight, starts: np.ndarray) -> tuple[Daylight, daylight.ClockEvidence]:
    """A sensor that is tilted, or reads high, passes a level one's ceiling under any clock. It gets the beam's."""
    evidence = light.evidence(starts, "start")
    if light.facing_the_sun or (evidence.allows(0) and len(evidence.stretches()) == 1):
        return light, evidence
    lenient = replace(light, facing_the_sun=True)
    wider = lenient.evidence(starts, "start")
    # A plane that faces east or west moves the bright hours, but puts no light into the night.
    only_the_peak_moved = abs(wider.best) < _EDGES_MOVE_LESS * abs(evidence.best) and abs(evidence.best) > 15 * 60
    if evidence.unexplained > _TOO_BRIGHT_FOR_LEVEL or only_the_peak_moved:
        return lenient, wider
    return light, evidence


def _stop_at_a_wrong_hemisphere(light: Daylight, starts: np.ndarray) -> None:
    site, unexplained = light.site, light.evidence(starts, "start").unexplained
    mirrored = light.at(latitude=-site.latitude).evidence(starts, "start").unexplained
    if unexplained > _DAYS_TOO_LONG / 2 and mirrored < unexplained / 10:
        cause = f"{light.name}: the days are too long for this latitude."
        remedy = Remedy("South is negative: try {}.", lat=-site.latitude, lon=site.longitude)
        raise SunDisagrees(Message("wrong-hemisphere", cause, remedy, OVERRULE, file=light.name))


def _stop_at_a_wrong_clock(
    light: Daylight,
    clock: Clock,
    starts: np.ndarray,
    parts: list[daylight.ClockEvidence],
    main: daylight.ClockEvidence,
) -> None:
    """Stop unless the clock is right but for a few days, which no other clock explains."""
    jumps = [
        part
        for part in parts
        if not part.allows(main.best) and daylight.seconds_apart(part.best, main.best) > _LARGE_JUMP
    ]
    fits = likely_clocks(light, possible_labels(light, clock.label), clock)
    steady = [fit for fit in fits if fit.is_allowed and fit.clock != clock and len(fit.evidence.stretches()) == 1]
    mostly_jumped = sum(len(part.days) for part in jumps) > _MOST_FAULTY_SHARE * sum(len(part.days) for part in parts)
    if main.allows(0) and not mostly_jumped and not (jumps and steady):
        return
    remedies = [Remedy("Try {}.", **_options(fit.clock)) for fit in (steady or fits)[:2]]
    if jumps and (steady or mostly_jumped):
        jump = max(jumps, key=lambda part: len(part.days))
        size = float(daylight.seconds_apart(jump.best, main.best))
        first, last = map(str, dates_of(jump.days[[0, -1]]))
        cause = f"{light.name}: the clock jumps by {_in_words(size)} for the days from about {first} to {last}."
        if steady:
            cause += " That is what daylight saving does, when the logger and the zone differ in it."
        else:
            remedies = [Remedy("Correct the stamps, or split the file there and read each part with its own clock.")]
            if 45 * 60 < size < 75 * 60:
                remedies.append(Remedy("If that is daylight saving, name the zone with {}.", tz=ASK))
        facts = {"file": light.name, "first": first, "last": last, "minutes": round(size / 60)}
        raise SunDisagrees(Message("clock-jumps", cause, *remedies, OVERRULE, **facts))
    flipped = light.at(longitude=-light.site.longitude)
    if abs(light.site.longitude) > 3 and flipped.evidence(starts, "start").allows(0):
        remedy = Remedy("West is negative: try {}.", lat=flipped.site.latitude, lon=flipped.site.longitude)
        remedies.insert(0 if _sign_is_likelier(light, flipped, clock, fits[0].clock) else len(remedies), remedy)
    facts = {"file": light.name, "minutes_late": round(-main.best / 60)}
    raise SunDisagrees(Message("wrong-clock", f"{light.name}: {_lateness(main.best)}.", *remedies, OVERRULE, **facts))


def _sign_is_likelier(light: Daylight, flipped: Daylight, stated: Clock, other: Clock) -> bool:
    """Whether a lost sign of the longitude is likelier than another clock, when both suit the sun."""
    at_sea, flipped_at_sea = (zones.civil_zone(place.site) is None for place in (light, flipped))
    if at_sea != flipped_at_sea:
        return at_sea
    when = light.wall[0]
    if abs(light.site.longitude) < 10 or not is_usual_at(stated.tz, flipped.site, when):
        return False
    if _is_legal_time(other.tz, light) and not _is_legal_time(stated.tz, flipped):
        return False  # the zone's sign was lost instead
    return not is_usual_at(stated.tz, light.site, when) or not is_usual_at(other.tz, light.site, when)


def _is_legal_time(tz: str | None, light: Daylight) -> bool:
    return tz is not None and zones.fixed_offset(tz) in (None, zones.civil_offset(light.site, light.wall[0]))


def _options(clock: Clock) -> dict[str, Any]:
    return {"label": clock.label} if clock.tz is None else {"tz": clock.tz, "label": clock.label}


def _in_words(seconds: float) -> str:
    hours, minutes = divmod(round(abs(seconds) / 600) * 10, 60)
    if hours and minutes:
        return f"{hours} h {minutes} min"
    return f"{hours} h" if hours else f"{minutes} min"


def _lateness(shift: float) -> str:
    return f"daylight is centred {_in_words(shift)} {'after' if shift < 0 else 'before'} solar noon"
