from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import irradia
from irradia.evaluation.dataset import prepare
from irradia.evaluation.protocol import Protocol
from irradia.extension.catalogue import installed
from irradia.modelling.candidate import from_catalogue
from irradia.modelling.estimation import predict_whole
from irradia.modelling.predictor import Predictor
from irradia.modelling.requests import answer
from irradia.modelling.training import fit
from irradia.resource.series_errors import campaign_term, unadapted_term
from irradia.tasks.adaptation import ADAPTATION
from irradia.tasks.adaptation.scoring import quantile_distance
from irradia.tasks.adaptation.uncertainty import AdaptationCalibration
from irradia.tasks.base import HeldOut
from irradia.tasks.examples import with_simulated_series
from irradia.workflows.predict import load_predictor
from support import GREENSBORO, MADRID, clear_sky, features_of, greensboro, rmse

SERIES = {"ghi_sat": "ghi", "dni_sat": "dni"}


def paired(first_day=60, days=90, without=()):
    record = with_simulated_series(greensboro(first_day, days))
    return replace(record, table=record.table.drop(columns=list(without)))


def series_of(record):
    """The satellite's columns, as a provider's file has them."""
    return record.table[[name for name in SERIES if name in record.table]].rename(columns=SERIES)


def adapted(model, campaign, record):
    """The model, fitted on the campaign and applied to the record's series."""
    candidate, protocol = from_catalogue(installed(), model), Protocol.of("adaptation", None, "days", "checked", 0)
    dataset = prepare("site", campaign, protocol, [candidate], installed())
    predictor = Predictor(ADAPTATION, fit(candidate, dataset.training(candidate)), installed(), step=record.step)
    return predict_whole(predictor, predictor.accept(replace(record, table=series_of(record))))[0]


@pytest.mark.parametrize(
    "model", ["sat-ratio", "sat-linear", "sat-quantiles", "sat-regression", "sat-trees", "sat-blend"]
)
def test_each_model_removes_the_bias_of_later_days_and_its_components_close(model):
    later = paired(150, 60)
    table, truth = adapted(model, paired(), later), later.table
    assert truth.dni_sat.sum() / truth.dni.sum() < 0.9
    assert table.dni.sum() / truth.dni.sum() == pytest.approx(1, abs=0.04)
    assert table.ghi.sum() / truth.ghi.sum() == pytest.approx(1, abs=0.02)
    np.testing.assert_allclose(table.dni * features_of(later)["cos_zenith"] + table.dhi, table.ghi, atol=0.2)
    assert (table[["ghi", "dni", "dhi"]] >= 0).all(axis=None)


def test_the_ratio_is_that_of_the_totals():
    record = paired()
    table = record.table.assign(ghi_sat=record.table.ghi * 1.25, dni_sat=record.table.dni * 0.8)
    record = replace(record, table=table)
    result = adapted("sat-ratio", record, record)
    high_sun = features_of(record)["zenith"] < 80
    np.testing.assert_allclose(result.loc[high_sun, ["ghi", "dni"]], table.loc[high_sun, ["ghi", "dni"]], atol=0.1)


def test_neighbouring_rows_undo_some_of_a_pixels_blur_and_mapping_restores_the_distribution():
    later = paired(150, 60)
    day = features_of(later)["zenith"] < 85
    truth = later.table.dni[day]
    ratio, blend, mapped = (adapted(m, paired(), later).dni[day] for m in ("sat-ratio", "sat-blend", "sat-quantiles"))
    assert rmse(blend, truth) < 0.9 * rmse(ratio, truth)
    assert quantile_distance(mapped, truth) < 0.7 * quantile_distance(ratio, truth)


@pytest.mark.parametrize("without", [("dni", "dhi"), ("dni_sat",), ("dni", "dhi", "dni_sat"), ("dni",)])
def test_either_source_may_lack_dni(without):
    later = paired(150, 60)
    table = adapted("sat-linear", paired(without=without), paired(150, 60, without))
    assert table.ghi.sum() / later.table.ghi.sum() == pytest.approx(1, abs=0.025)  # the series is 4% high
    assert np.corrcoef(table.dni, later.table.dni)[0, 1] > 0.9


def test_the_distance_between_distributions_is_wassersteins():
    first, second = np.random.default_rng(0).normal([[500], [520]], [[100], [150]], (2, 20_000))
    assert quantile_distance(first, second) == pytest.approx(stats.wasserstein_distance(first, second), rel=0.05)


def test_of_two_models_with_like_errors_the_one_with_the_measured_distribution_wins():
    narrow, true_to_shape = {"rmse": 100, "distribution": 25}, {"rmse": 102, "distribution": 8}
    scores = [ADAPTATION.scoring.score(s | {"monthly_bias": 5}, "low", 0) for s in (narrow, true_to_shape)]
    assert scores[1] < scores[0]


@pytest.mark.parametrize(("ground", "series", "shared"), [("10min", "1h", "1h"), ("10min", "15min", "30min")])
def test_it_works_at_a_step_that_both_sources_average_to(ground, series, shared):
    record = irradia.read(clear_sky(step=ground), satellite=clear_sky(step=series), label="start", **MADRID)
    assert ADAPTATION.accept(record).step == pd.Timedelta(shared)


