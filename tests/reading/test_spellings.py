"""One record, written in many ways, is read back the same."""

import csv
import gzip
import io
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import irradia
from support import MADRID, clear_sky, on_clock

one_of = st.sampled_from
NAMES = [
    ("GHI", "DNI", "temp_air"),
    (" Global Horizontal ", "Direct Normal", "Air Temperature"),
    ("Radiación global", "Radiación directa", "Temperatura"),
    ("Rayonnement global", "Rayonnement direct", "Température"),
    ("Globalstrahlung", "Direktstrahlung", "Lufttemperatur"),
    ("GHI_Avg", "DNI_CHP1_Avg", "AirTC_Avg"),
]
DATES = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%d-%b-%Y",
    "%d/%m/%y",
    "%Y%m%d",
    "%b %d, %Y",
    "%A, %d %B %Y",
]
CLOCKS = ["%H:%M", "%H:%M:%S", "%I:%M %p", "%H%M"]


@st.composite
def file_styles(draw):
    separator = draw(one_of(",;\t|"))
    return {
        "separator": separator,
        "decimal": draw(one_of(".,")),
        "container": draw(one_of(["utf-8", "utf-8-sig", "cp1252", "utf-16", "gzip", "xlsx"])),
        "newline": draw(one_of(["\n", "\r\n"])),
        "title": draw(
            one_of(
                [
                    [],
                    [["Station report"], []],
                    [["Site", "Madrid"], ["Exported", "2021-12-01"], [], ["# GHI and DNI"]],
                ]
            )
        ),
        "missing": draw(one_of(["", "NaN", "-9999", "n/a"])),
        "order": draw(one_of(["forward", "backward", "shuffled", "with empty rows"])),
        "quoted": draw(st.booleans()),
    }


def write(head, rows, style):
    def cell(value):
        if not isinstance(value, float):
            return value
        return (
            style["missing"]
            if np.isnan(value)
            else value
            if style["container"] == "xlsx"
            else f"{value:.7g}".replace(".", style["decimal"])
        )

    rows = [[cell(value) for value in row] for row in rows]
    rows = {
        "forward": rows,
        "backward": rows[::-1],
        "shuffled": [rows[n] for n in np.random.default_rng(0).permutation(len(rows))],
        "with empty rows": [*rows[:9], [], *rows[9:], [""] * len(rows[0]), []],
    }[style["order"]]
    path, lines = Path("spelled"), [*style["title"], *head, *rows]
    if style["container"] == "xlsx":
        book = openpyxl.Workbook()
        book.active.append(["Notes on the station"])
        sheet = book.create_sheet("Data")
        for line in lines:
            sheet.append(line)
        book.save(path)
        return path
    text = io.StringIO()
    quoting = csv.QUOTE_ALL if style["quoted"] else csv.QUOTE_MINIMAL
    csv.writer(text, delimiter=style["separator"], lineterminator=style["newline"], quoting=quoting).writerows(lines)
    path.write_bytes(
        gzip.compress(text.getvalue().encode())
        if style["container"] == "gzip"
        else text.getvalue().encode(style["container"])
    )
    return path


def stamp_columns(times, layout, date, clock):
    if layout == "one":
        return {"Timestamp": times.strftime(f"{date} {clock}")}
    if layout == "two":
        return {"Fecha": times.strftime(date), "Hora": times.strftime(clock)}
    if layout == "parts":
        return {
            "Jahr": times.year,
            "Monat": times.month,
            "Tag": times.day,
            "Stunde": times.hour,
            "Minute": times.minute,
        }
    return {"Year": times.year, "DOY": times.day_of_year, "Time": times.hour * 100 + times.minute}


