"""One station made ready for a comparison: the same rows, features and folds for every model."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from irradia.errors import describe, stop
from irradia.evaluation.protocol import FEWEST_DAYS, Fold, Protocol, make_folds
from irradia.extension.catalogue import Catalogue, installed
from irradia.features.store import Feature, Features, add_feature, feature_table, was_read
from irradia.messages import ASK, Message, Remedy
from irradia.modelling.candidate import Candidate
from irradia.modelling.finer_estimates import offer_to_candidate
from irradia.modelling.fitted import complete as has_all
from irradia.modelling.predictor import summary_of
from irradia.modelling.sources import declined_by, sources_of
from irradia.modelling.training import OPTIONAL_SHARE, SOURCE_SHARE, Training
from irradia.quality.findings import Finding
from irradia.record import Record
from irradia.tasks.base import SATELLITE, HeldOut, Measurements

_FEWEST_ROWS = 20
SAME_STATION_KM = 10  # coordinates to a tenth of a degree can be 8 km off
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
    warnings: list[Message] = field(default_factory=list)
    overruled: list[Finding] = field(default_factory=list)  # the stops that the user went on in spite of
    seen_by: list[str] = field(default_factory=list)  # those of `declined` whose weights were trained at this station

    @property
    def days(self) -> np.ndarray:
        return self.frame["solar_day"].to_numpy().astype(np.int64)

    @property
    def tested(self) -> np.ndarray:
        return np.any([fold.test for fold in self.folds], axis=0)

    @property
    def scored_rows(self) -> int:
        return int((self.scored & self.tested).sum())

    @property
    def quantity(self) -> str:
        """What the models are ranked on, as a sentence calls it."""
        target, columns = self.protocol.target, installed().columns
        named = self.protocol.task.presentation.target_name(target, self.truth.columns)
        return named or (columns[target].label if target in columns else target)

    @property
    def unit(self) -> str:
        return self.protocol.task.physics.targets[self.protocol.target]

    @property
    def overruled_codes(self) -> str:
        return " ".join(dict.fromkeys(finding.code for finding in self.overruled))

    @property
    def overruling(self) -> list[Message]:
        """One message, if a stop was overruled."""
        cause = f"The user overruled a stop ({self.overruled_codes}). If it was right, these results are wrong."
        return [Message("overruled", cause, codes=self.overruled_codes.split())] if self.overruled else []

    def candidate(self, label: str) -> Candidate:
        return next(candidate for candidate in self.candidates if candidate.label == label)

    def training(self, candidate: Candidate) -> Training:
        """All rows, with only the columns that this model and the task read."""
        task = self.protocol.task
        names = list(dict.fromkeys([*task.physics.own_features, *candidate.feature_names()]))
        incomplete = frozenset(
            s for s, features in candidate.sources.items() if not has_all(self.frame, features).all()
        )
        return Training(task, self.frame[names], self.truth, self.protocol.target, self.protocol.seed, incomplete)

    def held_out(self, predicted: pd.DataFrame) -> HeldOut:
        """`predicted` has a row for each tested row."""
        rows, frame = self.tested, self.frame[list(self.protocol.task.physics.own_features)]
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
    record = replace(task.accept(record), seed=protocol.seed)
    features = task.features(record, catalogue)
    inputs = task.kept_inputs(record, catalogue)
    measured = task.physics.measurements(record, features, protocol.target, protocol.rows)
    if not measured.trainable.any():
        cause = f"{record.name} has no measured {task.presentation.measures}."
        raise stop("no-measurements", cause, *task.presentation.without_measurements, file=record.name)
    if protocol.rows == "with-night":
        _check_night_is_added(record, features, protocol, measured)
    measured_days = np.unique(features["solar_day"][measured.trainable]).astype(np.int64)
    rows, removed = measured.trainable.copy(), {}
    for test, fails in task.flags(record, features, catalogue).items() if protocol.rows != "unchecked" else ():
        removed[test], rows = int((rows & fails).sum()), rows & ~fails
    summary = summary_of(record, [*task.inputs(catalogue), *record.inputs], len(measured_days))
    entrants, declined, failed, complete = [], {}, {}, rows.copy()
    sources = sources_of(record, task)
    for candidate in candidates:
        try:
            reason = next(filter(None, (declined_by(c.model, summary) for c in (candidate, *candidate.members))), None)
            candidate.pretrained_at()  # so that a failure to build it, or to read its weights, costs only its own row
            for own in candidate.model.own_features:
                _check_is_new(own, candidates, catalogue)
                add_feature(features, own)
            candidate = candidate.offered(list(inputs)).drawing_on(sources, summary)
            offer_to_candidate(features, task, candidate)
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
        raise stop(
            "too-few-rows",
            f"{record.name} has {scored.sum():,} usable rows on {len(np.unique(days[scored]))} days{causes}. "
            f"A comparison needs {_FEWEST_ROWS} rows on {FEWEST_DAYS} days.",
            Remedy("See {}, or give a longer record.", command=("inspect", "FILE")),
            removed=removed,
        )
    names = [*task.physics.own_features, *(n for candidate in entrants for n in candidate.feature_names())]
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
        warnings=[*_unused_inputs(inputs, features, complete), *_satellite_gaps(entrants, features, complete)],
    )


def _check_is_new(own: Feature, candidates: list[Candidate], catalogue: Catalogue) -> None:
    namesakes = (other for candidate in candidates for other in candidate.model.own_features if other.name == own.name)
    if own.name in catalogue.features or own.name in catalogue.columns or any(other != own for other in namesakes):
        raise stop("name-conflict", f"Another feature or column is called '{own.name}'. Give yours another name.")


def _check_night_is_added(record: Record, features: Features, protocol: Protocol, measured: Measurements) -> None:
    usual = protocol.task.physics.measurements(record, features, protocol.target, "checked")
    if np.array_equal(usual.scorable, measured.scorable):
        cause = f"{record.name} has no rows at night that the {protocol.task.name} task could add."
        raise stop("option-does-not-apply", cause, Remedy("Leave out {}.", rows=ASK), option="rows")


def _unused_inputs(inputs: dict[str, str], features: Features, rows: np.ndarray) -> list[Message]:
    """Called once the entrants' features are computed, so that it is known which inputs they read."""
    messages = []
    for name, column in inputs.items():
        if not was_read(features, name):
            cause = f"No model in this comparison reads the input {column}. The general learners, such as trees, do."
            messages.append(Message("input-unused", cause, input=column))
        elif (share := np.isfinite(features[name][rows]).mean()) < OPTIONAL_SHARE:
            cause = (
                f"The input {column} has a value in only {share:.0%} of the measured rows. A model learns from it "
                f"only if it is there in {OPTIONAL_SHARE:.0%}: compare on the period that it covers."
            )
            messages.append(Message("input-unused", cause, input=column, share=float(share)))
    return messages


