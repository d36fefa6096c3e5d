"""From a ground campaign and a satellite series to long-term totals, typical years and a report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from irradia.assessment import remarks
from irradia.assessment.request import Job
from irradia.assessment.result import Result, result_of
from irradia.errors import stop, warn
from irradia.extension.catalogue import installed
from irradia.fetching.periods import Years
from irradia.files import PathLike
from irradia.glance import Glance, Shown
from irradia.messages import ASK, Message, Remedy
from irradia.outputs import assessment_files
from irradia.quality.findings import Finding
from irradia.reading.options import ReadOptions
from irradia.reading.read import Data
from irradia.resource.planes import FIXED, fixed_plane
from irradia.resource.sensors import check_sensor_uncertainty
from irradia.tasks.downscaling import DOWNSCALING
from irradia.workflows.assess_inputs import read_inputs, stations_site
from irradia.workflows.assess_methods import MethodChoice
from irradia.workflows.compare import Comparison, ComparisonSettings, name_from
from irradia.workflows.fetch import fetch_to, site_at
from irradia.workflows.for_pvlib import at_the_suns_instant
from irradia.workflows.site_file import Arguments, arguments_of, listed, request_for

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False)
class Assessment(Shown):
    """What `assess` found.

    Attributes:
        ghi: `p50` in kWh/m2 a year; `one_year` and `ten_years`, each with `p75`, `p90`, `p95`, `p99` and
            `uncertainty_percent`; and the terms of one year's `budget`.
        dni: The same.
        planes: The same for the irradiance on each plane, with its `tilt` and `azimuth` where it has them: "optimum"
            is the best fixed plane, "tracker" a one-axis tracker, and "fixed" that of `tilt` and `azimuth`.
        series: `ghi`, `dni`, `dhi`, `source` and the weather for every hour, indexed by its start in UTC.
        sources: Each source's share of the sunshine, from 0 to 1.
        monthly: Each month's totals in kWh/m2, its sources' shares, and `poa_NAME` for each plane.
        annual: The same for each year.
        models: By task, the registered version or the ready model that was used.
        comparisons: By task, those that were run.
        notes: What was filled or assumed, where it needs no warning.
        files: Those written.
        sub_hourly: With `output_step`: that `step`, the `model`, and by plane the `clipped_percent` of the typical
            year above a `level` in W/m2, from its "hours" and from its "steps".
    """

    ghi: dict[str, Any]
    dni: dict[str, Any]
    planes: dict[str, dict[str, Any]] = field(repr=False)
    series: pd.DataFrame = field(repr=False)
    sources: dict[str, float]
    monthly: pd.DataFrame = field(repr=False)
    annual: pd.DataFrame = field(repr=False)
    models: dict[str, str]
    comparisons: dict[str, Comparison] = field(repr=False)
    notes: list[Message] = field(repr=False)
    files: list[Path]
    sub_hourly: dict[str, Any] | None
    _result: Result

    @property
    def weather(self) -> pd.DataFrame:
        """`series` for pvlib's `ModelChain.run_model`: each hour is stamped where pvlib must place the sun."""
        return at_the_suns_instant(self.series, self._result.grid.site)

    def plots(self) -> dict[str, "Figure"]:
        """The report's plots as matplotlib figures, by caption."""
        from irradia.outputs.assessment_plots import plots_of

        return plots_of(self._result)

    def _glance(self) -> Glance:
        from irradia.outputs.assessment_tables import exceedance_table, labelled

        shares = ", ".join(f"{share:.1%} {source}" for source, share in self.sources.items() if share > 0)
        title = "Yearly totals in kWh/m2. P90 is exceeded with a probability of 90%."
        sentences = [f"The sunshine of {len(self.monthly)} months is {shares}.", *self.notes]
        return Glance(title, sentences, exceedance_table(labelled(self._result.figures())))


