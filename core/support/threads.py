"""Work spread over the cores, where numpy, GEOS or Clipper does most of it and lets go of the GIL."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from .progress import reporting

Item = TypeVar("Item")
Result = TypeVar("Result")

# With more threads than this, they mostly wait for each other.
_THREADS = min(os.cpu_count() or 1, 4)


def in_threads(
    work: Callable[[Item], Result], items: Sequence[Item], report: Callable[[float], None] | None = None
) -> list[Result]:
    """The results in order. No thread outlives the call, and `report` is called from this one.

    No two items may share a shapely geometry that is prepared, or a tree that has not been queried yet.
    """
    if report:
        report(0)
    if len(items) < 2 or _THREADS < 2:
        return [work(item) for item in reporting(items, len(items), report)]
    # Runs of items, because handing one over costs more than many of them take.
    size = len(items) // (32 * _THREADS) + 1
    runs = [items[start : start + size] for start in range(0, len(items), size)]
    with ThreadPoolExecutor(_THREADS) as pool:
        try:
            done = pool.map(lambda run: [work(item) for item in run], runs)
            return [result for run in reporting(done, len(runs), report) for result in run]
        finally:
            pool.shutdown(cancel_futures=True)
