"""Waiting out the brief locks that virus scanners and indexers put on new files in Windows."""

import time
from collections.abc import Callable
from typing import Any

from . import Result

_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8)  # seconds


def retried(action: Callable[..., Result], *arguments: Any) -> Result:
    """Call a file operation, and again for up to 1.6 s while it raises PermissionError."""
    for pause in _PAUSES:
        try:
            return action(*arguments)
        except PermissionError:
            time.sleep(pause)
    return action(*arguments)
