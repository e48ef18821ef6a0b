"""For a spot on a wall, a door or a card: what that does to the agent on the ground at its foot."""

import numpy as np

from ..geometry.arrays import Floats, Ints, norm
from ..geometry.tolerances import SKIN, UPRIGHT
from ..pipeline.review.causes import Cause
from .inquiry import Inquiry
from .probes import column
from .shut_doors import DoorFinder

_LEANING = 60  # degrees: a small, loose thing that is steeper than this is a card, and no slope
_BESIDE = 20 * SKIN  # metres from a face at which the ground on each side of it is looked for


def is_upright(inquiry: Inquiry, face: int) -> bool:
    """Whether a face is a wall or a card, so that nobody who points at it means to walk on it."""
    soup, slope, agent = inquiry.causes.soup, inquiry.causes.slope_of(face), inquiry.causes.agent
    is_small = np.ptp(soup.shell_bounds[:, :2, soup.shell[face]], axis=0).max() <= agent.height
    is_flat = np.ptp(soup.up[soup.shell == soup.shell[face]] ** 2) < 0.1
    return bool(slope >= UPRIGHT or (slope > max(_LEANING, agent.max_slope) and is_small and is_flat))


def _beside(inquiry: Inquiry, face: int, side: int) -> tuple[Floats, Ints, Floats]:
    """A point right in front of the spot, or with -1 behind it, and the ground's faces and rises there."""
    normal = inquiry.causes.soup.normals[face] * (1, 1, 0)
    point = inquiry.at + side * _BESIDE * normal / norm(normal)
    faces, rise = column(inquiry.causes.soup, point)
    is_ground = inquiry.causes.rules.gentle[faces]
    return point, faces[is_ground], rise[is_ground]


def foot_of(inquiry: Inquiry, face: int) -> tuple[Floats, int] | None:
    """The point of the ground under a spot on an upright face, and its triangle."""
    for side in (1, -1):
        point, faces, rise = _beside(inquiry, face, side)
        if len(below := np.flatnonzero(rise <= _BESIDE)):
            return point + np.array([0, 0, rise[below[-1]]]), int(faces[below[-1]])
    return None


def passed(inquiry: Inquiry, face: int, foot: Floats) -> str:
    """A sentence to say that the agent passes over or under an upright face. It is empty if that blocks."""
    soup, rules = inquiry.causes.soup, inquiry.causes.rules
    name, (low, high) = soup.name_of(face), soup.heights[face] - foot[2]
    spot = inquiry.mesh and inquiry.mesh.locate(tuple(foot + soup.origin))
    is_meshed = bool(spot and spot.distance <= rules.step)
    if low >= rules.height and (
        is_meshed or soup.shell_bounds[0, 2, soup.shell[face]] - foot[2] >= rules.height
    ):
        return f"{name!r} is over the agent's head. "
    if high <= rules.step and (
        is_meshed or soup.shell_bounds[1, 2, soup.shell[face]] - foot[2] <= rules.step
    ):
        return f"{name!r} is low enough to step over. "
    return ""


def in_the_way(inquiry: Inquiry, face: int, foot: Floats | None) -> Cause:
    """The answer for an upright face that blocks: it is a shut door, a step that is too high, or a wall."""
    causes, name = inquiry.causes, inquiry.causes.soup.name_of(face)
    doors = DoorFinder(causes)
    if doors.may_hold(face) and inquiry.whole_mesh and (door := doors.of_face(face, inquiry.whole_mesh)):
        return door.cause("wall", "The way is shut by ", ", which cuts off the ground behind it")
    if foot is not None:
        rises = _beside(inquiry, face, -1)[2] + inquiry.at[2] - foot[2]
        if len(tops := rises[(rises > causes.rules.step) & (rises <= causes.highest_step)]):
            step = causes.high_step(f"Too high a step: the top of {name!r}", tops[-1], is_mendable=True)
            return Cause(step.kind, f"{step.text}.", [name], step.value, step.limit, step.remedy)
    return causes.wall(face).worded(
        after=f", so the mesh ends {causes.agent.radius:g} m short of it. "
        "If the agent may pass through it, mark it as ignored."
    )
