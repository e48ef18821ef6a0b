"""Run a builder over the layers, and make a navmesh of its cells."""

from collections.abc import Callable
from dataclasses import replace
from itertools import compress

import numpy as np

from .._arrays import Floats
from .._builders import BUILD
from .._navmesh import Navmesh, find_neighbors
from .._settings import Settings
from .._surface.contacts import Contacts
from .._surface.layers import Layers
from .._tolerances import DIGITS
from .heights import lay_surface
from .verify import verify
from .weld import weld


def assemble(
    layers: Layers, contacts: Contacts | None, settings: Settings, report: Callable[[float], None]
) -> Navmesh:
    built = []
    for index, each in enumerate(layers.regions):
        report(0.5 * index / len(layers.regions))
        built.append(BUILD[settings.builder](each.shape))
    region = np.repeat(np.arange(len(built)), [len(cells) for cells in built])
    rings = [np.round(cell, DIGITS) for cells in built for cell in cells]
    welded = weld(rings, region, layers)
    # Welding closes a cell that was only a speck wide; its two neighbours then meet.
    real = [len(ring) > 2 for ring in welded.rings]
    cells, region = list(compress(welded.rings, real)), region[real]
    report(0.5)
    surface = lay_surface([welded.vertices[ring, :2] for ring in cells], region, layers, contacts)

    def to_world(points: Floats) -> Floats:
        return np.round(points + layers.origin, DIGITS) + 0.0

    mesh = Navmesh(
        builder=settings.builder,
        agent=settings.agent,
        vertices=to_world(welded.vertices),
        cells=tuple(map(tuple, cells)),
        neighbors=find_neighbors(cells),
        layer=layers.layer[region],
        layer_names=layers.names,
        surface=replace(surface, vertices=to_world(surface.vertices)),
    )
    verify(mesh, region, layers)
    return mesh
