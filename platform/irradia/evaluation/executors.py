"""Where units are worked: in this process, or on local cores. For a Dask cluster, see `cluster`."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from concurrent.futures.process import BrokenProcessPool
from functools import cache
from typing import Any, TypeVar

import cloudpickle
import joblib
from threadpoolctl import threadpool_limits

from irradia.errors import stop
from irradia.evaluation.units import Result, Unit, attempt, work
from irradia.messages import Remedy
from irradia.threads import release_freed_memory

Job = TypeVar("Job")
Done = TypeVar("Done")
Executor = Callable[[Sequence[Unit]], Iterator[tuple[int, Result]]]  # results as they come, by the unit's place

CORES_VARIABLE = "LOKY_MAX_CPU_COUNT"  # the most that joblib.cpu_count says, and so the most threads of a model
CRASHED = "its process died, from a crash in compiled code or for lack of memory"
_WORTH_WORKERS = 20_000  # training rows over all costly units; starting workers takes seconds
# With so many rows each process's copy of them costs gigabytes, and models spend their time outside Python's lock.
_ROWS_FOR_THREADS = 100_000
_MOST_WORKERS = 8  # unless asked for: each holds its own copy of the libraries and of its rows


def inline(units: Sequence[Unit]) -> Iterator[tuple[int, Result]]:
    """The executor that works in this process."""
    return ((place, work(unit)) for place, unit in enumerate(units))


def in_threads(units: Sequence[Unit], workers: int) -> Iterator[tuple[int, Result]]:
    """The executor that works on threads, which share one copy of the rows."""
    own, show_as_before = threading.local(), warnings.showwarning

    def sort_by_thread(*warning: Any) -> None:
        if hasattr(own, "caught"):
            own.caught.append(warnings.WarningMessage(*warning))
        else:
            show_as_before(*warning)

    def work(place: int) -> tuple[int, Result]:
        own.caught = []
        release_freed_memory()
        return place, attempt(units[place], own.caught)

    # The limit and the handler of warnings belong to the whole process, so they are set once, around all threads.
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = sort_by_thread  # type: ignore[assignment]
        pool = joblib.Parallel(workers, backend="threading", return_as="generator_unordered")
        yield from pool(joblib.delayed(work)(place) for place in range(len(units)))


def worker_count(jobs: int | None) -> int:
    """How many processes the user's `jobs` stands for."""
    if jobs is not None and jobs < 1:
        cause = f"{jobs} is not a number of processes."
        raise stop("bad-option", cause, Remedy("Give 1 or more, as in {}.", jobs=1), option="jobs", value=jobs)
    return jobs or min(joblib.cpu_count(), _MOST_WORKERS)


def local(jobs: int | None) -> Executor:
    """The executor that works on `jobs` local processes; if None, on as many as the work is worth."""
    workers = worker_count(jobs)

    def execute(units: Sequence[Unit]) -> Iterator[tuple[int, Result]]:
        if workers == 1 or (jobs is None and not _worth_workers(units)):
            yield from inline(units)
            return
        if jobs is None and _suit_threads(units):
            yield from in_threads(units, workers)
            return
        sendable = {place: unit for place, unit in enumerate(units) if _can_be_sent(unit.candidate)}
        yield from ((place, work(unit)) for place, unit in enumerate(units) if place not in sendable)
        for place, result in on_cores(work, sendable, workers, kind=lambda unit: unit.candidate.label):
            yield place, result or Result(error=CRASHED)

    return execute


def _suit_threads(units: Sequence[Unit]) -> bool:
    """Only Irradia's own models are known to be thread-safe."""
    own = all(unit.candidate.plugin and unit.candidate.plugin.package == "irradia" for unit in units)
    return own and max(len(unit.data.frame) for unit in units) >= _ROWS_FOR_THREADS


def _worth_workers(units: Sequence[Unit]) -> bool:
    """Someone else's plugin always gets a process of its own, in case it crashes."""
    if any(unit.candidate.plugin and unit.candidate.plugin.package != "irradia" for unit in units):
        return True
    costly = [unit for unit in units if unit.candidate.model.flexibility in ("anchored", "high") and not unit.members]
    return sum(unit.fold.train.sum() for unit in costly) >= _WORTH_WORKERS


def _can_be_sent(thing: object) -> bool:
    try:
        cloudpickle.dumps(thing)
    except Exception:
        return False
    return True


def on_cores(
    function: Callable[[Job], Done], jobs: Mapping[int, Job], workers: int, kind: Callable[[Job], Hashable]
) -> Iterator[tuple[int, Done | None]]:
    """Apply `function` to each job in worker processes.

    Args:
        function: It must not raise.
        jobs: By their place.
        workers: The number of processes.
        kind: After a crash the jobs run one kind at a time, to find the kind that takes its process down.

    Yields:
        Each place with its result, as they come. The result is None for the jobs of a kind that crashed.
    """
    waiting = dict(jobs)
    try:
        yield from _in_workers(function, waiting, list(waiting), workers)
    except BrokenProcessPool:
        for suspect in dict.fromkeys(map(kind, list(waiting.values()))):
            places = [place for place, job in waiting.items() if kind(job) == suspect]
            try:
                yield from _in_workers(function, waiting, places, workers)
            except BrokenProcessPool:
                yield from ((place, None) for place in places if place in waiting)


def _in_workers(
    function: Callable[[Job], Done], waiting: dict[int, Job], places: list[int], workers: int
) -> Iterator[tuple[int, Done]]:
    """Work the jobs at `places`, and take each out of `waiting` as it finishes."""
    # A worker that has grown is replaced by a fresh one. That loses nothing, but joblib would warn of it.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs")
    with joblib.parallel_config("loky", inner_max_num_threads=max(joblib.cpu_count() // workers, 1)):
        pool = joblib.Parallel(workers, return_as="generator_unordered", batch_size=1, max_nbytes=None)
        calls = [joblib.delayed(_in_worker)(function, place, waiting[place], os.getpid()) for place in places]
        for place, result in pool(calls):
            del waiting[place]
            yield place, result


def _in_worker(function: Callable[[Job], Done], place: int, job: Job, parent: int) -> tuple[int, Done]:
    prepare_worker(parent)
    return place, function(job)


@cache
def prepare_worker(parent: int) -> None:
    """A worker leaves Ctrl-C to its parent, ends when that is killed, and keeps off standard output."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.getppid() == parent:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        os.dup2(2, 1)
        os.environ[CORES_VARIABLE] = os.environ["OMP_NUM_THREADS"]  # its share, as the pool has set it
        threading.Thread(target=watch, daemon=True).start()