def _satellite_gaps(entrants: list[Candidate], features: Features, rows: np.ndarray) -> list[Message]:
    names = {name for c in entrants for part in (c, *c.members) for name in part.sources.get(SATELLITE, ())}
    lacking = int(np.any([np.isnan(features[name][rows]) for name in names], axis=0).sum())
    if not lacking:
        return []
    cause = f"The satellite series lacks GHI or DNI in {lacking:,} of the {rows.sum():,} measured rows."
    if lacking > (1 - SOURCE_SHARE) * rows.sum():
        cause += f" A model learns from it only if it covers {SOURCE_SHARE:.0%}: compare on the period that it covers."
    else:
        cause += " The models do without it there."
    return [Message("satellite-missing-in-rows", cause, rows=lacking)]


def without_pretrained(dataset: Dataset) -> Dataset:
    """The dataset without the models whose weights have seen its station, since no day of it is held out from them."""
    seen = [
        c.label
        for c in dataset.candidates
        if not c.hidden and c.km_from_pretraining(dataset.record.place) < SAME_STATION_KM
    ]
    left = [candidate for candidate in dataset.candidates if candidate.label not in seen]
    if seen and all(candidate.hidden for candidate in left):
        cause = f"{', '.join(seen)} cannot be ranked at {dataset.name}: the pretrained weights have seen that station."
        raise stop("seen-station", cause, Remedy("Choose others with {}.", models=ASK), models=seen)
    why = "its pretrained weights have seen this station, so it cannot be tested here"
    return replace(dataset, candidates=left, declined=dataset.declined | dict.fromkeys(seen, why), seen_by=seen)


def leave_one_out(datasets: list[Dataset]) -> list[Dataset]:
    """Each station as the test, with all the others as the training rows."""
    if len(datasets) < 2 or len({(d.record.step, tuple(d.truth.columns)) for d in datasets}) > 1:
        raise stop(
            "stations-differ",
            "Leaving one station out needs two or more stations with the same step and the same targets.",
        )
    frame, truth = (pd.concat([getattr(d, part) for d in datasets], join="inner") for part in ("frame", "truth"))
    station = np.repeat(np.arange(len(datasets)), [len(d.frame) for d in datasets])
    shared = set.intersection(*(set(sources_of(d.record, d.protocol.task)) for d in datasets))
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
            candidates=[c.keeping(shared) for c in dataset.candidates if c.label not in absent],
            declined={label: why for label, why in absent.items() if label not in dataset.failed},
            overruled=[finding for d in datasets for finding in d.overruled],  # each station's rows train the others
        )
        for n, dataset in enumerate(datasets)
    ]
