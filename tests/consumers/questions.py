"""Meshes to export, and places to ask about."""

import os
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import shapely
from levels import Baked, Placement, box, floor, random_level, spiral, terrain
from plans import baked_plan, random_plan
from trips import y_up

from navmesh_baker.core import Agent, AreaType, Link
from navmesh_baker.navmesh_addon.cli.arguments import parse
from navmesh_baker.navmesh_addon.cli.levels import open_level
from navmesh_baker.navmesh_addon.jobs import job

SAMPLES = Path(__file__).parents[2] / "sample_blends"
LEVELS = {
    "dungeon": "games/dungeon.obj",
    "steelribs": "games/steelribs.obj",
    "Library": "surfaces/Library.obj",
}
# Only for Godot, and with one builder.
DENSE = {"sponza": "art/sponza.glb", "dense hills": "hills.obj"}
# Only for generated links.
LEDGES = {"nav_test": "games/nav_test.obj", "turbine": "games/turbine.obj"}
SCENES = {
    # One cell, with more triangles than a polygon's detail can count.
    "hills": lambda builder: (
        Baked([terrain(lambda x, y: np.sin(x / 2) * np.cos(y / 3), 20, 18)], builder=builder).mesh
    ),
    "spiral": lambda builder: (
        Baked([floor(-4, -4, 4, 4), *spiral(0.5, 2.5, 24, 16, 0.2)], builder=builder).mesh
    ),
    "far": lambda builder: (
        Baked(random_level(5), Placement(118, (5000.1, -4000.7, 120.3)), builder=builder).mesh
    ),
    # Unconnected, and each one cell over several corners of tiles.
    "storeys": lambda builder: Baked([floor(0, 0, 20, 20, z) for z in (0, 3)], builder=builder).mesh,
    # At radius 0, with corners that touch.
    "plan": lambda builder: baked_plan(random_plan(3, count=40), builder=builder),
}
MESHES = ["yard", "building", *SCENES, *LEVELS]


def open_file(path):
    """A level as `navmesh bake` opens it with no options."""
    return open_level(parse(["bake", str(path), "-o", "unused.json"], in_blender=False))


@cache
def made(name, builder, agent=None):
    if name in SCENES:
        return SCENES[name](builder)
    path = SAMPLES / f"{name}.blend"
    if file := (LEVELS | DENSE | LEDGES).get(name):
        path = Path(os.environ.get("NAVMESH_LEVELS", "")) / file
        if not path.is_file():
            pytest.skip(f"set NAVMESH_LEVELS to a folder that has {file}")
    else:
        pytest.importorskip("bpy")
    opened = open_file(path)
    settings = job.make_settings(**opened.settings | {"builder": builder})
    return job.run(opened.level, replace(settings, agent=agent or settings.agent), None)[0]


@cache
def authored():
    """A field with a patch of mud, a roof with a ladder, and a far ledge to jump down from."""
    pillars = [box(x, 8, x + 1, 9, 0, 1) for x in range(2, 38, 3)]
    level = [floor(0, 0, 40, 12), *pillars, floor(2, 14, 6, 18, 3), floor(30, 14, 36, 18, 2)]
    mesh = Baked(level, min_island=1, builder="asfv").mesh
    middles = np.array([mesh.vertices[list(cell)].mean(axis=0) for cell in mesh.cells])
    mud = shapely.contains_xy(shapely.box(10, 7.5, 30, 9.5), middles[:, 0], middles[:, 1])
    links = (
        Link((4, 11, 0), (4, 15, 3), name="Ladder"),
        Link((33, 15, 2), (27, 11, 0), two_way=False, cost=2.5, name="Jump"),
    )
    kinds = (AreaType("Ground"), AreaType("Mud", 50))
    return replace(mesh, area_types=kinds, area_type=mud.astype(int), links=links)


ATHLETE = Agent(drop_height=3, climb_height=1.2, jump_distance=2)
LINKED = ["blocks", *LEDGES]


@cache
def terraces():
    """A drop, a climb and a jump in a row, and a place on each of the four grounds."""
    level = [
        box(0, 0, 3, 3, -1, 2.8),
        box(3, 0, 6, 3, -1, 0.8),
        box(6, 0, 9, 3, -1, 0),
        floor(10.5, 0, 14, 3),
    ]
    return Baked(level, agent=ATHLETE).mesh, y_up(
        [(1.5, 1.5, 2.8), (4.5, 1.5, 0.8), (7.5, 1.5, 0), (12, 1.5, 0)]
    )


@cache
def linked(name):
    """A mesh with many generated links."""
    if name != "blocks":
        return made(name, "notch", agent=ATHLETE)
    random = np.random.default_rng(1)
    tops = [
        (x, y, *random.uniform(2, 4, 2), random.uniform(0, 3))
        for x, y in np.mgrid[:24:4, :24:4].reshape(2, -1).T
    ]
    level = [floor(x, y, x + width, y + depth, z) for x, y, width, depth, z in tops]
    return Baked(level, Placement(17.3), agent=ATHLETE).mesh


def scattered(mesh, count, seed=0):
    """Random points, even over the ground's area in plan, and their cells."""
    random = np.random.default_rng(seed)
    corners = mesh.surface.vertices[mesh.surface.triangles]
    area = shapely.area(shapely.polygons(corners))
    chosen = random.choice(len(area), count, p=area / area.sum())
    points = np.einsum("nk,nkd->nd", random.dirichlet([1, 1, 1], count), corners[chosen])
    return points, mesh.surface.cell[chosen]


@cache
def pairs_of(mesh):
    """100 random pairs and one across each island, with Y up, and the length of our path or None."""
    pairs = list(scattered(mesh, 200)[0].reshape(-1, 2, 3))
    corners = mesh.surface.vertices[mesh.surface.triangles]
    order = np.argsort(-shapely.area(shapely.polygons(corners)))
    for island in np.unique(mesh.island):
        middles = corners[order[mesh.island[mesh.surface.cell[order]] == island][:20]].mean(axis=1)
        pairs.append(middles[[0, np.linalg.norm(middles - middles[0], axis=1).argmax()]])
    routes = [mesh.find_path(*pair) for pair in pairs]
    return y_up(pairs), [route and route.length for route in routes]


def arrives(path, goal, within=0.02):
    return bool(path) and bool(np.linalg.norm(np.subtract(path[-1], goal)) < within)
