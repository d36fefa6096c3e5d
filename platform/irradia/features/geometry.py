"""Features of the sun and the clear sky, which need no measurement."""

import numpy as np
import pvlib

from irradia.features.store import Feature, Features
from irradia.sun import seasons, sky
from irradia.sun.position import azimuth

_SEA_LEVEL_PRESSURE = 101325  # Pa


def _day_of_year(f: Features) -> np.ndarray:
    days = f._timeline.by_day  # calendar arithmetic is slow, so it is done once a day
    return seasons.day_of_year(days.numbers).repeat(days.lengths)


def _year_angle(f: Features) -> np.ndarray:
    return f["day_of_year"] * (2 * np.pi / 365.25)


def _azimuth(f: Features) -> np.ndarray:
    return azimuth(f.site.latitude, np.radians(f._sun.hour_angle), np.radians(f._sun.declination))


def _airmass(f: Features) -> np.ndarray:
    return pvlib.atmosphere.get_relative_airmass(np.minimum(f["zenith"], 90))


def _airmass_absolute(f: Features) -> np.ndarray:
    return f["airmass"] * (pvlib.atmosphere.alt2pres(sky.altitude_of(f.site)) / _SEA_LEVEL_PRESSURE)


def _clear(f: Features, component: str) -> np.ndarray:
    lit = f["cos_zenith"] > 0
    values = np.zeros(len(f))
    values[lit] = pvlib.clearsky.ineichen(
        f["zenith"][lit],
        f["airmass_absolute"][lit],
        f["linke_turbidity"][lit],
        sky.altitude_of(f.site),
        f["dni_extra"][lit],
    )[component]
    return values * f["sunlit"]


def _dni_ceiling(f: Features) -> np.ndarray:
    return sky.beam_ceiling(f["dni_extra"], f["zenith"], f["airmass_absolute"])


FEATURES: list[Feature] = [
    Feature(name=name, compute=compute, description=description)
    for name, compute, description in (
        ("zenith", lambda f: f._sun.zenith, "True solar zenith, degrees"),
        ("cos_zenith", lambda f: np.maximum(f._sun.cos_zenith, 0), "The cosine of the zenith; 0 at night"),
        ("azimuth", _azimuth, "Solar azimuth, degrees east of north"),
        ("declination", lambda f: f._sun.declination, "Solar declination, degrees"),
        ("sunlit", lambda f: f._sun.sunlit, "Share of the interval with the sun up"),
        ("solar_time", lambda f: 12 + f._sun.hour_angle / 15, "Apparent solar time, hours"),
        ("solar_day", lambda f: f._timeline.days, "Solar days since 1970"),
        ("day_of_year", _day_of_year, "The day of the year, 1 to 366"),
        ("season_sin", lambda f: np.sin(_year_angle(f)), "The sine of the date, with the year as a circle"),
        ("season_cos", lambda f: np.cos(_year_angle(f)), "The cosine of the date, with the year as a circle"),
        ("latitude", lambda f: f.site.latitude, "The site's latitude, degrees north"),
        ("longitude", lambda f: f.site.longitude, "The site's longitude, degrees east"),
        ("altitude", lambda f: sky.altitude_of(f.site), "The site's altitude, metres"),
        ("step_minutes", lambda f: f.step.total_seconds() / 60, "The record's step, minutes"),
        ("airmass", _airmass, "Relative air mass (Kasten and Young 1989)"),
        ("airmass_absolute", _airmass_absolute, "Air mass at the site's standard pressure"),
        ("dni_extra", lambda f: sky.DNI_EXTRA[f["day_of_year"].astype(int)], "DNI above the atmosphere, W/m2"),
        ("ghi_extra", lambda f: f["dni_extra"] * f["cos_zenith"], "GHI above the atmosphere, W/m2"),
        (
            "linke_turbidity",
            lambda f: sky.linke_turbidity(f.site)[f["day_of_year"].astype(int)],
            "Linke turbidity, from the SoDa climatology",
        ),
        ("ghi_clear", lambda f: _clear(f, "ghi"), "Clear-sky GHI (Ineichen and Perez 2002), W/m2"),
        ("dni_clear", lambda f: _clear(f, "dni"), "Clear-sky DNI, W/m2"),
        ("dni_ceiling", _dni_ceiling, "DNI through the cleanest air, W/m2"),
    )
]
