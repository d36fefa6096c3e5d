from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import irradia
from irradia import IrradiaError, IrradiaWarning, Site
from irradia.evaluation import executors
from irradia.evaluation.dataset import prepare
from irradia.evaluation.protocol import Protocol
from irradia.evaluation.runner import Runner
from irradia.extension.catalogue import installed
from irradia.modelling.candidate import from_catalogue
from irradia.modelling.estimation import predict_whole
from irradia.modelling.predictor import Predictor
from irradia.tasks import task_named
from irradia.tasks.base import Extras
from support import clear_sky, features_of, greensboro, record_of


def test_outputs_close_and_stay_within_physics():
    record = greensboro()
    table, features = irradia.predict("universal", record).table, features_of(record)
    assert (table["dhi"] + table["dni"] * features["cos_zenith"]).to_numpy() == pytest.approx(
        table["ghi"].to_numpy(), abs=0.002
    )
    assert ((table["dni_low"] >= 0) & (table["dni_low"] <= table["dni"]) & (table["dni"] <= table["dni_high"])).all()
    assert (table["dni_high"] < features["dni_extra"]).all()
    assert not table["dni"][features["cos_zenith"] == 0].any()


def test_dni_follows_from_dhi_by_closure():
    table = clear_sky(days=1, step="1min")
    record = record_of(table.drop(columns="dni"), "1min")
    measured = task_named("separation").physics.measurements(record, features_of(record), "dni", "checked")
    assert measured.truth["dni"][measured.scorable].to_numpy() == pytest.approx(
        table["dni"][measured.scorable].to_numpy(), rel=0.04
    )


@pytest.mark.parametrize("model", ["universal", "dirint"])
def test_a_record_in_pieces_gives_what_it_gives_in_one(model):
    # Over twice as long as the widest margin, so that no piece sees the whole record.
    table = clear_sky(days=240, step="30min")[["ghi"]]
    record = record_of(
        table.mul(np.random.default_rng(0).uniform(0.3, 1, len(table)), axis=0)
        .sample(frac=0.9, random_state=0)
        .sort_index(),
        "30min",
    )
    predictor, extras = Predictor.from_catalogue(installed(), model), Extras(trust_data=True)  # no sky is so restless
    whole, in_pieces = (
        predict_whole(predictor, record, extras)[0],
        predict_whole(predictor, record, extras, piece_rows=2777)[0],
    )
    pd.testing.assert_frame_equal(whole, in_pieces, atol=0.002)


def test_totals_fill_small_gaps_and_refuse_large_ones():
    record = greensboro()
    record.table.loc[record.table["ghi"] == 0] = np.nan  # absent nights cost nothing
    whole = irradia.predict("erbs", record).totals["monthly"]
    record.table.iloc[24 * 92 : 24 * 95] = record.table.iloc[24 * 152 : 24 * 167] = np.nan
    holed = irradia.predict("erbs", record).totals
    april = holed["monthly"].loc["1990-04"]
    assert april["coverage"] == pytest.approx(0.9, abs=0.01)
    assert april["sum"] < 0.93 * april["total"]
    assert april["total"] == pytest.approx(whole.loc["1990-04", "total"], rel=0.08)
    assert np.isnan([holed["monthly"].loc["1990-06", "total"], holed["annual"].loc["1990", "total"]]).all()


def test_p90_allows_for_a_spread_and_a_mean_that_rest_on_three_years():
    year = greensboro().table[["ghi"]]
    years = pd.concat(
        [(year * scale).shift(freq=pd.Timedelta(days=365 * n)) for n, scale in enumerate([1, 0.95, 0.98])]
    )
    made = irradia.predict("erbs", replace(greensboro(), table=years), sensor_uncertainty=2)
    totals, figures = made.totals["annual"]["total"].dropna(), made.figures
    assert figures["p50"] == pytest.approx(totals.mean(), rel=1e-4)
    assert figures["year_to_year_percent"] == pytest.approx(
        100 * stats.t.ppf(0.9, 2) * totals.std() / totals.mean(), rel=1e-4
    )
    spread = np.sqrt(
        figures["model_uncertainty_percent"] ** 2
        + figures["sensor_uncertainty_percent"] ** 2
        + figures["year_to_year_percent"] ** 2 * (1 + 1 / 3)
    )
    assert figures["p90"] == pytest.approx(figures["p50"] * (1 - spread / 100), rel=1e-4)