@given(
    file_styles(),
    one_of(NAMES),
    one_of([("W/m²", 1), ("kW/m2", 0.001), ("kJ/m^2", 3.6), ("Wh m-2", 1)]),
    one_of(["({})", "[{}]", "row"]),
    st.tuples(one_of(["one", "two", "parts", "day of year"]), one_of(DATES), one_of(CLOCKS)),
    st.tuples(one_of([-8, 0, 1, 5.5]), one_of(["start", "middle", "end"])),
)
def test_hourly(style, names, unit, unit_place, stamps, clock):
    table = clear_sky(days=4)[["ghi", "dni"]].assign(temp_air=np.linspace(-5, 20, 96).round(2))
    table.iloc[10, 0] = np.nan
    offset, label = clock
    times = stamp_columns(on_clock(table, offset + {"start": 0, "middle": 0.5, "end": 1}[label]).index, *stamps)
    units = [unit[0], unit[0], "°C"]
    head = [[*times, *names], [*[""] * len(times), *units]]
    if unit_place != "row":
        head = [[*times, *(f"{name} {unit_place.format(u)}" for name, u in zip(names, units, strict=True))]]
    rows = zip(*map(list, times.values()), *(table * [unit[1], unit[1], 1]).T.to_numpy().tolist(), strict=True)
    record = irradia.read(write(head, rows, style), tz=str(offset), label=label, **MADRID)
    pd.testing.assert_frame_equal(record.table, table, check_freq=False, rtol=1e-5)


@given(
    file_styles(),
    one_of(DATES),
    one_of(
        [
            ("Date", "Solar radiation (MJ/m2/day)", "Sunshine hours", "Tmax", "Tmin"),
            ("Datum", "Globalstrahlung [MJ/m²]", "Sonnenscheindauer [h]", "Temperatur max", "Temperatur min"),
            ("Fecha", "Radiación", "Insolación", "Temperatura máxima", "Temperatura mínima"),
            ("date", "ghi_daily", "SSH", "Max Temp (°C)", "Min Temp (°C)"),
        ]
    ),
)
def test_daily(style, date, names):
    days, rng = pd.date_range("2021-05-01", periods=40, tz="UTC", name="time"), np.random.default_rng(0)
    ranges = {
        "ghi_daily": (8, 30),
        "sunshine_duration": (0, 13),
        "temp_air_max": (15, 30),
        "temp_air_min": (-3, 12),
    }
    table = pd.DataFrame({name: rng.uniform(*limits, 40).round(2) for name, limits in ranges.items()}, days)
    table.iloc[3, 1] = np.nan
    record = irradia.read(
        write([names], zip(days.strftime(date), *table.T.to_numpy().tolist(), strict=True), style), **MADRID
    )
    pd.testing.assert_frame_equal(record.table, table, check_freq=False)


@pytest.mark.parametrize(
    "cells",
    [
        ("987", "1,013", "1,002"),
        ("987", "1.013", "1.002"),
        ("987,0", "1.013,0", "1 002,0"),
        ("987.0", "1,013.0", "1'002"),
    ],
)
def test_thousands(cells):
    Path("file.csv").write_text(
        "time;ghi\n" + "".join(f"2021-06-01 {10 + n}:00;{cell}\n" for n, cell in enumerate(cells))
    )
    assert list(irradia.read("file.csv", tz="UTC", label="start", **MADRID).column("ghi")) == [
        987,
        1013,
        1002,
    ]


def test_workbook_with_real_dates_parquet_and_unix_time():
    table = clear_sky(days=2)
    local = on_clock(table, 0)
    local.assign(Date=local.index.date, Time=local.index.time).to_excel("a.xlsx", index=False)
    table.to_parquet("b.parquet")
    table.set_axis(pd.Index([int(time.timestamp()) for time in table.index], name="timestamp")).to_csv("c.csv")
    for name in ("a.xlsx", "b.parquet", "c.csv"):
        pd.testing.assert_frame_equal(
            irradia.read(name, tz="UTC", label="start", **MADRID).table, table, check_freq=False
        )


def test_the_sun_settles_day_or_month_first():
    day = on_clock(clear_sky("2021-06-01", days=1), 0)
    day.to_csv("file.csv", date_format="%m/%d/%Y %H:%M")  # or the sixth of January
    assert irradia.read("file.csv", tz="UTC", label="start", **MADRID).table.index[0].month == 6


def test_true_solar_time():
    table = clear_sky("2021-11-01", days=3)  # the sun is 16.4 minutes ahead of its mean
    on_clock(table, -3.7 / 15 + 16.4 / 60).to_csv("file.csv")
    record = irradia.read("file.csv", tz="solar", label="start", **MADRID)
    assert abs(record.table.index - table.index).max() < pd.Timedelta("15s")
