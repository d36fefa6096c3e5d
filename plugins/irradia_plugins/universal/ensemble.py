"""The pretrained networks. experiments/pretrain.py makes the weights; docs/universal.md describes them."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import expit

from irradia import IrradiaError
from irradia_plugins.shared import network
from irradia_plugins.universal.inputs import highest_dni, input_matrix

FORMAT = 1
WEIGHTS = Path(__file__).with_name("weights.npz")
SETS = ("hours", "minutes")
_BLOCK = 32_768
_TREES_SHARE = 0.4


@dataclass(frozen=True)
class Ensemble:
    """Small networks that each give the beam's share of the highest possible DNI, and boosted trees."""

    low: np.ndarray  # inputs are held within what training met
    high: np.ndarray
    mean: np.ndarray
    scale: np.ndarray
    sizes: np.ndarray
    weights: np.ndarray  # a row for each network
    trees: np.ndarray  # an XGBoost model of what DIRINT misses; empty if there is none

    def inputs(self, X: pd.DataFrame) -> np.ndarray:
        values = input_matrix(X)
        np.clip(values, self.low, self.high, out=values)
        values -= self.mean
        values /= self.scale
        return values

    def networks(self) -> list[network.Layers]:
        return [network.unpacked(vector, self.sizes.tolist()) for vector in self.weights]

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        blocks = range(0, len(X), _BLOCK)
        return np.concatenate([self._predict(X.iloc[first : first + _BLOCK]) for first in blocks])

    def _predict(self, X: pd.DataFrame) -> np.ndarray:
        inputs, highest = self.inputs(X), highest_dni(X)
        dni = highest * np.mean([expit(network.forward(layers, inputs)[:, 0]) for layers in self.networks()], axis=0)
        if not len(self.trees):
            return dni
        from irradia_plugins.shared.boosted import apply_booster

        by_trees = (X["kn_dirint"].to_numpy() + apply_booster(self.trees, inputs)) * X["dni_extra"].to_numpy()
        return (1 - _TREES_SHARE) * dni + _TREES_SHARE * np.clip(by_trees, 0, highest)

    def arrays(self, prefix: str) -> dict[str, np.ndarray]:
        return {f"{prefix}.{name}": value for name, value in vars(self).items()}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray], prefix: str) -> "Ensemble":
        return cls(*(arrays[f"{prefix}.{field.name}"] for field in fields(cls)))


def share_gradient(highest: np.ndarray, measured: np.ndarray) -> network.LossGradient:
    """For Huber's loss on DNI, quadratic up to 150 W/m2."""
    highest, measured = (highest / 100).astype(np.float32), (measured / 100).astype(np.float32)

    def gradient(outputs: np.ndarray, rows: np.ndarray) -> np.ndarray:
        share = expit(np.clip(outputs[:, 0], -20, 20))
        return (np.clip(share * highest[rows] - measured[rows], -1.5, 1.5) * highest[rows] * share * (1 - share))[
            :, None
        ]

    return gradient


@cache
def _stored(path: Path) -> dict[str, np.ndarray]:
    with np.load(path, allow_pickle=False) as arrays:
        if arrays["format"] > FORMAT:
            raise IrradiaError(f"{path} is from a newer Irradia. Upgrade Irradia.")
        return dict(arrays)


class Universal:
    """DNI with no local measurement. `weights` names another file than the one that ships."""

    def __init__(self, weights: str | None = None) -> None:
        self.weights = weights
        self._arrays: Mapping[str, np.ndarray] | None = None

    def ensemble_for(self, X: pd.DataFrame) -> Ensemble:
        return Ensemble.from_arrays(self.export_arrays(), SETS[int(X["step_minutes"].iloc[0] < 45)])

    def fit(self, X: pd.DataFrame, y: Any = None) -> Self:
        return self

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        return self.ensemble_for(X).predict(X)

    def export_arrays(self) -> dict[str, np.ndarray]:
        """A registered model keeps its own copy, so that a later release's weights do not change it."""
        return dict(self._arrays or _stored(Path(self.weights or WEIGHTS)))

    def import_arrays(self, arrays: Mapping[str, np.ndarray]) -> None:
        self._arrays = arrays
