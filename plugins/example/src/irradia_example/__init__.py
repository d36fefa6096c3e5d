"""A model, the feature that it needs, and the reader of an invented logger's files."""

import json
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

import irradia


def brightening(features: irradia.Features) -> np.ndarray:
    """The next row's clearness less the last one's; zero beside a gap."""
    kt = features["kt"]
    return np.nan_to_num(features.shifted(kt, 1) - features.shifted(kt, -1))


def make_polynomial(degree: int = 4) -> Any:
    from sklearn.linear_model import Ridge
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import PolynomialFeatures, StandardScaler

    return make_pipeline(StandardScaler(), PolynomialFeatures(degree), Ridge())


def read_logger(source: irradia.Source) -> irradia.RawTable:
    """One JSON object a line: first the station, then a reading at the end of each interval, in Unix time."""
    station, *readings = (json.loads(line) for line in source.text.splitlines() if line)
    table = pd.DataFrame(readings)
    return irradia.RawTable(
        table=table.set_index(pd.to_datetime(table.pop("t"), unit="s")),
        site=irradia.Site(station["lat"], station["lon"]),
        tz="UTC",
        label="end",
        columns={"ghi": "g", "dni": "b"},
    )


@irradia.hookimpl
def irradia_features() -> list[irradia.Feature]:
    return [irradia.Feature(name="brightening", compute=brightening, reach=timedelta(hours=1))]


@irradia.hookimpl
def irradia_models() -> list[irradia.Model]:
    return [
        irradia.Model(
            name="example-polynomial",
            task="separation",
            features=["kt", "cos_zenith", "brightening"],
            predicts="kn",
            factory=make_polynomial,
            search={"degree": [4, 3]},
            description="A polynomial of clearness, sun height and brightening",
        )
    ]


@irradia.hookimpl
def irradia_readers() -> list[irradia.Reader]:
    return [
        irradia.Reader(
            name="Example logger",
            recognises=lambda source: source.head[0].startswith('{"logger": "example"'),
            read=read_logger,
        )
    ]
