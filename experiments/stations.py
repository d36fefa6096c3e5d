"""The stations of a data folder, as docs/figures.md lays it out."""

import warnings
from pathlib import Path

import pandas as pd

import irradia


def read_stations(folder: Path, role: str, kind: str) -> dict[str, irradia.Record]:
    """The "hourly", "minute" or "daily" records of one role, by name."""
    sites = pd.read_csv(folder / "sites.csv")
    records = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", irradia.IrradiaWarning)
        for site in sites[(sites["role"] == role) & (sites["kind"] == kind)].itertuples():
            (file,) = (folder / kind).glob(f"{site.site}.csv*")
            records[site.site] = irradia.read(
                file, lat=site.latitude, lon=site.longitude, altitude=site.altitude, label="start"
            )
    return records
