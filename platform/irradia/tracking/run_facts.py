"""What a run says of its model and its data in MLflow's interface."""

import inspect
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from mlflow.entities import Dataset as MlflowDataset
from mlflow.entities import DatasetInput, InputTag

from irradia.evaluation.dataset import Dataset
from irradia.evaluation.runner import Outcome
from irradia.modelling.candidate import Candidate
from irradia.record import format_step
from irradia.tasks.base import SATELLITE
from irradia.tracking.facts import DataFacts

_DIGEST_LENGTH = 16  # MLflow takes up to 36 characters
_LONGEST_NAME = 200


def safe_key(name: str) -> str:
    """MLflow refuses other characters in the name of a metric or a parameter."""
    return re.sub(r"[^\w.\- /]", "_", name)


def parameters(outcome: Outcome, candidate: Candidate, reading: Mapping[str, Any]) -> dict[str, Any]:
    """The protocol, the reading options as given, and every option in force: defaults and a stack's members' too."""
    dataset, facts = outcome.dataset, outcome.facts[candidate.label]
    protocol, estimator = dataset.protocol, candidate.build(dataset.protocol.seed)
    found = {
        "model": candidate.model.name,
        "estimator": type(estimator).__name__,
        "features": ", ".join(candidate.feature_names()),
        "plugin": f"{candidate.plugin.package} {candidate.plugin.version}" if candidate.plugin else "none",
        "data_hash": dataset.digest,
        "site": json.dumps(asdict(dataset.record.place)),
        "step": format_step(dataset.record.step),
        "target": protocol.target,
        "split": protocol.split,
        "rows": protocol.rows,
        "seed": protocol.seed,
        "scored_rows": dataset.scored_rows,
    }
    found |= {f"reading.{name}": value for name, value in reading.items()}
    for prefix, model in [("", candidate), *((f"{member.label}.", member) for member in candidate.members)]:
        by_fold = outcome.facts[model.label].tuned
        options = _options_in_force(model, protocol.seed)
        found |= {f"option.{prefix}{name}": value for name, value in options.items() if name not in by_fold[0]}
        found |= {f"tuned.{prefix}{name}": [fold[name] for fold in by_fold] for name in by_fold[0]}
    if facts.weights:
        weights = zip(candidate.members, np.mean(facts.weights, axis=0), strict=True)
        found |= {f"weight.{member.label}": round(float(weight), 3) for member, weight in weights}
    return {safe_key(name): value for name, value in found.items()}


def _options_in_force(candidate: Candidate, seed: int) -> dict[str, Any]:
    estimator = candidate.build(seed)
    if hasattr(estimator, "get_params"):
        defaults = estimator.get_params()
    else:
        arguments = inspect.signature(type(estimator)).parameters.values()
        defaults = {argument.name: argument.default for argument in arguments if argument.default is not argument.empty}
    return {**defaults, **candidate.model.options, **candidate.options}


def dataset_inputs(dataset: Dataset, candidate: Candidate) -> list[DatasetInput]:
    """The record as an MLflow dataset, and the satellite series as another if the model was given it."""
    record, facts = dataset.record, DataFacts.of(dataset.record)
    found = [_dataset_input(dataset, record.sources, facts.source, list(record.table))]
    offered = any(SATELLITE in part.sources for part in (candidate, *candidate.members))
    if (series := record.satellite_sources) and (offered or dataset.protocol.task.physics.predicts_from_satellite):
        found.append(_dataset_input(dataset, series, ", ".join(series), list(record.table.filter(regex="_sat$"))))
    return found


def _dataset_input(dataset: Dataset, sources: Sequence[str], uri: str, names: list[str]) -> DatasetInput:
    """Named by its files and its period."""
    facts = DataFacts.of(dataset.record)
    files = ", ".join(Path(source).name for source in sources) or uri
    files += " (satellite)" * all(name.endswith("_sat") for name in names)
    columns = [{"type": "double", "name": name, "required": False} for name in names]
    described = MlflowDataset(
        name=f"{files[:_LONGEST_NAME]}, {facts.first} to {facts.last}",
        digest=dataset.digest[:_DIGEST_LENGTH],
        source_type="local",
        source=json.dumps({"uri": uri}),
        schema=json.dumps({"mlflow_colspec": columns}),
        profile=json.dumps({"num_rows": facts.rows, "first": facts.first, "last": facts.last}),
    )
    return DatasetInput(described, [InputTag("mlflow.data.context", "cross-validation")])


def description(dataset: Dataset, candidate: Candidate) -> str:
    """What the run's page opens with."""
    sentences = [
        candidate.model.description and f"{candidate.model.description.rstrip('.')}.",
        candidate.hidden and "It is the baseline that skill is measured against, and was not entered.",
        f"Scored on held-out days of {DataFacts.of(dataset.record)}.",
        dataset.record.caveat,
        *(f"Warning: {warning.cause}" for warning in dataset.warnings),
    ]
    return " ".join(sentence for sentence in sentences if isinstance(sentence, str) and sentence)
