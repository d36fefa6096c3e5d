"""knn-svr beside a loop over scikit-learn's SVR: k 100, 10,000 queries, the search for neighbours included."""

import numpy as np
import pandas as pd
from sklearn.svm import SVR
from timing import best_of

from irradia import Features
from irradia.extension.catalogue import installed
from irradia.tasks.examples import greensboro
from irradia_plugins.local_svr.estimator import LocalSVR, plane

record = greensboro()
features, lit = Features(record, ["ghi"], installed().features), record.column("ghi") > 0
X, y = pd.DataFrame({name: features[name][lit] for name in ("ghi", "ghi_extra")}), record.column("dni")[lit]
queries = X.sample(10_000, replace=True, random_state=0) * np.random.default_rng(0).uniform(0.97, 1.03, (10_000, 2))
model, points, expected = LocalSVR().fit(X, y), plane(X), np.zeros(len(queries))


def loop() -> None:
    for n, (query, rows) in enumerate(zip(plane(queries), model.neighbours(plane(queries)), strict=True)):
        svr = SVR(C=model.C, epsilon=model.epsilon, gamma=model.gamma)
        expected[n] = 1000 * svr.fit(points[rows], y[rows] / 1000).predict(query[None])[0]


theirs = best_of(2, loop)
one, two = (
    best_of(7, lambda threads=threads: model.set_params(threads=threads).predict(queries)) for threads in (1, 2)
)
gap = np.sqrt(np.mean((model.predict(queries) - expected) ** 2))
print(f"loop {theirs:.2f} s; one thread {one:.3f} s, {theirs / one:.1f} times as fast")
print(f"two threads {one / two:.2f} times more; the results differ by {gap:.2f} W/m2 RMS")
