"""Estimators that follow scikit-learn's conventions without importing it, which takes longer than most predictions."""

import copy
import inspect
from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np
import pandas as pd

from irradia import Model


class Estimator:
    """What `sklearn.clone` and scikit-learn's searches need of a regressor.

    As with `sklearn.base.BaseEstimator`, `__init__` must store each argument, unchanged, under its own name.
    """

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The options, by name."""
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **options: Any) -> Self:
        """Change options; an unknown name is a ValueError."""
        self._check_names(options)
        vars(self).update(options)
        return self

    def _check_names(self, options: Mapping[str, Any]) -> None:
        known = self.get_params()
        for name in options:
            if name not in known:
                choices = f"the options are {', '.join(known)}" if known else "this model has none"
                raise ValueError(f"there is no option '{name}'; {choices}")

    def __repr__(self) -> str:
        options = ", ".join(f"{name}={value!r}" for name, value in self.get_params().items())
        return f"{type(self).__name__}({options})"

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import RegressorTags, Tags, TargetTags

        return Tags("regressor", TargetTags(required=True), regressor_tags=RegressorTags())


class Formula(Estimator):
    """A function of the features that learns nothing.

    Args:
        function: Takes the table of features. Its further arguments with defaults are the model's options.
        **options: Values for those arguments.
    """

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self.function = function
        arguments = list(inspect.signature(function).parameters.values())[1:]
        self.options = {each.name: each.default for each in arguments if each.default is not each.empty}
        self.set_params(**options)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return dict(self.options)

    def set_params(self, **options: Any) -> Self:
        self._check_names(options)
        self.options.update(options)
        return self

    def __sklearn_clone__(self) -> Self:
        return copy.deepcopy(self)

    def __sklearn_is_fitted__(self) -> bool:
        return True

    def fit(self, X: pd.DataFrame, y: Any = None) -> Self:
        return self

    def predict(self, X: pd.DataFrame) -> Any:
        return self.function(X, **self.options)

    def export_arrays(self) -> dict[str, np.ndarray]:
        return {}

    def import_arrays(self, arrays: Mapping[str, np.ndarray]) -> None:
        pass


class StoredAsArrays(Estimator):
    """An estimator whose fitted attributes (those ending in an underscore) are all numbers or arrays."""

    def export_arrays(self) -> dict[str, np.ndarray]:
        return fitted_arrays(self)

    def import_arrays(self, arrays: Mapping[str, np.ndarray]) -> None:
        vars(self).update(arrays)


def fitted_arrays(estimator: object) -> dict[str, np.ndarray]:
    """An estimator's public attributes that end in an underscore, as arrays."""
    fitted = [name for name in vars(estimator) if name.endswith("_") and not name.startswith("_")]
    return {name: np.asarray(getattr(estimator, name)) for name in fitted}


def to_bytes(estimator: Any) -> np.ndarray:
    """A fitted estimator of scikit-learn's that has no public view of its parts, as an array to store."""
    import skops.io

    return np.frombuffer(skops.io.dumps(estimator), dtype=np.uint8)


def from_bytes(stored: np.ndarray) -> Any:
    """The estimator that `to_bytes` stored. No type is trusted beyond scikit-learn's."""
    import skops.io

    return skops.io.loads(stored.tobytes(), trusted=list(Model.trusted_types))
