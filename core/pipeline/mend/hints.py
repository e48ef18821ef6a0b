"""Warn of what looks wrong with a level: floors that face down, hidden ground, the wrong unit or up axis."""

import numpy as np

from ...geometry.arrays import Floats, Ints
from ...model.findings import Finding
from ...model.settings import Agent, Settings
from ..check.rays import enclosing
from ..check.sampling import ground_areas, pick_by_weight, points_on, room_area
from ..check.soup import Soup
from .blame import names_by_area, quoted
from .flipped_floors import floors_facing_down
from .mending import Mended
from .scale import wrong_scale
from .up_axis import on_its_side, up_axis, upright

_PROBES = 128  # points that are tested for being in a solid. Each takes five rays.
# Shares of the ground. A solid is reported if it hides much, or hides some and has another shell in its box.
_MUCH_HIDDEN, _SOME_HIDDEN = 1 / 3, 0.05


def hints(level: Mended, settings: Settings) -> list[Finding]:
    """The mending's own warnings, then all others that need no bake."""
    soup, is_outer_room = level.soup, level.is_outer_room
    contents = soup[~is_outer_room] if is_outer_room.any() else soup  # a dome's size is not the level's
    up = up_axis(soup)
    warnings = (
        floors_facing_down(soup, settings, is_outer_room),
        _hidden_ground(soup, settings.agent),
        on_its_side(up),
        wrong_scale(upright(contents, up), settings.agent),
    )
    return [*level.warnings, *filter(None, warnings)]


def _hidden_ground(soup: Soup, agent: Agent) -> Finding | None:
    """A warning of the solids that hide much ground, and would be rooms if they faced in."""
    areas, (low, high) = ground_areas(soup, agent), soup.shell_bounds.transpose(0, 2, 1)
    total, size = areas.sum(), high - low
    other_ground = total - np.bincount(soup.shell, areas)  # per shell: the ground that is not its own
    could_hide = np.minimum(size[:, :2].prod(axis=1), other_ground)
    suspects = np.flatnonzero((size[:, 2] > agent.height) & (could_hide >= _SOME_HIDDEN * total))
    if soup.authored or not len(suspects) or not areas.any():
        return None
    points, roof = _probes_in_solids(soup, agent, areas, suspects)
    hidden = np.bincount(soup.shell[roof], minlength=len(size)) * (total / _PROBES)

    def holds_a_shell(shell: int) -> bool:
        return bool(((low > low[shell] - (0, 0, agent.max_step)) & (high < high[shell])).all(axis=1).any())

    blamed = [
        shell
        for shell in np.flatnonzero(hidden >= max(_SOME_HIDDEN * total, room_area(agent))).tolist()
        if hidden[shell] >= _MUCH_HIDDEN * other_ground[shell] or holds_a_shell(shell)
    ]
    if not (in_blamed := np.isin(soup.shell[roof], blamed)).any():
        return None
    roof, points = roof[in_blamed], points[in_blamed] + soup.origin - (0, 0, agent.height / 2)
    names, area = names_by_area(soup, roof, np.ones(len(roof))), float(f"{hidden[blamed].sum():.2g}")
    text = (
        f"About {area:,.0f} m2 of ground is hidden inside {quoted(names)}; if that is no solid, "
        "mark it as ignored, turn its normals inward, or put a start point in it."
    )
    middle = points[np.linalg.norm(points - points.mean(axis=0), axis=1).argmin()]
    return Finding(text, "inside_solid", sorted(names), middle)


def _probes_in_solids(soup: Soup, agent: Agent, areas: Floats, shells: Ints) -> tuple[Floats, Ints]:
    """Probe half the agent's height over the ground: the probes that are in solids, and the roof of each.

    Only probes in the bounding box of one of the shells are tested.
    """
    faces = pick_by_weight(areas, _PROBES)
    points = points_on(soup, faces) + np.array([0, 0, agent.height / 2])
    low, high = soup.shell_bounds[..., shells].transpose(0, 2, 1)
    in_box = ((points[:, None] > low) & (points[:, None] < high)).all(axis=2)
    is_tested = (in_box & (soup.shell[faces, None] != shells)).any(axis=1)
    faces, points = faces[is_tested], points[is_tested]
    roof = enclosing(soup, points)
    # Inside a slab or a stair the agent could not stand anyway.
    has_headroom = soup.heights[roof, 0] - points[:, 2] > agent.height / 2
    is_hidden = (roof >= 0) & has_headroom & (soup.shell[roof] != soup.shell[faces])
    return points[is_hidden], roof[is_hidden]
