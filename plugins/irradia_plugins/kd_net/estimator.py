"""Santos's (2019) network."""

from collections.abc import Sequence
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import softmax

from irradia_plugins.shared import network
from irradia_plugins.shared.formula import StoredAsArrays

_HIDDEN = (128, 128, 128)
_BATCH = 128
_VALIDATION = 2 / 17  # the paper's years are split 15 : 2 : 3, and the platform holds the last three
_ESTIMATES = ("mean", "mode", "median")


class KdNet(StoredAsArrays):
    """Standardised inputs, three layers of 128 ReLU units, and a softmax over evenly spaced values of kd.

    Training stops after `patience` epochs without a gain on the last training days. With `patience=0`
    all `epochs` are run, as in the paper, whose estimate is the "mode".
    """

    def __init__(
        self,
        classes: int = 101,
        estimate: str = "mean",
        epochs: int = 750,
        patience: int = 20,
        random_state: int | None = None,
    ) -> None:
        if estimate not in _ESTIMATES or classes < 2 or epochs < 1:
            raise ValueError(f"estimate must be one of {_ESTIMATES}, with 2 or more classes and 1 or more epochs")
        self.classes = classes
        self.estimate = estimate
        self.epochs = epochs
        self.patience = patience
        self.random_state = random_state

    def fit(self, X: pd.DataFrame, y: pd.Series, days: np.ndarray) -> Self:
        rng = np.random.default_rng(self.random_state)
        labels = np.rint(np.clip(y, 0, 1) * (self.classes - 1)).to_numpy(int)
        self.mean_, self.scale_ = X.mean().to_numpy(), X.std(ddof=0).replace(0, 1).to_numpy()
        inputs = self._standardised(X)
        late = days > np.quantile(np.unique(days), 1 - _VALIDATION)
        train, check = np.flatnonzero(~late), np.flatnonzero(late if late.any() else ~late)

        def cross_entropy_gradient(outputs: np.ndarray, rows: np.ndarray) -> np.ndarray:
            gradient = np.exp(np.maximum(outputs - outputs.max(axis=1, keepdims=True), -30))
            gradient /= gradient.sum(axis=1, keepdims=True)
            gradient[np.arange(len(rows)), labels[rows]] -= 1
            return gradient

        # Every class has its output, so one that training never meets cannot shift the others.
        optimiser = network.Adam(network.initial_layers([X.shape[1], *_HIDDEN, self.classes], rng))
        lowest, best_epoch = np.inf, 0
        for epoch in range(self.epochs):
            for rows in np.array_split(rng.permutation(train), -(-len(train) // _BATCH)):
                optimiser.step(inputs, rows, cross_entropy_gradient, 1e-3)
            chances = softmax(network.forward(optimiser.layers, inputs[check]), axis=1)
            loss = -np.log(chances[np.arange(len(check)), labels[check]] + 1e-9).mean()
            if loss < lowest or not self.patience:
                lowest, best_epoch = loss, epoch
                self.weights_ = network.packed(optimiser.layers)
            elif epoch - best_epoch >= self.patience:
                break
        return self

    def predict_proba(self, X: pd.DataFrame) -> np.ndarray:
        layers = network.unpacked(self.weights_, [X.shape[1], *_HIDDEN, self.classes])
        return softmax(network.forward(layers, self._standardised(X)), axis=1)

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        if self.estimate == "median":
            return self.predict_quantiles(X, [0.5])[:, 0]
        chances, values = self.predict_proba(X), np.linspace(0, 1, self.classes)
        return chances @ values if self.estimate == "mean" else values[chances.argmax(axis=1)]

    def predict_quantiles(self, X: pd.DataFrame, levels: Sequence[float]) -> np.ndarray:
        below = np.cumsum(self.predict_proba(X), axis=1)[:, :-1]
        return np.column_stack([(below < level).sum(axis=1) for level in levels]) / (self.classes - 1)

    def _standardised(self, X: pd.DataFrame) -> np.ndarray:
        return ((X.to_numpy() - self.mean_) / self.scale_).astype(np.float32)