def assess(
    data: Data | Mapping[str, Any] | None = None,
    *,
    output: PathLike | None = None,
    name: str | None = None,
    models: str | Sequence[str] | None = None,
    sensor_uncertainty: float | None = None,
    albedo: float | None = None,
    weather: Data | None = None,
    fetch: str | None = None,
    years: Years | None = None,
    url: str | None = None,
    output_step: str | None = None,
    seed: int | None = None,
    trust_data: bool = False,
    jobs: int | None = None,
    workspace: PathLike | None = None,
    **reading: Any,
) -> Assessment:
    """Assess a site's solar resource: one hourly series without gaps, P50 to P99 on its planes, and typical years.

    Args:
        data: The ground station's files, with GHI and, if it was measured, DNI or DHI. Or a site file, as a path
            that ends in .toml or as a dict; options given here go before its own. Or nothing, for a series alone.
        output: A folder for the series, the weather files and the report. Without it nothing is written there.
        name: The site's name, by default the first file's. The winners are registered as NAME-separation and
            NAME-adaptation.
        models: Compare only these, of either task. A task with none of them compares its defaults.
        sensor_uncertainty: Half-width of the sensors' 80% interval, in percent.
        albedo: The ground's, from 0 to 1. By default that in the data, or else 0.2.
        weather: A file of temperature, humidity and wind, for the hours in which the station has none.
        fetch: A provider to download the series from, as `irradia.fetch` does. The file is saved in `output`.
        years: Those to download, as in "2005-2023". By default all that are on offer.
        url: Another address for that provider's service.
        output_step: "1min", "5min", "10min" or "15min": also write the typical and P90 years at this step.
        seed: For the folds and the models. By default 0.
        trust_data: Go on although the diagnosis finds the data unfit.
        jobs: Worker processes for the comparisons.
        workspace: Where they are tracked and registered.
        **reading: The options of `irradia.read`, with `satellite` for the long series, and `tilt` and `azimuth` for
            the plant's plane. A site file's `project`, `author`, `sensors` and `planes` can be given here too.

    Returns:
        The totals, the series and the files.
    """
    chosen = [part.strip() for part in models.split(",") if part.strip()] if isinstance(models, str) else models
    own: dict[str, Any] = {"name": name, "models": chosen, "sensor_uncertainty": sensor_uncertainty, "albedo": albedo}
    own |= {"weather": weather, "output_step": output_step, "seed": seed, "trust_data": trust_data}
    arguments = arguments_of(data, own | reading)
    arguments = _named(arguments, fetch)
    job, catalogue = _with_fixed_plane(arguments), installed()
    if fetch is None and (years or url):
        raise stop("bad-option", "Years and an address are those of a download.", Remedy("Add {}.", fetch=ASK))
    check_sensor_uncertainty(job.sensor_uncertainty)
    folder = None if output is None else Path(output)
    keeps_site_file = folder is not None and assessment_files.check_folder(folder, arguments.inputs, arguments.path)
    if keeps_site_file and (fetch or not arguments.is_as_filed):
        cause = f"{arguments.path} is an input, and would not repeat an assessment with these further options."
        raise stop("cannot-write", cause, Remedy("Write them into it, or name another folder."))
    settings = ComparisonSettings(seed=job.seed, trust_data=job.trust_data, jobs=jobs, workspace=workspace)
    choice = MethodChoice(name=job.name or "", models=job.models, catalogue=catalogue, settings=settings)

    if fetch is not None:
        arguments = _with_download(arguments, fetch, years, url, folder)
    inputs = read_inputs(arguments, catalogue)
    station, grid = inputs.station, inputs.grid
    choice.check_used(has_satellite=bool(inputs.series))
    remarks.check_sensors_described(job, station)
    # Adaptation goes first, since a series that does not match the station stops it.
    rivals = choice.adapted(station, inputs.series, grid) if inputs.series else []
    separated = choice.separated(station, grid)
    result = result_of(station, separated, rivals, inputs.weather, grid, job)

    messages = [*arguments.warnings, *inputs.warnings, *(m for each in (*rivals, separated) for m in each.warnings)]
    comparisons = {method.task: method.comparison for method in result.methods.values() if method.comparison}
    if job.output_step:
        sub_hourly, comparison, of_downscaling = choice.sub_hourly(result, job)
        result, messages = replace(result, sub_hourly=sub_hourly), [*messages, *of_downscaling]
        comparisons |= {comparison.task: comparison} if comparison else {}
    messages = _each_once([*messages, *remarks.warnings_of(result)])
    files = []
    if folder is not None:
        messages += assessment_files.formats_for(result)[1]
        request = request_for(arguments, folder, inputs.exclusions, messages)
        files = assessment_files.write_folder(folder, result, request, keeps_site_file=keeps_site_file)
    warn(messages)
    used = {method.task: method.version or method.model for method in result.methods.values()}
    used |= {DOWNSCALING.name: result.sub_hourly.version} if result.sub_hourly else {}
    return Assessment(
        **result.figures(),
        series=result.hourly,
        sources=result.shares.to_dict(),
        monthly=result.table_of(result.monthly_with_planes),
        annual=result.table_of(result.annual),
        models=used,
        comparisons=comparisons,
        notes=[*remarks.notes_of(result), *(Message("sub-hourly", each) for each in result.sub_hourly_sentences)],
        files=files,
        sub_hourly=result.sub_hourly.figures() if result.sub_hourly else None,
        _result=result,
    )


def _named(arguments: Arguments, provider: str | None) -> Arguments:
    if arguments.job.name is not None:
        return arguments
    name = name_from(arguments.inputs if "files" in arguments.data or not provider else [Path(provider)])
    return replace(arguments, job=arguments.job.model_copy(update={"name": name}))


def _with_download(
    arguments: Arguments, provider: str, years: Years | None, url: str | None, folder: Path | None
) -> Arguments:
    """With the provider's series as one more satellite file, so that the site file repeats without a network."""
    if installed().providers[provider].daily:
        cause = f"'{provider}' has one value a day, and an assessment is made hour by hour."
        raise stop("wrong-step", cause, Remedy("Choose another provider from {}.", command="fetch"))
    site = stations_site(arguments) or site_at(arguments.reading.get("lat"), arguments.reading.get("lon"))
    path = None if folder is None else assessment_files.download_path(folder, provider, arguments.inputs)
    got, warnings = fetch_to(path, provider, site, years, url)
    data = arguments.data | {"satellite": [*listed(arguments.data.get("satellite")), path or got.record]}
    return replace(arguments, data=data, warnings=[*arguments.warnings, *warnings, *got.notes])


def _with_fixed_plane(arguments: Arguments) -> Job:
    job, plane = arguments.job, ReadOptions.of({key: arguments.reading.get(key) for key in ("tilt", "azimuth")}).plane
    if plane is None:
        return job
    if FIXED in [surface.name for surface in job.planes]:
        cause = f"'{FIXED}' is the name of the plane of the options tilt and azimuth, and of another plane."
        raise stop("bad-option", cause, Remedy("Rename that one."))
    return job.model_copy(update={"planes": [fixed_plane(plane), *job.planes]})


def _each_once(messages: list[Message]) -> list[Message]:
    """A comparison diagnoses its own stretch of the record, and so finds again what the whole showed."""
    firsts: dict[object, Message] = {}
    for message in messages:
        firsts.setdefault((message.code, message.columns) if isinstance(message, Finding) else message, message)
    return list(firsts.values())
