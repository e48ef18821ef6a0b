"""Edits that are made to be degenerate, each checked for soundness, and now and then against a fresh bake.

    python tests/helpers/campaign.py [EDITS] [FIRST SEED]

The tests run a few hundred. With no arguments this runs 20,000.
"""

import logging
import math
import sys
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import shapely
from levels import Placement, box, floor, indexed
from shapely import affinity
from soundness import assert_sound

from navmesh_baker.core import Agent, NavmeshError, SceneObject, Settings, Volume, bake, bake_polygon

BUILDERS = ("notch", "asfv", "ecm")
SPARES = (0, 0, 0, 0, 1e-6, -1e-6, 2e-6, 1e-5, 3e-5, 1e-4, 5e-4, 1e-3)
# Arcs are chords, so a bake and an edit may differ on a gap that is within this of the agent's radius.
DOUBT = 0.005
# The editor and its mesh cut the ground into different triangles, which tells at the corner of a step's face.
NEAR = 5e-3


@dataclass
class World:
    """A floor plan or a level, built on a grid and then turned."""

    unit: float
    place: Placement
    plan: object = None
    level: list = None
    floors: list = None

    def turned(self, shape):
        return shapely.transform(shape, lambda xy: self.place(np.c_[xy, np.zeros(len(xy))])[:, :2])

    def bake(self, radius, builder="notch", obstacles=()):
        volumes = [
            Volume(shape if shape.area else shape.buffer(1e-5, cap_style="square"), z - 1.4, z + 1.8)
            for shape, z in obstacles
        ]
        settings = Settings(agent=Agent(radius=radius), builder=builder, min_island=0, volumes=volumes)
        if self.plan:
            return bake_polygon(self.turned(self.plan), settings)
        vertices, triangles = indexed(self.level)
        objects = [
            SceneObject(str(n), len(part), floor=name)
            for n, (part, name) in enumerate(zip(self.level, self.floors, strict=True))
        ]
        return bake(self.place(vertices), triangles, settings, objects=objects)


def make_world(random, unit, is_level):
    degrees = random.choice([0, 0, 45, 72.52, 15 * random.integers(24), random.uniform(0, 360)])
    place = Placement(degrees, (*random.choice([0, 0.013, 5000.1]) * np.array([1, -0.8]), 0))
    if not is_level:
        corners = unit * random.integers(0, 22, (4, 2))
        holes = shapely.box(*corners.T, *(corners + unit * random.integers(1, 7, (4, 2))).T)
        return World(unit, place, plan=shapely.box(0, 0, 28 * unit, 24 * unit) - shapely.union_all(holes))
    # A hall, stairs up to a landing, and a ramp back to a loft over the hall.
    stairs = np.concatenate([floor(6 + 0.5 * k, 0, 6.5 + 0.5 * k, 2, 0.25 * (k + 1)) for k in range(8)])
    level = [floor(0, 0, 6, 7), box(2, 3, 3, 4, 0, 4), stairs, floor(10, 0, 13, 7, 2)]
    level += [floor(6, 5, 10, 7, 4, 2), floor(0, 0, 6, 7, 4)]
    floors = ["a", "a", "b", "c", "b", "d"] if random.random() < 0.7 else [None] * 6
    return World(unit, place, level=level, floors=floors)


def _block(random, unit, corner, along):
    """A box, or now and then a line, a point, a wedge or an L, to the left of a direction from a corner."""
    x, y = unit * random.integers(1, 6, 2)
    kinds = [[(0, 0), (x, 0)], [(0, 0)], [(0, 0), (x, 0), (0, y)], [(0, 0), (x, y), (-x, y)]]
    kinds += [[(0, 0), (x + unit, 0), (x + unit, unit), (unit, unit), (unit, y + unit), (0, y + unit)]]
    kinds += [[(0, 0), (x, 0), (x, y), (0, y)]] * 10
    points = corner + along * np.array([complex(*point) for point in kinds[random.integers(len(kinds))]])
    points = np.c_[points.real, points.imag]
    return {1: shapely.Point, 2: shapely.LineString}.get(len(points), shapely.Polygon)(points)


def degenerate(random, world, mesh, standing):
    """A footprint and its height, in some exact relation to the grid, another obstacle or a cell."""
    unit, radius, kind = world.unit, mesh.agent.radius, random.random()
    ring = mesh.vertices[list(mesh.cells[random.integers(len(mesh.cells))])]
    spare = random.choice(SPARES)
    if kind < 0.3:
        (x, y, z), (ox, oy, _) = ring[0], world.place.offset
        along = np.exp(1j * np.radians(world.place.degrees))
        at = np.round(complex(x - ox, y - oy) / along / unit) + complex(*random.integers(-3, 3, 2))
        corner, along = complex(ox, oy) + along * (unit * at + spare), along * 1j ** random.integers(4)
        return _block(random, unit, corner, along), z
    if kind < 0.6 and standing:
        shape, z = standing[random.integers(len(standing))]
        if shape.length == 0 or random.random() < 0.1:
            return affinity.translate(shape, spare), z
        ring = np.c_[
            (points := shapely.get_coordinates(shape)[:-1] if shape.area else shape.coords), [z] * len(points)
        ]
        apart = random.choice([0, 0, 2 * radius, 2 * radius, radius])
    else:
        # Its grown side on a wall, portal or connection; its own side on that; or on the wall behind it.
        apart = random.choice([radius, radius, 0, -radius])
    at = random.integers(len(ring))
    (ax, ay, z), (bx, by, _) = ring[[at, at - 1]][:: random.choice([1, -1])]
    along = complex(bx - ax, by - ay) / np.hypot(bx - ax, by - ay)
    shift = random.choice([0, 0, radius, -radius, 2 * radius, unit * random.integers(-3, 4)])
    return _block(random, unit, complex(ax, ay) + along * complex(shift, apart + spare), along), z


