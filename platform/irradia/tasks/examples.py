"""The one real file that every installation has."""

from pathlib import Path

import pvlib

from irradia.record import HOUR, Record
from irradia_schemas import Site


def greensboro() -> Record:
    """NREL's typical year for Greensboro, North Carolina, with its months laid into one calendar year."""
    path = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
    data, meta = pvlib.iotools.read_tmy3(path, coerce_year=1990)
    table = data[["ghi", "dni", "dhi", "temp_air", "relative_humidity", "wind_speed", "pressure"]].astype(float)
    table["pressure"] *= 100
    return Record(
        table=table.set_axis((data.index - HOUR).tz_convert("UTC").rename("time")),
        step=HOUR,
        site=Site(meta["latitude"], meta["longitude"], meta["altitude"]),
        utc_offset=meta["TZ"],
    )
