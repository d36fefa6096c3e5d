"""A small ReLU network in single-precision NumPy.

scikit-learn's MLP takes no loss of one's own, cannot go on from stored weights, and is slow to import.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from math import prod

import numpy as np

Layers = list[np.ndarray]  # weights and biases in turn
# From the outputs for some rows, and which rows they are, to the loss's gradient on those outputs.
LossGradient = Callable[[np.ndarray, np.ndarray], np.ndarray]

_BLOCK = 4096  # rows at a time keep the activations in the cache
_WARM_UP_STEPS = 30  # over which the rate rises, while Adam's moments are still unsure


def initial_layers(sizes: Sequence[int], rng: np.random.Generator) -> Layers:
    """Random weights (LeCun's scale) and zero biases, for layers of these sizes from the inputs to the outputs."""
    layers: Layers = []
    for inputs, outputs in pairwise(sizes):
        layers += [
            rng.normal(0, inputs**-0.5, (inputs, outputs)).astype(np.float32),
            np.zeros(outputs, np.float32),
        ]
    return layers


def packed(layers: Layers) -> np.ndarray:
    """All weights and biases in one vector."""
    return np.concatenate([layer.ravel() for layer in layers])


def unpacked(vector: np.ndarray, sizes: Sequence[int]) -> Layers:
    """The layers of a `packed` vector, as views of it."""
    shapes = [shape for inputs, outputs in pairwise(sizes) for shape in ((inputs, outputs), (outputs,))]
    edges = pairwise(accumulate(map(prod, shapes), initial=0))
    return [vector[first:end].reshape(shape) for (first, end), shape in zip(edges, shapes, strict=True)]


def activations(layers: Layers, inputs: np.ndarray) -> list[np.ndarray]:
    """The inputs, the values of each hidden layer, and the outputs."""
    values = [inputs]
    for n in range(0, len(layers), 2):
        value = values[-1] @ layers[n]
        value += layers[n + 1]
        if n < len(layers) - 2:
            np.maximum(value, 0, out=value)
        values.append(value)
    return values


def forward(layers: Layers, inputs: np.ndarray) -> np.ndarray:
    """A row of outputs for each row of inputs."""
    blocks = range(0, len(inputs), _BLOCK)
    return np.concatenate([activations(layers, inputs[first : first + _BLOCK])[-1] for first in blocks])


class Adam:
    """Kingma and Ba's (2015) optimiser, with decoupled weight decay. `layers` are views of one vector."""

    # The paper's decay rates of the two moments, and its guard on the divisor.
    _BETA1, _BETA2, _EPSILON = 0.9, 0.999, 1e-8
    _FLOOR = 1e-20  # keeps idle weights' moments out of the denormal range, where arithmetic is very slow

    def __init__(self, layers: Layers, decay: float = 0.0) -> None:
        sizes = [len(layers[0]), *map(len, layers[1::2])]
        self._vector = packed(layers)
        self._gradient, self._first_moment, self._second_moment = np.zeros((3, len(self._vector)), self._vector.dtype)
        self.layers = unpacked(self._vector, sizes)
        self._layer_gradients = unpacked(self._gradient, sizes)
        self._decay = decay
        self._steps = 0

    def step(self, inputs: np.ndarray, rows: np.ndarray, loss_gradient: LossGradient, rate: float) -> None:
        """Learn from the batch `inputs[rows]`."""
        self._backpropagate(inputs, rows, loss_gradient)
        self._steps += 1
        self._first_moment += (1 - self._BETA1) * (self._gradient + self._FLOOR - self._first_moment)
        self._second_moment += (1 - self._BETA2) * (self._gradient**2 + self._FLOOR - self._second_moment)
        size = rate * (1 - self._BETA2**self._steps) ** 0.5 / (1 - self._BETA1**self._steps)
        self._vector *= 1 - rate * self._decay
        self._vector -= size * self._first_moment / (np.sqrt(self._second_moment) + self._EPSILON)

    def _backpropagate(self, inputs: np.ndarray, rows: np.ndarray, loss_gradient: LossGradient) -> None:
        values = activations(self.layers, inputs[rows])
        error = loss_gradient(values.pop(), rows).astype(np.float32) / len(rows)
        for n in range(len(self.layers) - 2, -1, -2):
            below = values.pop()
            np.matmul(below.T, error, out=self._layer_gradients[n])
            error.sum(axis=0, out=self._layer_gradients[n + 1])
            if n:
                error = (error @ self.layers[n].T) * (below > 0)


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
    """New layers, after Adam steps on random batches at a rate that falls to zero along a cosine.

    Args:
        layers: Where training starts; they are not changed.
        inputs: A row for each example, in single precision.
        loss_gradient: Of the loss on the outputs.
        steps: The number of batches.
        rate: The highest learning rate.
        rng: Draws the batches.
        batch: Rows in each.
        decay: The pull of the weights to zero, as a multiple of the rate.
    """
    optimiser = Adam(layers, decay)
    for step in range(steps):
        warming_up = (step + 1) / _WARM_UP_STEPS
        cooling_down = 0.5 + 0.5 * float(np.cos(np.pi * step / steps))
        rows = rng.integers(len(inputs), size=batch)
        optimiser.step(inputs, rows, loss_gradient, rate * min(warming_up, cooling_down))
    return [np.where(np.abs(layer) < 1e-12, 0, layer) for layer in optimiser.layers]  # no denormals in later use
