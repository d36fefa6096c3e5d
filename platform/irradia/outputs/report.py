"""The report of a comparison: the winner and how far to trust it, and then the evidence."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from irradia.errors import counted
from irradia.evaluation.dataset import Dataset
from irradia.evaluation.runner import Outcome
from irradia.extension.catalogue import installed
from irradia.features.store import Features, feature_table
from irradia.messages import Message
from irradia.outputs import glossary, pictures, text
from irradia.outputs.data_section import data_section, warnings_of
from irradia.outputs.pages import write_page
from irradia.outputs.study_pictures import sweep_plots, sweep_sections
from irradia.outputs.survey import survey
from irradia.plotting import typeset
from irradia.quality.findings import Diagnosis
from irradia.resource.calibration import Calibration
from irradia.sun.seasons import season_coverage
from irradia.tasks.parts import RMSE

_FURTHER_SCORES = ("rrmse", "rmae", "mbe", "monthly_bias", "r2", "ksi", "over", "cpi")
_FEW_DAYS = 30  # a judgement: fewer hold only a few spells of weather


def write_comparison(
    path: Path,
    comparison: Any,
    outcome: Outcome,
    baseline: str | None,
    features: Features,
    diagnosis: Diagnosis,
    calibration: Calibration | None,
    warnings: Sequence[str],
    own_scores: Sequence[str],
) -> None:
    """Write the page.

    Args:
        path: Where to.
        comparison: The result that `irradia.compare` returns.
        outcome: The held-out estimates behind it.
        baseline: The model that skill is measured against.
        features: Of the whole record.
        diagnosis: Of the whole record.
        calibration: What is known of the registered model's errors.
        warnings: Those given on the way, beyond the record's own.
        own_scores: The names of plugins' scores, and the user's.
    """
    dataset, task, board = outcome.dataset, outcome.dataset.protocol.task, comparison.leaderboard
    found = survey(dataset.record, task, features, diagnosis)
    plotted = [label for label in dict.fromkeys([comparison.winner, baseline]) if label in outcome.predicted]
    main = text.leaderboard_text(board, ("score",))
    by_row = _FURTHER_SCORES if task.scoring.criterion == RMSE else ()
    further = _further_scores(board, (*task.scoring.headline, *by_row, *own_scores))
    meanings = glossary.meanings(task)
    total_percent = calibration.model_uncertainty_percent if calibration else None
    write_page(
        path,
        "comparison.html",
        comparison=comparison,
        name=dataset.name,
        estimates=task.presentation.estimates,
        quantity=dataset.quantity,
        unit=typeset(comparison.unit),
        baseline=baseline,
        tiles=_tiles(dataset, board.iloc[0], baseline, typeset(comparison.unit), total_percent),
        trust=_trust(dataset, board.iloc[0], baseline, total_percent),
        warnings=list(dict.fromkeys([*warnings_of(dataset.record, found), *map(Message.of, warnings)])),
        criterion=task.scoring.criterion.name,
        split=glossary.SPLITS[dataset.protocol.split].format(folds=len(dataset.folds)),
        intervals=pictures.leaderboard(board, comparison.unit),
        main=main,
        main_terms=_explained([main], meanings),
        further=further,
        further_terms=_explained([further], meanings),
        models=described_models(dataset, board, baseline),
        sweeps=sweep_sections(comparison.sweeps, sweep_plots(comparison.sweeps, comparison.unit)),
        breakdown_terms=_explained(list(comparison.tables.values()), meanings),
        figures=task.presentation.figures(comparison.winner, {label: outcome.held_out(label) for label in plotted}),
        rows=_row_counts(dataset, features),
        tests_applied=dataset.protocol.rows != "unchecked",
        data=data_section(dataset.record, found),
        provenance={
            "Files": ", ".join(dataset.record.sources) or "A table",
            **({"Satellite series": ", ".join(series)} if (series := dataset.record.satellite_sources) else {}),
            "Hash of the data": dataset.digest,
            "Protocol": str(dataset.protocol),
            "Study": comparison.study,
        },
    )


def _tiles(
    dataset: Dataset, winner: pd.Series, baseline: str | None, unit: str, total_percent: float | None
) -> list[tuple[str, str, str]]:
    criterion, of = dataset.protocol.task.scoring.criterion, dataset.quantity
    relative = f", or {winner['rrmse']:.1f}% of the mean" if criterion == RMSE else ""
    tiles = [(text.figure(float(winner[criterion.column])), unit, f"{criterion.name} of {of}{relative}")]
    if "skill" in winner and winner["model"] != baseline:
        than = "less" if winner["skill"] >= 0 else "more"
        tiles.append(
            (f"{abs(100 * winner['skill']):.1f}", "%", f"{than} {criterion.name} than the baseline, {baseline}")
        )
    if criterion == RMSE:
        tiles.append((text.signed(winner["rmbe"]), "%", f"bias of the held-out total of {of}"))
    if total_percent is not None:
        tiles.append((f"±{total_percent:.1f}", "%", f"on a year's total of {_totalled(dataset)}, as an 80% interval"))
    return [*tiles, (f"{len(np.unique(dataset.days)):,}", "", "measured days behind this")]


def _totalled(dataset: Dataset) -> str:
    return dataset.protocol.task.presentation.totalled


def _trust(dataset: Dataset, winner: pd.Series, baseline: str | None, total_percent: float | None) -> list[str]:
    days = np.unique(dataset.days)
    sentences = [
        f"The result rests on {counted(len(days), 'measured day')}, which stand for {season_coverage(days):.0%} of "
        "the year's seasons."
    ]
    if len(days) < _FEW_DAYS:
        sentences[0] += " That is few: with other weather the ranking may change, and the errors may be larger."
    if dataset.record.output_step:
        sentences.append("Synthetic rows keep the totals that they are given. They are realistic, not what happened.")
    elif total_percent is None:
        sentences.append(
            "No interval on a year's total is known for this model. The bias above is for these days only."
        )
    else:
        sentences.append(
            f"Four times in five, a year's total of {_totalled(dataset)} from this model should be within "
            f"±{total_percent:.1f}% of what the site's sensors would have measured. That is the model's share alone. "
            "A P90 also holds the sensors' error and the change from year to year, which predict adds."
        )
    if winner["model"] == baseline:
        sentences.append(f"No model had a lower score than the baseline, {baseline}.")
    return sentences


def _further_scores(board: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    scored = board[board["status"] == "ok"]
    return scored[[name for name in dict.fromkeys(["model", *names]) if name in scored]]


def _explained(tables: Sequence[pd.DataFrame], meanings: dict[str, str]) -> dict[str, str]:
    return {name.replace("_", " "): meanings[name] for table in tables for name in table if name in meanings}


def described_models(dataset: Dataset, board: pd.DataFrame, baseline: str | None) -> dict[str, str]:
    """What each entrant is, and what else there is to say of it."""
    declared = {model.name: model for model in installed().models.values()}
    declared |= {candidate.label: candidate.model for candidate in dataset.candidates}
    described = {}
    for row in board.itertuples():
        model, sentences = declared.get(row.model), []
        if model and model.description:
            sentences.append(model.description + (f" ({model.reference})" if model.reference else ""))
        if row.model == baseline:
            sentences.append("It is the baseline")
        if row.note:
            sentences.append(("Note" if row.status == "ok" else f"It {row.status}") + f": {row.note}")
        described[row.model] = " ".join(sentence.rstrip(".") + "." for sentence in sentences) or "Your own model."
    return described


def _row_counts(dataset: Dataset, features: Features) -> pd.DataFrame:
    """The count of `rows` for each reason. Each row counts once, so they add up to the record."""
    protocol, task = dataset.protocol, dataset.protocol.task
    measured = task.physics.measurements(dataset.record, features, protocol.target, protocol.rows).trainable
    needs_model = task.physics.needs_model(feature_table(features, task.physics.own_features, slice(None)))
    counts = {
        ("Scored", "Held out in turn, and compared with the measurement"): dataset.scored & dataset.tested,
        ("Only fitted to", "Before the days that are held out"): ~dataset.tested,
        ("Only fitted to", task.presentation.unscored): ~dataset.scored & dataset.tested,
        ("Not used", task.presentation.unmodelled): ~measured & ~needs_model,
        ("Not used", f"No measured {task.presentation.measures}"): ~measured & needs_model,
    }
    rows = [(use, why, int(np.count_nonzero(which))) for (use, why), which in counts.items()]
    for test, count in dataset.exclusions.to_numpy():
        is_test = test in installed().quality_tests
        rows.append(("Removed", f"Failed the test '{test}'" if is_test else test.capitalize(), int(count)))
    table = pd.DataFrame([row for row in rows if row[2]], columns=["use", "why", "rows"])
    table.loc[len(table)] = ["All", "", int(table["rows"].sum())]
    return table.assign(share=(table["rows"] / len(dataset.record.table)).map("{:.1%}".format))