def test_intervals_hold_on_unseen_days_and_the_total_is_surer_with_more_seasons(workspace):
    record = greensboro()
    seen = np.arange(8760) // (24 * 14) % 2 == 0
    irradia.compare(record.rows(seen), models="dirint-ratio", name="year")
    short, long = (irradia.predict(name, record) for name in ("site", "year"))
    assert short.figures["model_uncertainty_percent"] > 2 * long.figures["model_uncertainty_percent"]
    assert short.figures["extrapolated_percent"] > 70 > 1 > long.figures["extrapolated_percent"]
    inside = record.table["dni"].between(long.table["dni_low"] - 2, long.table["dni_high"] + 2)
    assert 0.75 < inside[~seen & (record.column("ghi") > 20)].mean() < 0.88


def test_keep_measured_keeps_only_good_measurements():
    record = greensboro(100, 3)
    record.table.iloc[12, 1], record.table.iloc[13, 1:3] = 1500, np.nan
    kept, modelled = (irradia.predict("erbs", record, keep_measured=keep).table for keep in (True, False))
    assert list(kept["source"].iloc[11:14]) == ["measured", "modelled", "modelled"]
    assert list(kept["dni"].iloc[11:14]) == [record.table["dni"].iloc[11], *modelled["dni"].iloc[12:14]]


def test_a_registered_model_knows_its_site_and_step(workspace):
    table = greensboro(100, 3).table
    pd.testing.assert_frame_equal(
        irradia.predict("site", table, label="start").table,
        irradia.predict("site", greensboro(100, 3)).table,
        check_freq=False,
    )
    with pytest.warns(IrradiaWarning, match="222 km from where"):
        irradia.predict("site", replace(greensboro(100, 3), site=Site(38.1, -79.95)))
    with pytest.raises(IrradiaError, match=r"fitted at 1h\. Add average='1h'"):
        irradia.predict("site", record_of(clear_sky(step="10min"), "10min"))
    with pytest.raises(IrradiaError, match="must be fitted"):
        irradia.predict("xgboost", greensboro(100, 3))


def test_fitted_with_weather_it_predicts_without(workspace):
    irradia.compare(greensboro(60, 40), models="random-forest", name="forest")
    record = greensboro(100, 10)
    with pytest.warns(IrradiaWarning, match="fitted with temp_air, relative_humidity"):
        bare = irradia.predict("forest", replace(record, table=record.table[["ghi"]])).table["dni"]
    assert 0 < (bare - irradia.predict("forest", record).table["dni"]).abs().mean() < 10


def test_a_loggers_zeros_are_not_summed_silently():
    record = greensboro(100, 3)
    record.table.iloc[24:48] = 0
    with pytest.warns(IrradiaWarning, match="dead"):
        assert irradia.predict("erbs", record).table["dni"].iloc[32:40].isna().all()
    record = greensboro(100, 3)
    record.table.iloc[36] = 0
    with pytest.warns(IrradiaWarning, match="no light while the sun is up in 1 row"):
        assert np.isnan(irradia.predict("erbs", record).table["dni"].iloc[36])


def test_a_chronological_split_takes_its_seasons_from_the_days_fitted_on():
    protocol = Protocol.of("separation", None, "chronological", "checked", 0)
    candidate = from_catalogue(installed(), "dirint-ratio")
    dataset = prepare("", greensboro(), protocol, [candidate], installed())
    (outcome,) = Runner([dataset], executors.inline, lambda done, total: None).run()
    calibration = outcome.calibration(candidate)
    assert len(np.unique(dataset.days[dataset.tested])) < 60
    assert (calibration.campaign.season_coverage, calibration.model_terms_percent["seasons"]) == (1, 0)
