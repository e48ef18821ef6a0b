"""Progress callbacks for the stages of a bake."""

from collections.abc import Callable, Iterable, Iterator

from . import Item

Report = Callable[[float], None]  # takes the fraction of a stage that is done
Stage = Callable[[str, float, float], Report]  # takes a stage's name and its part of the whole


def share(stage: Stage, low: float, high: float) -> Stage:
    """Wrap a `Stage` so that progress from 0 to 1 is reported as from `low` to `high`."""
    return lambda name, start, end: stage(name, low + start * (high - low), low + end * (high - low))


def reporting(items: Iterable[Item], count: int, report: Report | None) -> Iterator[Item]:
    """Yield some items, and before each report the share that is done."""
    for number, item in enumerate(items):
        if report:
            report(number / count)
        yield item


def silent(name: str, start: float, end: float) -> Report:
    """A `Stage` that reports nothing."""
    return lambda _: None
