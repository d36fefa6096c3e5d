"""A fitted model, and how it is applied to rows of features."""

from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from irradia.arrays import columns_of, table_of
from irradia.errors import stop
from irradia.modelling.candidate import Candidate
from irradia.modelling.sources import FINER_ESTIMATE, finer_estimate_of
from irradia.tasks.base import SUB_INTERVAL, without
from irradia.tasks.task import Task

QUANTILES = (0.1, 0.5, 0.9)


@dataclass(eq=False)
class Fitted:
    candidate: Candidate
    estimator: Any
    columns: list[str]  # the features that the estimator is given
    quantity: str
    outputs: list[str] | None = None  # the columns that it was fitted to; None if it never was
    fills: dict[str, float] = field(default_factory=dict)  # training medians of the optional features
    tuned: dict[str, Any] = field(default_factory=dict)
    rows: int = 0
    fallback: "Fitted | None" = None  # the same model without the optional features
    members: list["Fitted"] = field(default_factory=list)
    inputs: list[str] = field(default_factory=list)  # the user's own inputs among the columns
    without_inputs: "Fitted | None" = None  # the same model, for rows that lack one of them
    sources: dict[str, list[str]] = field(default_factory=dict)  # the columns that come from each source
    without_source: dict[str, "Fitted"] = field(default_factory=dict)  # the same model, for rows that lack each

    def feature_names(self) -> list[str]:
        own = [*self.columns, *chain(*self.sources.values())]
        return list(dict.fromkeys(own + [n for member in self.members for n in member.feature_names()]))

    @property
    def is_averaged(self) -> bool:
        """Whether it is a ready model that answers with the mean of its estimates at a finer step."""
        name = finer_estimate_of(self.candidate.label)
        return name in self.sources.get(SUB_INTERVAL, ()) and name not in self.columns

    def optional_features(self) -> list[str]:
        """The optional features that the fit made use of."""
        own = [name for name in self.columns if name in self.fills and name not in self.inputs]
        return list(dict.fromkeys(own + [n for member in self.members for n in member.optional_features()]))

    def source_features(self) -> dict[str, list[str]]:
        """The sources that the fit or its members made use of, each with its features."""
        merged: dict[str, list[str]] = {}
        for part in (self, *self.members):
            for source, names in part.sources.items():
                merged[source] = list(dict.fromkeys([*merged.get(source, []), *names]))
        return merged

    def with_fallbacks_marked(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The frame with a column for each source, which is true where a row lacks it."""
        marks = {without(source): ~complete(frame, names) for source, names in self.source_features().items()}
        return frame.assign(**marks) if marks else frame

    def estimate(self, task: Task, frame: pd.DataFrame, members: pd.DataFrame | None = None) -> pd.DataFrame:
        """The task's outputs for each row; missing only where a required input is.

        A stack works out its members' estimates, unless they are passed in.
        """
        if not self.is_averaged:
            return self._row_by_row(task, frame, members)
        means, quantity = frame[finer_estimate_of(self.candidate.label)], task.physics.averaged_quantity
        assert quantity is not None
        outputs = task.physics.finish(means.to_frame(quantity), frame, quantity).copy()
        if (lacking := means.isna().to_numpy()).any():
            outputs.loc[lacking] = self._row_by_row(task, frame[lacking]).to_numpy()
        return outputs

    def _row_by_row(self, task: Task, frame: pd.DataFrame, members: pd.DataFrame | None = None) -> pd.DataFrame:
        rows = self._answerable(task, frame)
        if self.members and members is None:
            estimates = {m.candidate.label: m.estimate(task, frame) for m in self.members}
            members = member_table(task, estimates, frame, self.quantity)
        inputs = part_of(frame, self.columns, rows)
        raw = self._predict(inputs if members is None else pd.concat([inputs, members[rows]], axis=1))
        values = np.full((len(frame), raw.shape[1]), np.nan)
        values[rows] = raw.to_numpy()
        return task.physics.finish(pd.DataFrame(values, columns=raw.columns, copy=False), frame, self.quantity)

    def quantiles(self, task: Task, frame: pd.DataFrame) -> dict[str, np.ndarray]:
        """Columns such as `kd_q10`, if the estimator has `predict_quantiles`."""
        if not hasattr(self.estimator, "predict_quantiles"):
            return {}
        rows = self._answerable(task, frame)
        values = np.full((len(frame), len(QUANTILES)), np.nan)
        if rows.any():
            values[rows] = self._quantiles(part_of(frame, self.columns, rows))
        columns = {}
        for level, raw in zip(QUANTILES, values.T, strict=True):
            finished = task.physics.finish(pd.DataFrame({self.quantity: raw}), frame, self.quantity)
            columns[f"{self.quantity}_q{100 * level:.0f}"] = task.physics.quantity(
                finished, frame, self.quantity
            ).to_numpy()
        return columns

    def _quantiles(self, inputs: pd.DataFrame) -> np.ndarray:
        for source, other in self.without_source.items():
            lacking = ~complete(inputs, self.sources[source])
            if lacking.any():
                values = np.empty((len(inputs), len(QUANTILES)))
                values[lacking] = other._quantiles(part_of(inputs, other.columns, lacking))
                if not lacking.all():
                    values[~lacking] = self._quantiles(inputs[~lacking])
                return values
        return self.estimator.predict_quantiles(self._filled(inputs), QUANTILES)

    def _answerable(self, task: Task, frame: pd.DataFrame) -> np.ndarray:
        return task.physics.needs_model(frame) & complete(frame, self.candidate.required_features())

    def _filled(self, inputs: pd.DataFrame) -> pd.DataFrame:
        filled = inputs if self.candidate.model.handles_missing or not self.fills else inputs.fillna(self.fills)
        return as_declared(filled, self.candidate)

    def _predict(self, inputs: pd.DataFrame) -> pd.DataFrame:
        if inputs.empty and not len(inputs):
            return pd.DataFrame(
                columns=self.outputs or getattr(self.estimator, "outputs", [self.quantity]), dtype=float
            )
        for source, other in self.without_source.items():
            lacking = ~complete(inputs, self.sources[source])
            if lacking.all():
                return other._predict(inputs[other.columns])
            if lacking.any():
                result = pd.DataFrame(np.nan, range(len(inputs)), self.outputs)
                self._overwrite(result, inputs, ~lacking)
                other._overwrite(result, inputs, lacking)
                return result
        result = self._checked(self.estimator.predict(self._filled(inputs)), len(inputs))
        if self.fallback is not None:
            bare = inputs[list(self.fills)].isna().mean(axis=1).to_numpy() > 0.5
            self.fallback._overwrite(result, inputs, bare)
        if self.without_inputs is not None:
            self.without_inputs._overwrite(result, inputs, ~complete(inputs, self.inputs))
        return result

    def _overwrite(self, result: pd.DataFrame, inputs: pd.DataFrame, rows: np.ndarray) -> None:
        if rows.any():
            result.loc[rows] = self._predict(part_of(inputs, self.columns, rows)).to_numpy()

    def _checked(self, result: Any, rows: int) -> pd.DataFrame:
        names = self.outputs or [self.quantity]
        if isinstance(result, pd.DataFrame) and (not self.outputs or set(result) < set(names)):
            names = list(result.columns)  # it was never fitted, or leaves some outputs to the task
        values = np.array(result, dtype=float)
        if values.shape != (rows, len(names)) and (values.shape, len(names)) != ((rows,), 1):
            expected = (rows,) if len(names) == 1 else (rows, len(names))
            raise stop("bad-model-output", f"{self.candidate.label} returned the shape {values.shape}, not {expected}.")
        values = values.reshape(rows, -1)
        if lost := int((~np.isfinite(values)).any(axis=1).sum()):
            cause = f"{self.candidate.label} returned NaN or infinity for {lost:,} of {rows:,} rows."
            raise stop("bad-model-output", cause)
        return pd.DataFrame(values, columns=names, copy=False)


def as_declared(inputs: pd.DataFrame, candidate: Candidate) -> pd.DataFrame:
    """The columns under the names that the model lists them by."""
    own = finer_estimate_of(candidate.label)
    return inputs.rename(columns={own: FINER_ESTIMATE}) if own in inputs else inputs


def part_of(frame: pd.DataFrame, names: list[str], rows: np.ndarray) -> pd.DataFrame:
    """`frame.loc[rows, names]`, with one copy in the place of two. A model may write into it."""
    if rows.all():
        return frame[names]  # pandas copies only if it does
    return table_of({name: values[rows] for name, values in columns_of(frame, *names).items()}, frame.index[rows])


def complete(frame: pd.DataFrame, names: list[str]) -> np.ndarray:
    rows = np.ones(len(frame), dtype=bool)
    for values in columns_of(frame, *names).values():
        rows &= np.isfinite(values)
    return rows


def member_table(task: Task, estimates: dict[str, pd.DataFrame], frame: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """A stack's inputs: each member's value of the stack's quantity, under the member's name."""
    columns = {name: task.physics.quantity(outputs, frame, quantity).to_numpy() for name, outputs in estimates.items()}
    return pd.DataFrame(columns, index=frame.index)
