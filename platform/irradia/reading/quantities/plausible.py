"""Whether radiation and temperature, in the units that they were read in, are possible at the site."""

import numpy as np
import pandas as pd

from irradia.messages import ASK, Message, Remedy
from irradia.quality import daylight
from irradia.reading.clocks.sun_check import OVERRULE, SunDisagrees
from irradia.reading.options import ReadOptions
from irradia.reading.quantities import units
from irradia.reading.quantities.values import Values, unit_keys
from irradia.record import DAY, HOUR
from irradia.sun.days import day_geometry
from irradia.sun.position import DAY_SECONDS
from irradia.sun.seasons import day_of_year
from irradia_schemas import COLUMNS, Site

# The bright days' share of the radiation above the atmosphere.
_BRIGHT_QUANTILE = 0.9
_USUAL = 0.75
_HIGHEST = {"day": 1.05, "hour": 1.25, "minute": 1.9}  # a cloud's edge lifts short intervals
_LOWEST_BY_DAYS = ((45, 0.42), (20, 0.3), (7, 0.1), (0, 0.012))  # few days may all be overcast
_LOW_NOON = 0.4  # cosine of the zenith
_MISCALIBRATED = (0.25, 2.0)  # within these, a faulty sensor is likelier than an unknown unit
_OFFERED_UNITS = ("W/m2", "kW/m2", "MJ/m2", "kWh/m2", "Wh/m2", "kJ/m2", "J/cm2", "J/m2", "cal/cm2", "0.1 W/m2")

# The warmest that a day's mean temperature gets (C), by the radiation above the atmosphere (MJ/m2) 25 days before.
# A judgement, some 5 degrees above the mildest coasts in winter and the hottest deserts in summer.
_RADIATION_ABOVE, _WARMEST = (0, 5, 15, 22, 30, 38), (15, 19, 26, 34, 42, 48)
_SEASONAL_LAG_DAYS = 25
_WARM_SEASON = 30  # MJ/m2, likewise


def check_radiation(
    values: Values, seconds: np.ndarray, step: pd.Timedelta, site: Site, options: ReadOptions, name: str
) -> None:
    """Stop if global radiation is so far from what the sun delivers that its unit must be wrong.

    What a tilted or badly calibrated sensor could give passes, and is left to the diagnosis of the whole record.
    """
    quantity = next((q for q in ("ghi", "ghi_daily", "poa_global") if q in values.columns), None)
    if quantity is None:
        return
    column, unit, heading = values.columns[quantity], values.units[quantity], values.heading_of[quantity]
    bright = _misfit(seconds, column, step, site.latitude)
    if bright is None:
        if quantity == "ghi":
            _check_under_a_low_sun(seconds, column, step, site, name)
        return
    likely = _likely_units(seconds, column, step, site, unit, quantity)
    if step < DAY and not likely and _MISCALIBRATED[0] < bright < _MISCALIBRATED[1]:
        return
    key = next((key for key in unit_keys(quantity, heading, options) if key != "irradiance"), None)
    remedies = [Remedy("Try {}.", unit={key: other} if key else other) for other in likely[:3]]
    if bright > 1 and _misfit(seconds, column, step, -site.latitude) is None:
        remedies.append(Remedy("If south and north are swapped, give {}.", lat=-site.latitude, lon=site.longitude))
    cause = (
        f"{name}: with '{heading}' read as {unit}, bright days reach {100 * bright:.3g}% of the radiation above the "
        f"atmosphere, where about {_USUAL:.0%} is usual."
    )
    other_column = Remedy("If that is not the global radiation, name it with {}.", columns={"ghi": ASK})
    facts = {"file": name, "column": heading, "unit": unit, "clearness": round(bright, 4)}
    raise SunDisagrees(Message("wrong-unit", cause, *(remedies or [other_column]), OVERRULE, **facts))


def _check_under_a_low_sun(seconds: np.ndarray, ghi: np.ndarray, step: pd.Timedelta, site: Site, name: str) -> None:
    """In a dark season the diagnosis of the whole record has no high sun to judge by, so this much is judged here."""
    if np.ptp(seconds) > 180 * DAY_SECONDS:
        return
    peaks = daylight.noon_levels(seconds, ghi, step, site.latitude)
    if not len(peaks.noon) or peaks.noon.max() >= _LOW_NOON:
        return
    if (bright := np.quantile(peaks.level, _BRIGHT_QUANTILE)) <= _HIGHEST["hour" if step >= HOUR / 2 else "minute"]:
        return
    cause = f"{name}: GHI reaches {bright:.0%} of the radiation above the atmosphere, which no level sensor can."
    remedies = [
        Remedy("If the sensor is tilted, give {}.", columns={"poa_global": ASK}, tilt=ASK, azimuth=ASK),
        Remedy("Or else check {}.", unit=ASK),
    ]
    raise SunDisagrees(Message("too-bright", cause, *remedies, OVERRULE, file=name, clearness=round(float(bright), 2)))


