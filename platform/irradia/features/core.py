"""The core's features enter the catalogue by the same door as a plugin's."""

from irradia.extension.contract import Feature
from irradia.extension.hooks import hookimpl
from irradia.features import clearness, daily, geometry


@hookimpl
def irradia_features() -> list[Feature]:
    return [*geometry.FEATURES, *clearness.FEATURES, *daily.FEATURES]
