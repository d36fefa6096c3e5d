"""The commands that read data."""

import json
import os
import shlex
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import irradia
from irradia.cli.common import Files, Jobs, ModelName, Reply, TrustData, Workspace, pair
from irradia.errors import counted, stop
from irradia.messages import ASK, Remedy

if TYPE_CHECKING:
    from irradia import Comparison, Fleet

TaskName = Annotated[str, Option(help="separation, adaptation, daily, spectrum or downscaling.")]
Report = Annotated[Path | None, Option(help="Where the HTML page goes. By default into the workspace.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler to work on.")]
_FLEET_FIGURES = ("rows", "p50", "p90", "model_uncertainty_percent", "totals_unit")


def demo(task: TaskName = "separation", workspace: Workspace = None) -> Reply:
    """Run a comparison on modelled data that need no download."""
    return _comparison(irradia.demo(task=task, workspace=workspace), workspace)


def inspect(
    files: Files,
    reading: dict[str, Any],
    output: Annotated[Path | None, Option(help="Write the table as read, before quality control.")] = None,
    report: Report = None,
    workspace: Workspace = None,
) -> Reply:
    """Show what was read, how, and what is wrong with it."""
    from irradia.outputs.text import coverage_text
    from irradia.record import format_step

    found = irradia.inspect(files, output=output, report=report or True, workspace=workspace, **reading)
    record, times = found.record, found.record.table.index
    data = {
        "rows": len(times),
        "step": format_step(record.step),
        "first": times[0].isoformat(),
        "last": times[-1].isoformat(),
    }
    data |= {
        "site": record.site and asdict(record.site),
        "columns": list(record.table),
        "unused": record.unused,
        "inputs": record.inputs,
        "notes": record.notes,
    }
    data |= {"coverage": found.coverage, "tests": found.tests, "report": found.report}
    span = (
        f"{times[0]:%Y-%m-%d} to {times[-1]:%Y-%m-%d}"
        if record.is_daily
        else f"{times[0]:%Y-%m-%d %H:%M} to {times[-1]:%Y-%m-%d %H:%M} UTC"
    )
    shown = [
        f"{record.name}: {len(times):,} rows, {span}" + (f", at {record.site}." if record.site else "."),
        *(f"  {note}" for note in record.notes),
    ]
    if record.unused:
        shown.append(f"  Not used: {', '.join(record.unused)}. To keep one, give --input NAME.")
    shown += [
        "\nCoverage by month (%)",
        coverage_text(found.coverage),
        *(["Quality tests", found.tests] if len(found.tests) else []),
    ]
    return Reply(
        data,
        shown + [f"{label}: {near(path)}" for label, path in (("Picture", found.report), ("Table", output)) if path],
    )


def compare(
    files: Files,
    reading: dict[str, Any],
    task: TaskName = "separation",
    models: Annotated[str | None, Option(help="Only these, as a,b.")] = None,
    name: Annotated[str | None, Option(help="Register the winner under this name. By default the file's.")] = None,
    target: Annotated[str | None, Option(help="What to rank on: dni, dhi or kd.")] = None,
    split: Annotated[str, Option(help="days, chronological, years or last-year.")] = "days",
    rows: Annotated[str, Option(help="checked, unchecked or with-night.")] = "checked",
    seed: Annotated[int, Option(help="Of the folds and the models. The same seed gives the same result.")] = 0,
    trust_data: TrustData = False,
    settings: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="MODEL.OPTION=VALUE",
            help="As knn-svr.k=50, or knn-svr.k=20,50,100 for a sweep. Repeatable.",
        ),
    ] = None,
    jobs: Jobs = None,
    report: Report = None,
    workspace: Workspace = None,
) -> Reply:
    """Rank the models on held-out days, track them, and register the winner."""
    protocol: dict[str, Any] = {"task": task, "target": target, "split": split, "rows": rows, "seed": seed}
    options, grid = _settings(settings or [])
    found = irradia.compare(
        files,
        models=models,
        options=options,
        grid=grid,
        name=name,
        trust_data=trust_data,
        jobs=jobs,
        report=report,
        workspace=workspace,
        **protocol,
        **reading,
    )
    return _comparison(found, workspace)


def _settings(settings: list[str], model: str | None = None) -> tuple[dict[str, Any], dict[str, Any]]:
    """The options and the grid, by model. An option that names no model is that of `model`, if there is one."""
    options: dict[str, dict[str, Any]] = {}
    grid: dict[str, dict[str, list[Any]]] = {}
    for setting in settings:
        key, text = pair(setting, "--set", "knn-svr.k=50")
        label, _, option = key.rpartition(".")
        if not (label := label or model or ""):
            raise stop("bad-option", f"--set {setting} names no model. Write it like --set knn-svr.k=50.")
        values = _values(text)
        if len(values) > 1:
            grid.setdefault(label, {})[option] = values
        else:
            options.setdefault(label, {})[option] = values[0]
    return options, grid


def _values(text: str) -> list[Any]:
    """Commas part the values of a sweep, except within brackets, quotes or the name of a file."""
    with suppress(ValueError):
        return json.loads(f"[{text}]")
    if "," not in text or os.path.exists(text):  # noqa: PTH110 (pathlib raises on very long text)
        return [{"True": True, "False": False}.get(text, text)]
    return [value for part in text.split(",") if part.strip() for value in _values(part.strip())] or [text]


