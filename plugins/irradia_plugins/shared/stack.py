"""The second level of a stack."""

from typing import Self

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from irradia_plugins.shared.formula import StoredAsArrays


class WeightedMean(StoredAsArrays):
    """The members' mean, with the non-negative weights, summing to one, that give the least squared error."""

    def fit(self, X: pd.DataFrame, y: pd.Series) -> Self:
        errors = X.to_numpy() - y.to_numpy()[:, None]
        errors /= np.linalg.norm(errors) or 1
        # On the errors, and with a row that asks for a sum of one, the solution is right up to its scale.
        weights = nnls(np.vstack([errors, np.ones(X.shape[1])]), np.append(np.zeros(len(y)), 1))[0]
        self.weights_ = weights / weights.sum()
        return self

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        return X.to_numpy() @ self.weights_