def test_a_record_without_a_series_is_refused():
    with pytest.raises(irradia.IrradiaError) as stopped:
        ADAPTATION.accept(greensboro(0, 10))
    assert stopped.value.code == "no-satellite"


def test_it_goes_through_compare_predict_and_serving(workspace):
    record, place = paired(days=60), GREENSBORO | {"label": "start"}
    ground, series = record.table[["ghi", "dni", "dhi"]].iloc[: 24 * 40], series_of(record)
    found = irradia.compare(
        ground, satellite=series, task="adaptation", models="sat-raw,sat-ratio", name="sat", jobs=1, **place
    )
    assert found.winner == "sat-ratio"

    made = irradia.predict("sat", series, **place)
    assert made.table.dni.sum() / record.table.dni.sum() == pytest.approx(1, abs=0.02)
    assert made.figures["model_uncertainty_percent"] > made.figures["ghi_model_uncertainty_percent"] > 0

    request = series.iloc[:48].reset_index().astype({"time": str})
    reply, _ = answer(load_predictor("sat", None)[0], request)
    np.testing.assert_array_equal(reply[["ghi", "dni", "dhi"]], made.table[["ghi", "dni", "dhi"]].iloc[:48])


def calibrated(daily_error, *, length=364, hourly_error=0, components=("ghi", "dni")):
    """Of days with two hours of 500 W/m2, too high and too low in turn by `daily_error` percent."""
    days = np.repeat(np.arange(length), 2)
    errors = np.resize([1, 1, -1, -1], len(days)) * daily_error + np.resize([1, -1], len(days)) * hourly_error
    truth = pd.DataFrame(500.0, index=range(len(days)), columns=list(components))
    frame = pd.DataFrame({"solar_day": days})
    held_out = HeldOut(truth.mul(1 + errors / 100, axis=0), truth, frame, np.ones(len(days), dtype=bool), "ghi")
    return ADAPTATION.uncertainty.calibrate(held_out, frame, "low")


def test_the_interval_widens_with_the_error_of_days_and_not_of_hours():
    assert calibrated(0, hourly_error=30).percent("ghi") == pytest.approx(1.3)
    assert calibrated(20).percent("ghi") == pytest.approx(np.hypot(1.3, 3.6))
    assert calibrated(20).percent("dni") == pytest.approx(np.hypot(2.8, 3.6))


def test_a_season_is_less_sure_than_a_year_and_more_years_leave_the_drift_and_the_wander():
    season, year, ten = (calibrated(20, length=days).percent("ghi") for days in (84, 364, 3640))
    assert season > 1.3 * year
    assert ten == pytest.approx(np.hypot(1.3, 3.6))


def test_a_dni_that_follows_ghi_is_no_surer_than_that_ghi():
    errors = calibrated(40, components=["ghi"])
    assert errors.untested == {"dni"}
    assert errors.percent("dni") > 2 * errors.percent("ghi") > 14


def test_a_calibration_stored_without_wander_gains_it_once():
    ghi, dni = {"bias": 0.0, "sampling": 2.0, "seasons": 0.0, "drift": 1.3}, {"unmeasured": 7.0}
    stored = {"model_uncertainty_percent": 7.0, "ghi_uncertainty_percent": 2.39, "days_of_year": list(range(1, 366))}
    opened = AdaptationCalibration.model_validate(stored | {"terms_percent": {"ghi": ghi, "dni": dni}})
    assert opened.percent("ghi") == pytest.approx(np.linalg.norm([2.0, 1.3, 3.6]))  # a daily error of 20%
    assert opened.percent("dni") > 2 * opened.percent("ghi")
    assert AdaptationCalibration.model_validate(opened.model_dump(mode="json", exclude_none=True)) == opened


@pytest.mark.parametrize("component", ["ghi", "dni"])
@pytest.mark.parametrize("provider", ["CAMS", "NSRDB", "NASA POWER", "ERA5", "MERRA-2", "LSA-SAF", "PVGIS", None])
def test_a_raw_series_is_never_within_four_percent_and_a_campaign_narrows_it(provider, component):
    raw = unadapted_term(provider, component).percent
    assert raw >= unadapted_term("NSRDB", component).percent >= 4
    assert 1 < campaign_term(provider, component).percent < 0.5 * raw


@pytest.mark.parametrize(("provider", "percent"), [(None, 11.6), ("NSRDB", 4.0), ("MERRA-2", 26.9)])
def test_the_raw_series_states_its_providers_bias_and_what_a_campaign_would_gain(provider, percent):
    record = paired(days=10)
    made = irradia.predict("sat-raw", replace(record, table=series_of(record), provider=provider))
    assert made.figures["ghi_model_uncertainty_percent"] == percent
    assert f"narrow it to ±{campaign_term(provider, 'dni').percent:.1f}% for DNI" in " ".join(made.notes)
