"""The comparisons and predictions that an assessment rests on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from irradia.assessment.request import Job
from irradia.assessment.result import Result
from irradia.assessment.station import Station
from irradia.assessment.sub_hourly import SubHourly, clipping_of, measured_shapes, year_at_step
from irradia.assessment.terms import Method
from irradia.errors import stop
from irradia.evaluation.dataset import SAME_STATION_KM
from irradia.extension.catalogue import Catalogue
from irradia.messages import ASK, Message, Remedy
from irradia.modelling.candidate import from_catalogue, most_pretrained, ready_models
from irradia.modelling.estimation import predict_whole
from irradia.reading.average import on_rows
from irradia.reading.satellite import with_satellite
from irradia.record import HOUR, Record
from irradia.resource.grid import Grid
from irradia.tasks.adaptation import ADAPTATION
from irradia.tasks.adaptation.physics import FEWEST_DNI_DAYS
from irradia.tasks.adaptation.uncertainty import AdaptationCalibration
from irradia.tasks.base import Extras
from irradia.tasks.downscaling import DOWNSCALING
from irradia.tasks.separation import SEPARATION
from irradia.tasks.summary import Summary
from irradia.tasks.task import Task
from irradia.workflows.compare import Comparison, ComparisonSettings, run_comparison
from irradia.workflows.predict import load_predictor
from irradia.workflows.registration import check_name
from irradia_schemas.columns import SATELLITE

_TASKS = (SEPARATION, ADAPTATION)
_FEWEST_DOWNSCALING_DAYS = 90  # a judgement: fewer hold too few kinds of sky to draw a year from
# A comparison takes the latest so many measured days. Where a station has more, little is left for a model to
# estimate, and comparing on all of them would take many minutes. Adaptation gains more from further years, since they
# average out the series' drift.
_MOST_SEPARATION_DAYS = 2 * 365
_MOST_ADAPTATION_DAYS = 5 * 365
# Of the sun. With less to separate, a ready model's 6% is about 0.1% of the total, and no comparison could gain more.
_WORTH_COMPARING = 0.02


@dataclass(frozen=True, kw_only=True)
class MethodChoice:
    """How an assessment runs its comparisons. Making one checks the names, before any work is done."""

    name: str  # each task's winner is registered as NAME-TASK
    models: Sequence[str]  # of either task; a task with none of them compares its defaults
    catalogue: Catalogue
    settings: ComparisonSettings  # what the comparisons share

    def __post_init__(self) -> None:
        for task in (*_TASKS, DOWNSCALING):
            check_name(f"{self.name}-{task.name}", self.catalogue)
        for name in self.models:
            if (task_name := self.catalogue.models[name].task) not in [task.name for task in _TASKS]:
                cause = f"'{name}' is a model of the {task_name} task, which an assessment does not use."
                raise stop("other-task", cause, Remedy("Leave it out of {}.", models=ASK), model=name)

    def check_used(self, *, has_satellite: bool) -> None:
        if not has_satellite and (names := self._named(ADAPTATION)):
            cause = f"There is no satellite series for {', '.join(names)} to adapt."
            raise stop(
                "no-satellite",
                cause,
                Remedy("Give one with {}.", satellite=ASK),
                Remedy("Or leave that out of {}.", models=ASK),
            )

    def separated(self, station: Station, grid: Grid) -> Method:
        """DNI from the station's GHI: by the best model here; or with little DNI or little need, by a ready one."""
        comparison, version, period, messages = None, None, "", list[Message]()
        is_lacking = station.ghi_only.table["ghi"].notna() & station.measured["dni"].isna()
        share = station.features["ghi_clear"][is_lacking].sum() / grid.clear_sky["ghi"].sum()
        if station.dni_days >= FEWEST_DNI_DAYS and self._has_a_contest(station, share):
            measured = _latest(station, station.measured["dni"], _MOST_SEPARATION_DAYS)
            comparison, model, version, messages = self._compared(SEPARATION, measured, self.name)
            period = _period(measured)
        else:
            model = self._ready_model(SEPARATION)
        table, summary = self._estimates(version or model, station.ghi_only)
        if (percent := summary.calibration.model_uncertainty_percent) is None:
            cause = f"The errors of '{model}' are not known, so no P90 can rest on it."
            raise stop("unknown-errors", cause, Remedy("Leave it out of {}.", models=ASK), model=model)
        return Method(
            task=SEPARATION.name,
            model=model,
            version=version,
            table=grid.take(table[["ghi", "dni"]], HOUR),
            percent={"dni": percent},
            assumed=frozenset(() if comparison else ["dni"]),
            period=period,
            comparison=comparison,
            sensitivity=summary.sensitivity,
            warnings=[*messages, *(summary.of_model if share >= _WORTH_COMPARING else ())],
        )

    def adapted(self, station: Station, series: Sequence[Record], grid: Grid) -> list[Method]:
        """Each provider's whole series, adapted by the best model here; the best first. All face the same hours."""
        good = station.measured["dni"] if station.dni_days >= FEWEST_DNI_DAYS else station.ghi_only.table["ghi"]
        in_all = np.all([_has_values(each, station.record) for each in series], axis=0)
        if not in_all.any():
            cause = f"No hour of {station.record.name} is in all of {', '.join(each.name for each in series)}."
            raise stop("no-overlap", cause, Remedy("Leave out the series that lacks the station's period."))
        ground = _latest(station, good.where(in_all), _MOST_ADAPTATION_DAYS)
        if len(series) == 1:
            return [self._adapted(ground, series[0], grid, self.name)]
        ground = ground.rows(ground.table.index.isin(station.record.table.index[in_all]))
        rivals = [self._adapted(ground, each, grid, f"{self.name}-{number}") for number, each in enumerate(series, 1)]
        return sorted(rivals, key=lambda rival: rival.scores["score"])

    def sub_hourly(self, result: Result, job: Job) -> tuple[SubHourly, Comparison | None, list[Message]]:
        """The years at the job's step: by the best model here if the station logged so often, or else a ready one."""
        step, station = pd.Timedelta(job.output_step), result.station
        finer = tuple(part for part in station.record.finer if not step % part.step)
        campaign = replace(station.record, finer=finer)
        campaign = replace(campaign, table=campaign.table.where(station.measured["dni"].notna(), axis=0))
        comparison, model, version, messages = None, self._ready_model(DOWNSCALING), None, list[Message]()
        if finer and station.dni_days >= _FEWEST_DOWNSCALING_DAYS:
            latest = replace(_latest(station, station.measured["dni"], _MOST_SEPARATION_DAYS), finer=finer)
            comparison, model, version, messages = self._compared(DOWNSCALING, latest, self.name)
        predictor = load_predictor(version or model, self.settings.workspace)[0]
        extras = Extras(output_step=step, seed=job.seed)
        measured = measured_shapes(campaign, step, predictor)
        years = {
            name: year_at_step(result.year_as_record(name), year, predictor, extras, measured)
            for name, year in result.years.items()
        }
        surfaces = {name: plane.surface for name, plane in result.planes.items()}
        clipping = clipping_of(result.year_as_record("typical"), years["typical"], surfaces, job.albedo)
        made = SubHourly(step=step, model=model, version=version or model, years=years, clipping=clipping)
        return made, comparison, messages

    def _adapted(self, ground: Record, satellite: Record, grid: Grid, name: str) -> Method:
        # The model must do without the station in all other years, so it sees the series' inputs alone.
        own = ground.table.drop(columns=[*satellite.inputs, *SATELLITE.values()], errors="ignore")
        paired = with_satellite(replace(ground, table=own, inputs=(), finer=()), satellite, checked=False)
        comparison, model, version, messages = self._compared(ADAPTATION, paired, name)
        # The series may state its pixel's centre, and the sun is to be the station's.
        table, summary = self._estimates(version, replace(satellite, site=ground.place))
        errors = summary.calibration
        assert isinstance(errors, AdaptationCalibration)
        return Method(
            task=ADAPTATION.name,
            model=model,
            version=version,
            table=grid.take(table[["ghi", "dni"]], ADAPTATION.accept(paired).step),
            percent={name: errors.percent(name) for name in ("ghi", "dni")},
            assumed=errors.untested,
            period=_period(paired),
            sensitivity=summary.sensitivity,
            series=satellite,
            comparison=comparison,
            warnings=[*messages, *summary.of_model],
        )

    def _has_a_contest(self, station: Station, share: float) -> bool:
        """Whether separation models are to be compared. One whose weights have seen the station cannot be."""
        if not (names := self._named(SEPARATION)):
            return share >= _WORTH_COMPARING
        distances = [from_catalogue(self.catalogue, name).km_from_pretraining(station.record.place) for name in names]
        return max(distances) >= SAME_STATION_KM

    def _named(self, task: Task) -> list[str]:
        return [name for name in self.models if self.catalogue.models[name].task == task.name]

    def _estimates(self, model: str, record: Record) -> tuple[pd.DataFrame, Summary]:
        predictor, _ = load_predictor(model, self.settings.workspace)
        # The assessment has applied the rule to these values, with the series or the station beside them.
        return predict_whole(predictor, predictor.accept(record), Extras(trust_data=True))

    def _compared(self, task: Task, record: Record, name: str) -> tuple[Comparison, str, str, list[Message]]:
        """The comparison, the model and the version that it registered (champion or not), and its warnings."""
        own = replace(self.settings, task=task.name, models=self._named(task) or None, name=f"{name}-{task.name}")
        found, messages = run_comparison(record, own)
        if found.registered is None:
            cause = f"No {task.name} model could be stored, so none can be used."
            raise stop("no-model-scored", cause, Remedy("Choose others with {}.", models=ASK))
        return found, found.registered.model, f"{found.registered.name}/{found.registered.version}", messages

    def _ready_model(self, task: Task) -> str:
        """Of the task's models that need no fitting, the one pretrained at the most stations."""
        names = self._named(task) or ready_models(self.catalogue, task.name)
        ready = [name for name in names if self.catalogue.models[name].flexibility == "fixed"]
        if not ready:
            cause = f"The station has under {FEWEST_DNI_DAYS} days of DNI or DHI, too few to fit {', '.join(names)}."
            raise stop("needs-fitting", cause, Remedy("Leave that out of {}.", models=ASK))
        return most_pretrained(self.catalogue, ready)


def _latest(station: Station, values: pd.Series, most_days: int) -> Record:
    """The diagnosed record; or, if more days than these have daylight values, the stretch with the latest of them."""
    day = station.features["solar_day"]
    days = np.unique(day[values.notna().to_numpy() & (station.features["cos_zenith"] > 0)])
    if len(days) <= most_days:
        return station.diagnosis.record
    return station.diagnosis.record.rows((day >= days[-most_days]) & (day <= days[-1]))


def _has_values(series: Record, ground: Record) -> np.ndarray:
    names = [name for name in ("ghi_sat", "dni_sat") if name in series.table]
    return on_rows(replace(series, site=ground.place), names[:1], ground.table.index, HOUR).notna().to_numpy()[:, 0]


def _period(record: Record) -> str:
    return f"{record.table.index[0]:%Y-%m-%d} to {record.table.index[-1]:%Y-%m-%d}"
