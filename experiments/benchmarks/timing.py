"""Timers. Every benchmark reports a ratio of two things timed in one run."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

Run = Callable[[], tuple[float, float]]  # gives seconds and GB
RUNS = 3  # of each pair, in turns, since a shared machine's speed drifts


def report(work: str, pairs: ArrayLike, unit: str = "s") -> None:
    """Print the median of the ratios within pairs of ours and theirs, and the median of each."""
    ours, theirs = np.transpose(pairs)
    ratios = ours / theirs
    medians = f"{np.median(ours):.3g} {unit} against {np.median(theirs):.3g} {unit}"
    print(f"{work}: ratio {np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.2f}); {medians}", flush=True)


def best_of(repeats: int, work: Callable[[], object]) -> float:
    """Seconds."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def irradia(*arguments: object, python: str = sys.executable) -> tuple[float, float]:
    """As `process`, for a command of Irradia's with a workspace of its own."""
    with tempfile.TemporaryDirectory() as workspace:
        return process(python, "-m", "irradia", *arguments, "--workspace", workspace)


def in_turns(work: str, ours: Run, theirs: Run, runs: int = RUNS) -> None:
    """Report the time and the memory of two processes."""
    results = np.array([(ours(), theirs()) for _ in range(runs)])
    report(f"{work}, time", results[..., 0])
    report(f"{work}, memory", results[..., 1], "GB")


def process(*command: object) -> tuple[float, float]:
    """A command's time in seconds, and the peak memory in GB of it and its children together."""
    import psutil

    began, peak = time.perf_counter(), 0
    environment = {name: value for name, value in os.environ.items() if name != "MLFLOW_TRACKING_URI"}
    child = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=environment)
    while child.poll() is None:
        with suppress(psutil.NoSuchProcess, psutil.TimeoutExpired):
            peak = max(peak, sum(each.memory_info().rss for each in [child, *child.children(recursive=True)]))
            child.wait(0.1)
    if child.returncode:
        raise SystemExit(f"{command} exited with {child.returncode}")
    return time.perf_counter() - began, peak / 1e9
