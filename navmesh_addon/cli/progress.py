"""Progress on standard error, for bakes long enough to need it."""

import sys
import time
from types import TracebackType
from typing import Self

_SILENT_SECONDS = 2.0
_SECONDS_BETWEEN_LOG_LINES = 5.0
_SECONDS_BETWEEN_REDRAWS = 0.1


class ProgressLine:
    """A terminal gets one line that is rewritten and finally erased; a log gets a line now and then."""

    def __init__(self) -> None:
        self._due: float | None = None
        self._width = 0

    def __call__(self, stage: str, fraction: float) -> None:
        now = time.monotonic()
        if self._due is None:
            self._due = now + _SILENT_SECONDS
        if now < self._due:
            return
        line = f"{fraction:4.0%} {stage}"
        if sys.stderr.isatty():
            self._width = max(self._width, len(line))
            print(f"\r{line:{self._width}}", end="", file=sys.stderr, flush=True)
            self._due = now + _SECONDS_BETWEEN_REDRAWS
        else:
            print(line, file=sys.stderr, flush=True)
            self._due = now + _SECONDS_BETWEEN_LOG_LINES

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: type[BaseException] | BaseException | TracebackType | None) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)
