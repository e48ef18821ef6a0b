"""Run a builder over the layers, and make a navmesh of its cells."""

from collections.abc import Callable
from dataclasses import replace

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
    report(0.5)
    surface = lay_surface([welded.vertices[ring, :2] for ring in welded.rings], region, layers, contacts)

    def to_world(points: Floats) -> Floats:
        return np.round(points + layers.origin, DIGITS) + 0.0

    mesh = Navmesh(
        builder=settings.builder,
        agent=settings.agent,
        vertices=to_world(welded.vertices),
        cells=tuple(map(tuple, welded.rings)),
        neighbors=find_neighbors(welded.rings),
        layer=layers.layer[region],
        layer_names=layers.names,
        surface=replace(surface, vertices=to_world(surface.vertices)),
    )
    verify(mesh, region, layers)
    return mesh
