"""Steps of one job side by side. NumPy, pandas' parser and Arrow let other threads run while they work."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import repeat, takewhile
from typing import Any, TypeVar

import pyarrow as pa

Item = TypeVar("Item")
Result = TypeVar("Result")


def mapped(function: Callable[[Item], Result], items: Iterable[Item], *, threads: int, ahead: int) -> Iterator[Result]:
    """`map` on other threads. Unlike an executor's own, it holds only `ahead` results that nobody has asked for."""
    with ThreadPoolExecutor(threads) as pool:
        coming: deque[Future[Result]] = deque()
        for item in items:
            coming.append(pool.submit(function, item))
            if len(coming) > ahead:
                yield coming.popleft().result()
        while coming:
            yield coming.popleft().result()


def prefetched(items: Iterator[Item], ahead: int = 1) -> Iterator[Item]:
    """The items, made on a second thread while the caller works on those before them."""
    made: Iterator[Any] = mapped(lambda source: next(source, None), repeat(items), threads=1, ahead=ahead)
    return takewhile(lambda item: item is not None, made)


def release_freed_memory() -> None:
    """The allocators keep what one thread has freed from the others, which for a year of minutes is half a gigabyte."""
    pa.default_memory_pool().release_unused()
    pa.system_memory_pool().release_unused()  # NumPy's too
