"""What an analyst writes today: python pvlib_script.py MODEL INPUT OUTPUT LATITUDE LONGITUDE."""

import sys

import pandas as pd
import pvlib

model, source, destination, latitude, longitude = sys.argv[1:]
table = pd.read_csv(source)
table.index = pd.DatetimeIndex(pd.to_datetime(table.pop("time"), format="ISO8601"))
middles = table.index + (table.index[1] - table.index[0]) / 2
zenith = pvlib.solarposition.get_solarposition(middles, float(latitude), float(longitude))["zenith"]
estimate = getattr(pvlib.irradiance, model)(table["ghi"].set_axis(middles), zenith, middles)
table.assign(dni=(estimate if model == "dirint" else estimate["dni"]).to_numpy()).to_csv(destination)
