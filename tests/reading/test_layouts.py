"""Layouts from the wild, and what a header states."""

import io
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from openpyxl.styles import Font

import irradia
from irradia import Site
from irradia.reading.source import Source
from irradia.reading.tables import layout
from support import MADRID, clear_sky, on_clock

UTC = MADRID | {"tz": "UTC", "label": "start"}
ROWS = "2021-06-20 10:00,800\n2021-06-20 11:00,850\n"


def read_text(text, encoding="utf-8", **options):
    Path("file.csv").write_bytes(text.encode(encoding))
    return irradia.read("file.csv", **options)


def holds_the_rows(record):
    ghi = record.table["ghi"].round(6)
    return list(ghi) == [800, 850] and ghi.index[0] == pd.Timestamp("2021-06-20 10:00Z")


@pytest.mark.parametrize(
    "text",
    [
        ",Solar,Solar max\nTime,radiation,radiation\n2021-06-20 10:00,800,900\n2021-06-20 11:00,850,900\n",
        ",Tilted,Horizontal\nTime,Global,Global\n2021-06-20 10:00,900,800\n2021-06-20 11:00,900,850\n",
        "date,hour,ghi\n2021171,10,800\n2021171,11,850\n",
        "YYDDD,hour,ghi\n21171,10,800\n21171,11,850\n",
        "year,yday,hour,ghi\n2021,171,10,800\n2021,171,11,850\n",
        "Date,Time,ghi\n6/20/21,10:00 a,800\n6/20/21,11:00 a,850\n",
        '[{"time": "2021-06-20 10:00", "ghi": 800}, {"time": "2021-06-20 11:00", "ghi": 850}]',
    ],
)
def test_layouts(text):
    assert holds_the_rows(read_text(text, **UTC))


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp949", "지점명,일시,일사(MJ/m2)\n서울,2021-06-20 10:00,2.88\n서울,2021-06-20 11:00,3.06\n"),
        ("cp932", "年月日時,全天日射量(MJ/m2)\n2021年6月20日10時,2.88\n2021年6月20日11時,3.06\n"),
        ("gb18030", "时间,总辐射(W/m2)\n" + ROWS),
        ("cp1251", "Дата,Суммарная радиация\n" + ROWS),
    ],
)
def test_other_scripts_in_their_own_encodings(encoding, text):
    assert holds_the_rows(read_text(text, encoding, **UTC))


@pytest.mark.parametrize("name", ["GHI (W/m²)", "GHI [W/m²]", "Radiación [W/m²]"])
@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-16-le", "utf-16-be"])
def test_a_lone_western_sign_is_not_taken_for_another_script(name, encoding):
    assert f"'{name}' (W/m²)" in read_text(f"time,{name}\n{ROWS}", encoding, **UTC).notes[0]


def test_an_encoding_that_is_not_guessed_can_be_given():
    Path("file.csv").write_bytes(f"time,Natężenie\n{ROWS}".encode("cp1250"))
    assert holds_the_rows(irradia.read("file.csv", encoding="cp1250", columns={"ghi": "Natężenie"}, **UTC))
    with pytest.raises(irradia.IrradiaError, match="no encoding 'polish'"):
        irradia.read("file.csv", encoding="polish", **UTC)


@pytest.mark.parametrize("nuls", [1, 30, 512, 513])
def test_a_loggers_loss_of_power_leaves_the_rows_whole(nuls):
    assert holds_the_rows(read_text("time,GHI (W/m²)\n" + ROWS.replace("\n", "\n" + "\0" * nuls, 1), **UTC))


@pytest.mark.parametrize(
    "header",
    [
        "# Latitude: 40.4\n# Longitude: -3.7\n# Time zone: UTC+1\n# Timestamps: end of interval\n",
        "Site: 'Roof', Lat 40°24' N, Lon 3°42' W\nAll times are in UTC+01:00, hour ending\n",
        "lat,lon,timezone\n40.4,-3.7,1\nlabel: end\n",
    ],
)
def test_a_header_states_the_site_the_zone_and_the_label(header):
    record = read_text(header + "time,ghi\n2021-06-20 12:00,800\n2021-06-20 13:00,850\n")
    assert holds_the_rows(record)
    assert record.site.distance_km(Site(40.4, -3.7)) < 0.01


def test_an_archive_with_notes_and_a_picture():
    with zipfile.ZipFile("download.zip", "w") as archive:
        archive.writestr("README.txt", "Global radiation by time of day.\nLatitude: 40.4\nLongitude: -3.7\n")
        archive.writestr("mast.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(200)))
        archive.writestr("data.csv", "time,ghi\n" + ROWS)
    record = irradia.read("download.zip", tz="UTC", label="start")
    assert holds_the_rows(record) and record.site == Site(40.4, -3.7)


def test_a_worksheet_with_a_note_and_formatted_cells_beside_its_table():
    book = openpyxl.Workbook()
    for row in pd.read_csv(io.StringIO("time,ghi\n" + ROWS), header=None).to_numpy().tolist():
        book.active.append(row)
    book.active["F2"] = "cleaned on 3 June"
    book.active["K3"].font = book.active["A9"].font = Font(bold=True)
    book.save("book.xlsx")
    assert holds_the_rows(irradia.read("book.xlsx", **UTC))


@pytest.mark.parametrize("late_cell", ["12.5", "broken"])
@pytest.mark.parametrize("ending", ["", "10/06/2021 00:00;1", "Exported by hand, version 2\n", ";;;\n" * 2000], ids=len)
def test_a_large_file_gives_the_same_in_blocks_as_whole(monkeypatch, late_cell, ending):
    table = on_clock(clear_sky("2021-05-28", days=12, step="10min"), 0).astype(object)
    table.iloc[1500, 1] = late_cell
    text = "# Latitude: 40.4\n# Longitude: -3.7\n" + table.to_csv(sep=";", date_format="%d/%m/%Y %H:%M") + ending
    whole = read_text(text, tz="UTC", label="start")
    monkeypatch.setattr(layout, "BLOCK_BYTES", 12_000)
    monkeypatch.setattr(layout, "BLOCK_ROWS", 200)
    in_blocks = read_text(text, tz="UTC", label="start")
    assert (in_blocks.digest(), in_blocks.warnings) == (whole.digest(), whole.warnings)
    assert len(list(layout.read_layout(Source("a", text.encode()), None).blocks)) > 3


@pytest.mark.parametrize("style", ["%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M", "%Y-%m-%d %I:%M %p", "%d %b %Y %H:%M"])
def test_the_quick_way_with_many_stamps_gives_the_same(monkeypatch, style):
    sky = clear_sky(days=2)
    monkeypatch.setattr("irradia.reading.tables.stamps._MANY_ROWS", 10)
    assert read_text(sky.to_csv(date_format=style), **UTC).table.index.equals(sky.index)
