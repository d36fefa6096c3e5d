"""The report of a study: which model leads and how surely, and then tables that are ready for a paper."""

import base64
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from irradia.errors import counted, stop
from irradia.evaluation import across
from irradia.evaluation.dataset import Dataset
from irradia.files import PathLike, check_destination, make_folder, written_whole
from irradia.messages import Message
from irradia.outputs import glossary, study_pictures
from irradia.outputs.pages import write_page
from irradia.outputs.publishing import Published, published, stem_of
from irradia.outputs.report import described_models
from irradia.plotting import as_pdf, typeset
from irradia.record import format_step
from irradia.tasks import criterion_of
from irradia.tracking.recipe import NAME, Recipe

_RANKS, _STATIONS, _ALL = "Mean ranks", "Stations", "All scores"
_FEW_STATIONS = 6  # with fewer, Wilcoxon's test cannot reach the 5% level
_LISTED_MODELS = 5
_BY_STATION = "Each station was estimated in turn by models fitted to all the others."
_HEADINGS = {"rmse": "RMSE", "mae": "MAE", "mbe": "MBE", "rrmse": "rRMSE", "rmae": "rMAE", "rmbe": "bias (%)"}
_HEADINGS |= {f"{score}_{end}": end for score in ("rmse", "distance") for end in ("low", "high")}
_RANK_TERMS = {
    "mean rank": "The model's place by {criterion}, averaged over the stations. It is last where it has no score.",
    "{column} over best": "Its {criterion} over that of the first model here, as a geometric mean over the stations.",
    "p value": "Wilcoxon's signed-rank test against the first model, paired by station. Under 0.05 the difference is "
    "unlikely to be chance. It is not corrected for the number of models; the critical difference is.",
    "best or tied at": "The number of stations where its {criterion} is the lowest, or cannot be told from the lowest.",
}


def folder_of(report: Path, content: str) -> Path:
    return report.with_name(f"{report.stem}-{content}")


def check_study_destination(report: PathLike, inputs: Sequence[Path]) -> Path:
    """Refuse, before any work is done, a report whose files would replace an input or cannot be written."""
    report = check_destination(report, inputs)
    for content in ("tables", "figures"):
        if (folder := folder_of(report, content)).exists() and not folder.is_dir():
            cause = f"{folder} is in the way of the report's {content}. Choose another name."
            raise stop("cannot-write", cause, path=str(folder))
        for file in (*folder.glob("*.csv"), *folder.glob("*.tex"), *folder.glob("*.pdf")):
            check_destination(file, inputs)
    return report


def seen_stations(datasets: Sequence[Dataset]) -> list[str]:
    """A sentence for each model that could not be tested at some of the stations."""
    labels = dict.fromkeys(label for dataset in datasets for label in dataset.seen_by)
    return [
        f"{label} has no mean rank, and no score at {', '.join(d.name for d in datasets if label in d.seen_by)}, "
        "which its pretrained weights have seen."
        for label in labels
    ]


def _overruled_stations(datasets: Sequence[Dataset]) -> list[str]:
    return [f"At {d.name}, the user overruled a stop ({d.overruled_codes})." for d in datasets if d.overruled]


