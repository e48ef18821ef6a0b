"""Proposals on the command line: warnings, and `--accept`."""

from argparse import Namespace
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from ...core import BakeCache
from ...core.addon_api.files import FloorPlan, InputLevel
from ...core.addon_api.levels import Proposal, accepted
from ..jobs import job
from .arguments import given_settings
from .levels import Opened, open_level
from .messages import print_notes, print_warnings
from .progress import ProgressLine

Level = InputLevel | FloorPlan


def _distinct(proposals: Iterable[Proposal]) -> list[Proposal]:
    """One of each proposal, since several profiles may make the same."""
    return list({proposal.changes: proposal for proposal in proposals}.values())


def bake_accepting(
    level: Level, kinds: Collection[str], bake: Callable[[Level], list[Proposal]]
) -> tuple[Level, list[Proposal]]:
    """Bake, take the proposals of some kinds, and bake again until no more come, as one may reveal another.

    Returns the level of the last bake, and the proposals that are left.
    """
    taken = set()
    while True:
        proposals = _distinct(bake(level))
        chosen = [one for one in proposals if {one.kind, "all"} & set(kinds) and one.changes not in taken]
        if not (chosen and isinstance(level, InputLevel)):
            return level, proposals
        print_notes(f"{one.reason} Accepted: {one.action}." for one in chosen)
        taken |= {one.changes for one in chosen}
        level = accepted(level, chosen)


def print_proposals(proposals: Iterable[Proposal]) -> None:
    """Print each proposal as a warning, with the option that takes it."""
    print_warnings(f"{one.reason} Add --accept {one.kind} to {one.action}." for one in proposals)


def open_accepted(options: Namespace) -> Opened:
    """`open_level` for a command that does not bake by itself. It bakes only to find what to accept."""
    opened, cache = open_level(options), BakeCache()
    if not options.accept:
        return opened
    settings = job.make_settings(**opened.settings | given_settings(options))

    def bake(level: Level) -> list[Proposal]:
        with ProgressLine() as progress:
            return job.run(level, settings, None, progress, cache=cache)[1].proposed()

    return replace(opened, level=bake_accepting(opened.level, options.accept, bake)[0])
