"""The pretrained separation model, its adaptation to a site, and the stack on top."""

from pathlib import Path
from typing import Any

from irradia import Feature, Model, Site, hookimpl
from irradia_plugins.universal import features, inputs
from irradia_plugins.universal.ensemble import Universal

PRETRAINED_AT = (
    Site(39.742, -105.179),  # Golden
    Site(55.791, 12.525),  # Lyngby
    Site(10.285, 9.851),  # Bauchi
    Site(40.052, -88.373),  # Bondville
    Site(36.624, -116.019),  # Desert Rock
    Site(48.308, -105.102),  # Fort Peck
    Site(34.255, -89.873),  # Goodwin Creek
)


@hookimpl
def irradia_features() -> list[Feature]:
    return features.FEATURES


@hookimpl
def irradia_models() -> list[Model]:
    shared: dict[str, Any] = {"task": "separation", "pretrained_at": PRETRAINED_AT}
    return [
        Model(
            name="universal",
            features=inputs.FEATURES,
            factory=Universal,
            flexibility="fixed",
            known_errors=Path(__file__).with_name("known_errors.json"),
            description="Pretrained networks; needs no DNI",
            **shared,
        ),
        Model(
            name="adapted",
            features=(*inputs.FEATURES, "day_of_year", "kt_day", "kt_prime"),
            optional=tuple(inputs.WEATHER),
            handles_missing=True,
            factory="irradia_plugins.universal.adapted:Adapted",
            flexibility="anchored",
            max_rows=150_000,
            description="universal, corrected as far as the seasons measured allow",
            **shared,
        ),
        Model(
            name="blend",
            task="separation",
            features=(),
            members=("adapted", "xgboost", "engerer2-fitted"),
            factory="irradia_plugins.shared.stack:WeightedMean",
            description="A stack of adapted, xgboost and engerer2-fitted",
        ),
    ]
