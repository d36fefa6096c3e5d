"""Many stations through one model, and the workers that do it."""

import json
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import irradia
from irradia import IrradiaError
from irradia.evaluation import cluster
from irradia.evaluation.cache import fingerprint
from irradia.evaluation.code import PLATFORM, needed_code
from irradia.evaluation.dataset import prepare
from irradia.evaluation.protocol import Protocol
from irradia.extension.catalogue import installed
from irradia.modelling.candidate import from_catalogue
from irradia.workflows import fleet_jobs
from irradia.workflows.site_table import read_sites
from support import GREENSBORO, cli, greensboro, on_clock

SITES = """Station,file,latitude,longitude,tz,columns,model,owner
plain,data/plain.csv,36.1,-79.95,,,,us
local,data/local*.csv,36.1,-79.95,-05:00,ghi=P2,,us
own model,data/plain.csv,,,,,site,us
absent,data/none.csv,36.1,-79.95,,,,us
empty,data/empty.csv,36.1,-79.95,,,,us
wrong zone,data/local.csv,36.1,-79.95,+03:00,ghi=P2,,us
words,data/plain.csv,north,-79.95,,,,us
Plain,data/plain.csv,36.1,-79.95,,,,us
"""
FAILED = ["absent", "empty", "wrong zone", "words", "Plain"]


@pytest.fixture
def sites(workspace):
    Path("fleet/data").mkdir(parents=True)
    table = greensboro(100, 30).table[["ghi"]]
    table.to_csv("fleet/data/plain.csv")
    on_clock(table, -5).rename(columns={"ghi": "P2"}).to_csv("fleet/data/local.csv")
    Path("fleet/data/empty.csv").write_text("")
    Path("fleet/sites.csv").write_text(SITES)
    return "fleet/sites.csv"


@pytest.fixture
def scheduler():
    import distributed

    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as local:
        yield local


def test_a_bad_station_costs_only_its_own_row(sites):
    reply = cli("predict", "erbs", "--sites", sites, "--output", "out", "--label", "start", "--jobs", 1, "--json")
    found, summary = json.loads(reply.stdout), pd.read_csv("out/summary.csv", index_col="site")
    assert reply.exit_code == 0 and found["failed"] == 5 and "owner" in found["warnings"][0]
    assert list(summary.index[summary["status"] == "failed"]) == FAILED
    assert "the column tz" in summary.loc["wrong zone", "error"] and "'north'" in summary.loc["words", "error"]
    place = {"lat": GREENSBORO["lat"], "lon": GREENSBORO["lon"]}
    for file, model, where in (("plain", "erbs", place), ("local", "erbs", place), ("own-model", "site", {})):
        alone = irradia.predict(model, "fleet/data/plain.csv", label="start", **where)
        assert list(pd.read_csv(f"out/{file}.csv")["dni"]) == list(alone.table["dni"])
    assert summary.loc["own model", "model"] == "site/1"
    assert summary.loc["own model", "model_uncertainty_percent"] == pytest.approx(
        alone.figures["model_uncertainty_percent"]
    )


@pytest.mark.parametrize("model", ["erbs", "downscale-universal"])
def test_local_cores_and_a_cluster_give_the_same_files(sites, scheduler, model):
    ways = {"one": {"jobs": 1}, "cores": {"jobs": 2}, "cluster": {"scheduler": scheduler.scheduler_address}}
    for folder, way in ways.items():
        irradia.predict_sites(model, sites, output=folder, label="start", **way)
    one, cores, on_cluster = ({path.name: path.read_text() for path in Path(folder).iterdir()} for folder in ways)
    assert one == cores == on_cluster and len(one) == 4


def test_a_study_of_downscaling_gives_the_local_numbers_on_a_cluster(workspace, station, scheduler):
    stations = [{"name": "a", "files": [str(station)], "label": "start", **GREENSBORO}]
    study = {"name": "hours", "task": "downscaling", "models": ["tag", "downscale-universal"], "stations": stations}
    local = irradia.run(study, jobs=1)
    assert len(local.ranks) == 2
    assert irradia.rerun(local.study, scheduler=scheduler.scheduler_address).same_numbers


def test_the_table_of_stations_may_be_a_workbook_or_in_another_encoding(sites):
    table = pd.read_csv(sites, dtype="str").head(2).assign(Station=["Málaga", "Jaén"]).drop(columns="owner")
    table.to_excel("fleet/book.xlsx", index=False)
    table.to_csv("fleet/excel.csv", index=False, sep=";", encoding="cp1252")
    for name in ("book.xlsx", "excel.csv"):
        rows, warnings = read_sites(Path("fleet", name))
        assert [(row.name, row.reading["lat"], row.problem) for row in rows] == [
            ("Málaga", 36.1, None),
            ("Jaén", 36.1, None),
        ]
        assert not warnings


