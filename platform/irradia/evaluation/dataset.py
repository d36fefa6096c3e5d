"""One station made ready for a comparison: the same rows, features and folds for every model."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from irradia.errors import IrradiaError, describe
from irradia.evaluation.protocol import FEWEST_DAYS, Fold, Protocol, make_folds
from irradia.extension.catalogue import Catalogue
from irradia.features.store import Features, feature_table
from irradia.modelling.candidate import Candidate
from irradia.modelling.predictor import summary_of
from irradia.modelling.training import Training
from irradia.record import Record
from irradia.tasks.base import HeldOut

_FEWEST_ROWS = 20
_LEAST_PRESENT = 0.9  # a model whose features miss more rows would take too many from all the others


@dataclass(frozen=True, eq=False)
class Dataset:
    name: str
    record: Record
    digest: str
    protocol: Protocol
    frame: pd.DataFrame
    truth: pd.DataFrame
    scored: np.ndarray
    folds: list[Fold]
    candidates: list[Candidate]  # those that take part
    exclusions: pd.DataFrame
    declined: dict[str, str] = field(default_factory=dict)
    failed: dict[str, str] = field(default_factory=dict)

    @property
    def days(self) -> np.ndarray:
        return self.frame["solar_day"].to_numpy().astype(np.int64)

    @property
    def tested(self) -> np.ndarray:
        return np.any([fold.test for fold in self.folds], axis=0)

    def training(self, candidate: Candidate) -> Training:
        """All rows, with only the columns that this model and the task read."""
        task = self.protocol.task
        names = list(dict.fromkeys([*task.own_features, *candidate.feature_names()]))
        return Training(task, self.frame[names], self.truth, self.protocol.target, self.protocol.seed)

    def held_out(self, predicted: pd.DataFrame) -> HeldOut:
        """`predicted` has a row for each tested row."""
        rows, frame = self.tested, self.frame[list(self.protocol.task.own_features)]
        whole = rows.all()
        return HeldOut(
            predicted,
            self.truth if whole else self.truth[rows],
            frame if whole else frame[rows],
            self.scored[rows],
            self.protocol.target,
        )


def prepare(
    name: str, record: Record, protocol: Protocol, candidates: list[Candidate], catalogue: Catalogue
) -> Dataset:
    task = protocol.task
    record = task.accept(record)
    features = Features(record, task.inputs, catalogue.features)
    measured = task.measurements(record, features, protocol.target, protocol.rows)
    if not measured.trainable.any():
        raise IrradiaError(f"{record.name} has no measured {task.measures}.")
    measured_days = np.unique(features["solar_day"][measured.trainable]).astype(np.int64)
    rows, removed = measured.trainable.copy(), {}
    for test, fails in task.flags(record, features).items() if protocol.rows != "unchecked" else ():
        removed[test], rows = int((rows & fails).sum()), rows & ~fails
    summary = summary_of(record, task, len(measured_days))
    entrants, declined, failed, complete = [], {}, {}, rows.copy()
    for candidate in candidates:
        try:
            reason = next(
                filter(
                    None,
                    (c.model.declines and c.model.declines(summary) for c in (candidate, *candidate.members)),
                ),
                None,
            )
            present = {} if reason else {n: np.isfinite(features[n]) for n in candidate.feature_names()}
        except (Exception, SystemExit) as error:
            failed[candidate.label] = describe(error)
            continue
        scarce = [
            n
            for n in candidate.required_features()
            if not reason and (present[n] & rows).sum() < _LEAST_PRESENT * rows.sum()
        ]
        if reason or scarce:
            declined[candidate.label] = reason or f"it needs {scarce[0]}, which too many rows lack"
            continue
        entrants.append(candidate)
        for feature in candidate.required_features():
            complete &= present[feature]
    removed["an input is missing"] = int((rows & ~complete).sum())
    days = features["solar_day"][complete].astype(np.int64)
    scored = measured.scorable[complete]
    if len(np.unique(days[scored])) < FEWEST_DAYS or scored.sum() < _FEWEST_ROWS:
        causes = "".join(f"; {test} removed {count:,}" for test, count in removed.items() if count)
        raise IrradiaError(
            f"{record.name} has {scored.sum():,} usable rows on {len(np.unique(days[scored]))} days{causes}. "
            f"A comparison needs {_FEWEST_ROWS} rows on {FEWEST_DAYS} days. See `irradia inspect`, "
            "or give a longer record."
        )
    names = [*task.own_features, *(n for candidate in entrants for n in candidate.feature_names())]
    return Dataset(
        name=name,
        record=record,
        digest=record.digest(),
        protocol=protocol,
        frame=feature_table(features, names, complete),
        truth=measured.truth[complete],
        scored=scored,
        folds=make_folds(protocol, days, measured_days),
        candidates=entrants,
        exclusions=pd.DataFrame({"test": list(removed), "rows": list(removed.values())}),
        declined=declined,
        failed=failed,
    )


def leave_one_out(datasets: list[Dataset]) -> list[Dataset]:
    """Each station as the test, with all the others as the training rows."""
    if len(datasets) < 2 or len({(d.record.step, tuple(d.truth.columns)) for d in datasets}) > 1:
        raise IrradiaError(
            "Leaving one station out needs two or more stations with the same step and the same targets."
        )
    frame, truth = (pd.concat([getattr(d, part) for d in datasets], join="inner") for part in ("frame", "truth"))
    station = np.repeat(np.arange(len(datasets)), [len(d.frame) for d in datasets])
    absent = {label: f"at {d.name}, {why}" for d in datasets for label, why in (d.declined | d.failed).items()}
    return [
        replace(
            dataset,
            digest="+".join(d.digest for d in [dataset, *datasets]),
            protocol=replace(dataset.protocol, split="stations"),
            frame=frame,
            truth=truth,
            scored=np.concatenate([d.scored for d in datasets]),
            folds=[Fold(station != n, station == n)],
            candidates=[candidate for candidate in dataset.candidates if candidate.label not in absent],
            declined={label: why for label, why in absent.items() if label not in dataset.failed},
        )
        for n, dataset in enumerate(datasets)
    ]
