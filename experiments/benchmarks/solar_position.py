"""Solar position for a million stamps, beside pvlib's default."""

import pandas as pd
from pvlib.solarposition import get_solarposition
from timing import best_of

from irradia import Site
from irradia.sun.position import solar_position

times, site = pd.date_range("2020-01-01", periods=1_000_000, freq="min", tz="UTC"), Site(39.742, -105.179)
ours = best_of(5, lambda: solar_position(times, site))
theirs = best_of(2, lambda: get_solarposition(times, site.latitude, site.longitude))
gap = solar_position(times, site) - get_solarposition(times, site.latitude, site.longitude)[["zenith", "azimuth"]]
print(f"pvlib {theirs:.2f} s; ours {ours:.3f} s, {theirs / ours:.0f} times as fast")
print(f"largest difference in degrees: {((gap + 180) % 360 - 180).abs().max().round(4).to_dict()}")