def write_study(result: Any, datasets: Sequence[Dataset], recipe: Recipe, warnings: Sequence[Message]) -> None:
    """Write the page at `result.report`, and each table as CSV and LaTeX and each plot as PDF in folders beside it.

    Args:
        result: What `irradia.run` returns.
        datasets: Each station's.
        recipe: The page holds it, so that the page alone is enough to repeat the study.
        warnings: Those given on the way.
    """
    board, ranks, protocol = result.leaderboard, result.ranks, datasets[0].protocol
    (column, criterion, _), errors = criterion_of(board), study_pictures.ranked_errors(result)
    fixed = {_RANKS: ranks, _STATIONS: _stations(datasets, board), _ALL: _all_scores(board, result)}
    asked = {f"{title} (as asked)" if title in fixed else title: table for title, table in result.tables.items()}
    limits = [*_overruled_stations(datasets), *seen_stations(datasets)]
    tables = published(fixed | asked, note=" ".join(limits))
    tables = {title: _for_a_paper(table, result) for title, table in tables.items()}
    plots = study_pictures.plots_of(result)
    texts = {name: content.encode() for table in tables.values() for name, content in table.files.items()}
    _write_files(folder_of(result.report, "tables"), texts)
    _write_files(folder_of(result.report, "figures"), {f"{stem_of(name)}.pdf": as_pdf(plots[name]) for name in plots})
    write_page(
        result.report,
        "study.html",
        result=result,
        quantity=datasets[0].quantity,
        extent=f"{counted(len(ranks), 'model')} at {counted(len(datasets), 'station')}",
        leaders=list(ranks.index[ranks["mean_rank"] == ranks["mean_rank"].iloc[0]]),
        tiles=_tiles(errors, criterion, ranks, result.critical_difference),
        trust=[*limits, *_trust(ranks, len(datasets), result.critical_difference)],
        warnings=warnings,
        caveats=list(dict.fromkeys(filter(None, (dataset.record.caveat for dataset in datasets)))),
        split=_split(datasets),
        criterion=criterion,
        grid=plots[study_pictures.GRID],
        ranking=plots.get(study_pictures.RANKS),
        rank_terms={key.format(column=column): term.format(criterion=criterion) for key, term in _RANK_TERMS.items()},
        sweeps=study_pictures.sweep_sections(result.sweeps, plots),
        tables=tables,
        asked=list(asked),
        score_terms=_terms(result, datasets[0]),
        models=described_models(datasets[0], board.drop_duplicates("model").assign(note=""), None),
        remarks=board[board["note"] != ""].groupby(["model", "status", "note"], sort=False)["station"].agg(", ".join),
        recipe=recipe,
        recipe_file={NAME: recipe.model_dump_json(indent=1)},
        protocol=protocol,
        folder=folder_of(result.report, "tables").name,
        figures_folder=folder_of(result.report, "figures").name,
        as_link=_as_link,
    )


def _split(datasets: Sequence[Dataset]) -> str:
    counts = sorted({len(dataset.folds) for dataset in datasets})
    folds = counts[0] if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
    return (glossary.SPLITS | {"stations": _BY_STATION}).get(datasets[0].protocol.split, "").format(folds=folds)


def _as_link(content: str) -> str:
    return "data:text/plain;charset=utf-8;base64," + base64.b64encode(content.encode()).decode()


def _all_scores(board: pd.DataFrame, result: Any) -> pd.DataFrame:
    first = ["station", "model"]
    return board[[*first, *board.columns.drop([*first, "run_id"])]].assign(quantity=result.quantity, unit=result.unit)


def _for_a_paper(table: Published, result: Any) -> Published:
    """With a caption that names the quantity and the unit; and of all scores, only those that fit across a page."""
    column, criterion, _ = criterion_of(result.leaderboard)
    if metric := table.table.attrs.get("metric"):
        unit, relative_to = glossary.unit_of(metric, result.unit), table.table.attrs.get("relative_to")
        scale = f", over that of {relative_to}" if relative_to else f", in {typeset(unit)}" * bool(unit)
        return replace(table, about=f"Held-out {_HEADINGS.get(metric, metric)} of {result.quantity}{scale}.")
    if table.title == _ALL:
        names = ["station", "model", column, f"{column}_low", f"{column}_high", "mae", "rmbe", "skill"]
        units = f", in {typeset(result.unit)}" * bool(result.unit)
        about = f"Held-out errors of {result.quantity}{units}, with the 95% interval of the {criterion}."
        return replace(table, about=about, printed={n: _HEADINGS.get(n, n) for n in names if n in table.table})
    if table.title == _STATIONS:
        return table
    what = f"By the {criterion} of" if table.title == _RANKS else "Of"
    units = f" Errors that are not in percent are in {typeset(result.unit)}." * (
        table.title != _RANKS and bool(result.unit)
    )
    return replace(table, about=f"{what} {result.quantity}.{units}")