def near(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _comparison(found: "Comparison", workspace: Path | None) -> Reply:
    from irradia.outputs.text import leaderboard_text
    from irradia.tasks import task_named

    table, removed = found.leaderboard, found.exclusions[found.exclusions["rows"] > 0]
    scored = table["status"] == "ok"
    data = {key: value for key, value in vars(found).items() if key not in ("held_out", "_plotted")} | {
        "leaderboard": table[scored],
        "registered": found.registered and asdict(found.registered),
    }
    data |= {
        status: table.loc[table["status"] == status, ["model", "note", "run_id"]] for status in ("failed", "declined")
    }
    shown = [
        *filter(None, [found.caveat]),
        f"{found._glance().title}. * ties with the lowest {task_named(found.task).scoring.criterion.name}.",
    ]
    shown += [leaderboard_text(table, task_named(found.task).scoring.headline)]
    for (status, note), models in table[table["note"] != ""].groupby(["status", "note"], sort=False)["model"]:
        shown.append(f"{', '.join(models)}{'' if status == 'ok' else ' ' + status}: {note}")
    shown.append(
        "Quality tests removed "
        + ("; ".join(f"{counted(count, 'row')} for {test}" for test, count in removed.to_numpy()) or "no rows")
        + "."
    )
    shown += [*found.advice, "", found.reason]
    there = f" --workspace {shlex.quote(str(workspace))}" if workspace else ""
    shown += [found.registered.message] if found.registered else []
    shown += [f"It needs {' and '.join(found.needs)}."] if found.needs else []
    shown += [f"Report: {near(found.report)}", *([f"Next:   {found.command}"] if found.command else [])]
    return Reply(data, [*shown, f"MLflow: irradia ui{there}"])


def predict(
    model: ModelName,
    reading: dict[str, Any],
    output: Annotated[Path, Option(help="The file to write; with --sites, the folder.", show_default=False)],
    files: Annotated[
        list[Path] | None, Argument(help="One or more files of one site.", show_default=False, readable=False)
    ] = None,
    format: Annotated[
        str | None, Option(help="csv, parquet, sam, epw, pvsyst, dssat or apsim. By default from the suffix.")
    ] = None,
    year: Annotated[int | None, Option(help="The one year to write as a weather file.")] = None,
    keep_measured: Annotated[
        bool, Option("--keep-measured", help="Keep good measurements, and mark each row's source.")
    ] = False,
    sensor_uncertainty: Annotated[
        float | None, Option(help="Half-width of the sensors' 80% interval, in percent.")
    ] = None,
    spectral_response: Annotated[Path | None, Option(help="A file of responses for the mismatch factor.")] = None,
    output_step: Annotated[
        str | None, Option(metavar="STEP", help="For downscaling, the step to make. By default 1min, or 1h from days.")
    ] = None,
    seed: Annotated[int | None, Option(help="For downscaling: another seed gives other clouds.")] = None,
    settings: Annotated[
        list[str] | None, Option("--set", metavar="OPTION=VALUE", help="A ready model's, as k=0.19. Repeatable.")
    ] = None,
    trust_data: TrustData = False,
    sites: Annotated[Path | None, Option(help="A table of stations and their files, instead of FILES.")] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    workspace: Workspace = None,
) -> Reply:
    """Estimate with a model, and write the series."""
    options, grid = _settings(settings or [], model)
    if grid:
        remedy = Remedy("To find the best of several, run {}.", command="compare")
        raise stop("bad-option", "A prediction takes one value for each option.", remedy)
    if bool(files) == bool(sites):
        raise stop("bad-option", "Name one site's files, or else a table of stations with --sites.")
    if not sites and (jobs or scheduler):
        raise stop("bad-option", "Only many stations can be shared out.", Remedy("Name them with {}.", sites=ASK))
    extras: dict[str, Any] = {
        "options": options,
        "output": output,
        "format": format,
        "year": year,
        "workspace": workspace,
        "keep_measured": keep_measured,
        "sensor_uncertainty": sensor_uncertainty,
        "spectral_response": spectral_response,
        "output_step": output_step,
        "seed": seed,
        "trust_data": trust_data,
    }
    if sites:
        return _fleet(irradia.predict_sites(model, sites, jobs=jobs, scheduler=scheduler, **extras, **reading))
    made = irradia.predict(model, files or [], keep_table=False, **extras, **reading)
    data = (
        {"model": made.model, "rows": len(made.table), "files": made.files, "notes": made.notes}
        | made.figures
        | made.totals
    )
    shown: list[Any] = []
    for period, totals in made.totals.items():
        if len(totals) <= 36 or period == "annual":
            shown += [
                f"{period.capitalize()} totals of {made.figures['totals_of']} in {made.figures['totals_unit']}; "
                "each month needs 80% coverage.",
                totals.assign(coverage=totals["coverage"].map("{:.0%}".format)),
            ]
    return Reply(
        data,
        [
            *shown,
            *made.notes,
            f"{made.model} estimated {counted(len(made.table), 'row')}. Wrote {', '.join(map(str, made.files))}.",
        ],
    )


def _fleet(fleet: "Fleet") -> Reply:
    summary = fleet.summary
    counts = summary["status"].value_counts()
    figures = [name for name in _FLEET_FIGURES if name in summary]
    shown = [summary[["site", "status", *figures]]]
    shown += [f"{row.site}: {row.error or row.warnings}" for row in summary[summary["status"] != "ok"].itertuples()]
    tally = ", ".join(f"{count:,} {status}" for status, count in counts.items())
    data = {"summary": summary, "file": fleet.file, "failed": int(counts.get("failed", 0))}
    return Reply(data, [*shown, f"{counted(len(summary), 'station')}: {tally}. Summary: {fleet.file}"])
