"""One prediction under way. Its rows come in pieces, and what is said of them is gathered as they pass."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from irradia.errors import counted
from irradia.messages import Message
from irradia.modelling import missing_inputs, tables
from irradia.modelling.fitted import Fitted
from irradia.modelling.pieces import PIECE_ROWS, feature_pieces, gathered, is_ours, pieces_of
from irradia.modelling.predictor import Predictor
from irradia.origin import Origin
from irradia.quality.diagnosis import diagnose
from irradia.quality.findings import Diagnosis, Finding
from irradia.quality.rule import enforce, with_overruled
from irradia.record import Record
from irradia.resource.calibration import Calibration
from irradia.resource.planes import PlaneSums
from irradia.resource.sensors import sensitivity
from irradia.resource.transfer import PredictionContext, fitting_warnings, widened
from irradia.tasks.base import Extras
from irradia.tasks.summary import Summary
from irradia.threads import prefetched, release_freed_memory
from irradia_schemas.tables import rows_at_fault

_PIECES_AHEAD = 2  # enough to keep the model busy while the next stretch's features begin
_MADE_ROWS_A_FEATURE_ROW = 5  # a row of features takes about the room of so many rows of a result


class Estimation:
    """A model at work on an accepted record. Take its `pieces` or its `table`, and then its `warnings` or `summary`.

    Args:
        predictor: The model.
        record: It is diagnosed at once, and a strong finding on a column that is used is a stop.
        extras: What else the user asked for.
        overruled: What the user overruled when the record was read.
    """

    def __init__(
        self, predictor: Predictor, record: Record, extras: Extras | None = None, overruled: Sequence[Finding] = ()
    ) -> None:
        self._predictor = predictor = predictor.for_record(record)
        self._extras = extras = predictor.applicable(extras or Extras())
        self._task, own = predictor.task, predictor.calibration
        assert own is not None
        diagnosis = diagnose(record)
        self._record = record = diagnosis.record
        findings = self._on_used_columns(diagnosis, keep_measured=extras.keep_measured)
        self.overruled = [*overruled, *enforce(record, findings, trust_data=extras.trust_data)]
        of_inputs = self._on_used_columns(diagnosis, keep_measured=False) if extras.keep_measured else findings
        context = PredictionContext(replace(diagnosis, findings=of_inputs), own, predictor.site, predictor.reach)
        self._own, self._extra = own, self._task.uncertainty.extra(context)
        self._of_record = [*findings, *fitting_warnings(context)]
        self.rows = self._task.physics.output_record(record, extras)  # those of the result, with their site and step
        self.stamps = self._task.presentation.stamps.of(self.rows)
        self.empty_rows = 0
        self.summary = Summary()
        self._counts: Counter[str] = Counter()
        self._lacking: Counter[str] = Counter()
        self._faults: Counter[str] = Counter()
        self._sums: list[pd.DataFrame] = []
        self._of_inputs: list[Message] = []

    def pieces(self, piece_rows: int = PIECE_ROWS, *, totals: bool = True) -> Iterator[pd.DataFrame]:
        """The outputs beside their inputs. A stop may still follow the last. With `totals`, so does the summary."""
        predictor, record, physics = self._predictor, self._record, self._task.physics
        each, calibration = record.step // self.rows.step, widened(self._own, self._extra)
        pieces = pieces_of(record, min(piece_rows, piece_rows * _MADE_ROWS_A_FEATURE_ROW // each))
        wanted = self._wanted(pieces)
        frames = feature_pieces(
            record, predictor.feature_names, predictor.catalogue, predictor.features, pieces, wanted
        )
        if len(pieces) > 1 and not record.finer:  # features of finer rows call the model, which may not be thread-safe
            frames = prefetched(frames, _PIECES_AHEAD)
        kept, truth = self._good_measurements() if self._extras.keep_measured else (None, None)
        for given, frame in zip(pieces, frames, strict=True):
            outputs, own = self._estimated(frame, calibration), wanted[given]
            if kept is not None and truth is not None:
                outputs = physics.keep_measured(outputs, kept[given][own], truth.iloc[given][own])
            self._faults.update(
                rows_at_fault(physics.output_schema, tables.beside(outputs, frame, physics.own_features))
            )
            if not own.all():
                outputs = outputs.take(np.cumsum(own) - 1).set_axis(record.table.index[given])
            made = slice(given.start * each, given.stop * each)
            rows = self.rows if len(pieces) == 1 else self.rows.rows(made)
            outputs = tables.rounded(physics.unfolded(outputs, rows.table.index), predictor.catalogue)
            self.empty_rows += int(outputs.iloc[:, 0].isna().sum())
            if totals:
                self._sums.append(self._task.uncertainty.sums(rows, outputs))
            yield self._finished(outputs, rows).set_axis(self.stamps[made])
        if len(pieces) > 1:
            release_freed_memory()
        self._check()
        if totals:
            self.summary = self._summarised()

    def table(self, piece_rows: int = PIECE_ROWS, *, totals: bool = True) -> pd.DataFrame:
        """The `pieces` as one."""
        return gathered(self.pieces(piece_rows, totals=totals), self.stamps)

    @property
    def warnings(self) -> list[Message]:
        return [*self._of_data(), *self._of_model()]

    def _summarised(self) -> Summary:
        predictor, record, uncertainty = self._predictor, self._record, self._task.uncertainty
        own = uncertainty.for_inputs(self._own, self._counts)
        calibration = widened(own, self._extra)
        if uncertainty.needs_all_inputs and missing_inputs.scarce_features(predictor.fitted, self._lacking):
            own = calibration = uncertainty.calibration_type()
        if predictor.site is None and (column := uncertainty.sensor_column):
            moved = sensitivity(record, column, lambda rows: predictor.estimate(rows).iloc[:, 0].sum())
            calibration = calibration.model_copy(update={"sensitivity": moved})
        summary = uncertainty.summarise(record, pd.concat(self._sums), self._counts, calibration, self._extras)
        summary.explain_uncertainty(own, calibration)
        summary.figures |= {"totals_of": self._task.presentation.totalled} if summary.tables else {}
        summary.of_data, summary.of_model = self._of_data(), self._of_model()
        return summary

    def _wanted(self, pieces: list[slice]) -> np.ndarray:
        """The rows that are worked out. In a long record, the others repeat the one before."""
        predictor, record, physics = self._predictor, self._record, self._task.physics
        required = set(physics.schema.columns)
        may_skip = (
            len(pieces) > 1
            and not record.finer
            and all(
                is_ours(name, predictor.catalogue)
                for name in set(predictor.feature_names) - set(predictor.input_columns)
            )
            and set(predictor.columns_read(record)) & set(record.table) <= required
        )
        repeating = physics.repeating_rows(record) if may_skip else None
        wanted = np.ones(len(record.table), dtype=bool) if repeating is None else ~repeating
        wanted[[piece.start for piece in pieces]] = True
        return wanted

    def _estimated(self, frame: pd.DataFrame, calibration: Calibration) -> pd.DataFrame:
        task, fitted = self._task, self._predictor.fitted
        frame = fitted.with_fallbacks_marked(frame)
        outputs = fitted.estimate(task, frame)
        if quantiles := fitted.quantiles(task, frame):
            outputs = outputs.assign(**quantiles)
        outputs = task.uncertainty.with_intervals(outputs, frame, calibration)
        outputs = task.physics.with_derived(outputs, frame, self._extras)
        self._counts.update(task.uncertainty.row_counts(outputs, frame, calibration))
        self._lacking.update(
            missing_inputs.count(fitted, self._predictor.inputs, frame, task.physics.needs_model(frame))
        )
        return outputs

    def _finished(self, outputs: pd.DataFrame, rows: Record) -> pd.DataFrame:
        table = tables.with_inputs(outputs, rows, self._predictor.carried, self._task.presentation.leading)
        return with_overruled(table, self.overruled)

    def _check(self) -> None:
        """What only the whole record can show."""
        predictor = self._predictor
        self._of_inputs = missing_inputs.warnings(
            predictor.fitted,
            predictor.inputs,
            self._record,
            self._lacking,
            predictor.input_columns,
            self._columns_behind,
        )

    def _of_data(self) -> list[Message]:
        of_task = self._task.uncertainty.of_data(self._counts)
        return [*self._of_record, *missing_inputs.empty_rows(self.empty_rows), *of_task]

    def _of_model(self) -> list[Message]:
        of_options = _other_options(self._predictor.fitted) if self._predictor.site is None else []
        of_circumstances = [each.warning for each in self._extra if each.warning]
        return [*of_circumstances, *self._of_inputs, *of_options, *_unphysical(self._faults)]

    def _columns_behind(self, names: list[str]) -> list[str]:
        read = self._predictor.columns_read(self._record, names)
        return [name for name in read if np.isnan(self._record.column(name)).any()]

    def _on_used_columns(self, diagnosis: Diagnosis, *, keep_measured: bool) -> list[Finding]:
        """The findings on a column that the model reads, or that is kept in its place."""
        if not diagnosis.findings:
            return []
        predictor = self._predictor
        used = {*predictor.columns_read(diagnosis.record), *predictor.inputs.values()}
        used |= set(self._task.physics.measured_columns if keep_measured else ())
        return [finding for finding in diagnosis.findings if used & set(finding.columns)]

    def _good_measurements(self) -> tuple[np.ndarray, pd.DataFrame]:
        """The rows that pass the quality tests, and their values. Tests such as that for a repeated day need all."""
        record, physics, features = self._record, self._task.physics, self._predictor.features(self._record)
        measured = physics.measurements(record, features, next(iter(physics.targets)), "checked")
        flagged = np.any(list(self._task.flags(record, features, self._predictor.catalogue).values()), axis=0)
        is_measured = (record.origins_by_start() == Origin.MEASURED).to_numpy()
        return measured.trainable & ~flagged & is_measured, measured.truth


class FileEstimation(Estimation):
    """An estimation whose rows are fit to be saved, and which stops if nothing comes of it.

    They have the irradiance on the record's plane, and their `source`, so that they are never read back as measured.
    """

    def __init__(self, predictor: Predictor, record: Record, extras: Extras, overruled: Sequence[Finding]) -> None:
        super().__init__(predictor, record, extras, overruled)
        self._plane, self._has_light = PlaneSums(), False
        self.file_only: list[str] = []  # the columns that a table in Python does without

    def _summarised(self) -> Summary:
        summary = super()._summarised()
        summary.sentences += self._plane.sentences(self.rows)
        return summary

    def _finished(self, outputs: pd.DataFrame, rows: Record) -> pd.DataFrame:
        self._has_light |= bool((outputs.iloc[:, 0] > 0).any())
        added: dict[str, object] = {**self._task.presentation.legend(outputs)}
        if "source" not in outputs:
            added["source"] = tables.origins_of(outputs, rows, self._task)
        self.file_only = list(added)
        table = self._plane.added_to(super()._finished(outputs, rows), rows)
        return pd.concat([table, pd.DataFrame(added, table.index)], axis=1)

    def _check(self) -> None:
        super()._check()
        if self.empty_rows and not self._has_light:
            raise missing_inputs.no_estimate(self._record, self._task.presentation.needs)


def predict_whole(
    predictor: Predictor, record: Record, extras: Extras | None = None, *, piece_rows: int = PIECE_ROWS
) -> tuple[pd.DataFrame, Summary]:
    """An accepted record's outputs, with its inputs beside them; and their summary."""
    estimation = Estimation(predictor, record, extras)
    return estimation.table(piece_rows), estimation.summary


def _other_options(fitted: Fitted) -> list[Message]:
    model = fitted.candidate.model
    if not (fitted.candidate.options and model.known_errors) or hasattr(fitted.estimator, "known_errors"):
        return []
    cause = f"The stated errors of {model.name} were measured with its default options, and may not hold for these."
    return [Message("other-options", cause, model=model.name)]


def _unphysical(faults: Mapping[str, int]) -> list[Message]:
    return [
        Message("unphysical-output", f"In {counted(rows, 'row')} of the result, {fault}.", fault=fault, rows=rows)
        for fault, rows in faults.items()
    ]
