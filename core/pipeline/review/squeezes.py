"""Warnings of the squeezes that an export has to leave open."""

import math
from collections.abc import Iterable
from operator import attrgetter

from ...model.findings import Finding, place
from ...queries.mesh import QueryMesh
from ...shaping.slits import Squeeze
from ...shaping.squeezes import NOOK, find_squeezes

_MOST_WARNINGS = 3


def warnings_of(squeezes: Iterable[Squeeze], min_passage: float) -> list[str]:
    """A finding for each squeeze that is the only way to much ground, the most ground first."""
    ranked = sorted(
        (squeeze for squeeze in squeezes if squeeze.cut_off >= NOOK), key=attrgetter("cut_off"), reverse=True
    )
    findings: list[str] = []
    for squeeze in ranked[:_MOST_WARNINGS]:
        way = f"to {squeeze.cut_off:,.0f} m2 of ground"
        if squeeze.cut_off == math.inf:
            way = "through this chunk and those about it"
        start = f"The only way {way} is a squeeze"
        end = (
            f", with {100 * squeeze.width:.1f} cm to spare. Steered agents may jam there; widen it by "
            f"{math.ceil(100 * (min_passage - squeeze.width))} cm or more."
        )
        if len(findings) + 1 == _MOST_WARNINGS < len(ranked):
            end += f" Places like it that lead to less ground: {len(ranked) - _MOST_WARNINGS}."
        text = f"{start} at {place(squeeze.middle)}{end}"
        findings.append(Finding(text, "squeeze", point=squeeze.middle, brief=start + end))
    return findings


def squeeze_warnings(mesh: QueryMesh) -> list[str]:
    """The warnings for one mesh. A chunk alone cannot judge a squeeze whose sides both lead out of it."""
    squeezes = (squeeze for squeeze in find_squeezes(mesh) if squeeze.cut_off < math.inf)
    return warnings_of(squeezes, mesh.min_passage)
