"""Trying work again with a nudge, and the log that every such retry is written to.

A result that fails its own check comes of a coincidence in rounding, which a tiny change of the input
breaks. Retries are logged and are not among a mesh's warnings, since the mesh that follows is sound.
"""

import logging
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeVar

from shapely.errors import GEOSException

from ..support import Result
from .errors import Unsound

# Not named after the module, whose name in Blender depends on where the extension is installed. It has no
# handler, so Python prints its warnings on standard error unless the program has set logging up.
LOG = logging.getLogger("navmesh_baker")
# What a coincidence in rounding raises.
FAULTS = (Unsound, GEOSException)
# In tolerances: no nudge, then two that are no round multiple of the tolerance or of each other.
NUDGES = (0.0, 1.3, 3.7)

Variation = TypeVar("Variation")


def log_retry(work: str, fault: object, change: str) -> None:
    """Log one retry: the work that failed, why, and what is different the next time."""
    LOG.warning("%s failed its own check (%s); Navmesh Baker tries again with %s.", work, fault, change)


def with_retries(
    work: str,
    attempt: Callable[[Variation], Result],
    nudges: Sequence[Variation],
    describe: Callable[[Variation], str],
) -> Result:
    """Call `attempt` with each nudge in turn, until a call raises none of `FAULTS`.

    The last attempt's fault is raised.
    work, describe: the words for the log, as in "The bake" and "a radius of 0.30013 m".
    """
    for nudge, following in pairwise(nudges):
        try:
            return attempt(nudge)
        except FAULTS as fault:
            log_retry(work, fault, describe(following))
    return attempt(nudges[-1])
