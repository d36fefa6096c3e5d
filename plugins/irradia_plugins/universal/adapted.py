"""The universal model, adapted to a site as far as the measurements allow."""

from collections.abc import Mapping
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import logit

from irradia import Site, columns_of
from irradia_plugins.shared import network
from irradia_plugins.shared.formula import Estimator
from irradia_plugins.universal import local_inputs, pretrained
from irradia_plugins.universal.correction import Correction, days_apart, sensor_gain
from irradia_plugins.universal.ensemble import Ensemble, mean_share, share_gradient
from irradia_plugins.universal.inputs import beam_share, highest_dni, sky_input_names, sky_inputs
from irradia_plugins.universal.local_inputs import FINER_ESTIMATE, WEATHER
from irradia_plugins.universal.weights import MINUTES, SATELLITE, load

# All of these were chosen at the pretraining stations, each left out in turn.
_NETWORKS = 8
_PASSES = 10  # over the site's rows, in retraining a network
_MANY_ROWS = 30_000  # from here on, batches are larger and trees deeper
_WEATHER_OUTAGES = 0.15  # of the training rows lose their weather, so that the model can do without it
_SEASON_DAYS, _ENOUGH_DAYS = 25, 7  # a day of the year is fully supported by a week of measured days about this near
_NO_WEIGHT_UNTIL, _FULL_WEIGHT_FROM = 0.4, 0.85  # the share of the year that is supported
_HOURLY_WEIGHT = 0.75  # hourly rows are too few to leave the linear correction out altogether

_OWN_STEP = "universal"  # the prefix of the stored ensemble for the record's own step
_FLEXIBLE_WEIGHT = "freedom"  # as it is stored