def _islands(mesh, points):
    return np.array([mesh.island[spot.cell] if (spot := mesh.nearest(p, 0.1)) else -1 for p in points])


def _joined(mesh, points):
    islands = _islands(mesh, points)
    return (islands[:, None] == islands) & (islands >= 0)


def compare(world, mesh, standing):
    """ "equal" if the same places are joined as in a fresh bake; "in doubt" if only a tight gap differs."""
    radius = mesh.agent.radius
    roomy = world.bake(radius + 0.15, obstacles=standing)
    points = roomy.surface.vertices[roomy.surface.triangles].mean(axis=1)
    points = points[np.unique(roomy.surface.cell, return_index=True)[1]]
    joined = _joined(mesh, points)
    assert joined.diagonal().all(), "open ground is missing"
    if (joined == _joined(world.bake(radius, mesh.builder, standing), points)).all():
        return "equal"
    assert (joined >= _joined(world.bake(radius + DOUBT, obstacles=standing), points)).all(), "a way is shut"
    if radius:
        thin = world.bake(radius - DOUBT, obstacles=standing)
        assert (joined <= _joined(thin, points)).all(), "a way is open"
    return "in doubt"


def assert_same_answers(random, live, mesh):
    """The editor answers as the mesh that it gives does."""
    a, b = (mesh.random_point(random).point for _ in range(2))
    off = a + random.normal(size=3)
    assert live.cell_ids[mesh.locate(a).cell] == live.locate(a).cell
    assert abs(live.nearest(off).distance - mesh.nearest(off).distance) < NEAR
    assert abs(live.raycast(a, b).distance - mesh.raycast(a, b).distance) < NEAR
    assert np.allclose(live.slide(a, b).point, mesh.slide(a, b).point, rtol=0, atol=NEAR)
    ours, theirs = live.find_path(a, b, partial=True), mesh.find_path(a, b, partial=True)
    assert ours.partial == theirs.partial == (live.find_path(a, b) is None)
    assert abs(math.dist(ours.points[-1], b) - math.dist(theirs.points[-1], b)) < NEAR
    assert ours.partial or abs(ours.cost - theirs.cost) < NEAR
    assert mesh.find_path(a, live.random_point(random, a, random.choice([1, np.inf])).point)
    if mesh.builder == "ecm":
        assert abs(live.clearance(a).distance - mesh.clearance(a).distance) < 1e-5
        ours, theirs = live.widest(a, b), mesh.widest(a, b)
        assert abs((ours.width if ours else 0) - (theirs.width if theirs else 0)) < 1e-4
        assert (live.find_corridor(a, b, 0.2) is None) == (mesh.find_corridor(a, b, 0.2) is None)


@dataclass
class Run:
    """One world and its edits."""

    seed: int
    edits: int = 50
    tally: Counter = field(default_factory=Counter)

    def __iter__(self):
        """Yields the editor after each edit."""
        random = np.random.default_rng(self.seed)
        radius = random.choice([0.25, 0.25, 0.3, 0.3, 0])
        world = make_world(random, radius or 0.25, is_level=self.seed // 3 % 2)
        mesh = baked = world.bake(radius, BUILDERS[self.seed % 3])
        live, standing = mesh.edit(), {}
        for turn in range(self.edits):
            chosen = list(standing)[random.integers(len(standing))] if standing else None
            shape, z = degenerate(random, world, mesh, list(standing.values()))
            where = shape, baked.nearest((*shape.centroid.coords[0], z)).point[2]
            if random.random() > len(standing) / 14:
                standing[live.add(*where)] = where
            elif random.random() < 0.5:
                live.move(chosen, *where)
                standing[chosen] = where
            else:
                live.remove(chosen)
                del standing[chosen]
            if turn % 7 == 6:
                live.merge_cells()
            assert_sound(mesh := live.navmesh())
            assert_same_answers(np.random.default_rng([self.seed, turn]), live, mesh)
            self.tally["edits"] += 1
            if turn % 10 == 9:
                self.tally[compare(world, mesh, list(standing.values()))] += 1
                shapes = [shape for shape, _ in standing.values() if shape.area]
                if world.plan and mesh.medial_axis and len(shapes) == len(standing):
                    _check_axis(mesh.medial_axis, world.turned(world.plan), shapes)
            yield live


def _check_axis(axis, plan, shapes):
    walls = shapely.GeometryCollection([plan.boundary, *shapes])
    assert np.abs(shapely.distance(walls, shapely.points(axis.vertices[:, :2])) - axis.clearance).max() < 1e-3


def main(edits=20_000, first=0):
    tally, failures = Counter(), 0
    handler = logging.Handler()
    handler.emit = lambda record: tally.update([f"retries of {record.args[0]!r}"])
    logging.getLogger("navmesh_baker").addHandler(handler)
    for seed in range(first, first + edits // Run.edits):
        run = Run(seed)
        try:
            for _ in run:
                pass
        except (NavmeshError, AssertionError) as error:
            failures += 1
            print(f"Seed {seed}, edit {run.tally['edits']}: {error!r}", flush=True)
        tally += run.tally
    print(dict(tally), f"{failures} failures")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
