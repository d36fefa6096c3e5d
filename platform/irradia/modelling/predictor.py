"""A model ready for use: the fit, where it holds, and what is known of its errors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import cached_property
from typing import Any

import pandas as pd

from irradia.errors import IrradiaError, stop
from irradia.extension.catalogue import Catalogue
from irradia.extension.contract import DataSummary
from irradia.features.store import Features, feature_table, was_read
from irradia.messages import Remedy
from irradia.modelling import missing_inputs
from irradia.modelling.candidate import from_catalogue
from irradia.modelling.finer_estimates import offer_to_fitted
from irradia.modelling.fitted import Fitted
from irradia.modelling.known_errors import known_errors
from irradia.modelling.pieces import reach_of
from irradia.modelling.sources import as_seen_by, declined_by, sources_of, with_finer_step
from irradia.modelling.training import unfitted
from irradia.reading.average import average
from irradia.reading.satellite import as_satellite
from irradia.reading.settle import Expected
from irradia.record import MINUTE, Record, format_step
from irradia.resource.calibration import Calibration
from irradia.tasks import task_named
from irradia.tasks.base import SATELLITE, SUB_INTERVAL, Extras
from irradia.tasks.task import Task
from irradia_schemas import Site

_PROBED_ROWS = 5000  # enough to see which inputs a feature asks for


@dataclass(eq=False)
class Predictor:
    task: Task
    fitted: Fitted
    catalogue: Catalogue
    site: Site | None = None
    step: pd.Timedelta | None = None
    instant: bool = False
    target: str | None = None
    calibration: Calibration | None = None  # None if the model was never compared at a site
    days: list[int] = field(default_factory=list)  # the solar days that it was fitted on
    inputs: dict[str, str] = field(default_factory=dict)  # the user's own columns that it reads, by its name for each

    @classmethod
    def from_catalogue(cls, catalogue: Catalogue, name: str, options: Mapping[str, Any] | None = None) -> "Predictor":
        candidate = from_catalogue(catalogue, name, {name: options or {}})
        task = task_named(candidate.model.task)
        return cls(task, unfitted(candidate, task), catalogue)

    @cached_property
    def expected(self) -> Expected:
        """What reading may assume where a file does not say."""
        step_matters = self.task.physics.step_matters
        timeless = not step_matters and self.step is None
        return Expected(
            site=self.site,
            step=MINUTE if timeless else self.step,
            instant=timeless or (self.instant and not step_matters),
            inputs=tuple(self.inputs.values()),
            satellite=self.task.physics.predicts_from_satellite,
        )

    @cached_property
    def input_columns(self) -> list[str]:
        """The columns that the model may read."""
        return list(dict.fromkeys([*self.task.inputs(self.catalogue), *self.inputs.values()]))

    @cached_property
    def feature_names(self) -> list[str]:
        return list(dict.fromkeys([*self.task.physics.own_features, *self.fitted.feature_names(), *self.inputs]))

    @cached_property
    def reach(self) -> timedelta:
        """How far its features look to either side of a row."""
        return reach_of(self.feature_names, self.catalogue)

    @cached_property
    def carried(self) -> list[str]:
        """The columns that a prediction passes on."""
        return list(dict.fromkeys([*self.input_columns, *self.task.presentation.passed_on]))

    @property
    def uses_satellite(self) -> bool:
        """Beside the ground record."""
        return any(SATELLITE in part.sources for part in (self.fitted, *self.fitted.members))

    @property
    def uses_finer_rows(self) -> bool:
        return any(SUB_INTERVAL in part.sources for part in (self.fitted, *self.fitted.members))

    @property
    def needs(self) -> list[str]:
        """What a fitted model was scored with, beyond the task's usual inputs."""
        finer = self.fitted.candidate.finer_step
        return [
            *(["a satellite series"] if self.uses_satellite else []),
            *([f"rows of {format_step(pd.Timedelta(finer))} to average"] if finer and self.uses_finer_rows else []),
            *(f"the column '{column}'" for column in self.inputs.values()),
        ]

    def accept(self, record: Record, extras: Extras | None = None) -> Record:
        """The record as this model works on it, or a refusal with the remedy."""
        if self.task.physics.predicts_from_satellite:
            record = as_satellite(record)
            if self.step is not None and not self.step % record.step:  # as it was when the model was fitted
                record = average(record, self.step)
        record = self.task.physics.as_asked(record, self.applicable(extras or Extras()), self.calibration)
        record = self.task.accept(record)
        if self.task.physics.step_matters and self.step is not None and record.step != self.step:
            raise _other_step(record, self.step)
        missing_inputs.check_own_inputs(record, self.inputs)
        model = self.fitted.candidate.model
        if self.step is None and (reason := declined_by(model, summary_of(record, self.input_columns, 0))):
            cause = f"'{model.name}' cannot be used on {record.name}: {reason}."
            raise stop("model-declines", cause, model=model.name)
        return with_finer_step(record, self.fitted.candidate.finer_step)

    def for_record(self, record: Record) -> "Predictor":
        """A ready model draws on whatever sources the record has, and its known errors depend on them."""
        if self.calibration is not None:
            return self
        data = summary_of(record, self.input_columns, 0)
        fitted = self.fitted
        if self.step is None and (sources := sources_of(record, self.task)):
            fitted = unfitted(fitted.candidate.drawing_on(sources, data), self.task)
        errors = known_errors(fitted, self.task, as_seen_by(fitted.candidate.model, data))
        return replace(self, fitted=fitted, calibration=errors)

    def estimate(self, record: Record) -> pd.DataFrame:
        """The task's bare outputs, for each row of an accepted record."""
        return self.fitted.estimate(self.task, feature_table(self.features(record), self.feature_names, slice(None)))

    def features(self, record: Record) -> Features:
        features = self.task.features(record, self.catalogue, self.inputs)
        offer_to_fitted(features, self.task, self.fitted)
        return features

    def columns_read(self, record: Record, names: Sequence[str] = ()) -> list[str]:
        """The input columns behind these features, or else behind all of the model's."""
        features = self.probed(record, names)
        return [name for name in self.input_columns if was_read(features, name)]

    def probed(self, record: Record, names: Sequence[str] = ()) -> Features:
        """The features of the record's first rows, once the model has asked for these, or else all that it reads."""
        features = self.features(record.rows(slice(_PROBED_ROWS)))
        feature_table(features, names or [*self.task.physics.own_features, *self.fitted.feature_names()], slice(0))
        return features

    def applicable(self, extras: Extras) -> Extras:
        """The extras, or a refusal of one that the task has no use for."""
        for name, value in vars(extras).items():
            if value is not None and value is not False and name not in (*self.task.extras, "trust_data"):
                cause = f"The option for {name.replace('_', ' ')} does not apply to a {self.task.name} model."
                raise stop("option-does-not-apply", f"{cause} Leave it out.", option=name)
        return extras


