"""Warn of floors that face down and that the agent would walk onto.

Before the bake, a face with ground under it is taken for a ceiling. Only the mesh shows that it is an upper
floor or a ramp: the ground that the agent reaches ends at its edge.
"""

import numpy as np

from ...geometry.arrays import Ints, Mask
from ...model.findings import Finding
from ..check.rays import enclosing
from ..check.sampling import room_area
from ..check.soup import Soup
from ..mend.flipped_floors import faces_down_warning
from .thresholds import Thresholds
from .trials import Gain, Trials

# An object that is flipped whole is a plain mistake, and worth mending for this share of a room's floor,
# which a short ramp has. Some faces of a larger one, such as a fold in a terrain, must gain much ground.
_OF_A_ROOM = 1 / 4
_MOST_NAMED = 4


def _are_flipped_whole(soup: Soup, faces: Ints) -> Mask:
    """Whether most of each face's object points down."""
    upward = soup.normals[:, 2]
    return (np.bincount(soup.owner, upward + np.abs(upward) / 2) < 0)[soup.owner[faces]]


def _worth_trying(trials: Trials, thresholds: Thresholds) -> Thresholds:
    """The thresholds that lead off a floor, and not into a solid. The largest faces come first."""
    soup, agent, border = trials.soup, trials.settings.agent, thresholds.border
    is_in_a_room = trials.ground.area[border.island] >= room_area(agent)
    chosen = np.flatnonzero(
        trials.home[border.island] | (is_in_a_room & _are_flipped_whole(soup, thresholds.faces))
    )
    if len(chosen):
        beyond = border.points + border.ways * (agent.radius + agent.height / 12) + (0, 0, agent.height / 2)
        chosen = chosen[enclosing(soup, beyond[chosen]) < 0]
    return thresholds[chosen[np.argsort(-soup.areas[thresholds.faces[chosen]], kind="stable")]]


def with_entered_floors(hints: list[Finding], trials: Trials, thresholds: Thresholds) -> list[Finding]:
    """The hints, with the objects of such floors added to the one about faces that point down."""
    if not len(thresholds.faces):
        return hints
    soup, known = trials.soup, next((hint for hint in hints if hint.kind == "faces_down"), None)
    known_names, untried = list(known.objects if known else ()), _worth_trying(trials, thresholds)
    untried = untried[np.array([soup.name_of(face) not in known_names for face in untried.faces], bool)]
    names, places = [], []
    failures: list[Gain] = []
    while len(untried.faces) and len(names) < _MOST_NAMED and trials.may_go_on(failures):
        point, face = untried.border.points[0], untried.faces[0]
        is_flipped_whole = _are_flipped_whole(soup, untried.faces)[0]
        enough = _OF_A_ROOM * room_area(trials.settings.agent) if is_flipped_whole else trials.much_ground
        gain = trials.outward(point, {"two_sided": True}, enough)
        if trials.area_gained(gain) >= enough:
            names.append(soup.name_of(face))
            places.append(point + soup.origin)
            untried = untried[soup.name[untried.faces] != soup.name[face]]
        else:
            failures.append(gain)
            untried = untried[~gain.covers(untried.border.points)]
    if not names:
        return hints
    warning = faces_down_warning([*names, *known_names], places[0])
    return [warning if hint is known else hint for hint in hints] if known else [*hints, warning]
