"""Testing link candidates against the level: measure each, and sweep the body along those within limits."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, Mask, most, norm
from ..geometry.tolerances import FLUSH
from ..model.settings import Settings, headroom_of
from ..pipeline.check.soup import Soup
from ..pipeline.surface.shared.rules import make_rules
from ..support.progress import Report, reporting
from .candidates import Candidates
from .ledges import measure_ledges
from .limits import INSET, Limits
from .nearby import LevelIndex
from .sweep import SweptVolumes, in_forbidden_volumes, obstruction, swept_volumes, vault_volumes
from .walls import Walls, measure_walls

# Candidates are tried in batches, which bounds the memory that their triangles take.
_BATCH = 512


class Verdicts(NamedTuple):
    """The result of validating each candidate."""

    is_clear: Mask  # (n,) the agent can make it
    is_jump: Mask  # (n,)
    is_vault: Mask  # (n,)
    two_way: Mask  # (n,)
    highest: Floats  # (n,) the height of the feet at the top of the way
    sidesteps: Floats  # (n, 2) leftward shifts that pass right and left of what blocks it; else infinite

    def only(self, chosen: Mask) -> "Verdicts":
        return self._make(column[chosen] for column in self)

    @staticmethod
    def joined(parts: Iterable["Verdicts"]) -> "Verdicts":
        return Verdicts._make(map(np.concatenate, zip(*parts, strict=True)))


class Validator:
    """Tests candidates against one level's triangles."""

    def __init__(self, soup: Soup, settings: Settings, is_crouching: Mask) -> None:
        """is_crouching: per cell of the mesh, whether the agent must crouch there."""
        self._is_crouching = is_crouching
        self._limits, self._rules = limits, rules = Limits(settings.agent), make_rules(soup, settings)
        self._level, self._origin = LevelIndex(soup, 2 * settings.agent.height), soup.origin
        self._allows_links = np.array([item.links for item in soup.objects], bool)[soup.owner]
        self._allows_vaults = self._allows_links & ~soup.obstacle
        self._volumes = (*rules.blockers, *settings.no_links)
        # A triangle may reach a step above the soles, or more if it is a gentle slope. An obstacle may not.
        sloping = max(limits.max_step, limits.body_radius * limits.max_gradient + FLUSH)
        self._step_over = np.where(soup.obstacle, 2 * FLUSH, np.where(rules.gentle, sloping, limits.max_step))

    def validate(self, candidates: Candidates, report: Report | None = None) -> Verdicts:
        if not len(candidates):
            none = np.empty(0, bool)
            return Verdicts(none, none, none, none, np.empty(0), np.empty((0, 2)))
        starts = range(0, len(candidates), _BATCH)
        batches = [self._batch(candidates[at : at + _BATCH]) for at in reporting(starts, len(starts), report)]
        return Verdicts.joined(batches)

    def _room(self, candidates: Candidates, swept: SweptVolumes, bottom: Floats) -> tuple[Mask, Floats]:
        """Whether the body has room along each candidate, and the sidesteps of those that are blocked."""
        limits, top = self._limits, np64.full(len(candidates), -np.inf)
        # The agent stays low on a link to or from crouching ground, as when it drops out of a duct.
        crouches = self._is_crouching[candidates.cells].any(axis=1)[swept.candidate]
        swept = swept._replace(head=swept.head - crouches * (limits.agent.height - headroom_of(limits.agent)))
        np.maximum.at(top, swept.candidate, swept.head)
        near = self._level.around(candidates, limits.body_radius, bottom, top)
        blocked_span = obstruction(swept, near, len(candidates), limits, self._step_over)
        is_clear = blocked_span[:, 0] == np.inf
        is_clear[in_forbidden_volumes(swept, candidates, self._volumes, self._origin, limits)] = False
        return is_clear, blocked_span + np.array([-1, 1]) * (limits.body_radius + INSET)

    def _low_walls(self, candidates: Candidates, is_open: Mask, bottom: Floats) -> tuple[Ints, Walls]:
        """Those of the open candidates that cross a wall within the agent's limits, and their walls."""
        limits = self._limits
        highest = candidates.lower[:, 2] + limits.max_vault_height
        is_short = candidates.run <= limits.max_vault_width + 2 * limits.max_setback
        tried = np.flatnonzero(is_open & is_short & (highest > candidates.upper[:, 2] + limits.max_step))
        if not len(tried):
            return tried, Walls(np.empty(0), np.empty(0), np.empty(0, bool))
        near = self._level.around(candidates[tried], 0.0, bottom[tried], highest[tried] + FLUSH)
        walls = measure_walls(candidates[tried], near, limits, self._rules, self._allows_vaults)
        return tried[walls.is_allowed], Walls._make(column[walls.is_allowed] for column in walls)

    def _batch(self, candidates: Candidates) -> Verdicts:
        limits, rules, count = self._limits, self._rules, len(candidates)
        # How far above or below an end its ground may be, on the way to the edge.
        gradient = np.minimum(most(norm(candidates.slopes)), limits.max_gradient)
        uneven = max(limits.max_step, rules.crack) + limits.max_setback * gradient
        bottom, top = candidates.lower[:, 2] - uneven, candidates.upper[:, 2] + uneven
        is_clear, sidesteps = np.zeros(count, bool), np64.full((count, 2), np.inf)

        # 1. Try each as a drop, a climb or a jump.
        ground = self._level.around(candidates, 0.0, bottom, top)
        ledges = measure_ledges(candidates, ground, limits, rules, self._allows_links)
        rows = np.flatnonzero(ledges.is_allowed)
        swept = swept_volumes(candidates[rows], ledges[rows], limits)
        is_clear[rows], sidesteps[rows] = self._room(candidates[rows], swept, bottom[rows])

        # 2. Try the rest as vaults.
        is_vault, highest = np.zeros(count, bool), candidates.upper[:, 2].copy()
        rows, walls = self._low_walls(candidates, ~is_clear, bottom)
        if len(rows):
            swept = vault_volumes(candidates[rows], walls, limits)
            has_room, vault_sidesteps = self._room(candidates[rows], swept, bottom[rows])
            # An opening beside the wall is still looked for, since that needs no vault.
            sidesteps[rows] = np.where(np.isfinite(sidesteps[rows]), sidesteps[rows], vault_sidesteps)
            is_clear[rows], is_vault[rows], highest[rows] = has_room, True, walls.crest
        is_jump, two_way = ledges.is_jump & ~is_vault, ledges.two_way | is_vault
        return Verdicts(is_clear, is_jump, is_vault, two_way, highest, sidesteps)
