import shutil
from contextlib import contextmanager

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

import irradia
from support import announcing, greensboro

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")


@contextmanager
def browsing(url):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(
            executable_path=CHROMIUM, args=["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        ).new_page()
        fetched = []
        page.on("request", lambda request: fetched.append(request.url))
        page.goto(url)
        yield page
        assert all(address.startswith((url, "data:")) for address in fetched)


def submit(page, **fields):
    for name, value in fields.items():
        (page.select_option if name in ("clock", "label") else page.fill)(f"[name={name}]", value)
    with page.expect_navigation():
        page.click("button")
    return page.inner_text("body")


def downloaded(page):
    assert page.eval_on_selector("img", "image => image.naturalWidth") > 500
    with page.expect_download() as download:
        page.click("text=Download as CSV")
    return pd.read_csv(download.value.path())


def test_a_spectrum_from_typed_readings_on_each_clock(three_tasks):
    readings = {"ghi": 800, "temp_air": 25, "relative_humidity": 50, "wind_speed": 2}
    expected = irradia.predict(
        "spectra", pd.DataFrame([{"time": "2021-06-13T17:20Z"} | readings]), workspace=three_tasks
    ).table
    with announcing("serve", "spectra", "--workspace", three_tasks) as url, browsing(url) as page:
        for clock, time in (("UTC", "17:20"), ("local", "13:20"), ("solar", "12:00")):
            text = submit(
                page,
                time=f"2021-06-13T{time}",
                clock=clock,
                tz="America/New_York",
                **{k: str(v) for k, v in readings.items()},
            )
            assert f"{expected['average_photon_energy'].iloc[0]:.3f} eV" in text
            assert downloaded(page)["550.0"][0] == pytest.approx(expected["550.0"].iloc[0], rel=1e-3)
        assert "air mass above 2.1" in submit(page, time="2021-06-13T06:00", ghi="150")
        assert "needs a zone" in submit(page, clock="local", tz="")


def test_an_uploaded_file_gives_a_plot_totals_and_a_download(three_tasks, tmp_path):
    record, file = greensboro(0, 62), tmp_path / "<img src=x>.csv"
    record.table[["ghi"]].to_csv(file)
    with announcing("serve", "site", "--workspace", three_tasks) as url, browsing(url) as page:
        page.set_input_files("[name=file]", file)
        assert "<img src=x>.csv: daylight is centred 1 h" in submit(page, label="end")
        page.set_input_files("[name=file]", file)
        assert "1990-02" in submit(page, label="start")
        assert list(downloaded(page)["dni"]) == list(
            irradia.predict("site", record, workspace=three_tasks).table["dni"]
        )
