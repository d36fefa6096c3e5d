"""Irradiance on the plane of an array, fixed or tracking, and the uncertainty of its total. Nothing shades it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
import scipy
from pvlib import tracking
from pydantic import BaseModel, ConfigDict, Field, model_validator

from irradia.errors import stop
from irradia.record import HOUR, Record
from irradia.resource.budget import Z_80, Budget, Term, budget_of
from irradia.resource.grid import Grid
from irradia.resource.totals import monthly_totals
from irradia.resource.weather import daily_albedo
from irradia.sun.plane import ALBEDO, BLOCK_ROWS, DaylightSun, Plane
from irradia_schemas import Site

FIXED = "fixed"  # the plane of the options tilt and azimuth
_COMPONENTS = ["ghi", "dni", "dhi"]
_PARTS = ("poa_global", "poa_direct", "poa_diffuse")
_SNOW_ALBEDO = 0.65  # pvlib's for snow that is not fresh
_COVERING_SNOW_CM = 1
_ALBEDO_WAYS = ("from the data", f"{_SNOW_ALBEDO} under snow", f"{ALBEDO} by default")
_OR_ELSE = ", or else "
_SEARCHED_DAYS = 3 * 365  # spread over the record; the total hardly changes within a few degrees of the best plane
_NUDGE = 0.01  # of GHI or DNI, to see how far the plane's total follows
# Thevenard and Pelland (2013, Solar Energy 91) put the standard deviation of transposition at 3% for an array in
# Toronto, where about half the light is diffuse. The beam is geometry, so we take twice that of the diffuse and
# reflected light, and less on a plane that is nearer to level than such an array.
_DIFFUSE_PERCENT = 2 * 3.0 * Z_80
_FULLY_TILTED = 30  # degrees


class Surface(BaseModel):
    """A fixed plane; or a one-axis tracker that backtracks, whose axis is level and runs north to south by default."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str = Field(min_length=1, max_length=40)
    tilt: float | None = Field(default=None, ge=0, le=90)  # degrees from the horizontal
    azimuth: float | None = Field(default=None, ge=0, le=360)  # degrees east of north
    tracker: bool = False
    max_angle: float = Field(default=60, gt=0, le=90)  # degrees that a tracker turns either way
    ground_coverage: float = Field(default=2 / 7, gt=0, le=1)  # a row's width over the rows' spacing; pvlib's default

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if not self.tracker and (self.tilt is None or self.azimuth is None):
            raise ValueError("a fixed plane needs its tilt and its azimuth")
        if not self.tracker and self.model_fields_set & {"max_angle", "ground_coverage"}:
            raise ValueError("max_angle and ground_coverage are a tracker's, so add tracker = true")
        return self

    @property
    def geometry(self) -> dict[str, float]:
        """The angles, and a tracker's spacing."""
        kept = {"tilt", "azimuth", *(("max_angle", "ground_coverage") if self.tracker else ())}
        return self.model_dump(include=kept, exclude_none=True)

    def __str__(self) -> str:
        if not self.tracker:
            return f"tilted {self.tilt:g} degrees to azimuth {self.azimuth:g}"
        axis = "a level axis" if not self.tilt else f"an axis tilted {self.tilt:g} degrees"
        return (
            f"tracking on {axis} towards azimuth {self._axis_azimuth:g}, up to {self.max_angle:g} degrees, and "
            f"backtracking for a ground coverage of {self.ground_coverage:.2f}"
        )

    @property
    def _axis_azimuth(self) -> float:
        return 180 if self.azimuth is None else self.azimuth

    def facing(self, sun: DaylightSun) -> Plane:
        """Its angles under each of these suns."""
        if not self.tracker:
            return Plane(self.tilt or 0, self.azimuth or 0)
        turned = tracking.singleaxis(
            sun.zenith, sun.azimuth, self.tilt or 0, self._axis_azimuth, self.max_angle, gcr=self.ground_coverage
        )
        return Plane(np.nan_to_num(turned["surface_tilt"]), np.nan_to_num(turned["surface_azimuth"]))


TRACKER = Surface(name="tracker", tracker=True)


@dataclass(frozen=True)
class PlaneResource:
    surface: Surface
    monthly: pd.DataFrame  # the totals of the whole months, with the plane's in `poa_global`
    budget: Budget


