"""Measure the diagnosis: its false alarms on stretches of sound records, and the smallest faults that it notices.

python experiments/detection.py DATA [pretrain|check]
"""

import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
from site_models import length_in_days, site_model, stretch, with_columns
from stations import read_stations

from irradia import Record
from irradia.modelling.estimation import predict_whole
from irradia.modelling.predictor import Predictor
from irradia.quality.diagnosis import diagnose
from irradia.tasks.base import Extras

Spoil = Callable[[Record, float], Record]


def codes(record: Record, predictor: Predictor | None = None) -> set[str]:
    if predictor is None:
        return {f"{finding.code} {finding.columns} {finding.stops}" for finding in diagnose(record).findings}
    return {message.code for message in predict_whole(predictor, record, Extras(trust_data=True))[1].warnings}


def ghi_alone(record: Record) -> Record:
    return with_columns(record, ghi=record.table["ghi"])


def false_alarms(records: dict[str, Record]) -> None:
    """A stretch's finding counts as false if its whole record does not give it too. Some of those are true."""
    of_whole = {name: {finding.code for finding in diagnose(record).findings} for name, record in records.items()}
    for days in (14, 30, 90, 365):
        stretches, warned, stopped = 0, Counter[str](), Counter[str]()
        for name, record in records.items():
            for first_day in range(0, min(length_in_days(record), 4 * 365) - days + 1, max(days // 2, 30)):
                found = [m for m in diagnose(stretch(record, first_day, days)).findings if m.code not in of_whole[name]]
                stretches += 1
                warned.update(f"{name} {message.code}" for message in found[:1])
                stopped.update(f"{name} {message.code}" for message in found[:1] if message.stops)
        print(
            f"{days} days: of {stretches}, {warned.total()} warn {dict(warned)}; {stopped.total()} stop {dict(stopped)}"
        )


def false_doubts(records: dict[str, Record]) -> None:
    """Models of a season or a year, used on the same sensor's other years and months."""
    uses, warned = Counter[int](), Counter[tuple[int, str]]()
    for name, record in records.items():
        for first_day, days in ((0, 90), (90, 90), (180, 90), (0, 365)):
            if stretch(record, first_day, days).table.filter(["dni", "dhi"]).count().max() < 24 * days / 8:
                continue
            predictor = site_model(stretch(record, first_day, days), "dirint-ratio")
            years = [(day, 365) for day in range(0, min(length_in_days(record), 4 * 365) - 300, 365)]
            for day, length in [*years, (30, 30), (150, 30), (270, 30)]:
                if len(used := stretch(record, day, length).table):
                    uses[length] += 1
                    doubts = codes(with_columns(record, ghi=used["ghi"]), predictor) & {"other-source", "unseen-levels"}
                    warned.update((length, f"{name} {code}") for code in doubts)
    print(f"Uses by their days: {dict(uses)}. Doubts: {dict(warned)}")


def scaled(column: str, sign: int) -> Spoil:
    def spoil(record: Record, percent: float) -> Record:
        return replace(record, table=record.table.assign(**{column: record.table[column] * (1 + sign * percent / 100)}))

    return spoil


def tilted(record: Record, degrees: float) -> Record:
    """GHI as a plane that faces the equator would read it, by an isotropic sky."""
    site, table = record.place, record.table
    sun = pvlib.solarposition.ephemeris(table.index + record.step / 2, site.latitude, site.longitude)
    sun = sun.set_axis(table.index)
    sky = table[["dni", "ghi", "dhi"]].clip(lower=0)
    plane = pvlib.irradiance.get_total_irradiance(
        degrees, 180 * (site.latitude > 0), sun["zenith"], sun["azimuth"], **sky
    )
    return with_columns(record, ghi=plane["poa_global"])


def moved(record: Record, degrees: float) -> Record:
    return replace(record, site=replace(record.place, latitude=record.place.latitude - degrees))


def limit(title: str, cases: dict[str, tuple[Record, Predictor | None]], spoil: Spoil, sizes: range) -> None:
    """At each station, the size from which on every larger fault gives a warning that the sound record does not."""
    limits = {}
    for name, (record, predictor) in cases.items():
        sound, limits[name] = codes(record, predictor), np.inf
        for size in reversed(sizes):
            if not codes(spoil(record, size), predictor) - sound:
                break
            limits[name] = size
    worst = max(limits, key=limits.__getitem__)
    typical = pd.Series(limits).median()
    print(f"{title}: typically {typical:g}, at worst {limits[worst]:g} ({worst}); {len(limits)} stations")


def limits_of_detection(records: dict[str, Record]) -> None:
    years = {name: stretch(record, 0, 365) for name, record in records.items()}
    alone = {name: (ghi_alone(year), None) for name, year in years.items()}
    three = {
        n: (year, None)
        for n, year in years.items()
        if (year.table.reindex(columns=["dni", "dhi"]).count() > 2000).all()
    }
    two = {
        n: (with_columns(y, ghi=y.table["ghi"], dni=y.table["dni"]), None)
        for n, y in years.items()
        if np.isfinite(y.column("dni")).sum() > 2000
    }
    later = {
        name: (ghi_alone(stretch(records[name], 365, 365)), site_model(year, "dirint-ratio"))
        for name, year in years.items()
        if length_in_days(records[name]) > 700
    }
    for word, sign in (("low", -1), ("high", 1)):
        limit(f"GHI alone, % {word}", alone, scaled("ghi", sign), range(2, 36, 2))
        limit(f"GHI alone, with a model of the year before, % {word}", later, scaled("ghi", sign), range(1, 16))
        limit(f"GHI of three components, % {word}", three, scaled("ghi", sign), range(1, 16))
        limit(f"DNI without DHI, % {word}", two, scaled("dni", sign), range(5, 75, 5))
    limit("Tilt of GHI alone, degrees", three, tilted, range(2, 36, 2))
    limit("Latitude with three components, degrees", three, moved, range(1, 9))
    limit("Latitude with GHI alone, degrees", alone, moved, range(2, 22, 2))


def from_july(column: str, sign: int) -> Spoil:
    def spoil(record: Record, percent: float) -> Record:
        factor = np.where(record.table.index.month >= 7, 1 + sign * percent / 100, 1)
        return replace(record, table=record.table.assign(**{column: record.table[column] * factor}))

    return spoil


def limits_beside_a_series(records: dict[str, Record]) -> None:
    years = {
        f"{name} {year}": (record.rows(record.table.index.year == year), None)
        for name, record in records.items()
        for year in record.table.index.year.unique()
    }
    for word, sign in (("down", -1), ("up", 1)):
        limit(f"A step of GHI in July, % {word}", years, from_july("ghi", sign), range(2, 13))
        limit(f"A step of DNI in July, % {word}", years, from_july("dni", sign), range(6, 28, 2))


def main() -> None:
    data, role = Path(sys.argv[1]), sys.argv[2] if len(sys.argv) > 2 else "pretrain"
    limits_beside_a_series(read_stations(data, role, "satellite"))
    records = read_stations(data, role, "hourly")
    false_alarms(records)
    records.pop("south_pole_aq", None)  # its seasons are a day and a night
    false_doubts(records)
    limits_of_detection(records)


if __name__ == "__main__":
    main()
