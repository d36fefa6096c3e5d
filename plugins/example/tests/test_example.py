"""Run with this package installed: from its own file format through compare, register and serve."""

import json
import subprocess
import sys
from pathlib import Path

import pvlib
import pytest
import requests

import irradia


def test_model_keeps_the_contract():
    irradia.check_model("example-polynomial")


def test_from_its_own_format_to_a_served_model(tmp_path):
    table = irradia.read(Path(pvlib.__file__).parent / "data" / "723170TYA.CSV").table.iloc[:700]
    readings = [{"t": time.timestamp() + 3600, "g": row.ghi, "b": row.dni} for time, row in table.iterrows()]
    file, workspace = tmp_path / "station.jsonl", tmp_path / "workspace"
    file.write_text("\n".join(map(json.dumps, [{"logger": "example", "lat": 36.1, "lon": -79.95}, *readings])))

    found = irradia.compare(file, models="example-polynomial,boland", name="site", workspace=workspace)
    assert found.registered.model == "example-polynomial"
    assert irradia.show("site", workspace=workspace)["plugins"]["irradia-example"] == "0.1.0"

    expected = irradia.predict("site", file, workspace=workspace).table["dni"]
    command = [
        sys.executable,
        "-m",
        "irradia",
        "serve",
        "site",
        "--port",
        "0",
        "--json",
        "--workspace",
        workspace,
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as server, requests.Session() as session:
        try:
            session.trust_env = False
            url = json.loads(server.stdout.readline())["url"]
            reply = session.post(f"{url}/invocations", table[["ghi"]].to_csv(), headers={"Content-Type": "text/csv"})
        finally:
            server.terminate()
    assert [row["dni"] for row in reply.json()["predictions"]] == pytest.approx(list(expected))