def plane_of_array(
    components: pd.DataFrame, step: pd.Timedelta, site: Site, surface: Surface, albedo: np.ndarray | float = ALBEDO
) -> pd.DataFrame:
    """Irradiance on a plane.

    Args:
        components: Means of `ghi`, `dni` and `dhi` in W/m2, indexed by each interval's start in UTC.
        step: The length of an interval.
        site: The place.
        surface: The plane.
        albedo: The ground's, from 0 to 1; one value, or one for each row.

    Returns:
        `poa_global`, and its parts `poa_direct` and `poa_diffuse`, in W/m2 on the same index.
    """
    result, albedo = {name: np.zeros(len(components)) for name in _PARTS}, np.broadcast_to(albedo, len(components))
    for first in range(0, len(components), BLOCK_ROWS):
        block = components.iloc[first : first + BLOCK_ROWS]
        sun = DaylightSun(block.index, step, site)
        rows = first + np.flatnonzero(sun.up)
        ghi, dni, dhi = (np.maximum(block[name].to_numpy()[sun.up], 0) / sun.sunlit for name in _COMPONENTS)
        parts = sun.on_plane(surface.facing(sun), ghi, dni, dhi, albedo[rows])
        for name, column in result.items():
            column[rows] = parts[name] * sun.sunlit
    known = components[_COMPONENTS].notna().all(axis=1)
    return pd.DataFrame(result, index=components.index).where(known, axis=0)


def ground_albedo(table: pd.DataFrame, site: Site, given: float | None = None) -> tuple[np.ndarray, str]:
    """The albedo of each row, and where it is from: as given; or measured, that of snow, or the default."""
    if given is not None:
        return np.full(len(table), given), f"{given:g}, as given"
    known = table.reindex(columns=["ghi", "albedo", "snow_depth"])
    measured = daily_albedo(known, site).to_numpy()
    snow = np.isnan(measured) & (known["snow_depth"] >= _COVERING_SNOW_CM).to_numpy()
    albedo = np.select([np.isfinite(measured), snow], [measured, _SNOW_ALBEDO], ALBEDO)
    rows_by_way = np.isfinite(measured), snow, np.isnan(measured) & ~snow
    return albedo, _OR_ELSE.join(way for way, rows in zip(_ALBEDO_WAYS, rows_by_way, strict=True) if rows.any())


