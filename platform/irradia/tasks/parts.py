"""The four parts that a task is made of. Each has one job, and defaults that suit a task with nothing to add."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

import numpy as np
import pandas as pd
import pandera.pandas as pa

from irradia.features.store import Features
from irradia.messages import Message, Remedy
from irradia.origin import Origin
from irradia.record import Record
from irradia.resource import transfer
from irradia.resource.calibration import Calibration
from irradia.resource.transfer import ExtraUncertainty, PredictionContext
from irradia.tasks.base import Extras, HeldOut, Measurements, Rows
from irradia.tasks.stamps import Stamps
from irradia.tasks.summary import Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

C = TypeVar("C", bound=Calibration)
Flags = dict[str, np.ndarray]  # for each quality test, the rows that fail it


class Physics(ABC):
    """Which rows count, and what a model's values must obey. Inputs are declared by `Column.input_of`."""

    schema: pa.DataFrameSchema  # what a record must hold
    output_schema: pa.DataFrameSchema  # what outputs must obey, with the task's own features beside them
    targets: Mapping[str, str]  # what can be ranked on, with its unit; the first is the default
    quantities: tuple[str, ...]  # what a model may predict; the first is the default
    measured_columns: tuple[str, ...]  # they hold the answer, so no model may see them
    own_features: tuple[str, ...]  # what the task itself reads, whatever the model
    plain_features: tuple[str, ...]  # for an estimator that comes without a declaration
    predicts_from_satellite = False  # the data given to a fitted model are the satellite series itself
    averaged_quantity: str | None = None  # what is averaged if a model estimates at a finer step; None if none may
    origin = Origin.MODELLED  # of its estimates, where the inputs are what the task takes them for
    step_matters = True  # a fitted model holds for its own step only
    tests_read: tuple[str, ...] = ()  # measured columns that the quality tests need, though no model may see them
    finer_rows_are_targets = False  # the rows that a record was averaged from hold the answer
    by_whole_days = False  # a model may look at the other rows of a solar day

    def accept(self, record: Record) -> Record:
        """The record at a step that the task can work on, or a refusal."""
        return record

    def as_asked(self, record: Record, extras: Extras, calibration: Calibration | None) -> Record:
        """The record with what a prediction asks of it, or a refusal. It comes before `accept`."""
        return record

    def flags(self, record: Record, of_rows: Callable[[Record], Flags]) -> Flags:
        """The record's flags, from a function that applies the quality tests to any rows."""
        return of_rows(record)

    @abstractmethod
    def measurements(self, record: Record, features: Features, target: str, rows: Rows) -> Measurements:
        """What models are fitted to and scored against."""

    @abstractmethod
    def needs_model(self, frame: pd.DataFrame) -> np.ndarray:
        """The rows whose answer physics does not settle alone."""

    def repeating_rows(self, record: Record) -> np.ndarray | None:
        """Rows whose outputs are those of the row before, and on which none of Irradia's features of another depends.

        It is asked only of a model that reads the schema's columns alone.
        """
        return None

    @abstractmethod
    def quantity(self, outputs: pd.DataFrame, frame: pd.DataFrame, name: str) -> pd.Series | pd.DataFrame:
        """A target or a model's quantity, from measured or finished values."""

    @abstractmethod
    def finish(self, raw: pd.DataFrame, frame: pd.DataFrame, quantity: str) -> pd.DataFrame:
        """The task's outputs from a model's raw values, within physical bounds."""

    def conform(self, outputs: pd.DataFrame, truth: pd.DataFrame) -> pd.DataFrame:
        """Finished outputs in the columns of the measurements that they are scored against."""
        return outputs

    def with_derived(self, outputs: pd.DataFrame, frame: pd.DataFrame, extras: Extras) -> pd.DataFrame:
        """The outputs with the columns that follow from them, row by row."""
        return outputs

    def output_record(self, record: Record, extras: Extras) -> Record:
        """The rows of a prediction, with the columns that it passes on. Each given row may become several."""
        return record

    def unfolded(self, outputs: pd.DataFrame, starts: pd.DatetimeIndex) -> pd.DataFrame:
        """Finished outputs on those rows of `output_record` that they make."""
        return outputs

    def keep_measured(self, outputs: pd.DataFrame, measured: np.ndarray, truth: pd.DataFrame) -> pd.DataFrame:
        """Put good measurements in the model's place, and say which rows are which."""
        kept = outputs.copy()
        columns = [name for name in truth if name in outputs]
        kept.loc[measured, columns] = truth.loc[measured, columns]
        codes = np.select([measured, outputs[columns[0]].notna()], [0, 1], default=-1)
        return kept.assign(source=pd.Categorical.from_codes(codes, [Origin.MEASURED.value, Origin.MODELLED.value]))


class ScoreTerm(NamedTuple):
    column: str  # on the leaderboard
    name: str  # completes "It has the lower ..."
    unit: str | None = None  # if not the target's


RMSE = ScoreTerm("rmse", "RMSE")
MONTHLY_BIAS = ScoreTerm("monthly_bias", "monthly bias")


