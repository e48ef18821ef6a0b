"""Trying hops on the level: each is measured, and the body is swept along those within the agent's limits."""

from typing import NamedTuple

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Mask, most, norm
from ..geometry.tolerances import FLUSH
from ..model.settings import Settings
from ..pipeline.check.soup import Soup
from ..pipeline.surface.shared.rules import make_rules
from ..support.progress import Report, reporting
from .hops import INSET, Hops, Limits
from .ledges import measure
from .nearby import Surroundings
from .sweep import in_volumes, legs_of, obstruction

# Hops are tried in batches, which bounds the memory that their triangles take.
_BATCH = 512


class Verdicts(NamedTuple):
    """What was found of each of some hops."""

    is_clear: Mask  # (n,) the agent can make it
    is_jump: Mask  # (n,)
    two_way: Mask  # (n,)
    dodges: Floats  # (n, 2) moves to the left that pass what is in its way, on either side; inf if nothing is


class Trials:
    """Tries hops on one level."""

    def __init__(self, soup: Soup, settings: Settings) -> None:
        self._limits, self._rules = limits, rules = Limits(settings.agent), make_rules(soup, settings)
        self._around, self._origin = Surroundings(soup, 2 * settings.agent.height), soup.origin
        self._is_open = np.array([item.links for item in soup.objects], bool)[soup.owner]
        self._volumes = (*rules.blockers, *settings.no_links)
        # The feet pass over what they do in walking: a step, or a slope that rises under the body's rim.
        sloping = max(limits.step, limits.body * limits.slope + FLUSH)
        self._trodden = np.where(soup.obstacle, 2 * FLUSH, np.where(rules.gentle, sloping, limits.step))

    def run(self, hops: Hops, report: Report | None = None) -> Verdicts:
        if not len(hops):
            return Verdicts(np.empty(0, bool), np.empty(0, bool), np.empty(0, bool), np.empty((0, 2)))
        starts = range(0, len(hops), _BATCH)
        batches = [self._batch(hops[at : at + _BATCH]) for at in reporting(starts, len(starts), report)]
        return Verdicts(*map(np.concatenate, zip(*batches, strict=True)))

    def _batch(self, hops: Hops) -> Verdicts:
        limits, rules, upper, lower = self._limits, self._rules, hops.upper[:, 2], hops.lower[:, 2]
        uneven = max(limits.step, rules.crack) + limits.setback * np.minimum(
            most(norm(hops.slopes)), limits.slope
        )
        ground = self._around.of(hops, 0.0, lower - uneven, upper + uneven)
        ledges = measure(hops, ground, limits, rules, self._is_open)

        allowed = np.flatnonzero(ledges.is_allowed)
        hops = hops[allowed]
        legs = legs_of(hops, ledges[allowed], limits)
        near = self._around.of(
            hops, limits.body, (lower - uneven)[allowed], (upper + uneven)[allowed] + limits.agent.height
        )
        blocked = obstruction(legs, near, len(hops), limits, self._trodden)
        is_clear, dodges = np.zeros(len(upper), bool), np64.full((len(upper), 2), np.inf)
        is_clear[allowed] = blocked[:, 0] == np.inf
        is_clear[allowed[in_volumes(legs, hops, self._volumes, self._origin, limits)]] = False
        dodges[allowed] = blocked + np.array([-1, 1]) * (limits.body + INSET)
        return Verdicts(is_clear, ledges.is_jump, ledges.two_way, dodges)