def _clearness(seconds: np.ndarray, column: np.ndarray, step: pd.Timedelta, latitude: float) -> np.ndarray:
    """A clearness index for each day that says something, for which no clock is needed."""
    if step < DAY:
        return daylight.noon_levels(seconds, column, step, latitude).level
    above = day_geometry(latitude, day_of_year(seconds // DAY_SECONDS))[0]
    telling = (above > 5) & (column > 0)
    return column[telling] / above[telling]


def _misfit(seconds: np.ndarray, column: np.ndarray, step: pd.Timedelta, latitude: float) -> float | None:
    """The clearness of the bright days, if no sky could give it."""
    clearness = _clearness(seconds, column, step, latitude)
    if not len(clearness):
        return None
    bright = float(np.quantile(clearness, _BRIGHT_QUANTILE))
    lowest = next(lowest for days, lowest in _LOWEST_BY_DAYS if len(clearness) >= days)
    highest = _HIGHEST["day" if step >= DAY else "hour" if step >= HOUR / 2 else "minute"]
    if step < DAY and bright > highest:
        on_a_plane = daylight.noon_levels(seconds, column, step, latitude).tilted
        if np.quantile(on_a_plane, _BRIGHT_QUANTILE) <= highest / _HIGHEST["hour"]:
            return None
    return None if lowest <= bright <= highest else bright


def _likely_units(
    seconds: np.ndarray, column: np.ndarray, step: pd.Timedelta, site: Site, unit: str, quantity: str
) -> list[str]:
    """The units in which the bright days would be usual, the likeliest first."""
    clearness = _clearness(seconds, column, step, site.latitude)
    bright = float(np.quantile(clearness, _BRIGHT_QUANTILE))

    def size(unit: str) -> float:
        return float(units.convert(np.ones(1), COLUMNS[quantity], unit, step.total_seconds(), "")[0])

    as_read = bright / size(unit)
    would_be = {other: as_read * size(other) for other in _OFFERED_UNITS}
    if step >= DAY:
        in_watts = column / size(unit) * size("W/m2")
        daylit = in_watts * day_geometry(site.latitude, day_of_year(seconds // DAY_SECONDS))[1] / 24
        would_be[units.DAYLIGHT_MEAN] = np.quantile(_clearness(seconds, daylit, step, site.latitude), _BRIGHT_QUANTILE)
    dullest = 0.55 if len(clearness) >= 20 else 0.3 if len(clearness) >= 7 else 0.15
    brightest = 0.88 if step >= DAY else 0.98 if step >= HOUR / 2 else 1.35
    brightest *= 2 if quantity == "poa_global" else 1
    fitting = [other for other, share in would_be.items() if dullest <= share <= brightest]
    if units.DAYLIGHT_MEAN in fitting and units.parse(unit) == ("W/m2", 1):
        return [units.DAYLIGHT_MEAN]
    # Among units that fit about equally well, the more usual one comes first.
    return sorted(fitting, key=lambda other: round(abs(np.log(would_be[other] / _USUAL)) / 0.25))


def check_temperature(values: Values, seconds: np.ndarray, site: Site, name: str) -> None:
    """Stop if air temperatures whose unit is not stated for certain do not suit the season."""
    for quantity in ("temp_air", "temp_air_mean", "temp_air_max", "temp_air_min"):
        if quantity not in values.assumed or np.ptp(seconds) < 2 * DAY_SECONDS:
            continue
        every = slice(None, None, max(len(seconds) // 200_000, 1) | 1)
        days = pd.Series(values.columns[quantity][every]).groupby(seconds[every] // DAY_SECONDS).mean().dropna()
        above = day_geometry(site.latitude, day_of_year(days.index.to_numpy() - _SEASONAL_LAG_DAYS))[0]
        warmest = np.interp(above, _RADIATION_ABOVE, _WARMEST) + 8 * (quantity == "temp_air_max")
        unit, heading = values.units[quantity], values.heading_of[quantity]
        warm_season = days[(above > _WARM_SEASON) & (abs(site.latitude) < 60)]
        if unit == "C" and len(days) and (days > warmest).mean() > 0.25:
            typical, problem, other = days[days > warmest].median(), "warm", "0.1 C" if days.max() > 125 else "F"
        elif unit.upper() == "F" and len(warm_season) > 2 and warm_season.median() < 0:
            typical, problem, other = warm_season.median(), "cold", "C"
        else:
            continue
        cause = (
            f"{name}: with '{heading}' read as {unit}, days of {typical:.0f} C are too {problem} for the season here."
        )
        alike = [q for q in values.assumed if q.startswith("temp_") and values.units[q] == unit]
        remedies = (
            Remedy("Try {}.", unit=dict.fromkeys(sorted(alike), other)),
            Remedy("If the unit is right, state it with {}.", unit={quantity: unit}, overrules=True),
        )
        raise SunDisagrees(Message("wrong-temperature", cause, *remedies, file=name, column=heading, unit=unit))
