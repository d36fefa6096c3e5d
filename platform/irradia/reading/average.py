"""Records at a longer step."""

from dataclasses import replace

import numpy as np
import pandas as pd

from irradia.errors import IrradiaError
from irradia.record import DAY, HOUR, Record, epoch_seconds, format_step
from irradia.sun.days import day_geometry
from irradia.sun.position import track_sun
from irradia.sun.seasons import day_of_year

COMPLETE = 0.8
COMPLETE_DAY = 0.95
SUNSHINE_DNI = 120  # W/m2, the WMO's threshold


def average(record: Record, step: pd.Timedelta) -> Record:
    if step == record.step:
        return record
    if step < record.step or step % record.step or DAY % step:
        raise IrradiaError(
            f"{record.name}: rows of {format_step(record.step)} cannot be averaged to {format_step(step)}. "
            "Choose a whole multiple of the step that divides a day."
        )
    if step == DAY:
        return to_days(record)
    shift = pd.Timedelta(hours=(record.utc_offset or 0) % 1)  # whole hours of the local clock
    starts = (record.table.index + record.step / 2 + shift).floor(step) - shift
    groups = record.table.groupby(starts)
    table = groups.mean()
    if "wind_direction" in table:
        arrows = pd.Series(np.exp(1j * np.radians(record.column("wind_direction")))).groupby(starts).sum()
        table["wind_direction"] = np.angle(arrows, deg=True) % 360
    table = table.where(groups.count() >= COMPLETE * (step / record.step))
    note = f"Averaged from {format_step(record.step)} to {format_step(step)}. A value needs {COMPLETE:.0%} of its rows."
    return replace(record, table=table, step=step, instant=False, notes=(*record.notes, note))


def to_days(record: Record) -> Record:
    """Sums and means over solar days. Absent night rows cost the radiation nothing."""
    sun = track_sun(epoch_seconds(record.table.index), record.step, record.place)
    hours, table = record.step / HOUR, record.table.reset_index(drop=True)
    days = np.unique(sun.day)
    possible = day_geometry(record.place.latitude, day_of_year(days))[0] / (1367 * 0.0036)  # hours of overhead sun
    weight = pd.Series(np.maximum(sun.cos_zenith, 0) * sun.sunlit * hours)

    def summed(values: pd.Series) -> pd.Series:
        lacking = weight.where(values.isna(), 0).groupby(sun.day).sum()
        present = weight.where(values.notna(), 0).groupby(sun.day).sum()
        whole = (present >= (COMPLETE_DAY - 0.04) * possible - 0.02) & (lacking <= (1 - COMPLETE_DAY) * present)
        return values.groupby(sun.day).sum(min_count=1).where(whole)

    columns = {}
    if "ghi" in table:
        columns["ghi_daily"] = summed(table["ghi"].clip(lower=0) * (sun.sunlit > 0) * hours * 0.0036)
    if "dni" in table:
        columns["sunshine_duration"] = summed(
            (table["dni"] > SUNSHINE_DNI).where(table["dni"].notna()).astype(float) * sun.sunlit * hours
        )
    weather = {
        "temp_air_max": ("temp_air", "max"),
        "temp_air_min": ("temp_air", "min"),
        "temp_air_mean": ("temp_air", "mean"),
    }
    for name, (source, statistic) in (
        weather | {n: (n, "mean") for n in ("relative_humidity", "wind_speed", "pressure")}
    ).items():
        if source in table:
            groups = table[source].groupby(sun.day)
            columns[name] = groups.agg(statistic).where(groups.count() * hours >= COMPLETE * 24)
    index = pd.DatetimeIndex(days.astype("datetime64[D]").astype("datetime64[us]"), name="time").tz_localize("UTC")
    note = (
        f"Summed to solar days, with sunshine as the time with DNI above {SUNSHINE_DNI} W/m2. A sum needs about "
        f"{COMPLETE_DAY:.0%} of the day's sun, and a weather value {COMPLETE:.0%} of its rows."
    )
    return replace(
        record,
        table=pd.DataFrame(columns, index=days).set_axis(index),
        step=DAY,
        instant=False,
        notes=(*record.notes, note),
    )
