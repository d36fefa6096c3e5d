"""What a task is: everything that differs between separation, daily radiation and spectra."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
import pandera.pandas as pa

from irradia.errors import IrradiaError
from irradia.features.store import Features
from irradia.files import PathLike
from irradia.record import Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Rows = Literal["checked", "unchecked", "with-night"]


@dataclass(frozen=True)
class Measurements:
    """A record's targets, row for row, and which rows count."""

    truth: pd.DataFrame  # NaN where nothing was measured
    trainable: np.ndarray  # before the quality tests
    scorable: np.ndarray


@dataclass(frozen=True)
class HeldOut:
    """One model's predictions on rows that it had not seen, beside what was measured there."""

    predicted: pd.DataFrame
    truth: pd.DataFrame
    frame: pd.DataFrame  # the task's own features
    scored: np.ndarray
    target: str

    def scored_only(self) -> HeldOut:
        rows = self.scored
        return HeldOut(self.predicted[rows], self.truth[rows], self.frame[rows], rows[rows], self.target)


@dataclass(frozen=True)
class Extras:
    """What a user may ask of a prediction beyond the model's values."""

    keep_measured: bool = False
    sensor_uncertainty: float | None = None
    spectral_response: PathLike | None = None


@dataclass
class Summary:
    """A prediction in a few figures, tables and sentences."""

    figures: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    sentences: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class Task(ABC):
    name: str
    schema: pa.DataFrameSchema
    needs: str  # completes "This task needs ..."
    measures: str  # completes "There is no measured ..."
    inputs: tuple[str, ...]
    targets: Mapping[str, str]  # what can be ranked on, with its unit; the first is the default
    quantities: tuple[str, ...]  # what a model may predict; the first is the default
    own_features: tuple[str, ...]  # what the task itself reads, whatever the model
    plain_features: tuple[str, ...]  # for an estimator that comes without a declaration
    extras: tuple[str, ...] = ()  # the fields of Extras that apply
    stamp_name = "time"
    step_matters = True  # a fitted model holds for its own step only
    season_handicap: Mapping[str, float] = {}  # by flexibility; see evaluation.ranking
    monthly_bias_weight = 0.0
    typed_inputs: Mapping[str, str] = {}  # with their labels, if the web page takes one row instead of a file
    headline: tuple[str, ...] = ()  # task metrics that stand on the leaderboard

    @property
    def carried(self) -> tuple[str, ...]:
        """The columns that a prediction passes on."""
        return (*self.inputs, "wind_direction")

    def accept(self, record: Record) -> Record:
        """The record as this task works on it, or a refusal."""
        try:
            self.schema.validate(record.table, inplace=True)
        except pa.errors.SchemaError:
            raise IrradiaError(
                f"{record.name}: the {self.name} task needs {self.needs}, and the columns recognised are: "
                f"{', '.join(list(record.table)[:12]) or 'none'}. Name one with --column, or choose another --task."
            ) from None
        return record

    @abstractmethod
    def flags(self, record: Record, features: Features) -> dict[str, np.ndarray]:
        """The rows that fail each quality test."""

    def findings(self, record: Record, features: Features) -> list[str]:
        """Faults of the record as a whole."""
        return []

    @abstractmethod
    def measurements(self, record: Record, features: Features, target: str, rows: Rows) -> Measurements: ...

    @abstractmethod
    def needs_model(self, frame: pd.DataFrame) -> np.ndarray:
        """The rows whose answer physics does not settle alone."""

    @abstractmethod
    def quantity(self, outputs: pd.DataFrame, frame: pd.DataFrame, name: str) -> pd.Series | pd.DataFrame:
        """A target or a model's quantity, from measured or finished values."""

    @abstractmethod
    def finish(self, raw: pd.DataFrame, frame: pd.DataFrame, quantity: str) -> pd.DataFrame:
        """The task's outputs from a model's raw values, within physical bounds."""

    def conform(self, outputs: pd.DataFrame, truth: pd.DataFrame) -> pd.DataFrame:
        """Finished outputs in the columns of the measurements that they are scored against."""
        return outputs

    def metrics(self, held_out: HeldOut) -> dict[str, float]:
        """Scores beyond the common ones."""
        return {}

    def tables(self, held_out: Mapping[str, HeldOut]) -> dict[str, pd.DataFrame]:
        """Breakdowns of several models' scores, by title."""
        return {}

    def calibrate(self, held_out: HeldOut, measured: pd.DataFrame, flexibility: str) -> dict[str, Any]:
        """What `annotate` and `summarise` need to know of a model's errors, as JSON.

        `measured` is the frame of all rows that the model is fitted on.
        """
        return {}

    def advice(self, calibration: Mapping[str, Any], features: Features) -> list[str]:
        """What the measurements lack, for the whole record."""
        return []

    def annotate(
        self, outputs: pd.DataFrame, frame: pd.DataFrame, calibration: Mapping[str, Any], extras: Extras
    ) -> pd.DataFrame:
        """The outputs with the columns that follow from them, row by row."""
        return outputs

    def keep_measured(self, outputs: pd.DataFrame, measured: np.ndarray, truth: pd.DataFrame) -> pd.DataFrame:
        """Put good measurements in the model's place, and say which rows are which."""
        kept = outputs.copy()
        columns = [name for name in truth if name in outputs]
        kept.loc[measured, columns] = truth.loc[measured, columns]
        codes = np.where(measured, 0, np.where(outputs[columns[0]].isna(), -1, 1))
        return kept.assign(source=pd.Categorical.from_codes(codes, ["measured", "modelled"]))

    def row_counts(
        self, outputs: pd.DataFrame, frame: pd.DataFrame, calibration: Mapping[str, Any]
    ) -> dict[str, float]:
        """Sums over rows that `summarise` needs, so that a long record can be worked in pieces."""
        return {}

    @abstractmethod
    def summarise(
        self,
        record: Record,
        outputs: pd.DataFrame,
        counts: Mapping[str, float],
        calibration: Mapping[str, Any],
        extras: Extras,
    ) -> Summary: ...

    def stamps(self, record: Record) -> pd.DatetimeIndex:
        """The first column of a prediction."""
        return record.table.index.rename(self.stamp_name)

    @abstractmethod
    def figures(self, winner: str, held_out: Mapping[str, HeldOut]) -> dict[str, Figure]:
        """The report's plots by caption, of the winner and, where given, the baseline."""

    @abstractmethod
    def overview(self, outputs: pd.DataFrame) -> Figure:
        """One plot of a prediction."""

    @abstractmethod
    def example(self) -> tuple[Record, str]:
        """Data that need no download, and a sentence that says what they are."""
