"""The Record: a table that knows its place and its time."""

import hashlib
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from pandera.errors import SchemaError, SchemaErrors

import irradia
from irradia.arrays import blockwise, columns_of
from irradia.errors import counted, stop
from irradia.glance import Glance, Shown
from irradia.messages import ASK, Remedy
from irradia.origin import Origin
from irradia_schemas import Site, wavelength_of
from irradia_schemas.tables import RECORD

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MINUTE = pd.Timedelta(minutes=1)
HOUR = pd.Timedelta(hours=1)
DAY = pd.Timedelta(days=1)
_OF_DAYS = ("sunshine_duration", "temp_air_max", "temp_air_min")
# Where rows are averaged or joined, the result has the greatest of their origins, which is that of least merit.
ORIGINS = pd.CategoricalDtype([origin.value for origin in Origin], ordered=True)


@dataclass(frozen=True)
class Exclusion:
    """A line of a station's log: a period whose values were left out."""

    start: str  # a date, which is that whole local day; or a time, on the file's clock unless it has an offset
    end: str  # likewise
    column: str = ""  # as the log names it; empty for all
    reason: str = ""
    rows: int = field(default=0, compare=False)  # those that it covers, before any averaging


@dataclass(frozen=True, eq=False, kw_only=True)
class GivenStamps:
    """How the rows of a DataFrame were stamped, so that results can be stamped in the same way."""

    step: pd.Timedelta
    label: str
    tz: str | None  # the clock that they were read by; None if their own offsets told
    zone: tzinfo | None  # the zone that they carried, if any
    starts: pd.Series | None  # each row's in UTC, on the DataFrame's index; None if the record has other rows too


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Record(Shown):
    """Measurements in Irradia's names and units, as `irradia.read` returns them.

    `table` is indexed by each interval's start in UTC; a daily record by its dates, at 00:00.
    """

    table: pd.DataFrame = field(repr=False)  # a column of floats for each quantity
    step: pd.Timedelta  # the length of one row
    site: Site | None = None  # where it was measured, if that is known
    utc_offset: float | None = None  # hours, of local standard time, where the file or the user gave it
    instant: bool = False  # the stamps were instants, now the middle of their intervals
    sources: tuple[str, ...] = ()  # the files' names
    satellite_sources: tuple[str, ...] = ()  # those of the series behind the _sat columns
    caveat: str | None = None  # what the values are, if they are not measurements
    inputs: tuple[str, ...] = ()  # the columns that the user asked to keep for the learning models
    plane: tuple[float, float] | None = None  # the tilt and the azimuth that the user gave, in degrees
    satellite_step: pd.Timedelta | None = field(default=None, repr=False)  # of the series behind the _sat columns
    unused: tuple[str, ...] = field(default=(), repr=False)  # the files' columns that were left out
    notes: tuple[str, ...] = field(default=(), repr=False)  # how the files were understood
    warnings: tuple[str, ...] = field(default=(), repr=False)  # those given while reading
    clock_faults: tuple[tuple[pd.Timestamp, pd.Timestamp], ...] = field(default=(), repr=False)  # jumps of the clock
    finer: tuple["Record", ...] = field(default=(), repr=False)  # the rows that it was averaged from, file by file
    row_origins: pd.Series | None = field(default=None, repr=False)  # by row's start, where the files tell them apart
    exclusions: tuple[Exclusion, ...] = field(default=(), repr=False)  # the lines of the log that was given
    provider: str | None = None  # who modelled the values, such as "CAMS", where the format tells
    given: GivenStamps | None = field(default=None, repr=False)  # the stamps of the DataFrame that it was read from
    output_step: pd.Timedelta | None = field(default=None, repr=False)  # the shorter step that is to be made from it
    seed: int = field(default=0, repr=False)  # which of the possible series at that step
    _valid: pd.DataFrame | None = field(default=None, repr=False)  # the table, once it has passed the schema

    def __post_init__(self) -> None:
        if self._valid is self.table:
            return
        try:
            object.__setattr__(self, "_valid", RECORD.validate(self.table, inplace=True))
        except (SchemaError, SchemaErrors) as error:
            problem = " ".join(str(error).split())[:300]
            raise stop("not-a-record", f"This table is not a record ({problem}). Pass it to irradia.read.") from None

    @property
    def name(self) -> str:
        """What messages call this record."""
        return name_of(self.sources)

    @property
    def place(self) -> Site:
        """The site, for work that cannot do without it."""
        if self.site is None:
            cause = f"{self.name} does not say where it was measured."
            raise stop("no-site", cause, Remedy("Give {}.", lat=ASK, lon=ASK), file=self.name)
        return self.site

    @property
    def is_daily(self) -> bool:
        return self.step >= DAY

    @property
    def spectral_columns(self) -> list[str]:
        return [name for name in self.table if wavelength_of(name)]

    @property
    def extent(self) -> str:
        """As in "8,760 rows of 1h, from 2024-01-01 00:00 to 2025-01-01 00:00 UTC"."""
        times = self.table.index
        if self.is_daily:
            return f"{counted(len(times), 'day')}, from {times[0]:%Y-%m-%d} to {times[-1]:%Y-%m-%d}"
        period = f"from {times[0]:%Y-%m-%d %H:%M} to {times[-1] + self.step:%Y-%m-%d %H:%M} UTC"
        return f"{counted(len(times), 'row')} of {format_step(self.step)}, {period}"

    @property
    def flags(self) -> pd.DataFrame:
        """For each quality test that applies, True in the rows that fail it. It is that of `irradia.inspect`."""
        return irradia.inspect(self).flags

    def plots(self) -> dict[str, "Figure"]:
        """The reports' picture of the record, as a matplotlib figure under its caption."""
        return irradia.inspect(self).plots()

    def _glance(self) -> Glance:
        if not len(self.table):
            return Glance(f"{self.name}: no rows")
        values = self.table.drop(columns=self.spectral_columns[1:-1])
        rows = {"column": values.columns, "rows": values.count(), "lowest": values.min(), "highest": values.max()}
        title = f"{self.name}: {self.extent}" + (f", at {self.site}" if self.site else "")
        return Glance(title, [*filter(None, [self.caveat]), *self.notes], pd.DataFrame(rows).round(2))

    def column(self, name: str) -> np.ndarray:
        """A column's values; all missing if the record lacks it."""
        return columns_of(self.table, name)[name] if name in self.table else np.full(len(self.table), np.nan)

    def origins(self) -> np.ndarray:
        """Where each row's radiation comes from: "measured", "separated", "adapted", "modelled" and so on."""
        return self.origins_by_start().to_numpy(dtype=object)

    def origins_by_start(self) -> pd.Series:
        """`origins`, as categories on the table's index."""
        usual = Origin.MEASURED if self.caveat is None else Origin.MODELLED
        if self.row_origins is None:
            return same_origin(usual, self.table.index)
        return self.row_origins.reindex(self.table.index, fill_value=usual.value)

    def rows(self, which: slice | np.ndarray) -> "Record":
        table = self.table.iloc[which]  # callers keep the rows' order
        return replace(self, table=table, _valid=table)

    def digest(self) -> str:
        """A hash of the values, stamps, step and site, whatever file they came from."""
        digest = hashlib.sha256(f"{self.step.total_seconds()} {self.site}".encode())
        digest.update(epoch_seconds(self.table.index).tobytes())
        if self.output_step:
            digest.update(str(self.output_step.total_seconds()).encode())
        # Stored runs know their data by this hash, so it leaves out what no model of theirs could read.
        unread = {"albedo", "snow_depth", "precipitation", *(_OF_DAYS if "ghi" in self.table else ())} - set(
            self.inputs
        )
        for name in sorted(set(self.table) - unread):
            digest.update(name.encode() + np.nan_to_num(self.column(name) + 0.0, nan=np.inf).tobytes())
        return digest.hexdigest()


