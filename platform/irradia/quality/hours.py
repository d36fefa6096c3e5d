"""A record reduced to hourly means, with the sun and a clear sky beside them.

Every test of the diagnosis works on these, so its thresholds hold at any step, and a long record of minutes
costs little more than one of hours.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
import pvlib

from irradia.arrays import run_starts, sums_of_runs
from irradia.record import DAY, HOUR, Record, epoch_seconds, plain_times
from irradia.sun import sky
from irradia.sun.position import track_sun
from irradia.sun.seasons import day_of_year
from irradia_schemas import Site

COMPONENTS = ("ghi", "dni", "dhi")
LONGEST_STEP = 3 * HOUR  # that of the older reanalyses
_SHORTEST = 2 * DAY  # a shorter record, such as a served row, shows nothing as a whole
# The sine of 10 degrees. Below that, horizons and the sensors' cosine errors outweigh the faults looked for.
LOWEST_SUN = 0.174
_LEAST_FILLED = 0.8  # of an hour's rows, for its mean to stand for the hour
_STEADY_BEND = 0.03  # of the clear-sky index; passing clouds bend it by more
_STEADY_CHANGE = 0.4  # over two hours; a sensor tilted by 45 degrees changes it by less

# Round figures for a clear day's atmosphere. They only centre the tests, whose limits are set around them.
_CLEAN_AEROSOL = 0.05  # optical depth at 700 nm
_WATER_LATITUDES = (10, 30, 45, 60, 90)
_SUMMER_WATER = (3.5, 2.8, 2.3, 1.8, 0.8)  # cm
_WINTER_WATER = (3.0, 1.1, 0.6, 0.4, 0.2)
_WETTEST_DAY = 205  # of the year, in the north
_WATER_SCALE_HEIGHT = 2500  # m


@dataclass(frozen=True)
class DaylightHours:
    """Arrays with one value for each hour, in the order of time. Irradiance is in W/m2.

    The nights are in it until `daylight` is called. A record with a longer step keeps that step.
    """

    middle: np.ndarray  # Unix time
    day: np.ndarray  # solar days since 1970
    up: np.ndarray  # the unit vector to the sun; `up` is the cosine of the zenith
    south: np.ndarray
    west: np.ndarray
    ghi: np.ndarray  # NaN where it was not measured, like `dni` and `dhi`
    dni: np.ndarray
    dhi: np.ndarray
    dni_extra: np.ndarray
    ghi_clear: np.ndarray  # NaN with the sun under 10 degrees, like `dni_clear`
    dni_clear: np.ndarray

    def __len__(self) -> int:
        return len(self.day)

    def where(self, which: np.ndarray) -> "DaylightHours":
        return replace(self, **{field.name: getattr(self, field.name)[which] for field in fields(self)})

    def daylight(self) -> "DaylightHours":
        """The hours that have GHI and a sun over 10 degrees high."""
        return self.where((self.up > LOWEST_SUN) & np.isfinite(self.ghi))

    @property
    def clear_sky_index(self) -> np.ndarray:
        return self.ghi / self.ghi_clear

    @property
    def spacing(self) -> float:
        """The seconds from one value to the next: an hour, unless the record's step is longer."""
        return float(np.clip(np.diff(self.middle).min(initial=np.inf), 3600, LONGEST_STEP.total_seconds()))

    def ghi_at(self, seconds: np.ndarray) -> np.ndarray:
        """GHI at other Unix times, by linear interpolation; NaN in the gaps."""
        known = self.where(np.isfinite(self.ghi))
        if not len(known):
            return np.full(len(seconds), np.nan)
        after = np.minimum(np.searchsorted(known.middle, seconds), len(known) - 1)
        between = (known.middle[after] > seconds) & known.follows[after]
        at_a_value = np.abs(known.middle[after] - seconds) < 1
        return np.where(between | at_a_value, np.interp(seconds, known.middle, known.ghi), np.nan)

    def rows_of(self, record: Record, chosen: np.ndarray) -> np.ndarray:
        """The rows that the chosen hours were made from. These must be all the record's hours."""
        middles = epoch_seconds(record.table.index) + record.step.total_seconds() / 2
        return chosen[np.searchsorted((self.middle[1:] + self.middle[:-1]) / 2, middles)]

    @property
    def follows(self) -> np.ndarray:
        """Whether each hour comes straight after the one before it."""
        return np.diff(self.middle, prepend=-np.inf) < 1.25 * self.spacing

    @property
    def steady(self) -> np.ndarray:
        """Hours whose clear-sky index lies on a line with both neighbours'.

        Most of them are cloudless. A sensor's scale or tilt does not change which they are.
        """
        index, follows = self.clear_sky_index, self.follows
        before, now, after = index[:-2], index[1:-1], index[2:]
        straight = np.abs((before + after) / 2 - now) < _STEADY_BEND * now
        steady = np.zeros(len(self), dtype=bool)
        steady[1:-1] = follows[1:-1] & follows[2:] & straight & (np.abs(after - before) < _STEADY_CHANGE * now)
        return steady