class Adapted(Estimator):
    """The pretrained estimate with a shrunk linear correction; and with enough seasons, retrained networks and trees.

    The flexible part's weight is zero until the measurements stand for 40% of the year. From there it rises
    with the coverage, and only in the seasons that were measured.

    Args:
        weights: Another file of pretrained weights than the one that ships.
    """

    def __init__(self, weights: str | None = None, random_state: int | None = None) -> None:
        self.weights = weights
        self.random_state = random_state

    @property
    def pretrained_at(self) -> list[Site]:
        return list(load(self.weights).stations.values())

    def fit(
        self, X: pd.DataFrame, y: pd.Series, days: np.ndarray | None = None, measured: pd.DataFrame | None = None
    ) -> Self:
        """`days` numbers each row's solar day, and `measured` has the column `closure`."""
        target, further = np.asarray(y), local_inputs.further_names(X)
        self.arrays_ = self._pretrained_arrays(X) | {
            "further": np.array(further, dtype=str),
            "further_mean": X[further].mean().to_numpy(float),
            "further_scale": X[further].std(ddof=0).replace(0, 1).to_numpy(float),
        }
        from_ghi, dni = self._start(X)
        if local_inputs.users_inputs(X):
            self.arrays_ |= local_inputs.fit_line(self._users_inputs(X), dni, beam_share(X, dni), target)
            from_ghi, dni = self._start(X)
        gain = 1.0 if measured is None else sensor_gain(X, measured["closure"].to_numpy())
        self.arrays_ |= Correction.fitted(X, dni, target, gain=gain).arrays("correction")
        self.arrays_[_FLEXIBLE_WEIGHT] = _flexible_weight(X, X["day_of_year"].to_numpy() if days is None else days)
        if self.arrays_[_FLEXIBLE_WEIGHT].any():
            self._fit_flexible(X, from_ghi, dni, target)
        return self

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        from_ghi, dni = self._start(X)
        cautious = Correction.from_arrays(self.arrays_, "correction").applied(X, dni)
        weight = self.arrays_[_FLEXIBLE_WEIGHT][X["day_of_year"].to_numpy(int)]
        return (1 - weight) * cautious + weight * self._flexible(X, from_ghi, dni) if weight.any() else cautious

    def predict_finer(self, X: pd.DataFrame) -> np.ndarray:
        """The pretrained estimate of the rows inside the intervals. Its mean comes back as `finer_estimate`."""
        if not hasattr(self, "arrays_"):
            return pretrained.estimate(load(self.weights).ensembles, X)
        return pretrained.estimate({name: e for name in (MINUTES, SATELLITE) if (e := self._ensemble(name))}, X)

    def _pretrained_arrays(self, X: pd.DataFrame) -> dict[str, np.ndarray]:
        """Its own copy of the ensembles that it uses, so that a later release's weights do not change it."""
        ensembles = load(self.weights).ensembles
        arrays = ensembles[pretrained.kind_of(X)].arrays(_OWN_STEP)
        if FINER_ESTIMATE in X:
            arrays |= ensembles[MINUTES].arrays(MINUTES)
        if SATELLITE in ensembles and pretrained.has_satellite(X):
            arrays |= ensembles[SATELLITE].arrays(SATELLITE)
        return arrays

    def _ensemble(self, name: str) -> Ensemble | None:
        return Ensemble.from_arrays(self.arrays_, name) if f"{name}.weights" in self.arrays_ else None

    @property
    def _own_ensemble(self) -> Ensemble:
        return Ensemble.from_arrays(self.arrays_, _OWN_STEP)

    def _start(self, X: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """The pretrained DNI from the rows' GHI alone; and from the finer rows, the satellite and the user's inputs."""
        from_ghi = pretrained.from_ghi(self._own_ensemble, X)
        if FINER_ESTIMATE in X:
            dni = X[FINER_ESTIMATE].to_numpy()
        else:
            dni = pretrained.with_satellite(self._ensemble(SATELLITE), X, from_ghi)
        if local_inputs.USUAL in self.arrays_:
            added = local_inputs.from_line(self.arrays_, self._users_inputs(X), dni, beam_share(X, dni))
            dni = np.clip(dni + added, 0, highest_dni(X))
        return from_ghi, dni

    def _further(self, X: pd.DataFrame) -> np.ndarray:
        """The standardised columns from a satellite, the finer rows and the user."""
        names = self.arrays_["further"].tolist()
        values = np.reshape(list(columns_of(X, *names).values()), (len(names), len(X))).T
        return (values - self.arrays_["further_mean"]) / self.arrays_["further_scale"]

    def _users_inputs(self, X: pd.DataFrame) -> np.ndarray:
        return self._further(X)[:, np.isin(self.arrays_["further"], local_inputs.users_inputs(X))]

    def _inputs(self, X: pd.DataFrame) -> np.ndarray:
        """Of the flexible part: the pretrained inputs, the further ones, and the site's, which end with the weather."""
        parts = [
            self._own_ensemble.inputs(sky_inputs(X)),
            np.clip(self._further(X), -local_inputs.LARGEST, local_inputs.LARGEST),
            local_inputs.site_inputs(X, self.arrays_["has_weather"]),
        ]
        return np.ascontiguousarray(np.hstack(parts, dtype=np.float32))

    def _fit_flexible(self, X: pd.DataFrame, from_ghi: np.ndarray, dni: np.ndarray, measured: np.ndarray) -> None:
        from irradia_plugins.shared.boosted import train_booster

        rng, many = np.random.default_rng(self.random_state), len(X) > _MANY_ROWS
        self.arrays_["has_weather"] = np.array([name in X for name in WEATHER])
        inputs = self._inputs(X)
        inputs[rng.random(len(X)) < _WEATHER_OUTAGES, -len(WEATHER) :] = np.nan
        gradient = share_gradient(highest_dni(X), measured, _offset(X, from_ghi, dni))
        self.arrays_["networks"] = _retrained(self._own_ensemble, np.nan_to_num(inputs), gradient, rng)
        level = Correction.fitted(X, dni, measured, seasonal=False)
        self.arrays_ |= level.arrays("level")
        self.arrays_["trees"] = train_booster(
            _for_trees(inputs, dni),
            measured - level.applied(X, dni),
            rounds=250,
            eta=0.08 if many else 0.045,
            max_depth=7 if many else 6,
            min_child_weight=20,
            seed=self.random_state or 0,
        )

    def _flexible(self, X: pd.DataFrame, from_ghi: np.ndarray, dni: np.ndarray) -> np.ndarray:
        """The mean of the trees' estimate and the retrained networks'."""
        from irradia_plugins.shared.boosted import apply_booster

        inputs = self._inputs(X)
        missed = apply_booster(self.arrays_["trees"], _for_trees(inputs, dni))
        by_trees = Correction.from_arrays(self.arrays_, "level").applied(X, dni) + missed
        sizes = [inputs.shape[1], *self._own_ensemble.sizes[1:]]
        networks = [network.unpacked(vector, sizes) for vector in self.arrays_["networks"]]
        by_networks = highest_dni(X) * mean_share(networks, np.nan_to_num(inputs), _offset(X, from_ghi, dni))
        return (by_trees + by_networks) / 2

    def export_arrays(self) -> dict[str, np.ndarray]:
        return self.arrays_

    def import_arrays(self, arrays: Mapping[str, np.ndarray]) -> None:
        self.arrays_ = upgrade(arrays)


def upgrade(arrays: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Stored arrays as they are fitted today. A model of format 1 has no further inputs, and plain corrections."""
    lacking = {f"{_OWN_STEP}.names": sky_input_names(), "further": np.array([], dtype=str)}
    lacking |= {"further_mean": np.zeros(0), "further_scale": np.ones(0)}
    for name in {"correction", "level"} & arrays.keys():
        lacking |= Correction(arrays[name]).arrays(name)
    return lacking | dict(arrays)


def _for_trees(inputs: np.ndarray, dni: np.ndarray) -> np.ndarray:
    return np.hstack([inputs, dni[:, None]], dtype=np.float32)


def _offset(X: pd.DataFrame, from_ghi: np.ndarray, dni: np.ndarray) -> np.ndarray:
    """What `dni` knows beyond GHI, as a shift of the networks' output, so that they start from it."""
    return logit(beam_share(X, dni)) - logit(beam_share(X, from_ghi))


def _flexible_weight(X: pd.DataFrame, days: np.ndarray) -> np.ndarray:
    """The flexible part's weight on each day of the year, from 0 to 1."""
    measured = X["day_of_year"].to_numpy()[np.unique(days, return_index=True)[1]]
    nearness = np.exp(-((days_apart(np.arange(367), measured) / _SEASON_DAYS) ** 2))
    support = np.minimum(nearness.sum(axis=1) / _ENOUGH_DAYS, 1)
    by_coverage = np.interp(support.mean(), [_NO_WEIGHT_UNTIL, _FULL_WEIGHT_FROM], [0, 1])
    return support * by_coverage * (_HOURLY_WEIGHT if X["step_minutes"].iloc[0] >= 30 else 1.0)


def _retrained(
    ensemble: Ensemble, inputs: np.ndarray, gradient: network.LossGradient, rng: np.random.Generator
) -> np.ndarray:
    """The pretrained networks after a few more passes over the site's rows. New inputs start with no weight."""
    batch = 128 if len(inputs) < _MANY_ROWS else 256
    steps = int(np.clip(_PASSES * len(inputs) / batch, 200, 4000))
    networks, vectors = ensemble.networks(), []
    for chosen in rng.permutation(len(networks))[:_NETWORKS]:
        first, *rest = networks[chosen]
        new_inputs = np.zeros((inputs.shape[1] - len(first), first.shape[1]), np.float32)
        start = [np.vstack([first, new_inputs]), *rest]
        layers = network.train(start, inputs, gradient, steps=steps, rate=3e-3, rng=rng, batch=batch, decay=0.3)
        vectors.append(network.packed(layers))
    return np.array(vectors)
