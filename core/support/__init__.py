"""What long work needs, whatever it computes: a cache, threads, progress and file locks."""

from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
