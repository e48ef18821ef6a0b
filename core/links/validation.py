"""Testing link candidates against the level: measure each, and sweep the body along those within limits."""

from typing import NamedTuple

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Mask, most, norm
from ..geometry.tolerances import FLUSH
from ..model.settings import Settings
from ..pipeline.check.soup import Soup
from ..pipeline.surface.shared.rules import make_rules
from ..support.progress import Report, reporting
from .candidates import Candidates
from .ledges import measure_ledges
from .limits import INSET, Limits
from .nearby import LevelIndex
from .sweep import in_forbidden_volumes, obstruction, swept_volumes

# Candidates are tried in batches, which bounds the memory that their triangles take.
_BATCH = 512


class Verdicts(NamedTuple):
    """The result of validating each candidate."""

    is_clear: Mask  # (n,) the agent can make it
    is_jump: Mask  # (n,)
    two_way: Mask  # (n,)
    sidesteps: Floats  # (n, 2) leftward shifts that pass right and left of what blocks it; else infinite


class Validator:
    """Tests candidates against one level's triangles."""

    def __init__(self, soup: Soup, settings: Settings) -> None:
        self._limits, self._rules = limits, rules = Limits(settings.agent), make_rules(soup, settings)
        self._level, self._origin = LevelIndex(soup, 2 * settings.agent.height), soup.origin
        self._allows_links = np.array([item.links for item in soup.objects], bool)[soup.owner]
        self._volumes = (*rules.blockers, *settings.no_links)
        # A triangle may reach a step above the soles, or more if it is a gentle slope. An obstacle may not.
        sloping = max(limits.max_step, limits.body_radius * limits.max_gradient + FLUSH)
        self._step_over = np.where(soup.obstacle, 2 * FLUSH, np.where(rules.gentle, sloping, limits.max_step))

    def validate(self, candidates: Candidates, report: Report | None = None) -> Verdicts:
        if not len(candidates):
            return Verdicts(np.empty(0, bool), np.empty(0, bool), np.empty(0, bool), np.empty((0, 2)))
        starts = range(0, len(candidates), _BATCH)
        batches = [self._batch(candidates[at : at + _BATCH]) for at in reporting(starts, len(starts), report)]
        return Verdicts(*map(np.concatenate, zip(*batches, strict=True)))

    def _batch(self, candidates: Candidates) -> Verdicts:
        limits, rules = self._limits, self._rules
        # How far above or below an end its ground may be, on the way to the edge.
        gradient = np.minimum(most(norm(candidates.slopes)), limits.max_gradient)
        uneven = max(limits.max_step, rules.crack) + limits.max_setback * gradient
        bottom, top = candidates.lower[:, 2] - uneven, candidates.upper[:, 2] + uneven
        ground = self._level.around(candidates, 0.0, bottom, top)
        ledges = measure_ledges(candidates, ground, limits, rules, self._allows_links)

        allowed = np.flatnonzero(ledges.is_allowed)
        candidates = candidates[allowed]
        swept = swept_volumes(candidates, ledges[allowed], limits)
        near = self._level.around(
            candidates, limits.body_radius, bottom[allowed], top[allowed] + limits.agent.height
        )
        blocked_span = obstruction(swept, near, len(candidates), limits, self._step_over)
        is_clear, sidesteps = np.zeros(len(top), bool), np64.full((len(top), 2), np.inf)
        is_clear[allowed] = blocked_span[:, 0] == np.inf
        forbidden = in_forbidden_volumes(swept, candidates, self._volumes, self._origin, limits)
        is_clear[allowed[forbidden]] = False
        sidesteps[allowed] = blocked_span + np.array([-1, 1]) * (limits.body_radius + INSET)
        return Verdicts(is_clear, ledges.is_jump, ledges.two_way, sidesteps)
