"""A long record goes from its file to the result's in pieces, and nothing may depend on where they were cut."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import irradia
from irradia import IrradiaError, Record, Site
from irradia.extension.catalogue import installed
from irradia.features.store import feature_table
from irradia.modelling.estimation import Estimation, FileEstimation
from irradia.modelling.fitted import part_of
from irradia.modelling.predictor import Predictor
from irradia.record import HOUR, MINUTE, epoch_seconds
from irradia.sun.position import track_sun
from irradia.tasks.base import Extras
from irradia.tasks.separation.physics import SeparationPhysics
from support import MADRID

AT_MADRID = MADRID | {"label": "start"}
SITE = Site(MADRID["lat"], MADRID["lon"])


def cloudy(site, first, days, step=MINUTE):
    """Simulated GHI with a day's outage, a few absent days, and a sensor's offset in one night."""
    times = pd.date_range(first, periods=days * 24 * (HOUR // step), freq=step, tz="UTC", name="time", unit="us")
    height = np.maximum(track_sun(epoch_seconds(times), step, site).cos_zenith, 0)
    clouds = pd.Series(np.random.default_rng(0).normal(size=len(times))).ewm(span=60).mean().to_numpy()
    table = pd.DataFrame({"ghi": (1100 * height**1.15 * np.clip(0.85 + 2 * clouds, 0.15, 1)).round(1)}, times)
    day = (times - times[0]).days
    table.loc[(day == 9) & (height > 0), "ghi"] = np.nan
    table.loc[(day == 9) & (times.hour == 1), "ghi"] += 1.5
    return Record(table=table[(day < 20) | (day > 23)], step=step, site=site)


@pytest.mark.parametrize(
    ("site", "first"),
    [(SITE, "2021-03-01 23:30"), (Site(69.6, 19, 10), "2021-01-01"), (Site(-1.3, 170, 0), "2021-06-01")],
)
def test_no_feature_of_a_lit_row_depends_on_the_rows_that_are_skipped(site, first):
    record, predictor = cloudy(site, first, 45, 5 * MINUTE), Predictor.from_catalogue(installed(), "universal")
    kept = ~SeparationPhysics().repeating_rows(record)
    names, features = [], predictor.features(record)
    for feature in installed().features.values():
        with suppress(IrradiaError):  # it is another task's
            names += [feature.name] if len(features[feature.name]) else []
    assert set(predictor.feature_names) <= {"ghi", *names}
    whole = feature_table(features, names, kept)
    thinned = feature_table(predictor.features(record.rows(kept)), names, slice(None))
    lit = whole["cos_zenith"] > 0
    assert 0.2 < 1 - kept.mean() < 0.6
    pd.testing.assert_frame_equal(thinned[lit], whole[lit], rtol=1e-12)


def test_rows_totals_and_the_plane_are_the_same_in_pieces_as_whole():
    record = replace(cloudy(SITE, "2021-03-01", 70, 5 * MINUTE), plane=(30, 180), utc_offset=5.5)
    whole, pieces = (
        FileEstimation(Predictor.from_catalogue(installed(), "universal"), record, Extras(), []) for _ in "ab"
    )
    pd.testing.assert_frame_equal(pieces.table(1700), whole.table(), rtol=0, atol=0.004)
    pd.testing.assert_frame_equal(pieces.summary.tables["monthly"], whole.summary.tables["monthly"], rtol=1e-7)
    assert (pieces.summary.sentences, pieces.warnings) == (whole.summary.sentences, whole.warnings)


@pytest.fixture
def long_file():
    cloudy(SITE, "2021-03-01", 80).table.to_csv("long.csv")
    return "long.csv"


@pytest.mark.parametrize("name", ["out.csv.gz", "out.parquet"])
def test_a_file_that_is_written_in_pieces_holds_the_table(long_file, name):
    kept = irradia.predict("erbs", long_file, **AT_MADRID)
    streamed = irradia.predict("erbs", long_file, output=name, keep_table=False, **AT_MADRID)
    written = pd.read_parquet(name) if "parquet" in name else pd.read_csv(name, index_col=0, parse_dates=True)
    assert written.index.equals(kept.table.index)
    np.testing.assert_array_equal(written[kept.table.columns], kept.table)
    assert written["source"].isna().equals(written["dni"].isna())
    assert streamed.table.shape == (len(kept.table), 0)
    assert streamed.totals["monthly"]["sum"].sum() == pytest.approx(written["dni"].sum() / 60_000)


@pytest.mark.parametrize("step", ["_estimated", "_summarised"])
def test_a_stop_after_the_first_pieces_leaves_the_old_file_and_no_other(long_file, monkeypatch, step):
    original = getattr(Estimation, step)

    def stops_late(estimation, *arguments):
        if estimation.empty_rows:  # the outage is in the first piece
            raise IrradiaError(irradia.Message("late", "It fails late."))
        return original(estimation, *arguments)

    monkeypatch.setattr(Estimation, step, stops_late)
    Path("out.csv").write_text("earlier")
    with pytest.raises(IrradiaError, match="It fails late"):
        irradia.predict("erbs", long_file, output="out.csv", keep_table=False, **AT_MADRID)
    assert sorted(path.name for path in Path().glob("*.*")) == ["long.csv", "out.csv"]
    assert Path("out.csv").read_text() == "earlier"


@pytest.mark.parametrize("rows", [np.ones(3, bool), np.ones(500, bool), np.arange(500) > 0])
def test_a_model_may_write_into_its_inputs_without_changing_the_features(rows):
    frame = pd.DataFrame({"kt": np.ones(len(rows)), "kc": 1.0})
    inputs = part_of(frame, ["kt"], rows)
    inputs.loc[inputs["kt"] > 0, "kt"] = 0.0
    assert (inputs["kt"].max(), frame["kt"].min()) == (0, 1)
