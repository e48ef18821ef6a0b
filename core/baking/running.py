"""What goes along with a bake's stages: its cache, its progress, and a look at what each one makes."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..model.errors import NavmeshError
from ..support.memo import BakeCache, Memo
from ..support.progress import Stage

Progress = Callable[[str, float], None]
Show = Callable[[str, Any], None]  # takes a stage's name and what it made


@contextmanager
def uncollected() -> Iterator[None]:
    """Pause the cycle collector, which would keep walking Clipper's millions of small lists."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def memo_for(cache: BakeCache | None) -> Memo:
    """The table of a new bake, which looks in a user's cache."""
    if not isinstance(cache, BakeCache | None):
        raise NavmeshError(f"The cache is a {type(cache).__name__}; give a BakeCache or None.")
    return Memo(cache and cache._results)


def pacing(progress: Progress | None) -> Stage:
    """The `Stage` that reports to a user's function."""

    def stage(name: str, start: float, end: float) -> Callable[[float], None]:
        return lambda done: progress(name, start + done * (end - start)) if progress else None

    return stage


def unseen(name: str, made: Any) -> None:
    """A `Show` that does nothing."""
