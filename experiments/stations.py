"""The stations of a data folder, as docs/studies.md lays it out."""

import warnings
from pathlib import Path

import pandas as pd

import irradia


def read_stations(folder: Path, role: str) -> dict[tuple[str, str], irradia.Record]:
    """The hourly and 1-minute records of one role, by name and kind."""
    sites = pd.read_csv(folder / "sites.csv")
    records = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", irradia.IrradiaWarning)
        for site in sites[(sites["role"] == role) & sites["kind"].isin(["hourly", "minute"])].itertuples():
            place = {"lat": site.latitude, "lon": site.longitude, "altitude": site.altitude}
            records[site.site, site.kind] = irradia.read(
                folder / site.kind / f"{site.site}.csv.gz", label="start", **place
            )
    return records
