"""Work spread over the cores, where numpy, GEOS or Clipper does most of it and lets go of the GIL."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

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
    results = []
    with ThreadPoolExecutor(_THREADS) as pool:
        try:
            for result in pool.map(work, items) if len(items) > 1 < _THREADS else map(work, items):
                results.append(result)
                if report:
                    report(len(results) / len(items))
        finally:
            pool.shutdown(cancel_futures=True)
    return results
