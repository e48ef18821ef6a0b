"""The heights from which a level is shown, so that each floor is seen once."""

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats
from ..pipeline.surface.rendered.canvas import keys_of
from ..pipeline.surface.shared.rules import Rules
from .survey import Survey

# A camera is added only if it shows at least this share of what the best one does.
_LEAST_SHARE = 0.02


def camera_heights(survey: Survey, rules: Rules) -> Floats:
    """Rising heights of cameras that look down and see nothing above themselves. The last may be infinite.

    A walkable sample is seen from any height between itself and its ceiling. Each camera in turn goes where
    it sees the most samples that no earlier one does.
    """
    if not len(survey.walkable):
        return np.array([np.inf])
    keys = keys_of(survey.pixel, survey.z)
    order, floors = np.argsort(keys, kind="stable"), survey.walkable_z
    above = np.searchsorted(keys[order], keys_of(survey.walkable, floors + rules.storey))
    first = order[np.minimum(above, len(order) - 1)]
    ceilings = np.where(
        (above < len(order)) & (survey.pixel[first] == survey.walkable), survey.z[first], np.inf
    )
    # A camera keeps a little clear of both, so that it sees steps and kerbs whole.
    spare = (rules.height - rules.step) / 4
    lows, highs = floors + rules.step + spare, np.maximum(ceilings - spare / 2, floors + rules.storey)
    cameras, most = [], 0
    while len(lows):
        tried = np.sort(lows)
        seen = np64.arange(1, len(tried) + 1) - np.searchsorted(np.sort(highs), tried)
        most = max(most, seen.max())
        if seen.max() < _LEAST_SHARE * most:
            break
        is_seen = (lows <= (lowest := tried[seen.argmax()])) & (highs >= lowest)
        highest = highs[is_seen].min()
        cameras.append(highest if np.isinf(highest) else min(lowest + spare, highest))
        lows, highs = lows[~is_seen], highs[~is_seen]
    return np.sort(cameras)
