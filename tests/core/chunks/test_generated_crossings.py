"""Generated links cross the borders of chunks, and both chunks have the same ones."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import shapely
from levels import Placement, box, floor, indexed

from navmesh_baker.core import Agent, Settings, bake, bake_chunks
from navmesh_baker.core.formats.writers.json_format import dumps
from navmesh_baker.core.geometry.arrays import closure
from navmesh_baker.core.model.settings import BUILDERS

SETTINGS = Settings(agent=Agent(drop_height=3, climb_height=1.2, jump_distance=2))
LEDGE = [box(-4, 0, 0, 3, 0, 2), floor(0, 0, 5, 3)]


def island_at(meshes, point):
    """The number of a mesh that has ground at a point, and the island there."""
    spots = [mesh.nearest(point) for mesh in meshes]
    number = min(range(len(meshes)), key=lambda at: spots[at].distance)
    assert spots[number].distance < 0.05
    return number, int(meshes[number].island[spots[number].cell])


def reached(meshes, places):
    """Which places lead to which, over shared border vertices and the links that the meshes export."""
    pairs, on_border = [], {}
    for number, mesh in enumerate(meshes):
        for cell, island in zip(mesh.cells, mesh.island.tolist(), strict=True):
            for vertex in mesh.vertices[list(cell)].round(4).tolist():
                other = on_border.setdefault(tuple(vertex), (number, island))
                pairs += [(other, (number, island)), ((number, island), other)]
        for link in mesh.links + mesh._leaving_links:
            a, b = island_at(meshes, link.start), island_at(meshes, link.end)
            pairs += [(a, b), (b, a)][: 1 + link.two_way]
    islands = [island_at(meshes, place) for place in places]
    return [[goal in closure([start], pairs) for goal in islands] for start in islands]


@pytest.mark.parametrize("builder", BUILDERS)
def test_chunks_of_any_bounds_have_the_same_drop_across_their_border(builder):
    west, east = (
        bake(*indexed(LEDGE), replace(SETTINGS, builder=builder, bounds=bounds))
        for bounds in ((-2, -1, 0, 2), (0, -100, 100, 100))
    )
    (drop,) = west._leaving_links
    assert (drop.kind, drop.start[2], drop.end[2]) == ("drop", 2, 0)
    assert (east._border_links, east._leaving_links) == ((drop,), ())
    assert west.links == east.links == west.warnings == east.warnings == ()


def test_an_obstacle_in_the_way_closes_it():
    live = bake(*indexed(LEDGE), replace(SETTINGS, bounds=(-8, 0, 0, 8))).edit()
    shutter = live.add(shapely.box(0.1, 0, 0.2, 3), 2)
    assert not live.navmesh()._border_links
    live.remove(shutter)
    assert live.navmesh()._border_links


@pytest.mark.parametrize("seed", range(2))
def test_a_grid_reaches_what_the_whole_level_reaches(seed):
    random, place = np.random.default_rng(seed), Placement(17.3 * seed, (-19, -19, 0))  # over four tiles
    tops = [
        (x, y, random.choice([1.1, 1.8, 2.4]), random.uniform(0, 3))
        for x, y in np.mgrid[:18:3, :18:3].reshape(2, -1).T
    ]
    level = indexed([place(floor(x, y, x + side, y + side, z)) for x, y, side, z in tops])
    places = place([(x + 0.8, y + 0.8, z) for x, y, side, z in tops if side > 1.5])
    chunks = [chunk for chunk in bake_chunks(*level, 8, SETTINGS) if chunk.mesh]
    meshes = [chunk.mesh for chunk in chunks]
    assert reached(meshes, places) == reached([bake(*level, SETTINGS)], places)
    crossing = Counter(link for mesh in meshes for link in mesh._border_links)
    assert len(crossing) > 10
    assert set(crossing.values()) == {2}
    alone = bake(*level, replace(SETTINGS, bounds=chunks[4].bounds))
    assert dumps(alone) == dumps(chunks[4].mesh)


def test_stepping_stones_lead_across_several_chunks_and_tiles():
    stones = [floor(x, 1, x + 1, 2) for x in np.arange(1.5, 59, 2.5)]
    level = indexed([floor(-3, 0, 0, 3), *stones, floor(59, 0, 63, 3), box(-2.5, 1, -1.5, 2, 0, 1)])
    meshes = [chunk.mesh for chunk in bake_chunks(*level, 16, SETTINGS)]
    assert np.all(reached(meshes, [(-0.5, 1, 0), (61, 1, 0)]))
    assert not meshes[0].locate((-2, 1.5, 1))
