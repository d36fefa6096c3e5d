"""An uncertainty widens, and says why, where the model's errors were not measured."""

import functools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import irradia
from irradia import Site
from irradia.extension.catalogue import installed
from irradia.modelling.estimation import predict_whole
from irradia.modelling.predictor import Predictor
from irradia.reading.average import to_days
from irradia.tasks.base import Extras
from spoiling import changed, codes, days, ghi_alone, like_a_satellite, site_model, station
from support import greensboro, needs_data

YEAR = greensboro()


@functools.cache
def of_the_year():
    return site_model(YEAR)


def widened_by(summary):
    return [term["name"] for term in summary.figures["widened_by"]]


def test_at_home_nothing_widens_and_the_p90_holds_assumed_terms():
    summary = predict_whole(of_the_year(), YEAR)[1]
    figures = summary.figures
    assert not summary.warnings and not figures["widened_by"]
    assert figures["assumed"] == ["sensor", "length of the record", "year-to-year"]
    terms = [figures[f"{name}_percent"] for name in ("model_uncertainty", "sensor_uncertainty", "year_to_year")]
    terms.append(terms[-1])  # the mean of one year is as far from the long term as any other year
    assert min(terms) > 1 and figures["p90"] == pytest.approx(figures["p50"] * (1 - np.linalg.norm(terms) / 100))
    assert summary.sentences[0].count("(assumed)") == 3
    assert "sensor" not in predict_whole(of_the_year(), YEAR, Extras(sensor_uncertainty=3))[1].figures["assumed"]


def test_far_from_its_site_a_model_is_no_surer_than_one_that_never_saw_it():
    away = replace(YEAR, site=Site(36.1, -81.0, 273))
    (near_table, near), (far_table, far) = predict_whole(of_the_year(), YEAR), predict_whole(of_the_year(), away)
    ready = irradia.predict("dirint", away).figures["model_uncertainty_percent"]
    assert far.figures["model_uncertainty_percent"] >= 0.9 * ready > 2 * near.figures["model_uncertainty_percent"]
    assert "far-from-site" in codes(far.warnings) and "another site" in far.sentences[1]
    assert far.figures["extrapolated_percent"] == 100 and not any("0% of this" in line for line in far.sentences)
    near_width, far_width = ((table["dni_high"] - table["dni_low"]).mean() for table in (near_table, far_table))
    assert far_width > 1.1 * near_width


@pytest.mark.parametrize("years_later", [0, 1])
def test_a_satellites_ghi_is_told_from_the_pyranometers(years_later):
    series = like_a_satellite(YEAR, bias=0.95, noise=0.08)
    series = replace(series, table=series.table.shift(365 * years_later, freq="D"))
    sound, summary = predict_whole(of_the_year(), YEAR)[1].figures, predict_whole(of_the_year(), series)[1]
    (warning,) = [message for message in summary.warnings if message.code == "other-source"]
    assert "site adaptation" in warning and "another source of GHI" in widened_by(summary)
    assert 100 * abs(summary.figures["p50"] / sound["p50"] - 1) < 2 * summary.figures["model_uncertainty_percent"]


@needs_data
def test_nsrdb_is_told_from_surfrad_and_surfrads_next_year_is_not():
    ground, series = station("surfrad_psu_us"), station("surfrad_psu_us", "satellite")
    model = site_model(days(ground, 0, 365))
    assert not widened_by(predict_whole(model, ghi_alone(days(ground, 365, 365)))[1])
    assert "other-source" in codes(predict_whole(model, ghi_alone(days(series, 365, 365)))[1].warnings)


def test_a_wrong_level_widens_enough_and_the_p90_is_never_negative():
    sound = predict_whole(of_the_year(), YEAR)[1].figures["p50"]
    for factor in (0.7, 0.2):
        summary = predict_whole(of_the_year(), ghi_alone(YEAR, factor * YEAR.table["ghi"]), Extras(trust_data=True))[1]
        assert summary.warnings[0].code == "low-level" and summary.figures["p90"] >= 0
        assert summary.figures["model_uncertainty_percent"] > 0.9 * 100 * (1 - summary.figures["p50"] / sound)


@pytest.mark.parametrize(
    "spoiled",
    [replace(YEAR, site=replace(YEAR.site, latitude=32.1)), changed(YEAR, dni=0.6 * YEAR.table["dni"], dhi=None)],
    ids=["latitude", "dirty pyrheliometer"],
)
def test_a_fault_in_the_fitted_data_widens_every_later_total(spoiled):
    summary = predict_whole(site_model(days(spoiled, 90, 90)), ghi_alone(spoiled))[1]
    error = 100 * abs(summary.figures["p50"] / (YEAR.table["dni"].sum() / 1000) - 1)
    assert "doubtful measurements" in widened_by(summary) and "fitted-on-doubtful-data" in codes(summary.warnings)
    assert 5 < error < 2 * summary.figures["model_uncertainty_percent"]


def test_skies_brighter_than_any_that_it_was_fitted_on():
    by_day = YEAR.table["dni"].groupby(np.arange(8760) // 24).transform("mean").to_numpy()
    summary = predict_whole(site_model(YEAR.rows(by_day < 15)), YEAR)[1]
    assert "unseen-levels" in codes(summary.warnings) and "unseen levels" in widened_by(summary)


def test_unmeasured_seasons_are_named_as_a_reason():
    summary = predict_whole(site_model(greensboro(60, 40)), YEAR)[1]
    assert any("never measured, and the model's term holds" in sentence for sentence in summary.sentences)


def test_a_day_at_a_time_is_too_short_for_a_model_that_looks_over_weeks():
    def summary(model, count):
        return predict_whole(Predictor.from_catalogue(installed(), model), greensboro(100, count))[1]

    day, month = summary("universal", 1), summary("universal", 30)
    assert "short-stretch" in codes(day.warnings) and "short-stretch" not in codes(month.warnings)
    assert day.figures["model_uncertainty_percent"] > month.figures["model_uncertainty_percent"]
    assert "short-stretch" not in codes(summary("erbs", 1).warnings)


def test_kept_measurements_do_not_depend_on_the_pieces():
    record = greensboro(100, 30)
    record.table.iloc[24 * 25 : 24 * 26] = record.table.iloc[24 * 2 : 24 * 3].to_numpy()  # copied from another piece
    predictor = Predictor.from_catalogue(installed(), "erbs")
    whole, pieces = (
        predict_whole(predictor, record, Extras(keep_measured=True), piece_rows=n)[0] for n in (10_000, 100)
    )
    pd.testing.assert_frame_equal(whole, pieces)
    assert whole["source"].iloc[24 * 25 + 12] == "modelled" and whole["source"].iloc[24 * 2 + 12] == "measured"


def test_daily_models_state_their_errors():
    record = to_days(YEAR)
    model = site_model(record, "hargreaves-fitted")
    home, away = (
        predict_whole(model, replace(record, site=site))[1].figures for site in (record.site, Site(36.1, -85))
    )
    assert 0 < home["p90"] < home["p50"] == home["mean_year"]
    assert 3 * home["model_uncertainty_percent"] < away["model_uncertainty_percent"]
