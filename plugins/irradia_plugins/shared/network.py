"""A small ReLU network in single-precision NumPy: quick to train, to run and to store."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

Layers = list[np.ndarray]  # weights and biases in turn
# From the outputs for some rows, and which rows they are, to the loss's gradient on those outputs.
LossGradient = Callable[[np.ndarray, np.ndarray], np.ndarray]

_BLOCK = 4096  # rows at a time keep the activations in the cache


def initial_layers(sizes: Sequence[int], rng: np.random.Generator) -> Layers:
    layers: Layers = []
    for inputs, outputs in pairwise(sizes):
        layers += [
            rng.normal(0, inputs**-0.5, (inputs, outputs)).astype(np.float32),
            np.zeros(outputs, np.float32),
        ]
    return layers


def packed(layers: Layers) -> np.ndarray:
    return np.concatenate([layer.ravel() for layer in layers])


def unpacked(vector: np.ndarray, sizes: Sequence[int]) -> Layers:
    """Views of the vector."""
    shapes = [shape for inputs, outputs in pairwise(sizes) for shape in ((inputs, outputs), (outputs,))]
    parts = np.split(vector, np.cumsum([np.prod(shape) for shape in shapes])[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]


def activations(layers: Layers, inputs: np.ndarray) -> list[np.ndarray]:
    values = [inputs]
    for n in range(0, len(layers), 2):
        value = values[-1] @ layers[n]
        value += layers[n + 1]
        values.append(value if n == len(layers) - 2 else np.maximum(value, 0, out=value))
    return values


def forward(layers: Layers, inputs: np.ndarray) -> np.ndarray:
    blocks = range(0, len(inputs), _BLOCK)
    return np.concatenate([activations(layers, inputs[first : first + _BLOCK])[-1] for first in blocks])


class Adam:
    """Kingma and Ba's (2015) optimiser, with decoupled weight decay. `layers` are views of one vector."""

    def __init__(self, layers: Layers, decay: float = 0.0) -> None:
        self._vector, sizes = packed(layers), [len(layers[0]), *map(len, layers[1::2])]
        self._gradient, self._first, self._second = (np.zeros_like(self._vector) for _ in range(3))
        self.layers, self._gradients = (unpacked(vector, sizes) for vector in (self._vector, self._gradient))
        self._decay = decay
        self._steps = 0

    def step(self, inputs: np.ndarray, rows: np.ndarray, loss_gradient: LossGradient, rate: float) -> None:
        values = activations(self.layers, inputs[rows])
        error = loss_gradient(values.pop(), rows).astype(np.float32) / len(rows)
        for n in range(len(self.layers) - 2, -1, -2):
            below = values.pop()
            np.matmul(below.T, error, out=self._gradients[n])
            error.sum(axis=0, out=self._gradients[n + 1])
            if n:
                error = (error @ self.layers[n].T) * (below > 0)
        self._steps += 1
        # The offsets keep idle weights' moments out of the denormal range, where arithmetic is very slow.
        self._first += 0.1 * (self._gradient + 1e-20 - self._first)
        self._second += 0.001 * (self._gradient**2 + 1e-20 - self._second)
        size = rate * (1 - 0.999**self._steps) ** 0.5 / (1 - 0.9**self._steps)
        self._vector *= 1 - rate * self._decay
        self._vector -= size * self._first / (np.sqrt(self._second) + 1e-8)


def train(
    layers: Layers,
    inputs: np.ndarray,
    loss_gradient: LossGradient,
    *,
    steps: int,
    rate: float,
    rng: np.random.Generator,
    batch: int = 256,
    decay: float = 0.0,
) -> Layers:
    """New layers, after Adam steps on random batches at a rate that falls to zero along a cosine."""
    optimiser = Adam(layers, decay)
    for step in range(steps):
        pace = min((step + 1) / 30, 0.5 + 0.5 * float(np.cos(np.pi * step / steps)))
        optimiser.step(inputs, rng.integers(len(inputs), size=batch), loss_gradient, rate * pace)
    return [np.where(np.abs(layer) < 1e-12, 0, layer) for layer in optimiser.layers]
