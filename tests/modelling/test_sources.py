"""The rows inside an averaged interval, and a satellite series, on simulated skies."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LinearRegression

import irradia
from irradia.evaluation.dataset import prepare
from irradia.evaluation.protocol import Protocol
from irradia.extension.catalogue import installed
from irradia.features import finer, store
from irradia.modelling.candidate import Candidate, from_catalogue
from irradia.modelling.estimation import predict_whole
from irradia.modelling.predictor import Predictor
from irradia.modelling.training import fit
from support import clear_sky, features_of, record_of, rmse


@pytest.fixture(scope="module")
def minutes():
    """Twelve days at 5 minutes, with clouds that cover the sun for a part of each hour."""
    table, rng = clear_sky(days=12, step="5min"), np.random.default_rng(0)
    covered = rng.random(len(table)) < np.repeat(rng.random(len(table) // 12), 12)
    return record_of(table.assign(ghi=table["ghi"].mask(covered, table["dhi"]), dni=table["dni"] * ~covered), "5min")


@pytest.fixture(scope="module")
def hours(minutes):
    return irradia.read(minutes, average="1h")


def prepared(record, *candidates):
    return prepare("", record, Protocol.of("separation", None, "days", "unchecked", 0), list(candidates), installed())


def high_sun(record):
    return features_of(record)["zenith"] < 75


@pytest.mark.parametrize("model", ["erbs", "yang4", "universal"])
def test_a_ready_model_estimates_first_and_is_averaged_after(minutes, hours, model):
    expected = irradia.predict(model, minutes).table["dni"].resample("1h").mean()
    made = irradia.predict(model, minutes, average="1h").table["dni"]
    assert made[high_sun(hours)].to_numpy() == pytest.approx(expected[high_sun(hours)].to_numpy(), abs=0.2)


def test_a_comparison_scores_a_ready_model_as_predict_runs_it(minutes, hours):
    dataset = prepared(hours, from_catalogue(installed(), "erbs"))
    made = irradia.predict("erbs", hours).table["dni"][dataset.frame.index]
    assert dataset.frame["finer_estimate of erbs"].clip(upper=made).to_numpy() == pytest.approx(made, abs=0.1)


def test_a_ready_model_that_declines_the_finer_step_works_at_the_longer(hours):
    hourly = replace(
        installed().models["erbs"], declines=lambda data: None if data.step == timedelta(hours=1) else "hours only"
    )
    assert [c.sources for c in prepared(hours, Candidate("hourly", hourly)).candidates] == [{}]


def test_the_statistics_inside_an_interval_are_pandas(minutes, hours):
    kc = pd.Series(features_of(minutes)["kc"], minutes.table.index).resample("1h")
    assert features_of(hours)["kc_std_within"] == pytest.approx(kc.std(ddof=0).to_numpy())
    assert features_of(hours)["kc_min_within"] == pytest.approx(kc.min().to_numpy())


def test_long_finer_rows_give_the_same_in_pieces(hours, monkeypatch):
    whole = irradia.predict("brl", hours).table["dni"]
    monkeypatch.setattr(store, "WHOLE_ROWS", 0)
    monkeypatch.setattr(finer, "_PIECE_ROWS", 500)
    assert irradia.predict("brl", hours).table["dni"].to_numpy() == pytest.approx(whole.to_numpy(), abs=0.1)


def test_finer_rows_no_longer_count_where_the_mean_was_edited(hours):
    edited = replace(hours, table=hours.table.assign(ghi=hours.table["ghi"] * 0.9))
    with pytest.warns(irradia.IrradiaWarning, match="inside each interval are unknown"):
        made = irradia.predict("erbs", edited, trust_data=True).table["dni"]
    assert made.equals(irradia.predict("erbs", replace(edited, finer=()), trust_data=True).table["dni"])


def linear(**sources):
    model = irradia.Model(name="line", task="separation", features=["kc"], factory=LinearRegression, **sources)
    return Candidate("line", model)


def fitted_on(record, candidate):
    dataset = prepared(record, candidate)
    (entrant,) = dataset.candidates
    fitted = fit(entrant, dataset.training(entrant), with_fallback=True)
    return Predictor(dataset.protocol.task, fitted, installed(), record.site, record.step)


def test_rows_without_the_satellite_fall_back_and_are_counted(hours):
    record = replace(hours, finer=(), table=hours.table.assign(dni_sat=hours.table["dni"]))
    predictor, plain = fitted_on(record, linear(from_satellite=["dni_sat"])), fitted_on(record, linear())
    gap = high_sun(record) & (np.arange(len(record.table)) < 48)
    holed = replace(record, table=record.table.assign(dni_sat=record.table["dni_sat"].mask(gap)))
    table, summary = predict_whole(predictor, holed)
    assert rmse(table["dni"][high_sun(record) & ~gap], record.table["dni"][high_sun(record) & ~gap]) < 5
    assert table["dni"][gap].equals(predict_whole(plain, holed)[0]["dni"][gap])
    assert [w.facts["rows"] for w in summary.warnings if w.code == "satellite-missing-in-rows"] == [gap.sum()]


def test_a_registered_model_learns_from_the_minutes_and_copes_without_them(minutes, hours, workspace):
    irradia.compare(hours, models="adapted", name="kept", workspace=workspace)
    fine = irradia.predict("kept", minutes, average="1h", workspace=workspace).table
    halves = replace(irradia.read(minutes, average="30min"), finer=())
    with pytest.warns(irradia.IrradiaWarning, match="at a longer step than in fitting"):
        coarse = irradia.predict("kept", halves, average="1h", workspace=workspace).table
    assert rmse(fine["dni"], hours.table["dni"]) < 0.8 * rmse(coarse["dni"], hours.table["dni"])
    assert (coarse["dni_high"] - coarse["dni_low"]).mean() > (fine["dni_high"] - fine["dni_low"]).mean()


def test_files_that_follow_each_other_share_their_finer_rows(minutes, hours, tmp_path):
    half = len(minutes.table) // 2 + 144  # at noon
    paths = [tmp_path / "first.csv", tmp_path / "second.csv"]
    minutes.table[:half].to_csv(paths[0])
    minutes.table[half:].assign(temp_air=20.0).to_csv(paths[1])
    joined = irradia.read(paths, lat=40.4, lon=-3.7, altitude=0, label="start", average="1h")
    assert features_of(joined)["variability_within"] == pytest.approx(features_of(hours)["variability_within"])
