"""Estimators that are a formula, with no scikit-learn to import."""

from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np
import pandas as pd


class Formula:
    """A function of the features that learns nothing."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self.function = function
        self.options = options

    def fit(self, X: pd.DataFrame, y: Any = None) -> Self:
        return self

    def predict(self, X: pd.DataFrame) -> Any:
        return self.function(X, **self.options)

    def export_arrays(self) -> dict[str, np.ndarray]:
        return {}

    def import_arrays(self, arrays: Mapping[str, np.ndarray]) -> None:
        pass


class StoredAsArrays:
    """For an estimator whose fitted attributes (those ending in an underscore) are all numbers or arrays."""

    def export_arrays(self) -> dict[str, np.ndarray]:
        fitted = {name: value for name, value in vars(self).items() if name.endswith("_") and name[0] != "_"}
        return {name: np.asarray(value) for name, value in fitted.items()}

    def import_arrays(self, arrays: Mapping[str, np.ndarray]) -> None:
        vars(self).update(arrays)