class Scoring:
    """Scores beyond the common ones, and the one that chooses the winner."""

    headline: tuple[str, ...] = ()  # the task's metrics that stand on the leaderboard
    criterion = RMSE  # what gets an interval, and decides ties, skill and tuning
    rule = "The winner has the lowest RMSE."
    # What `score` is made of, each the lower the better. The reason for a winner quotes them.
    score_terms: tuple[ScoreTerm, ...] = (RMSE,)

    def metrics(self, held_out: HeldOut) -> dict[str, float]:
        return {}

    def score(self, scores: Mapping[str, float], flexibility: str, missing: float) -> float:
        """Lower wins. `scores` are the common ones and `metrics`; `missing` is the unmeasured share of the year."""
        return scores[self.criterion.column]

    def sums_by_day(self, held_out: HeldOut, errors: np.ndarray, day: np.ndarray) -> np.ndarray:
        """A row of sums for each day, from which `of_sums` gives the criterion of any choice of days.

        Args:
            held_out: One model's estimates.
            errors: Of the target, with a row for each scored row.
            day: The number of each scored row's day, from 0.
        """
        return np.column_stack([np.bincount(day, (errors**2).mean(axis=1)), np.bincount(day)])

    def of_sums(self, sums: np.ndarray) -> np.ndarray:
        """The criterion for each row of sums."""
        return np.sqrt(sums[:, 0] / sums[:, 1])

    def tables(self, held_out: Mapping[str, HeldOut]) -> dict[str, pd.DataFrame]:
        """Breakdowns of several models' scores, by title."""
        return {}


class Uncertainty(ABC, Generic[C]):
    """A model's errors, learnt from held-out rows and stored with it; and its totals, with those errors."""

    calibration_type: type[C]
    elsewhere_percent: float | None = None  # what a total's 80% interval gains at another site, if that is known
    sensor_column: str | None = None  # the input whose sensor's error a ready model passes on, more or less
    needs_all_inputs = False  # the errors are unknown where a model falls back on fewer inputs than it was fitted with

    def calibrate(self, held_out: HeldOut, measured: pd.DataFrame, flexibility: str) -> C:
        """`measured` is the frame of all rows that the model is fitted on."""
        return self.calibration_type()

    def advice(self, calibration: C, features: Features) -> list[str]:
        """What the measurements lack, for the whole record."""
        return []

    def extra(self, context: PredictionContext) -> list[ExtraUncertainty]:
        """The uncertainty that is added when a model is used at another site or on other data."""
        return transfer.for_any_model(context, self.elsewhere_percent)

    def with_intervals(self, outputs: pd.DataFrame, frame: pd.DataFrame, calibration: C) -> pd.DataFrame:
        """The outputs with an interval on each row."""
        return outputs

    def row_counts(self, outputs: pd.DataFrame, frame: pd.DataFrame, calibration: C) -> dict[str, float]:
        """Sums over rows that `summarise` needs, so that a long record can be worked in pieces."""
        return {}

    def for_inputs(self, calibration: C, counts: Mapping[str, float]) -> C:
        """The errors for the inputs that the rows really had, from the sums of `row_counts`."""
        return calibration

    def of_data(self, counts: Mapping[str, float]) -> list[Message]:
        """Warnings that the sums of `row_counts` give cause for."""
        return []

    def sums(self, rows: Record, outputs: pd.DataFrame) -> pd.DataFrame:
        """A piece of a prediction, reduced to what `summarise` needs beyond the counts."""
        return pd.DataFrame()

    @abstractmethod
    def summarise(
        self, record: Record, sums: pd.DataFrame, counts: Mapping[str, float], calibration: C, extras: Extras
    ) -> Summary:
        """A whole prediction in a few figures, tables and sentences."""


class Presentation(ABC):
    """How the task appears in messages, tables, reports and the web page."""

    estimates: str  # completes "It estimates ..."
    totalled = "DNI"  # what `model_uncertainty_percent` and the tables of totals are of
    needs: str  # completes "This task needs ..."
    measures: str  # completes "There is no measured ..."
    without_measurements: tuple[Remedy, ...]  # what to do then
    shown: tuple[str, ...]  # the columns that surveys and pictures of a record are about
    leading: tuple[str, ...] = ()  # inputs that stand before the outputs in a prediction; the others follow them
    passed_on: tuple[str, ...] = (
        "wind_direction",
        "albedo",
        "snow_depth",
    )  # no model's inputs, but weather files want them
    typed_inputs: tuple[str, ...] = ()  # if the web page takes one row instead of a file
    stamps = Stamps()
    unmodelled = "Night, or no GHI"  # the rows that `Physics.needs_model` leaves out
    unscored = "The sun is too low or the light too dim to be measured well"  # those fitted to but not scored
    target_names: Mapping[str, str] = {}  # in a sentence, where a column's label will not do
    terms: Mapping[str, str] = {}  # what each of the task's own scores means
    # The `Summary.figures` that lead a result on the web page: the format of each, its unit, and what it is.
    headline: Mapping[str, tuple[str, str, str]] = {}

    def target_name(self, target: str, measured: Collection[str]) -> str | None:
        """The target in a sentence, given the columns that were measured; None if its column's label will do."""
        return self.target_names.get(target)

    def legend(self, outputs: pd.DataFrame) -> dict[str, str]:
        """Columns of text that a file of these outputs needs to be understood."""
        return {}

    @abstractmethod
    def figures(self, winner: str, held_out: Mapping[str, HeldOut]) -> dict[str, Figure]:
        """The report's plots by caption, of the winner and, where given, the baseline."""

    @abstractmethod
    def overview(self, made: Record) -> Figure:
        """One plot of a prediction, which is the table of `made`."""

    @abstractmethod
    def example(self) -> tuple[Record, str]:
        """Data that need no download, and a sentence that says what they are."""

    def trial_records(self) -> list[Record]:
        """What a plugin's model is checked on: the first that it does not decline."""
        return [self.example()[0]]
