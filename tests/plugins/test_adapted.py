from dataclasses import replace

import numpy as np
import pytest

import irradia
from support import greensboro


@pytest.fixture(scope="module")
def year():
    """A simulated sky that is exactly the universal model's."""
    record = greensboro()
    return replace(record, table=irradia.predict("universal", record).table[["ghi", "dni", "dhi"]].astype(float))


def winter_total_after_a_summer(year, tmp_path, *, dni_times, dhi):
    """Over that of the year as simulated."""
    day = np.arange(8760) // 24
    summer, winter = (day >= 135) & (day < 225), (day < 45) | (day >= 320)
    table = year.table.assign(dni=(year.table["dni"] * dni_times).where(summer), dhi=dhi)
    table.loc[~summer, "dhi"] = np.nan
    irradia.compare(replace(year, table=table), models="adapted", name="summer", workspace=tmp_path)
    made = irradia.predict("summer", replace(year, table=table[["ghi"]]), workspace=tmp_path)
    return made.table["dni"][winter].sum() / year.table["dni"][winter].sum()


def test_a_sensors_error_shown_by_closure_is_carried_to_other_seasons(year, tmp_path):
    total = winter_total_after_a_summer(year, tmp_path, dni_times=0.95, dhi=year.table["dhi"])
    assert total == pytest.approx(0.95, abs=0.015)


@pytest.mark.parametrize("has_dhi", [True, False])
def test_what_may_be_one_seasons_haze_is_carried_only_in_part(year, tmp_path, has_dhi):
    scattered = 0.05 * (year.table["ghi"] - year.table["dhi"])
    dhi = year.table["dhi"] + scattered if has_dhi else np.nan
    assert 0.97 < winter_total_after_a_summer(year, tmp_path, dni_times=0.95, dhi=dhi) < 0.995
