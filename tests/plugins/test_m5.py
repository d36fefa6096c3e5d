import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import make_friedman1
from sklearn.tree import DecisionTreeRegressor
from sklearn.utils.estimator_checks import parametrize_with_checks

from irradia_plugins.spectrum.m5 import M5Regressor
from support import rmse


@parametrize_with_checks([M5Regressor()])
def test_is_a_scikit_learn_estimator(estimator, check):
    check(estimator)


def test_a_plane_is_pruned_to_one_rule_without_the_useless_term():
    X = pd.DataFrame(np.random.default_rng(0).random((400, 3)), columns=["a", "b", "noise"])
    assert M5Regressor().fit(X, 1 + 2 * X["a"] - 3 * X["b"]).rules() == "always: y = 1 + 2 * a - 3 * b  (400 rows)"


def test_smoothing_blends_a_leaf_with_its_parent_by_fifteen():
    x = np.repeat([0.0, 1.0, 2.0, 3.0], 10)[:, None]
    y = np.where(x[:, 0] < 1.5, 0.0, 10.0)
    parent = np.polyval(np.polyfit(x[:, 0], y, 1), 3)
    assert M5Regressor(smoothing=0).fit(x, y).predict([[3]]) == pytest.approx(10)
    assert M5Regressor().fit(x, y).predict([[3]]) == pytest.approx((20 * 10 + 15 * parent) / 35)


def test_beats_a_plain_tree_on_a_smooth_function():
    X, y = make_friedman1(3000, noise=1, random_state=0)
    errors = [
        rmse(m.fit(X[:2000], y[:2000]).predict(X[2000:]), y[2000:])
        for m in (M5Regressor(), DecisionTreeRegressor(min_samples_leaf=5))
    ]
    assert errors[0] < 0.85 * errors[1]
