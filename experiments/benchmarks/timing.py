"""Timers. Every benchmark reports a ratio of two things timed in one run."""

import os
import subprocess
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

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


def process(*command: object, repeats: int = 1) -> tuple[float, float]:
    """A command's best time in seconds, and the peak memory in GB of it and its children together."""
    import psutil

    times, peak = [], 0
    for _ in range(repeats):
        began = time.perf_counter()
        environment = {name: value for name, value in os.environ.items() if name != "MLFLOW_TRACKING_URI"}
        child = psutil.Popen(
            list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=environment
        )
        while child.poll() is None:
            try:
                peak = max(peak, sum(each.memory_info().rss for each in [child, *child.children(recursive=True)]))
                child.wait(0.1)
            except (psutil.NoSuchProcess, psutil.TimeoutExpired):
                continue
        if child.returncode:
            raise SystemExit(f"{command} exited with {child.returncode}")
        times.append(time.perf_counter() - began)
    return min(times), peak / 1e9
