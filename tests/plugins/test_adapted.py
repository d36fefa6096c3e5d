from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import irradia
from irradia.evaluation.dataset import prepare
from irradia.evaluation.protocol import Protocol
from irradia.extension.catalogue import installed
from irradia.modelling.candidate import from_catalogue
from irradia.modelling.estimation import predict_whole
from irradia.modelling.predictor import Predictor
from irradia.modelling.training import fit
from irradia_plugins.universal import local_inputs
from irradia_plugins.universal.adapted import Adapted
from irradia_plugins.universal.correction import Correction
from support import features_of, greensboro, rmse


@pytest.fixture(scope="module")
def year():
    """A simulated sky that is exactly the universal model's."""
    record = greensboro()
    return replace(record, table=irradia.predict("universal", record).table[["ghi", "dni", "dhi"]].astype(float))


def winter_total_after_a_summer(year, *, dni_times, dhi):
    """Over that of the year as simulated."""
    day = np.arange(8760) // 24
    summer, winter = (day >= 135) & (day < 225), (day < 45) | (day >= 320)
    table = year.table.assign(dni=(year.table["dni"] * dni_times).where(summer), dhi=dhi)
    table.loc[~summer, "dhi"] = np.nan
    protocol, candidate = Protocol.of("separation", None, "days", "checked", 0), from_catalogue(installed(), "adapted")
    dataset = prepare("", replace(year, table=table), protocol, [candidate], installed())
    predictor = Predictor(protocol.task, fit(candidate, dataset.training(candidate)), installed(), year.site, year.step)
    made, _ = predict_whole(predictor, replace(year, table=table[["ghi"]]))
    return made["dni"][winter].sum() / year.table["dni"][winter].sum()


def test_a_sensors_error_shown_by_closure_is_carried_to_other_seasons(year):
    total = winter_total_after_a_summer(year, dni_times=0.95, dhi=year.table["dhi"])
    assert total == pytest.approx(0.95, abs=0.015)


@pytest.mark.parametrize("has_dhi", [True, False])
def test_what_may_be_one_seasons_haze_is_carried_only_in_part(year, has_dhi):
    scattered = 0.05 * (year.table["ghi"] - year.table["dhi"])
    dhi = year.table["dhi"] + scattered if has_dhi else np.nan
    assert 0.97 < winter_total_after_a_summer(year, dni_times=0.95, dhi=dhi) < 0.995


def test_a_correction_does_not_reach_a_sun_far_higher_than_any_measured(year):
    X = table_of(year)
    low, high, dni = X["zenith"] > 65, X["zenith"] < 35, X["dni"].to_numpy()
    correction = Correction.fitted(X[low], dni[low], 0.9 * dni[low])
    assert correction.applied(X[low], dni[low]).sum() / dni[low].sum() == pytest.approx(0.9, abs=0.02)
    assert correction.applied(X[high], dni[high]) == pytest.approx(dni[high])


@pytest.mark.parametrize(("informs", "lowest", "highest"), [(True, 0, 0.5), (False, 0.999, 1.001)])
def test_in_one_season_a_users_input_is_used_only_if_it_helps(year, informs, lowest, highest):
    X, rng = table_of(year), np.random.default_rng(0)
    measured = X.pop("dni") * rng.uniform(0.7, 1.1, len(X))
    X = X.drop(columns="zenith")
    hinted = X.assign(hint=measured + rng.normal(0, 10, len(X)) if informs else X["day_of_year"])
    spring = (X["day_of_year"] > 60) & (X["day_of_year"] <= 150)
    errors = [
        rmse(Adapted().fit(t[spring], measured[spring]).predict(t[~spring]), measured[~spring]) for t in (hinted, X)
    ]
    assert lowest < errors[0] / errors[1] < highest


def table_of(record):
    features = features_of(record)
    table = pd.DataFrame({name: features[name] for name in (*local_inputs.FEATURES, "zenith")})
    return table.assign(dni=record.column("dni"))[(table["ghi"] > 20) & (table["zenith"] < 85)]
