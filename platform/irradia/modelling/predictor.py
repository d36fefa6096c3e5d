"""A model ready for use: the fit, where it holds, and what is known of its errors."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from irradia.errors import IrradiaError, counted, describe
from irradia.extension.catalogue import Catalogue
from irradia.extension.contract import DataSummary
from irradia.features.store import Features, feature_table
from irradia.modelling.candidate import from_catalogue
from irradia.modelling.fitted import Fitted
from irradia.modelling.training import unfitted
from irradia.reading.settle import Expected
from irradia.record import DAY, MINUTE, Record, format_step
from irradia.tasks import task_named
from irradia.tasks.base import Extras, Summary, Task
from irradia_schemas import Site

FAR_KM = 50
PIECE_ROWS = 300_000


@dataclass(eq=False)
class Predictor:
    task: Task
    fitted: Fitted
    catalogue: Catalogue
    site: Site | None = None
    step: pd.Timedelta | None = None
    instant: bool = False
    target: str | None = None
    calibration: dict[str, Any] = field(default_factory=dict)
    days: list[int] = field(default_factory=list)  # the solar days that it was fitted on

    @classmethod
    def from_catalogue(cls, catalogue: Catalogue, name: str) -> "Predictor":
        candidate = from_catalogue(catalogue, name)
        task = task_named(candidate.model.task)
        return cls(task, unfitted(candidate, task), catalogue)

    def accept(self, record: Record) -> Record:
        """The record as this model works on it, or a refusal with the remedy."""
        record = self.task.accept(record)
        if self.task.step_matters and self.step is not None and record.step != self.step:
            own, given = format_step(self.step), format_step(record.step)
            finer = record.step < self.step
            remedy = f"Add --average {own}" if finer else f"Run compare again with --average {given}"
            raise IrradiaError(
                f"{record.name} has a step of {given}, but the model was fitted at {own}. {remedy}, "
                "or use a model that needs no fitting (see `irradia models`)."
            )
        model = self.fitted.candidate.model
        if self.step is None and model.declines and (reason := model.declines(summary_of(record, self.task, 0))):
            raise IrradiaError(f"'{model.name}' cannot be used on {record.name}: {reason}.")
        return record

    def predict(
        self, record: Record, extras: Extras | None = None, *, piece_rows: int = PIECE_ROWS
    ) -> tuple[pd.DataFrame, Summary]:
        """The outputs for an accepted record, with its inputs beside them, and their summary."""
        extras = extras or Extras()
        for name, value in vars(extras).items():
            if value is not None and value is not False and name not in self.task.extras:
                raise IrradiaError(f"--{name.replace('_', '-')} does not apply to a {self.task.name} model.")
        calibration = self._calibration(record.step)
        counts: Counter[str] = Counter()
        pieces = []
        for features, piece, inner in self._pieces(record, piece_rows):
            frame = self._frame(features, inner)
            outputs = self.fitted.estimate(self.task, frame).assign(**self.fitted.quantiles(self.task, frame))
            outputs = self.task.annotate(outputs, frame, calibration, extras)
            counts.update(self.task.row_counts(outputs, frame, calibration) | self._input_counts(frame))
            if extras.keep_measured:
                outputs = self._with_measurements(outputs, piece, features, inner)
            pieces.append(_rounded(outputs))
        table = pd.concat(pieces)
        pieces.clear()
        summary = self.task.summarise(record, table, counts, calibration, extras)
        summary.warnings[:0] = self._warnings(record, counts, int(table.iloc[:, 0].isna().sum()))
        inputs = {name: record.column(name) for name in self.task.carried if name in record.table}
        if "ghi" in inputs:
            table.insert(0, "ghi", np.maximum(inputs.pop("ghi"), 0))
        return table.assign(**inputs).set_axis(self.task.stamps(record)), summary

    @property
    def expected(self) -> Expected:
        """What reading may assume where a file does not say."""
        timeless = not self.task.step_matters and self.step is None
        return Expected(
            self.site,
            MINUTE if timeless else self.step,
            timeless or (self.instant and not self.task.step_matters),
        )

    def _calibration(self, step: pd.Timedelta) -> dict[str, Any]:
        """Local errors if the model was compared here; else those measured elsewhere at the nearest step."""
        path = self.fitted.candidate.model.known_errors
        if self.calibration or path is None:
            return self.calibration
        by_minutes = json.loads(path.read_text())["models"].get(self.fitted.candidate.model.name, {})
        nearest = min(by_minutes, key=lambda m: abs(np.log(float(m) * 60 / step.total_seconds())), default=None)
        return by_minutes.get(nearest, {})

    def _pieces(self, record: Record, piece_rows: int) -> Iterator[tuple[Features, Record, slice]]:
        """Stretches of the record with a margin as wide as the features look, and the rows inside it."""
        names = [*self.fitted.feature_names(), *self.task.own_features]
        reaches = [self.catalogue.features[name].reach for name in names if name in self.catalogue.features]
        margin, times = max(reaches, default=timedelta(0)) + DAY, record.table.index
        for first in range(0, len(times), piece_rows):
            last = min(first + piece_rows, len(times))
            start = times.searchsorted(times[first] - margin)
            stop = times.searchsorted(times[last - 1] + margin)
            piece = record if stop - start == len(times) else record.rows(slice(start, stop))
            yield (
                Features(piece, self.task.inputs, self.catalogue.features),
                piece,
                slice(first - start, last - start),
            )

    def _frame(self, features: Features, rows: slice) -> pd.DataFrame:
        try:
            return feature_table(features, [*self.task.own_features, *self.fitted.feature_names()], rows)
        except IrradiaError:
            raise
        except Exception as error:
            raise IrradiaError(f"A feature of {self.fitted.candidate.label} failed: {describe(error)}") from error

    def _with_measurements(self, outputs: pd.DataFrame, piece: Record, features: Features, rows: slice) -> pd.DataFrame:
        measured = self.task.measurements(piece, features, next(iter(self.task.targets)), "checked")
        good = measured.trainable & ~np.any(list(self.task.flags(piece, features).values()), axis=0)
        return self.task.keep_measured(outputs, good[rows], measured.truth.iloc[rows])

    def _input_counts(self, frame: pd.DataFrame) -> dict[str, float]:
        modelled = self.task.needs_model(frame)
        names = dict.fromkeys([*self.fitted.optional_features(), *self.fitted.candidate.required_features()])
        lacking = {f"lacks {name}": float(np.isnan(frame[name].to_numpy()[modelled]).sum()) for name in names}
        return lacking | {"modelled": float(modelled.sum())}

    def _warnings(self, record: Record, counts: Counter[str], missing: int) -> list[str]:
        warnings = []
        if self.site and (distance := self.site.distance_km(record.place)) > FAR_KM:
            warnings.append(
                f"This site is {distance:,.0f} km from where the model was fitted ({self.site}). "
                "Its scores and its uncertainty were not measured here."
            )
        total = max(counts["modelled"], 1)
        lacking = [name for name in self.fitted.optional_features() if counts[f"lacks {name}"] > 0.05 * total]
        if lacking:
            warnings.append(
                f"The model was fitted with {', '.join(lacking)}, which rows here lack. "
                "It predicts without them, a little less accurately than its scores say."
            )
        absent = [name for name in self.fitted.candidate.required_features() if counts[f"lacks {name}"] == total]
        if absent and not set(self.task.inputs) <= set(record.table) and total > 1:
            raise IrradiaError(
                f"{record.name} lacks what {self.fitted.candidate.label} needs: {', '.join(absent[:4])}. "
                "Name the column with --column, or use a model that does without it."
            )
        if missing:
            warnings.append(
                f"A required input is missing in {counted(missing, 'row')}: left empty, and counted as gaps."
            )
        return warnings


def _rounded(outputs: pd.DataFrame) -> pd.DataFrame:
    """Far below any sensor's resolution, so that a file, a reply and a DataFrame hold the same numbers."""
    return outputs.round({name: 3 if name.startswith(("dni", "dhi")) else 6 for name in outputs.select_dtypes(float)})


def summary_of(record: Record, task: Task, days: int) -> DataSummary:
    inputs = frozenset(name for name in task.inputs if np.isfinite(record.column(name)).any())
    return DataSummary(site=record.place, step=record.step.to_pytimedelta(), inputs=inputs, days=days)
