"""Run a builder over the layers, and make a navmesh of its cells."""

from collections.abc import Callable
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
import shapely

from .._arrays import Floats
from .._builders import Seeding, build
from .._builders.wedges import NotchSearch
from .._navmesh import Navmesh, find_neighbors
from .._settings import Settings, stands_on
from .._surface.contacts import Contacts
from .._surface.layers import Layers
from .._tolerances import DIGITS
from .heights import break_lines, facets, lay_surface
from .verify import verify
from .weld import weld


class Builder(NamedTuple):
    name: str
    search: NotchSearch | None = None


def _place_seeds(layers: Layers, settings: Settings) -> tuple[list[Floats], tuple[str, ...]]:
    """The user's seeds that stand on each region, in plan, and a warning for each that stands on none."""
    points = np.reshape(settings.seeds if settings.builder == "asfv" else (), (-1, 3)) - layers.origin
    placed, lost = [], np.ones(len(points), bool)
    for region in layers.regions:
        own = np.flatnonzero(shapely.contains_xy(region.shape, points[:, 0], points[:, 1]))
        if len(own):
            own = own[stands_on(settings.agent, points[own, 2] - region.heights(points[own, :2]))]
        placed.append(points[own, :2])
        lost[own] = False
    message = "The seed ({:g}, {:g}, {:g}) is not on the mesh and was left out; move it onto open floor."
    return placed, tuple(message.format(*seed) for seed in compress(settings.seeds, lost))


def assemble(
    layers: Layers,
    contacts: Contacts | None,
    settings: Settings,
    builder: Builder,
    building: Callable[[float], None],
    laying: Callable[[float], None],
) -> Navmesh:
    seeds, warnings = _place_seeds(layers, settings)
    built = []
    for index, each in enumerate(layers.regions):
        building(index / len(layers.regions))
        built.append(
            build(builder.name, each.shape, Seeding(seeds[index], settings.seed_spacing, builder.search))
        )
    laying(0)
    region = np.repeat(np.arange(len(built)), [len(cells) for cells in built])
    rings = [cell for cells in built for cell in cells]
    grounds = [each.heights for each in layers.regions]
    welded = weld(rings, region, grounds, layers.connections)
    # Welding closes a cell that was only a speck wide; its two neighbours then meet.
    real = [len(ring) > 2 for ring in welded.rings]
    cells, region = list(compress(welded.rings, real)), region[real]
    surface = lay_surface(
        [welded.vertices[ring, :2] for ring in cells],
        region,
        grounds,
        layers.connections,
        lambda index, own: facets(own, break_lines(layers.regions[index], contacts) if contacts else []),
        threaded=contacts is not None,
    )

    def to_world(points: Floats) -> Floats:
        return np.round(points + layers.origin, DIGITS) + 0.0

    mesh = Navmesh(
        builder=builder.name,
        agent=settings.agent,
        vertices=to_world(welded.vertices),
        cells=tuple(map(tuple, cells)),
        neighbors=find_neighbors(cells),
        layer=layers.layer[region],
        layer_names=layers.names,
        surface=replace(surface, vertices=to_world(surface.vertices)),
        warnings=warnings,
        area_types=layers.area_types,
        area_type=np.array([each.area_type for each in layers.regions])[region],
    )
    verify(mesh, layers.origin)
    return mesh
