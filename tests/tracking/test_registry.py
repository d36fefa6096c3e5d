import json
from dataclasses import replace

import mlflow
import pandas as pd
import pytest

import irradia
from irradia import IrradiaError, IrradiaWarning, Site
from irradia.modelling.estimation import predict_whole
from irradia.tracking.location import locate
from support import ROOT, cli, greensboro, rmse


def again(record, model):
    return irradia.compare(record, models=model, name="site").registered


def test_a_run_holds_the_evidence_and_a_version_its_origin(workspace):
    client = mlflow.MlflowClient(locate(workspace).uri)
    runs = irradia.runs().set_index("model")
    assert list(runs.index) == ["dirint-ratio", "erbs"] and runs["study"].nunique() == 1
    run = client.get_run(runs.loc["dirint-ratio", "run_id"])
    assert run.data.params["data_hash"] == greensboro(60, 40).digest() == irradia.show("site")["data_hash"]
    assert run.data.tags["version.pandas"] == pd.__version__
    held_out = pd.read_parquet(client.download_artifacts(run.info.run_id, "held_out.parquet")).query("scored")
    assert rmse(held_out["dni"], held_out["measured_dni"]) == pytest.approx(run.data.metrics["rmse"], rel=1e-5)
    assert any(file.path.endswith(".html") for file in client.list_artifacts(run.info.run_id))
    assert not [path for path in workspace.rglob("*") if path.suffix in (".pkl", ".pickle")]
    assert not (workspace.parent / "mlruns").exists()
    assert {"site", "step", "scores", "protocol", "plugins"} <= set(
        json.loads(cli("registry", "show", "site", "--json").stdout)
    )


def test_on_the_same_data_the_recorded_scores_decide_and_rollback_walks_back(workspace):
    worse = again(greensboro(60, 40), "boland")
    assert worse.alias == "challenger" and "irradia registry promote site/2" in worse.message
    assert again(greensboro(60, 40), "dirint-ratio").alias == "champion"
    assert irradia.promote("site")["version"] == 2
    assert irradia.predict("site", greensboro(0, 1)).model == "site/2"
    assert [irradia.rollback("site")["version"] for _ in range(2)] == [3, 1]
    with pytest.raises(IrradiaError, match="no other champion"):
        irradia.rollback("site")


def test_on_other_data_the_days_that_the_champion_never_saw_decide(workspace):
    few = again(greensboro(60, 45), "brl-fitted")
    assert few.alias == "challenger" and "only 5 held-out days" in few.message
    assert again(greensboro(60, 120), "boland").alias == "challenger"
    better = again(greensboro(60, 120), "brl-fitted")
    assert better.alias == "champion" and "on 80 days that site/1 never saw" in better.message


def test_another_task_or_site_never_takes_over_silently(workspace):
    assert "km away" in again(replace(greensboro(60, 120), site=Site(37, -79.95)), "brl-fitted").message
    daily = irradia.compare(greensboro(60, 120), task="daily", models="angstrom", name="site").registered
    assert daily.alias == "challenger" and "another task" in daily.message
    with pytest.warns(IrradiaWarning, match="takes over although"):
        irradia.promote("site/3")


@pytest.mark.parametrize(
    ("reference", "message"),
    [("sit", "Did you mean 'site'"), ("site/9", "no version 9"), ("site@best", "no 'best'")],
)
def test_unknown_references(workspace, reference, message):
    with pytest.raises(IrradiaError, match=message):
        irradia.predict(reference, greensboro(0, 1))


@pytest.mark.parametrize("name", ["erbs", "a/b", "a@b", ""])
def test_names_that_cannot_be_registered(name):
    with pytest.raises(IrradiaError, match="name"):
        irradia.compare(greensboro(0, 9), name=name)


@pytest.mark.parametrize(
    ("file", "damage", "message"),
    [
        ("model.json", lambda b: b.replace(b'"format": ', b'"format": 9'), "Upgrade Irradia"),
        ("model.json", lambda b: b.replace(b"36.1", b"63.1"), "damaged"),
        ("model.json", lambda b: b[:100], "damaged"),
        ("estimator.npz", lambda b: b[:-1], "damaged"),
    ],
)
def test_a_damaged_or_newer_model_is_refused_and_cannot_be_promoted(workspace, file, damage, message):
    (path,) = workspace.rglob(file)
    path.write_bytes(damage(path.read_bytes()))
    for action in (lambda: irradia.predict("site", greensboro(0, 1)), lambda: irradia.promote("site/1")):
        with pytest.raises(IrradiaError, match=message):
            action()


@pytest.mark.parametrize(
    "folder",
    sorted((ROOT / "tests" / "tracking" / "stored").glob("*/*")),
    ids=lambda path: f"{path.parent.name}-{path.name}",
)
def test_models_stored_by_each_release_give_the_numbers_that_they_gave_then(folder):
    from irradia.extension.catalogue import installed
    from irradia.modelling import archive

    predictor = archive.load(folder / "model", installed())
    table = predict_whole(predictor, predictor.accept(greensboro(200, 3)))[0]
    expected = pd.read_csv(folder / "expected.csv")
    expected = expected[[name for name in expected if not name.endswith(("_low", "_high"))]]  # intervals may widen
    assert table[list(expected)].to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-3, abs=1e-3, nan_ok=True)
