"""What several commands print."""

import sys
from collections.abc import Iterable
from pathlib import Path


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"navmesh: warning: {warning}", file=sys.stderr, flush=True)


def print_written(paths: Iterable[Path], notes: Iterable[str] = ()) -> None:
    for path in paths:
        print(f"Wrote {path}", flush=True)
    for note in notes:
        print(f"navmesh: note: {note}", file=sys.stderr, flush=True)
