"""Print warnings, notes and written paths, the same way in every command."""

import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ...core.addon_api.baking import LOG


@contextmanager
def retries_as_notes() -> Iterator[None]:
    """Print what is logged meanwhile as notes on standard error."""
    handler = logging.StreamHandler(sys.stderr)
    over_progress = "\r" if sys.stderr.isatty() else ""
    handler.setFormatter(logging.Formatter(f"{over_progress}navmesh: note: %(message)s"))
    LOG.addHandler(handler)
    try:
        yield
    finally:
        LOG.removeHandler(handler)


def print_warnings(warnings: Iterable[str]) -> None:
    """Print warnings on standard error, a line each."""
    for warning in warnings:
        print(f"navmesh: warning: {warning}", file=sys.stderr, flush=True)


def print_written(paths: Iterable[Path], notes: Iterable[str] = ()) -> None:
    """Print the paths that were written, and their formats' notes on standard error."""
    for path in paths:
        print(f"Wrote {path}", flush=True)
    print_notes(notes)


def print_notes(notes: Iterable[str]) -> None:
    """Print notes on standard error, a line each."""
    for note in notes:
        print(f"navmesh: note: {note}", file=sys.stderr, flush=True)