def best_fixed_plane(series: pd.DataFrame, grid: Grid, albedo: np.ndarray) -> Surface:
    """The plane with the highest total, in whole degrees. Morning or evening cloud turns it away from the equator."""
    stride = -(-len(grid.dates) // _SEARCHED_DAYS)
    rows = grid.in_whole_month & grid.lit & (np.arange(len(grid)) // grid.rows_a_day % stride == 0)
    sample = series.loc[rows, _COMPONENTS]

    def surface(lean: np.ndarray) -> Surface:
        """From its lean to the east and to the north, which passes smoothly through level."""
        return Surface(name="optimum", tilt=min(np.hypot(*lean), 90), azimuth=np.degrees(np.arctan2(*lean)) % 360)

    def loss(lean: np.ndarray) -> float:
        return -plane_of_array(sample, grid.step, grid.site, surface(lean), albedo[rows])["poa_global"].mean()

    start = np.array([0, -0.8 * grid.site.latitude])
    options = {"initial_simplex": start + np.array([[0, 0], [5, 0], [0, 5]]), "xatol": 0.3, "fatol": 0.01}
    best = surface(scipy.optimize.minimize(loss, start, method="Nelder-Mead", options=options).x)
    return best.model_copy(update={name: round(angle) for name, angle in best.geometry.items()})


def plane_resource(
    surface: Surface, series: pd.DataFrame, grid: Grid, albedo: np.ndarray, budgets: Mapping[str, Budget]
) -> PlaneResource:
    """A plane's totals and budget.

    A cause of error moves GHI and DNI together, so each of their terms is carried to the plane as one: the sum of the
    two errors, each times how far the plane's total follows it.

    Args:
        surface: The plane.
        series: `ghi`, `dni`, `dhi` and `source` for each of the grid's rows.
        grid: The intervals.
        albedo: For each row.
        budgets: Those of "ghi" and "dni".
    """

    def on_plane(ghi_gain: float, dni_gain: float) -> pd.DataFrame:
        ghi, dni = ghi_gain * series["ghi"], dni_gain * series["dni"]
        dhi = series["dhi"] + (ghi - series["ghi"]) - (dni - series["dni"]) * grid.cos_zenith
        return plane_of_array(pd.DataFrame({"ghi": ghi, "dni": dni, "dhi": dhi}), grid.step, grid.site, surface, albedo)

    parts = on_plane(1, 1)
    total = max(parts["poa_global"].sum(), 1.0)
    follows = {
        "ghi": (on_plane(1 + _NUDGE, 1)["poa_global"].sum() / total - 1) / _NUDGE,
        "dni": (1 - on_plane(1, 1 - _NUDGE)["poa_global"].sum() / total) / _NUDGE,
    }
    names = dict.fromkeys(term.name for budget in budgets.values() for term in budget.lasting)
    terms = [
        _carried(
            {key: term for key, budget in budgets.items() for term in budget.lasting if term.name == name}, follows
        )
        for name in names
    ]
    terms.append(_transposition_term(surface, parts["poa_diffuse"].sum() / total))
    monthly = monthly_totals(parts[["poa_global"]].assign(source=series["source"]), grid).loc[grid.whole_months]
    usual = _carried({key: budget.year_to_year for key, budget in budgets.items()}, follows)
    return PlaneResource(surface, monthly, budget_of("poa_global", monthly, terms, usual))


def _carried(terms: Mapping[str, Term], follows: Mapping[str, float]) -> Term:
    percent = abs(sum(follows[name] * term.percent for name, term in terms.items()))
    basis = " and ".join(f"{follows[name]:.2f} of {name.upper()}'s" for name in terms)
    assumed = any(term.assumed for term in terms.values())
    return replace(next(iter(terms.values())), percent=percent, basis=basis, assumed=assumed)


def _transposition_term(surface: Surface, diffuse_share: float) -> Term:
    slope = 1 if surface.tracker else min((surface.tilt or 0) / _FULLY_TILTED, 1)
    basis = "a share of the diffuse and reflected light, after Thevenard and Pelland (2013)"
    return Term("transposition", _DIFFUSE_PERCENT * slope * diffuse_share, basis, assumed=True)


class PlaneSums:
    """Adds the irradiance on a record's plane to the pieces of a prediction, and sums it on the way."""

    def __init__(self) -> None:
        self._on_plane = self._level = 0.0  # W/m2, over the rows with values
        self._albedo_ways: set[str] = set()

    def added_to(self, table: pd.DataFrame, rows: Record) -> pd.DataFrame:
        """The table of these rows with `poa_global`, `poa_direct` and `poa_diffuse`, if they have a plane."""
        if rows.plane is None:
            return table
        if not set(_COMPONENTS) <= set(table):
            if "poa_global" in rows.table:
                return table  # the plane was that of the sensor
            cause = "Irradiance on a plane needs GHI, DNI and DHI, which this model does not give. Leave the plane out."
            raise stop("option-does-not-apply", cause, option="tilt")
        albedo, of_albedo = ground_albedo(table, rows.place)
        added = plane_of_array(table[_COMPONENTS], rows.step, rows.place, fixed_plane(rows.plane), albedo)
        self._on_plane += added["poa_global"].sum()
        self._level += table["ghi"][added["poa_global"].notna()].clip(lower=0).sum()
        self._albedo_ways |= set(of_albedo.split(_OR_ELSE))
        return table.assign(**{name: added[name].round(3) for name in added})

    def sentences(self, rows: Record) -> list[str]:
        if rows.plane is None or not self._albedo_ways:
            return []
        total = self._on_plane * (rows.step / HOUR) / 1000
        gain = f", {self._on_plane / self._level - 1:+.1%} on GHI" if self._level > 0 else ""
        albedo = _OR_ELSE.join(way for way in _ALBEDO_WAYS if way in self._albedo_ways)
        return [
            f"On a plane {fixed_plane(rows.plane)}, the rows with values sum to {total:,.1f} kWh/m2{gain} "
            f"(Perez-Driesse sky, no shade, albedo {albedo})."
        ]


def fixed_plane(plane: tuple[float, float]) -> Surface:
    return Surface(name=FIXED, tilt=plane[0], azimuth=plane[1])