def is_long_enough(record: Record) -> bool:
    """Whether a record can show anything as a whole."""
    return bool(record.table.index[-1] - record.table.index[0] >= _SHORTEST)


def hours_of(record: Record, columns: Sequence[str] = COMPONENTS) -> DaylightHours:
    """The hourly means of a record that has a site. `columns` hold its GHI, DNI and DHI."""
    middle, means = _hourly_means(record, columns)
    length = max(record.step, HOUR)
    sun = track_sun(middle - length.total_seconds() / 2, length, record.place)
    hour_angle, declination = np.radians(sun.hour_angle), np.radians(sun.declination)
    latitude = np.radians(record.place.latitude)
    south = np.sin(latitude) * np.cos(declination) * np.cos(hour_angle) - np.cos(latitude) * np.sin(declination)
    dates = day_of_year(sun.day)
    dni_extra, lit = sky.DNI_EXTRA[dates], sun.cos_zenith > LOWEST_SUN
    ghi_clear, dni_clear = np.full((2, len(middle)), np.nan)
    ghi_clear[lit], dni_clear[lit] = clear_sky(sun.cos_zenith[lit], dni_extra[lit], dates[lit], record.place)
    return DaylightHours(
        middle=middle,
        day=sun.day,
        up=sun.cos_zenith,
        south=south,
        west=np.cos(declination) * np.sin(hour_angle),
        dni_extra=dni_extra,
        ghi_clear=ghi_clear,
        dni_clear=dni_clear,
        **dict(zip(COMPONENTS, means.values(), strict=True)),
    )


def clear_sky(
    cos_zenith: np.ndarray, dni_extra: np.ndarray, day_of_year: np.ndarray, site: Site
) -> tuple[np.ndarray, np.ndarray]:
    """Clear-sky GHI and DNI in W/m2, by Ineichen's (2008) simplified Solis model, for a clean and usual atmosphere.

    The features' clear sky rests on a turbidity climatology, which clear days exceed by 0 to 23% from one
    pretraining station to the next: as much as the faults looked for. They are within 4% of this one, except on snow.
    """
    altitude = sky.altitude_of(site)
    irradiance = pvlib.clearsky.simplified_solis(
        np.degrees(np.arcsin(cos_zenith)),
        aod700=_CLEAN_AEROSOL,
        precipitable_water=_usual_water(site.latitude, altitude, day_of_year),
        pressure=pvlib.atmosphere.alt2pres(altitude),
        dni_extra=dni_extra,
    )
    return irradiance["ghi"], irradiance["dni"]


def _usual_water(latitude: float, altitude: float, day_of_year: np.ndarray) -> np.ndarray:
    """Precipitable water on a clear day in cm: most in the tropics, in late summer and at sea level."""
    summer, winter = (np.interp(abs(latitude), _WATER_LATITUDES, water) for water in (_SUMMER_WATER, _WINTER_WATER))
    season = np.sign(latitude) * np.cos(2 * np.pi * (day_of_year - _WETTEST_DAY) / 365.25)
    at_sea_level = winter * (summer / winter) ** ((1 + season) / 2)
    return np.maximum(at_sea_level * np.exp(-altitude / _WATER_SCALE_HEIGHT), 0.2)  # Solis holds from 0.2 cm


def _hourly_means(record: Record, columns: Sequence[str]) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The middle of each hour in Unix time, and each component's mean in it."""
    step = record.step.total_seconds()
    if step > 1800:
        return epoch_seconds(record.table.index) + step / 2, {name: record.column(name) for name in columns}
    stamps, half = record.table.index, (record.step / 2).to_timedelta64()
    firsts = run_starts(plain_times(stamps), lambda starts: (starts + half).astype("datetime64[h]"))
    lasts = np.append(firsts[1:], len(stamps)) - 1
    means = {name: np.full(len(firsts), np.nan) for name in columns}
    for name in means.keys() & record.table.keys():
        count, total = (sums_of_runs(each, firsts) for each in (np.isfinite(record.column(name)), record.column(name)))
        filled = count >= _LEAST_FILLED * (3600 // step)
        means[name][filled] = total[filled] / count[filled]
    return (epoch_seconds(stamps[firsts]) + epoch_seconds(stamps[lasts]) + step) / 2, means