def _write_files(folder: Path, files: dict[str, bytes]) -> None:
    make_folder(folder)
    for name, content in files.items():
        with written_whole(folder / name) as path:
            path.write_bytes(content)


def _stations(datasets: Sequence[Dataset], board: pd.DataFrame) -> pd.DataFrame:
    winners = board.drop_duplicates("station").set_index("station")["model"]
    return pd.DataFrame(
        {
            "station": dataset.name,
            "latitude": f"{dataset.record.place.latitude:.2f}",
            "longitude": f"{dataset.record.place.longitude:.2f}",
            "first": f"{dataset.record.table.index[0]:%Y-%m-%d}",
            "last": f"{dataset.record.table.index[-1]:%Y-%m-%d}",
            "step": format_step(dataset.record.step),
            "days": len(np.unique(dataset.days[dataset.tested])),
            "scored_rows": dataset.scored_rows,
            "winner": winners[dataset.name],
        }
        for dataset in datasets
    )


def _terms(result: Any, dataset: Dataset) -> dict[str, str]:
    """The meanings of the scores that the tables hold."""
    task = dataset.protocol.task
    meanings = glossary.meanings(task)
    meanings |= {"mae": meanings["MAE"], "rmbe": f"The bias in percent. {meanings['bias %']}"}
    shown = [name for table in result.tables.values() for name in (table.attrs.get("metric"), *table)]
    return {
        name.replace("_", " "): meanings[name]
        for name in [task.scoring.criterion.name, *shown, "score"]
        if name in meanings
    }


def _tiles(
    errors: pd.DataFrame, criterion: str, ranks: pd.DataFrame, critical_difference: float | None
) -> list[tuple[str, str, str]]:
    leader, lowest = ranks.index[0], int((errors.iloc[:, 0] == errors.min(axis=1)).sum())
    tiles = [
        (f"{ranks['mean_rank'].iloc[0]:.2f}", "", f"mean rank of {leader}, where 1 is best"),
        (f"{lowest} of {len(errors)}", "", f"stations where its {criterion} is the lowest"),
    ]
    if len(ranks) > 1 and np.isfinite(excess := 100 * (1 / ranks.filter(like="_over_best").iloc[1, 0] - 1)):
        than = f"{'more' if excess > 0 else 'less'} {criterion} on average than the next, {ranks.index[1]}"
        tiles.append((f"{abs(excess):.1f}", "%", than))
    if critical_difference is not None:
        tiles.append((f"{critical_difference:.2f}", "", "critical difference between mean ranks"))
    return tiles


def _trust(ranks: pd.DataFrame, stations: int, critical_difference: float | None) -> list[str]:
    if critical_difference is None:
        lacking = "one station" if stations < 2 else "one model"
        return [f"With only {lacking} there is no test of ranks, and the result may not hold elsewhere."]
    mean_rank = ranks["mean_rank"]
    p_value, alike = across.friedman_p_value(mean_rank, stations), mean_rank - mean_rank.iloc[0] <= critical_difference
    verdict = "more than chance explains" if p_value < across.SIGNIFICANCE else "no more than chance could explain"
    stated = "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"
    sentences = [f"The models' ranks differ by {verdict} (Friedman's test, {stated})."]
    rivals = list(mean_rank.index[alike][1:])
    if not rivals:
        sentences.append(f"{mean_rank.index[0]} leads every other model by more than the critical difference.")
    else:
        more = f" and {len(rivals) - _LISTED_MODELS} more" if len(rivals) > _LISTED_MODELS else ""
        named = ", ".join(rivals[:_LISTED_MODELS]) + more
        sentences.append(
            f"By their ranks, {mean_rank.index[0]} cannot be told from {named} (Nemenyi's test, 5% level)."
        )
    if stations < _FEW_STATIONS:
        sentences.append(f"{stations} stations are few: tests over stations show little with under {_FEW_STATIONS}.")
    return sentences
