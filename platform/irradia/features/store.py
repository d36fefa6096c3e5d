"""What a feature is, and those of one record, computed when first asked for."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from irradia.arrays import table_of
from irradia.errors import IrradiaError, describe, stop
from irradia.features.finer import STATISTICS, WHOLE_ROWS, FinerRows, finer_rows
from irradia.features.timeline import Timeline
from irradia.record import Record, epoch_seconds
from irradia.sun.position import DAY_SECONDS, SunTrack, track_sun
from irradia_schemas import COLUMNS
from irradia_schemas.columns import IRRADIANCE


@dataclass(frozen=True, kw_only=True)
class Feature:
    """A named model input.

    Args:
        name: What models list it by. Stored models refer to it, so its definition must never change.
        compute: Gives one value for each row, from inputs and other features.
        reach: How far it looks either way in time.
        description: One line, with the unit.
    """

    name: str
    compute: Callable[["Features"], ArrayLike]
    reach: timedelta = timedelta(0)
    description: str = ""


class Definitions(Protocol):
    def __getitem__(self, name: str, /) -> Feature: ...


class Features:
    """What a feature may see: `features[name]` for an input or another feature, and never a target."""

    def __init__(
        self, record: Record, inputs: Collection[str], definitions: Definitions, kept: Mapping[str, str] | None = None
    ) -> None:
        self.site = record.place
        self.step = record.step
        self.start: pd.DatetimeIndex = record.table.index
        self._inputs = {name: name for name in inputs} | dict(kept or {})  # the record's column for each name
        self._record = record
        self._definitions = definitions
        self._added: dict[str, Feature] = {}
        self._values: dict[str, np.ndarray] = {}

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._values:
            values = self._compute(name).view()
            values.flags.writeable = False
            self._values[name] = values
        return self._values[name]

    def shifted(self, values: np.ndarray, steps: int) -> np.ndarray:
        """The values `steps` intervals later (earlier if negative), found by time; NaN where no row is."""
        return self._timeline.shifted(values, steps)

    def rolling(self, values: np.ndarray, minutes: float, statistic: str) -> np.ndarray:
        """The "mean", "std", "max" or "min" of an index (a value near 1) over a centred window."""
        return self._timeline.rolling(values, int(minutes * 60 / self.step.total_seconds()) // 2, statistic)

    def daily(self, values: np.ndarray, statistic: str) -> np.ndarray:
        """The "sum", "mean", "max" or "min" over each row's solar day, leaving out NaN."""
        return self._timeline.daily(values, statistic)

    def over_days(self, values: np.ndarray, days: int, statistic: str, *, same_time: bool = False) -> np.ndarray:
        """The "mean", "max", "upper" (80th percentile), "min" or "count" over `days` days either side.

        Each day gives its highest value: of the whole day, or with `same_time` at the row's time of day.
        """
        return self._timeline.over_days(values, days, statistic, same_time=same_time)

    def within(
        self, compute: "Callable[[Features], np.ndarray]", statistic: str = "mean", *, reach: timedelta = timedelta(0)
    ) -> np.ndarray:
        """What happened inside each interval, in a record that was averaged from a shorter step.

        Args:
            compute: From the features at that shorter step, a value for each of their rows; NaN to leave one out.
            statistic: "mean", "std", "min" or "max".
            reach: How far `compute` looks either way in time.

        Returns:
            That statistic for each interval; NaN where there are no finer rows.
        """
        if statistic not in STATISTICS:
            raise ValueError(f"Unknown statistic {statistic!r}: use mean, std, min or max.")
        result = np.full(len(self), np.nan)
        for rows, features in self._finer_pieces(reach):
            values = rows.summarised(compute(features), statistic, len(self))
            result = np.where(np.isnan(result), values, result)
        return result

    def _finer_pieces(self, reach: timedelta) -> Iterator[tuple[FinerRows, "Features"]]:
        for rows, kept in self._finer:
            if kept is not None:
                yield rows, kept
            else:
                yield from ((piece, self._of(piece.record)) for piece in rows.pieces(reach))

    @cached_property
    def _finer(self) -> list[tuple[FinerRows, "Features | None"]]:
        """The finer rows, with their features where they are few enough to keep."""
        parts = finer_rows(self._record)
        return [(rows, self._of(rows.record) if len(rows.interval) <= WHOLE_ROWS else None) for rows in parts]

    def _of(self, record: Record) -> "Features":
        return Features(record, (), self._definitions, self._inputs)

    @cached_property
    def _sun(self) -> SunTrack:
        return track_sun(epoch_seconds(self.start), self.step, self.site)

    @cached_property
    def _timeline(self) -> Timeline:
        seconds, length = epoch_seconds(self.start), self.step.total_seconds()
        days = self._sun.day if length < DAY_SECONDS else (seconds // DAY_SECONDS).astype(np.int64)
        return Timeline(seconds, length, days)

    def _compute(self, name: str) -> np.ndarray:
        if name in self._inputs:
            return self._input(self._inputs[name])
        if name in COLUMNS:
            cause = f"'{name}' is not an input of this task. Inputs: {', '.join(self._inputs)}."
            raise stop("not-an-input", cause, column=name)
        feature = self._added.get(name) or self._definitions[name]
        try:
            with np.errstate(divide="ignore", invalid="ignore"):
                values = np.asarray(feature.compute(self), dtype=float)
        except (IrradiaError, MemoryError):
            raise
        except Exception as error:
            raise stop("broken-feature", f"The feature '{name}' failed: {describe(error)}") from error
        if values.shape not in {(), (len(self),)}:
            raise stop("broken-feature", f"The feature '{name}' gave shape {values.shape} for {len(self)} rows.")
        return values if values.ndim else np.broadcast_to(values, len(self))

    def _input(self, column: str) -> np.ndarray:
        values = self._record.column(column)
        is_irradiance = column in COLUMNS and COLUMNS[column].unit == IRRADIANCE
        return np.maximum(values, 0) if is_irradiance else values  # below zero is a sensor's offset


def feature_table(features: Features, names: Iterable[str], rows: slice | np.ndarray) -> pd.DataFrame:
    return table_of({name: features[name][rows] for name in dict.fromkeys(names)}, features.start[rows])


def take_over(features: Features, longer: Features, rows: slice) -> None:
    """Spare these features what has been computed for a longer record, of which theirs is these rows."""
    features._values = {name: values[rows] for name, values in longer._values.items()}
    features._sun = SunTrack(*(values[rows] for values in vars(longer._sun).values()))


def was_read(features: Features, name: str) -> bool:
    """Whether an input has been asked for so far, directly or by a feature."""
    return name in features._values


def add_feature(features: Features, feature: Feature) -> None:
    """Let this one record have a feature that is not in the catalogue."""
    features._added[feature.name] = feature


def reach_of(features: Features, names: Iterable[str]) -> timedelta:
    """How far the named features look either way in time."""
    reaches = [features._definitions[name].reach for name in names if name not in features._inputs]
    return max(reaches, default=timedelta(0))
