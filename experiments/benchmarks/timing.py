"""Timers. Every benchmark reports a ratio of two things timed in one run."""

import os
import subprocess
import time
from collections.abc import Callable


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
