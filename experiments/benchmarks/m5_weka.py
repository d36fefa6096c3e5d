"""M5' beside Weka's M5P, in accuracy and in speed: python m5_weka.py [weka.jar]. Needs Java."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from sklearn.datasets import load_diabetes, make_friedman1
from sklearn.utils import shuffle
from timing import best_of

from irradia.tasks.examples import greensboro
from irradia_plugins.spectrum.m5 import M5Regressor

JAR = sys.argv[1] if sys.argv[1:] else "/usr/share/java/weka.jar"
PATIENCE = 60  # seconds


def weka(X: np.ndarray, y: np.ndarray, train: int) -> tuple[float, float]:
    """Its RMSE on the rows after the first `train`, and the seconds that it reports for building the tree."""
    header = "\n".join(["@relation r", *(f"@attribute a{n} numeric" for n in range(X.shape[1] + 1)), "@data"])
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, "train.arff"), Path(folder, "test.arff")]
        for file, rows in zip(files, np.split(np.column_stack([X, y]), [train]), strict=True):
            np.savetxt(file, rows, delimiter=",", header=header, comments="", fmt="%.10g")
        command = ["java", "-Xmx6g", "-cp", JAR, "weka.classifiers.trees.M5P", "-t", files[0], "-T", files[1]]
        text = subprocess.run(command, capture_output=True, text=True, check=True, timeout=PATIENCE).stdout
    return float(re.findall(r"Root mean squared error +([\d.]+)", text)[-1]), float(
        re.findall(r"build model: ([\d.]+)", text)[0]
    )


weather = greensboro().table.query("ghi > 0")
sets = {
    "Friedman 1 (simulated)": make_friedman1(6000, noise=1, random_state=0),
    "diabetes": load_diabetes(return_X_y=True, scaled=False),
    "Greensboro's modelled DNI": (weather.drop(columns=["dni", "dhi"]).to_numpy(), weather["dni"].to_numpy()),
}
for name, (X, y) in sets.items():
    train, errors = len(y) * 2 // 3, []
    for seed in range(5):  # one split of a small set is mostly luck
        X, y = shuffle(X, y, random_state=seed)
        predicted = M5Regressor().fit(X[:train], y[:train]).predict(X[train:])
        errors.append((np.sqrt(np.mean((predicted - y[train:]) ** 2)), weka(X, y, train)[0]))
    ours, theirs = np.mean(errors, axis=0)
    print(f"{name}: held-out RMSE {ours:.4g} against {theirs:.4g}, {100 * (ours / theirs - 1):+.1f}%")

X, y = make_friedman1(266_000, 6, noise=1, random_state=0)
ours = best_of(2, lambda: M5Regressor().fit(X[:265_000], y[:265_000]))
try:
    theirs = weka(X, y, 265_000)[1]
    print(f"265,000 rows of 6 inputs: {ours:.2f} s against {theirs:.1f} s, {theirs / ours:.0f} times as fast")
except subprocess.TimeoutExpired:
    print(f"265,000 rows of 6 inputs: {ours:.2f} s; Weka had not finished after {PATIENCE} s")
