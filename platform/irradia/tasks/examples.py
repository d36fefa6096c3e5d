"""Data that need no download, for the demo and for tests. They show the workflow, not any accuracy."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import scipy
from scipy.special import expit, ndtri

from irradia.reading.average import on_rows
from irradia.record import HOUR, MINUTE, Record, epoch_seconds
from irradia.sun.position import track_sun
from irradia_schemas import Site

_GHI_GAIN, _DNI_GAIN = 1.04, 0.88  # as with a provider that assumes too few clouds and too much aerosol
_BLUR = (0.2, 0.6, 0.2)  # a pixel holds the clouds that reach the station a row earlier and later
_NOISE = 0.1  # of the clearness, under broken cloud
_SIMULATED_DAYS = 60
_CLOUD_MINUTES = 2.5  # the smoothing of the noise that makes clouds
_CLOUD_EDGE = 5.0  # how sharply that noise turns the beam off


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


def simulated_minutes() -> Record:
    """Two months of Greensboro by the minute: its hours' diffuse light, and a clear beam that random clouds cut off."""
    hours = greensboro()
    starts = pd.date_range("1990-04-01 05:00Z", periods=_SIMULATED_DAYS * 1440, freq=MINUTE, name="time")
    table = on_rows(hours, ["dni", "dhi", "temp_air", "wind_speed"], starts, MINUTE)
    table[:] = scipy.ndimage.gaussian_filter1d(table.to_numpy(), 15, axis=0)
    sun = track_sun(epoch_seconds(starts), MINUTE, hours.place)
    clear = pvlib.clearsky.simplified_solis(90 - sun.zenith)["dni"] * (sun.sunlit > 0)
    noise = scipy.ndimage.gaussian_filter1d(np.random.default_rng(0).standard_normal(len(starts)), _CLOUD_MINUTES)
    in_the_sun = ndtri(np.clip(table["dni"] / np.maximum(clear, 1), 1e-6, 1 - 1e-6))
    table["dni"] = clear * expit(_CLOUD_EDGE * (in_the_sun - noise / noise.std()))
    table["dhi"] *= sun.sunlit
    table.insert(0, "ghi", table["dhi"] + table["dni"] * np.maximum(sun.cos_zenith, 0))
    return replace(hours, table=table.round(1), step=MINUTE)


def with_simulated_series(ground: Record, seed: int = 0) -> Record:
    """The record with `ghi_sat` and `dni_sat` made from its own GHI and DNI: blurred in time, biased and noisy.

    Args:
        ground: It has GHI and DNI in consecutive rows.
        seed: For the noise.
    """
    sun = track_sun(epoch_seconds(ground.table.index), ground.step, ground.place)
    height = np.maximum(sun.cos_zenith, 0) * sun.sunlit
    shapes = {"ghi": height, "dni": height**0.3}
    broken = np.abs(np.gradient(ground.column("dni"))) / 250
    noise = 1 + _NOISE * (0.3 + np.minimum(broken, 1)) * np.random.default_rng(seed).standard_normal(len(height))
    series = {}
    for name, gain in (("ghi", _GHI_GAIN), ("dni", _DNI_GAIN)):
        blurred, blurred_shape = (
            scipy.ndimage.convolve1d(values, _BLUR) for values in (ground.column(name), shapes[name])
        )
        series[f"{name}_sat"] = np.round(gain * noise * shapes[name] * blurred / np.maximum(blurred_shape, 1e-9), 1)
    return replace(ground, table=ground.table.assign(**series))
