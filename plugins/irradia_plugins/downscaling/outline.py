"""What a row's minutes amount to: for the beam and the diffuse light, their mean, their range and how far they travel.

An outline is drawn from the given rows alone, before any minute. Minutes that had only each other to go on would
drift, and cloud once drawn would never clear. The beam's index is DNI over the clear sky's, and the diffuse light's
is DHI over the clear sky's GHI.
"""

from dataclasses import dataclass

import numpy as np

from irradia_plugins.downscaling.features import index_of
from irradia_plugins.downscaling.quantiles import Quantiles, signed_root
from irradia_plugins.downscaling.sky import Sky

_NUMBERS = 6  # of each component its rise, its fall and its travel
_DAYS_SHARE = 0.4  # of the variance of a row's draw, which the other rows of its day have too
_FIRST_STREAM = 10
_TINY = 1e-6


@dataclass(frozen=True)
class Outline:
    """Indices as (component, row). A minute counts in them by its `Sky.importance`."""

    mean: np.ndarray
    rise: np.ndarray  # from the mean to the highest minute
    fall: np.ndarray  # and to the lowest
    travel: np.ndarray  # the sum of the changes from minute to minute

    @classmethod
    def measured(cls, sky: Sky, indices: np.ndarray) -> "Outline":
        clear = np.array([sky.dni_clear, sky.ghi_clear])
        mean = np.nansum(indices * clear, axis=2) / (clear.sum(axis=2) + _TINY)
        from_mean = np.nan_to_num(indices - mean[..., None]) * sky.importance
        before = np.where(sky.follows, np.roll(indices[..., -1], 1, axis=1), np.nan)
        travel = np.nansum(np.abs(np.diff(indices, prepend=before[..., None])) * sky.importance, axis=2)
        return cls(mean, from_mean.max(axis=2).clip(0), -from_mean.min(axis=2).clip(max=0), travel)

    def numbers(self, count: int) -> np.ndarray:
        """As the network learns them, (number, row)."""
        turns = self.travel / (self.rise + self.fall + _TINY) / count
        return np.sqrt([*self.rise, *self.fall / (self.mean + _TINY), *turns])

    @classmethod
    def drawn(cls, sky: Sky, network: Quantiles) -> "Outline":
        count, starts, mean = sky.steps.count, sky.steps.seconds[:, :1], _means(sky)
        normal = [sky.partly_of_day(_FIRST_STREAM + n, _DAYS_SHARE, starts)[:, 0] for n in range(_NUMBERS)]
        rise, fall, turns = network.draw(inputs(sky, mean), np.array(normal)).reshape(3, 2, -1).clip(0) ** 2
        fall = np.minimum(fall, 1) * mean
        # One minute can depart no further than all the others make up for.
        rise, fall = np.minimum(rise, fall * count), np.minimum(fall, rise * count)
        return cls(mean, rise, fall, turns * (rise + fall) * count)._joined(sky)

    def _joined(self, sky: Sky) -> "Outline":
        """Where two rows' ranges do not meet, the wider one reaches out to the other's mean."""
        low, high, span = self.mean - self.fall, self.mean + self.rise, self.rise + self.fall
        rise, fall = self.rise, self.fall
        for rows in (-1, 1):
            wider, apart = span >= sky.beside(span, rows), sky.beside(self.mean, rows) - self.mean
            rise = np.where(wider & (sky.beside(low, rows) > high), np.maximum(rise, apart), rise)
            fall = np.where(wider & (sky.beside(high, rows) < low), np.maximum(fall, -apart), fall)
        return Outline(self.mean, rise, fall, self.travel + rise + fall - span)


def _means(sky: Sky) -> np.ndarray:
    beam = np.nan_to_num(index_of(sky["dni_or_universal"], sky.dni_clear.mean(axis=1)))
    on_ground = (sky.dni_clear * sky.cos_zenith).sum(axis=1) / (sky.ghi_clear.sum(axis=1) + _TINY)
    return np.array([beam, np.maximum(sky.ghi_index - beam * on_ground, 0)])


def inputs(sky: Sky, means: np.ndarray | None = None) -> np.ndarray:
    """The network's, as (input, row)."""
    beam, diffuse = _means(sky) if means is None else means
    columns = [np.log(sky["step_minutes"]), sky.follows, np.append(sky.follows[1:], False)]
    columns += sky.sun(slice(None), sky.steps.count // 2)[:2]
    run, weight = np.cumsum(~sky.follows) - 1, sky.ghi_clear.mean(axis=1) ** 2 + _TINY
    for own, name in ((beam, "dni"), (sky.ghi_index, "ghi"), (diffuse, None)):
        before, after = sky.beside(own, -1), sky.beside(own, 1)
        bend = before + after - 2 * own
        apart = [bend, np.maximum(before, after) - own, np.minimum(before, after) - own]
        apart += [(np.bincount(run, weight * np.abs(bend)) / np.bincount(run, weight))[run]]
        if name:
            highest = np.max([sky.beside(own, rows) for rows in range(-3, 4)], axis=0)
            apart += [level - own for level in (highest, sky[f"row_{name}_level"], sky[f"row_{name}_best"])]
        columns += [own, np.sqrt(own), *signed_root(np.array(apart))]
    return np.nan_to_num(columns)
