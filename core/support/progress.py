"""How the stages say where they are."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")

Report = Callable[[float], None]  # takes the fraction of a stage that is done
Stage = Callable[[str, float, float], Report]  # takes a stage's name and its part of the whole


def share(stage: Stage, low: float, high: float) -> Stage:
    """For stages that together fill a part of the whole."""
    return lambda name, start, end: stage(name, low + start * (high - low), low + end * (high - low))


def reporting(items: Iterable[Item], count: int, report: Report | None) -> Iterator[Item]:
    """Some items, with the share that is done reported before each."""
    for number, item in enumerate(items):
        if report:
            report(number / count)
        yield item


def silent(name: str, start: float, end: float) -> Report:
    return lambda _: None