def test_no_input_is_overwritten_and_a_fleet_of_failures_stops(sites):
    before = Path("fleet/data/plain.csv").read_bytes()
    summary = irradia.predict_sites("erbs", sites, output="fleet/data", label="start", jobs=1).summary
    assert "is an input" in summary["error"][0] and Path("fleet/data/plain.csv").read_bytes() == before
    with pytest.raises(IrradiaError, match="Every station failed"):
        irradia.predict_sites("erbs", sites, output="out", label="start", step="7min", unit="parsec", jobs=1)


def test_an_interrupted_fleet_says_what_it_has_written(sites, monkeypatch):
    work = fleet_jobs.work

    def until_interrupted(job):
        if job.site == "own model":
            raise KeyboardInterrupt
        return work(job)

    monkeypatch.setattr(fleet_jobs, "work", until_interrupted)
    reply = cli("predict", "erbs", "--sites", sites, "--output", "out", "--label", "start", "--jobs", 1, "--json")
    assert "The files of 2 stations are in out" in json.loads(reply.stdout)["error"]


def test_a_worker_with_other_code_or_files_is_refused_and_the_loss_of_the_last_is_told(scheduler, monkeypatch):
    Path("weights").write_text("one")
    address, code = scheduler.scheduler_address, needed_code()
    for needs, message in (
        (cluster.Needs(code | {PLATFORM: "another"}, {}), "has other code for Irradia itself"),
        (cluster.Needs(code, {"weights": "another"}), "has other content in weights"),
    ):
        with pytest.raises(IrradiaError, match=message), cluster.connected(address, needs):
            pass
    monkeypatch.setattr(cluster, "_RESTART_SECONDS", 0.5)
    with cluster.connected(address, cluster.Needs(code, {})) as workers:
        scheduler.scale(0)
        scheduler.sync(scheduler._correct_state)
        with pytest.raises(IrradiaError, match="lost its last worker"):
            list(workers.map(abs, [1]))


def test_other_content_under_the_same_path_has_another_key_in_the_cache():
    candidate = replace(from_catalogue(installed(), "erbs"), options={"weights": "weights.npz"})
    dataset = prepare(
        "site", greensboro(0, 9), Protocol.of("separation", None, "days", "checked", 0), [candidate], installed()
    )
    keys = []
    for content in ("one", "other", "one"):
        Path("weights.npz").write_text(content)
        keys.append(fingerprint(dataset, candidate))
    assert keys[0] == keys[2] != keys[1]


@pytest.mark.parametrize(
    ("table", "victim", "options"),
    [
        ("old,north.csv,a typo\nnorth,new.csv,", "north.csv", {}),
        ("old,stray,north.csv\nnorth,new.csv,", "north.csv", {}),
        ("old,north-1991.csv,\nnorth,new.csv,", "north-1991.csv", {"format": "sam"}),
    ],
)
def test_no_input_is_overwritten_whichever_row_names_it(table, victim, options):
    year = greensboro().table
    year.to_csv(victim)
    pd.concat([year, year.shift(365, freq="D")]).to_csv("new.csv")
    before = Path(victim).read_bytes()
    Path("sites.csv").write_text(f"name,file,lat\n{table}\n...,new.csv,\n=1+1,new.csv,\n")
    fleet = irradia.predict_sites("erbs", "sites.csv", output=".", jobs=1, label="start", **GREENSBORO, **options)
    assert Path(victim).read_bytes() == before
    assert fleet.summary["code"][1] == "cannot-write" and fleet.summary["files"][2].startswith("row-3")
    assert pd.read_csv("summary.csv")["site"][3] == "'=1+1"


def test_a_row_can_name_its_own_log_of_exclusions():
    Path("data").mkdir()
    greensboro(100, 5).table.to_csv("data/a.csv")
    Path("data/log.csv").write_text("start,end,column,reason\n1990-04-12,1990-04-12,,Cleaning\n")
    Path("data/sites.csv").write_text("name,file,exclude\na,a.csv,log.csv\n")
    irradia.predict_sites("erbs", "data/sites.csv", output="out", label="start", **GREENSBORO)
    assert pd.read_csv("out/a.csv")["dni"].isna().sum() == 24