def same_origin(origin: Origin, index: pd.Index) -> pd.Series:
    codes = np.full(len(index), ORIGINS.categories.get_loc(origin.value), dtype=np.int8)
    return pd.Series(pd.Categorical.from_codes(codes, dtype=ORIGINS), index)


def name_of(sources: tuple[str, ...]) -> str:
    if len(sources) > 2:
        return f"{sources[0]} and {len(sources) - 1} more files"
    return " and ".join(sources) or "the table"


def epoch_seconds(times: pd.DatetimeIndex) -> np.ndarray:
    return times.asi8 / {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}[times.unit]


def plain_times(times: pd.DatetimeIndex) -> np.ndarray:
    """As NumPy's own, in UTC and without a copy."""
    return times.asi8.view(f"datetime64[{times.unit}]")


def utc_index(seconds: np.ndarray) -> pd.DatetimeIndex:
    """A record's index from Unix times, to the second."""
    microseconds = blockwise(lambda block: np.rint(block).astype(np.int64) * 10**6, seconds)
    return pd.DatetimeIndex(microseconds, dtype="datetime64[us, UTC]", name="time", copy=False)


def format_step(step: pd.Timedelta) -> str:
    """A step as users type it: 1h, 10min."""
    seconds = round(step.total_seconds())
    for unit, size in (("D", 86400), ("h", 3600), ("min", 60)):
        if seconds % size == 0:
            return f"{seconds // size}{unit}"
    return f"{seconds}s"


def format_offset(hours: float) -> str:
    """A UTC offset as users type it: +05:30."""
    minutes = round(abs(hours) * 60)
    return f"{'-' if hours < 0 else '+'}{minutes // 60:02d}:{minutes % 60:02d}"
