"""What a user may say about a file."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import timedelta
from typing import Any

import pandas as pd

from irradia.errors import stop, unknown
from irradia.messages import ASK, Remedy
from irradia.reading.quantities.names import declared
from irradia.reading.text import OTHER_SCRIPTS
from irradia_schemas import Site
from irradia_schemas.columns import SECOND

LABELS = {"start": 0.0, "middle": 0.5, "instant": 0.5, "end": 1.0}  # where in its interval a stamp lies
DATE_ORDERS = ("dmy", "mdy", "ymd")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """See `irradia.read`."""

    lat: float | None = None
    lon: float | None = None
    altitude: float | None = None
    tz: str | None = None
    label: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    unit: str | Mapping[str, str] | None = None
    step: str | timedelta | None = None
    average: str | timedelta | None = None
    date_order: str | None = None
    encoding: str | None = None
    trust_clock: bool = False
    tilt: float | None = None
    azimuth: float | None = None
    inputs: Sequence[str] = ()
    second: Mapping[str, str] = field(default_factory=dict)
    exclude: Any = None  # files, or mappings
    satellite: Any = None  # files, a DataFrame or a Record
    satellite_tz: str | None = None
    satellite_label: str | None = None
    satellite_columns: Mapping[str, str] = field(default_factory=dict)
    satellite_unit: str | Mapping[str, str] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "inputs", (self.inputs,) if isinstance(self.inputs, str) else tuple(self.inputs))
        if self.label is not None and self.label not in LABELS:
            raise unknown("label", self.label, LABELS)
        if self.date_order is not None and self.date_order not in DATE_ORDERS:
            raise unknown("date order", self.date_order, DATE_ORDERS)
        try:
            b"a".decode(self.encoding or "ascii", errors="replace")
        except (LookupError, UnicodeError):
            raise unknown("encoding", self.encoding, ("utf-8", "utf-16", "cp1252", *OTHER_SCRIPTS)) from None
        for name in self.columns:
            if name not in declared() and name not in ("time", "date"):
                raise unknown("quantity", name, [*declared(), "time", "date"])
        for name, heading in self.second.items():
            if name not in SECOND:
                raise unknown("quantity for a second sensor called", name, SECOND)
            if self.columns.get(name) == heading:
                raise stop(
                    "bad-option", f"'{heading}' cannot be both the first sensor and the second.", option="second"
                )
        if (self.lat is None) != (self.lon is None):
            raise stop("bad-option", "A site has two coordinates.", Remedy("Give both {}.", lat=ASK, lon=ASK))
        if (self.tilt is None) != (self.azimuth is None):
            raise stop("bad-option", "A plane has two angles.", Remedy("Give both {}.", tilt=ASK, azimuth=ASK))
        if self.plane is not None and not (0 <= self.plane[0] <= 90 and 0 <= self.plane[1] <= 360):
            cause = (
                f"A tilt of {self.tilt:g} and an azimuth of {self.azimuth:g} are not a plane. The tilt is from 0 to 90 "
                "degrees, and the azimuth from 0 to 360 east of north, so that 180 is south."
            )
            raise stop("bad-option", cause, tilt=self.tilt, azimuth=self.azimuth)

    @classmethod
    def of(cls, reading: Mapping[str, Any]) -> "ReadOptions":
        """From a workflow's keyword arguments, where None stands for "not given"."""
        known = [option.name for option in fields(cls)]
        for key in reading:
            if key not in known:
                raise unknown("option", key, known)
        return cls(**{key: value for key, value in reading.items() if value is not None})

    def adding(self, more: Mapping[str, Any]) -> "ReadOptions":
        return replace(self, **merged({option: getattr(self, option) for option in more}, more))

    def has(self, more: Mapping[str, Any]) -> bool:
        """Whether all of these options are given already."""
        given = {option: getattr(self, option) for option in more}
        return merged(given, more) == merged(given, given)

    @property
    def plane(self) -> tuple[float, float] | None:
        return None if self.tilt is None or self.azimuth is None else (float(self.tilt), float(self.azimuth))

    @property
    def all_columns(self) -> dict[str, str]:
        """`columns`, and those of second sensors under their own names."""
        return {**self.columns} | {SECOND[name]: heading for name, heading in self.second.items()}

    @property
    def units(self) -> dict[str, str]:
        """By column; "irradiance" stands for all the radiation columns."""
        return by_column(self.unit)

    def site(self, stated: Site | None) -> Site | None:
        """The user's site, completed from the one that the file or the model states."""
        try:
            site = stated
            if self.lat is not None and self.lon is not None:
                site = Site(self.lat, self.lon)
                if stated is not None and stated.distance_km(site) < 5:
                    site = replace(site, altitude=stated.altitude)
            return site if site is None or self.altitude is None else replace(site, altitude=self.altitude)
        except ValueError as error:
            raise stop("bad-site", str(error)) from None


def merged(first: Mapping[str, Any], second: Mapping[str, Any]) -> dict[str, Any]:
    """As if the second options were added to a command line with the first: choices by column join."""
    by_columns = [option for option in second if option in first and option.endswith(("columns", "unit"))]
    return {**first, **second} | {option: by_column(first[option]) | by_column(second[option]) for option in by_columns}


def by_column(choice: str | Mapping[str, str] | None) -> dict[str, str]:
    """A choice of columns or units as a mapping. A unit alone is that of the irradiance."""
    return {"irradiance": choice} if isinstance(choice, str) else dict(choice or {})


def duration(value: str | timedelta | None, option: str) -> pd.Timedelta | None:
    """The length that an option such as `step` gives, if it is given."""
    if value is None:
        return None
    text = re.sub("d$", "D", str(value).strip().lower())
    length = pd.to_timedelta(f"1{text}" if text.isalpha() else text, errors="coerce")
    if not pd.Timedelta(seconds=1) <= length <= pd.Timedelta(days=1):
        cause = f"The {option} '{value}' is not a length from 1s to 1D. Write it like 10min or 1h."
        raise stop("bad-option", cause, option=option)
    return length
