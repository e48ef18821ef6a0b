"""The table of proposals: the shape and the effect that each kind must have, and the role that it gets."""

from collections.abc import Callable
from typing import NamedTuple

from .shapes import ShapeFacts


class EffectFacts(NamedTuple):
    """What a thing does to the baked mesh, in square metres. All but `cut_off` are from samples."""

    carried: float = 0.0  # mesh that lies on it, with no other floor within a step
    sole: float = 0.0  # the part of that with no other floor under it at all
    blocked: float = 0.0  # floor on which only this is in the agent's way
    cut_off: float = 0.0  # the islands that it parts, less the largest
    would_take: float = 0.0  # for a hidden thing: mesh that it stands in
    would_add: float = 0.0  # and its own floor, where there is no mesh


def _in_the_way(effect: EffectFacts) -> float:
    return effect.carried + effect.blocked + effect.cut_off


def _unless_ground(effect: EffectFacts) -> float:
    """The area at stake, or none if the thing is mainly the only ground that there is."""
    return _in_the_way(effect) if effect.blocked > effect.sole else 0.0


class ProposalKind(NamedTuple):
    """A row of the table. Its functions also take whether only a weak word speaks for the kind."""

    looks_like: str
    role: str  # a role of `SceneObject`, or "ignore"
    fits: Callable[[ShapeFacts, bool], bool]
    at_stake: Callable[[EffectFacts, bool], float]


KINDS = {
    "trigger": ProposalKind(
        "a trigger or zone",
        "ignore",
        lambda shape, is_weak: shape.is_convex and shape.is_roomy and (shape.is_tall or not is_weak),
        lambda effect, is_weak: _unless_ground(effect) if is_weak else _in_the_way(effect),
    ),
    "effect": ProposalKind(
        "an effect",
        "ignore",
        lambda shape, is_weak: shape.is_cards or (shape.is_convex and shape.is_roomy and not is_weak),
        lambda effect, is_weak: _unless_ground(effect) if is_weak else _in_the_way(effect),
    ),
    "door": ProposalKind(
        "a shut door",
        "door",
        lambda shape, _: shape.is_leaf and not shape.is_vast,
        lambda effect, _: effect.cut_off,
    ),
    # As an obstacle it also takes the bed under it, where that is too shallow to stand up in. That parts
    # the deep bed from the land. If it were ignored, agents would walk down the beach and on under the sea.
    "water": ProposalKind(
        "water",
        "obstacle",
        lambda shape, _: shape.has_level_top and shape.is_roomy,
        lambda effect, _: effect.carried,
    ),
    "foliage": ProposalKind(
        "foliage that is walked through",
        "ignore",
        lambda shape, is_weak: (
            (shape.is_cards or (shape.is_small and not is_weak)) and not (shape.is_lying or shape.is_vast)
        ),
        lambda effect, _: 0.0 if effect.sole > effect.blocked else _in_the_way(effect),
    ),
    "character": ProposalKind(
        "a character",
        "ignore",
        lambda shape, _: shape.is_figure,
        lambda effect, _: _unless_ground(effect),
    ),
}
# With the two of collision.py, whose shapes do not matter.
ALL_KINDS = (*KINDS, "collision", "hidden")
