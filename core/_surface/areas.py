"""Regions divided by area type, so that no cell has two. Like floors, this only draws lines."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._arrays import Ints
from .._authoring import PLAIN, AreaType
from .._errors import NavmeshError
from .._settings import SceneObject, Settings
from .._tolerances import CRACK, GRID
from .floors import claims_of, divide
from .layers import Layers
from .simplify import simplify
from .volumes import ground_in


def area_types(objects: Sequence[SceneObject], settings: Settings) -> tuple[AreaType, ...]:
    """Plain ground, then the others by name. One with plain ground's name sets its cost."""
    named: dict[str, AreaType] = {}
    for kind in filter(None, (each.area_type for each in (*objects, *settings.volumes))):
        if named.setdefault(kind.name, kind) != kind:
            raise NavmeshError(f"Two area types are named {kind.name!r} and differ in cost; rename one.")
    return (named.pop(PLAIN.name, PLAIN), *(named[name] for name in sorted(named)))


def split_areas(
    layers: Layers, kinds: tuple[AreaType, ...], kind_of_piece: Ints, settings: Settings, storey: float
) -> Layers:
    """A volume overrides the ground's own type, and a later volume an earlier one."""
    if len(kinds) == 1:
        return replace(layers, area_types=kinds)
    regions, layer = [], []
    for region, number in zip(layers.regions, layers.layer.tolist(), strict=True):
        claims: list[tuple[int, Any]]
        rest, claims = claims_of(region, kind_of_piece) if region.patches else (0, [])
        sheets = list(dict.fromkeys(patch.sheet for patch in region.patches))
        for volume in settings.volumes:
            if volume.area_type:
                held = ground_in(volume, sheets, layers.origin, settings.agent.max_step, CRACK)
                claims += [(kinds.index(volume.area_type), held)] if held.intersects(region.shape) else []
        parts = divide(region.shape, rest, claims)
        regions += [replace(region, shape=shape, area_type=kind) for shape, kind in parts]
        layer += [number] * len(parts)
    regions, connections = simplify(regions, storey, 0.0, 2 * GRID)
    return replace(layers, regions=regions, connections=connections, layer=np.array(layer), area_types=kinds)
