"""Every model that needs no fitting, on the year that pvlib installs. It shows that the package holds their files."""

import warnings
from pathlib import Path

import pvlib

import irradia

warnings.simplefilter("ignore", irradia.IrradiaWarning)
year = irradia.read(Path(pvlib.__path__[0], "data", "723170TYA.CSV"))
hours = year.rows(slice(4000, 4400))
days = irradia.read(hours, average="1D")
minutes = irradia.read(irradia.predict("downscale-universal", hours).table, lat=36.1, lon=-79.95, label="start")
choices = [hours, days, irradia.read(hours, satellite=hours), minutes]  # each model takes the first that suits it

for model in irradia.models().query("ready").itertuples():
    refusals = []
    for data in choices[1:] if model.task == "daily" else choices:
        try:
            table = irradia.predict(model.model, data).table
        except irradia.IrradiaError as error:
            refusals.append(str(error))
        else:
            print(f"{model.model}: {len(table):,} rows")
            break
    else:
        raise SystemExit(f"{model.model} estimated nothing: {refusals}")
