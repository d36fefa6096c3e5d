"""How many threads a model may start."""

import os


def available_threads() -> int:
    """Every core, except in a worker process, where the pool sets OMP_NUM_THREADS to the worker's share."""
    share = os.environ.get("OMP_NUM_THREADS", "")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return int(share) if share.isdigit() and int(share) > 0 else cores
