"""Where units are worked: in this process, on local cores, or on a Dask cluster."""

import os
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import cache
from typing import Any

import cloudpickle
import joblib

from irradia.errors import IrradiaError, describe
from irradia.evaluation.units import Result, Unit, work
from irradia.extension.catalogue import code_digest, installed

Executor = Callable[[Sequence[Unit]], Iterator[tuple[int, Result]]]  # results as they come, by the unit's place

_CRASHED = "its process died, from a crash in compiled code or for lack of memory"
_WORTH_WORKERS = 20_000  # training rows over all costly units; starting workers takes seconds


def inline(units: Sequence[Unit]) -> Iterator[tuple[int, Result]]:
    return ((n, work(unit)) for n, unit in enumerate(units))


def local(jobs: int | None) -> Executor:
    if jobs is not None and jobs < 1:
        raise IrradiaError(f"--jobs {jobs} is not a number of processes. Give 1 or more.")
    workers = jobs or min(joblib.cpu_count(), 8)

    def execute(units: Sequence[Unit]) -> Iterator[tuple[int, Result]]:
        costly = [
            unit for unit in units if unit.candidate.model.flexibility in ("anchored", "high") and not unit.members
        ]
        foreign = any(unit.candidate.plugin and unit.candidate.plugin.package != "irradia" for unit in units)
        small = sum(unit.fold.train.sum() for unit in costly) < _WORTH_WORKERS and not foreign
        if workers == 1 or (jobs is None and small):
            yield from inline(units)
            return
        waiting = dict(enumerate(units))
        try:
            yield from _in_workers(waiting, list(waiting), workers)
        except BrokenProcessPool:
            # One model at a time, to find the one that takes its process down.
            for label in dict.fromkeys(unit.candidate.label for unit in list(waiting.values())):
                own = [n for n, unit in waiting.items() if unit.candidate.label == label]
                try:
                    yield from _in_workers(waiting, own, workers)
                except BrokenProcessPool:
                    yield from ((n, Result(error=_CRASHED)) for n in own if n in waiting)

    return execute


def _in_workers(waiting: dict[int, Unit], places: list[int], workers: int) -> Iterator[tuple[int, Result]]:
    sendable = []
    for n in places:
        try:
            cloudpickle.dumps(waiting[n].candidate)
            sendable.append(n)
        except Exception:
            yield n, work(waiting.pop(n))
    # A worker that has grown is replaced by a fresh one. That loses nothing, but joblib would warn of it.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs")
    with joblib.parallel_config("loky", inner_max_num_threads=max(joblib.cpu_count() // workers, 1)):
        pool = joblib.Parallel(workers, return_as="generator_unordered", batch_size=1, max_nbytes=None)
        for n, result in pool(joblib.delayed(_numbered)(n, waiting[n], os.getpid()) for n in sendable):
            del waiting[n]
            yield n, result


def _numbered(place: int, unit: Unit, parent: int) -> tuple[int, Result]:
    _prepare_worker(parent)
    return place, work(unit)


@cache
def _prepare_worker(parent: int) -> None:
    """A worker leaves when its parent is killed, and what a plugin prints stays off standard output."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.getppid() == parent:
        os.dup2(2, 1)
        threading.Thread(target=watch, daemon=True).start()


def _installed_code() -> dict[str, str]:
    return {str(plugin): code_digest(plugin.module) for plugin in installed().plugins if not plugin.error}


@contextmanager
def cluster(address: str, plugins: set[str]) -> Iterator[Executor]:
    """Work on a Dask cluster, each of whose workers must have the same code for `plugins`."""
    try:
        import distributed
    except ImportError:
        raise IrradiaError(
            "--scheduler needs Dask. Install Irradia with its extra: pip install '.[cluster]'."
        ) from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise IrradiaError(
            f"No Dask scheduler answers at {address} ({describe(error)}). Start one, or leave out --scheduler."
        ) from None

    def execute(units: Sequence[Unit]) -> Iterator[tuple[int, Result]]:
        queue, running, places = list(enumerate(units))[::-1], distributed.as_completed(loop=client.loop), {}
        window = 2 * sum(client.nthreads().values()) + 2  # units carry data, so only so many are sent ahead
        while queue or not running.is_empty():
            while queue and running.count() < window:
                n, unit = queue.pop()
                future = client.submit(work, unit, pure=False)
                places[future.key] = n
                running.add(future)
            future = next(running)
            try:
                result = future.result()
            except distributed.KilledWorker:
                result = Result(error=_CRASHED)
            except Exception as error:
                raise IrradiaError(
                    f"The cluster at {address} failed ({describe(error)}). Run the study again to resume it."
                ) from error
            yield places[future.key], result

    with client:
        _check_workers(client, address, plugins)
        yield execute


def _check_workers(client: Any, address: str, plugins: set[str]) -> None:
    try:
        client.wait_for_workers(1, timeout=20)
    except TimeoutError:
        raise IrradiaError(
            f"The scheduler at {address} has no workers. Start some with `dask worker {address}`."
        ) from None

    def report() -> dict[str, str]:  # sent by value, so that it also runs where Irradia is absent
        try:
            from irradia.evaluation.executors import _installed_code
        except ImportError:
            return {}
        return _installed_code()

    here = _installed_code()
    for worker, there in client.run(report).items():
        if wrong := [plugin for plugin in sorted(plugins) if there.get(plugin) != here.get(plugin)]:
            state = "has other code for" if wrong[0] in there else "lacks"
            raise IrradiaError(
                f"The worker {worker} {state} the plugin {wrong[0]}. Install the same version there, and restart it."
            )