def _other_step(record: Record, fitted_at: pd.Timedelta) -> IrradiaError:
    own, given = format_step(fitted_at), format_step(record.step)
    remedies = [Remedy("A model from {} that needs no fitting works at any step.", command="models")]
    if fitted_at % record.step == pd.Timedelta(0):
        remedies.insert(0, Remedy("Add {}.", average=own))
    elif record.step % fitted_at == pd.Timedelta(0):
        remedies.insert(0, Remedy("Fit it again with {}.", command=("compare", "FILE"), average=given))
    cause = f"{record.name} has a step of {given}, but the model was fitted at {own}."
    return stop("other-step", cause, *remedies, step=given, model_step=own)


def inputs_read(task: Task, fitted: Fitted, record: Record, catalogue: Catalogue) -> dict[str, str]:
    """Those of the user's own inputs that a fitted model reads, itself or through its features."""
    kept = task.kept_inputs(record, catalogue)
    if not kept:
        return {}
    features = Predictor(task, fitted, catalogue, inputs=kept).probed(record)
    # A declared input that the model would read anyway stays as optional as the model says.
    anyway = set(task.inputs(catalogue)) - {name for part in (fitted, *fitted.members) for name in part.inputs}
    return {name: column for name, column in kept.items() if was_read(features, name) and name not in anyway}


def summary_of(record: Record, inputs: list[str], days: int) -> DataSummary:
    present = frozenset(name for name in inputs if name in record.table and record.table[name].notna().any())
    finer = max((part.step.to_pytimedelta() for part in record.finer), default=None)
    return DataSummary(
        site=record.place,
        step=record.step.to_pytimedelta(),
        inputs=present,
        days=days,
        estimated_at=finer,
        output_step=record.output_step and record.output_step.to_pytimedelta(),
    )
