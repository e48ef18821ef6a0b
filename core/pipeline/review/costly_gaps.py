"""Warn of narrow gaps, if a trial shows that closing them gains ground worth having."""

import numpy as np

from ...geometry.tolerances import FLUSH
from ...model.findings import Finding, place
from ...queries.mesh import QueryMesh
from .causes import gaps_text, max_gap_for
from .gaps import NOTHING, Gaps, find_gaps, islands_beyond
from .islands import Islands
from .thresholds import NEAR
from .trials import Gain, Trials

# An island with less than this share of the mesh is furniture, and a gap beside it is of no concern.
_MINOR = 0.05
# Gaps that the agent can walk round are of concern if they cost this share of the mesh.
_LOSS = 0.01
# Metres: the widest gap to warn of, unless the max gap is as wide. So one remedy does not lead to the next.
_WIDEST = 0.2


def _cutting(trials: Trials, mesh: QueryMesh, islands: Islands, gaps: Gaps) -> Gaps:
    """The gaps that may cut ground off, those with the largest island beyond them first."""
    beyond = islands_beyond(trials.soup, mesh, gaps)
    cutting = np.flatnonzero((beyond != NOTHING) & (beyond != mesh.island[gaps.cells]))
    area = np.where(beyond >= 0, islands.area[np.maximum(beyond, 0)], 0.0)
    return gaps[cutting[np.argsort(-area[cutting], kind="stable")]]


def costly_gaps(trials: Trials, mesh: QueryMesh, islands: Islands) -> list[Finding]:
    """A warning with the max gap that closes all gaps which cut ground off, or which cost much of it."""
    soup, settings, total = trials.soup, trials.settings, islands.area.sum()
    major = islands.area >= min(_MINOR * total, islands.area.max())
    gaps = find_gaps(soup, settings, mesh, major[mesh.island])
    gaps = gaps[gaps.widths <= max(_WIDEST, (1 + NEAR) * settings.max_gap) + FLUSH / 2]
    if not len(gaps.widths):
        return []
    are_many = gaps.lengths.sum() * settings.agent.radius >= _LOSS * total
    gaps = (
        gaps[np.argsort(-gaps.widths, kind="stable")] if are_many else _cutting(trials, mesh, islands, gaps)
    )

    warning, enough = [], trials.worth_having(_MINOR)
    much_new = max(enough, _LOSS / 4 * total)  # for ground that is all planks, and leads to no island
    failures: list[Gain] = []
    while len(gaps.widths) and trials.may_go_on(failures):
        # The gaps between planks differ, and all of them must close.
        is_near = np.linalg.norm(gaps.starts - gaps.starts[0], axis=1) <= settings.agent.height
        widest = int((gaps.widths * is_near).argmax())
        remedy = {"max_gap": max_gap_for(gaps.widths[widest])}
        gain = trials.outward(gaps.starts[0] - soup.origin, remedy, 0.0 if are_many else much_new)
        gained = trials.area_gained(gain)
        joins_much = gained >= enough and gained - gain.new_area >= enough / 2
        if joins_much or gained >= much_new or (are_many and gain.new_area > _LOSS * gain.area):
            brief, point = gaps_text(gaps.widths[widest], settings), gaps.points[widest].round(2) + 0.0
            text = f"{brief} One is at {place(point)}."
            warning = [Finding(text, "gap", point=point, remedy=remedy, brief=brief)]
            gaps = gaps[gaps.widths > remedy["max_gap"] + FLUSH / 2]  # wider ones may be worth closing too
        else:
            failures.append(gain)
            gaps = gaps[~gain.covers(gaps.starts - soup.origin)]
    return warning
