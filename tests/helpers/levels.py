"""Levels built in code. A level is a list of (n, 3, 3) triangle arrays."""

from dataclasses import dataclass

import numpy as np
import pytest
import shapely
from soundness import assert_sound, cell_at

from navmesh_baker.core import Agent, Settings, bake


def quad(a, b, c, d):
    return np.array([[a, b, c], [a, c, d]], float)


def floor(x0, y0, x1, y1, z=0.0, z1=None):
    """Single-sided and facing up. With z1 it is a ramp that climbs along x."""
    z1 = z if z1 is None else z1
    return quad((x0, y0, z), (x1, y0, z1), (x1, y1, z1), (x0, y1, z))


def wall(x0, y0, x1, y1, z0=0.0, z1=3.0):
    """No thickness; it faces to the right of its direction."""
    return quad((x0, y0, z0), (x1, y1, z0), (x1, y1, z1), (x0, y0, z1))


def flipped(triangles):
    return triangles[:, ::-1]


def loft(bottom, top):
    """The closed solid between two convex counter-clockwise rings."""
    n = len(bottom)
    sides = [quad(bottom[i], bottom[(i + 1) % n], top[(i + 1) % n], top[i]) for i in range(n)]
    caps = [[top[0], top[i], top[i + 1]] for i in range(1, n - 1)]
    caps += [[bottom[0], bottom[i + 1], bottom[i]] for i in range(1, n - 1)]
    return np.concatenate([*sides, np.array(caps, float)])


def prism(ring, z0, z1):
    return loft([(x, y, z0) for x, y in ring], [(x, y, z1) for x, y in ring])


def box(x0, y0, x1, y1, z0, z1, taper=0.0):
    def ring(inset, z):
        a, b, c, d = x0 + inset, y0 + inset, x1 - inset, y1 - inset
        return [(a, b, z), (c, b, z), (c, d, z), (a, d, z)]

    return loft(ring(0, z0), ring(taper, z1))


def pole(x, y, radius, z0=0.0, z1=3.0, sides=12):
    angles = np.arange(sides) * 2 * np.pi / sides
    return prism(np.column_stack([x + radius * np.cos(angles), y + radius * np.sin(angles)]), z0, z1)


def spiral(inner, outer, steps, per_turn, rise):
    def tread(k):
        a, b = k * 2 * np.pi / per_turn, (k + 1) * 2 * np.pi / per_turn
        ring = [(r * np.cos(t), r * np.sin(t)) for r, t in ((inner, a), (outer, a), (outer, b), (inner, b))]
        return prism(ring, (k + 1) * rise - 0.05, (k + 1) * rise)

    return [tread(k) for k in range(steps)]


def two_storeys():
    """A hall, a ramp that climbs along x from (-3, 0..2), and a loft over the hall's east end."""
    return [floor(-5, -3, 5, 3), floor(-3, 0, 1, 2, 0, 2.5), floor(1, -3, 5, 3, 2.5)]


def terrain(height, size, cells):
    x, y = np.meshgrid(*[np.linspace(0, size, cells + 1)] * 2, indexing="ij")
    return sheet(np.dstack([x, y, height(x, y)]))


def indexed(level):
    vertices = np.concatenate(level).reshape(-1, 3)
    return vertices, np.arange(len(vertices)).reshape(-1, 3)


@dataclass(frozen=True)
class Placement:
    degrees: float = 0.0
    offset: tuple = (0.0, 0.0, 0.0)

    def __call__(self, points):
        c, s = np.cos(np.radians(self.degrees)), np.sin(np.radians(self.degrees))
        return np.asarray(points, float) @ np.array([[c, s, 0], [-s, c, 0], [0, 0, 1]]) + self.offset


HOME = Placement()
everywhere = pytest.mark.parametrize(
    "place",
    [
        pytest.param(HOME, marks=pytest.mark.home_or_far),
        pytest.param(Placement(45, (0.013, 0.071, 0.03)), marks=pytest.mark.turned),
        pytest.param(Placement(17.3, (-7.77, 3.21, -2.5)), marks=pytest.mark.turned),
        pytest.param(Placement(118, (5000.1, -4000.7, 120.3)), marks=pytest.mark.home_or_far),
    ],
    ids=["aligned", "diagonal", "skewed", "5km"],
)


def scatter(random, triangles, snap):
    offset = (*random.uniform(-6, 6, 2), 0)
    if snap:  # Edges then coincide, as they do in levels built on a grid.
        return Placement(90 * random.integers(4), np.round(offset))(triangles).round(9)
    return Placement(random.uniform(0, 360), offset)(triangles)


def random_level(seed):
    random = np.random.default_rng(seed)
    snap = random.random() < 0.5
    level = [floor(-8, -8, 8, 8)]
    for _ in range(random.integers(4, 16)):
        x, y, z = (
            np.ceil(random.uniform(0.1, [5, 4, 3.5]) * 5) / 5 if snap else random.uniform(0.1, [5, 4, 3.5])
        )
        options = [
            box(0, 0, x, y, 0, z),
            box(0, 0, x, y, z, z + 0.2),
            box(0, 0, x + 0.6, y + 0.6, 0, z / 6, 0.2),
            floor(0, 0, x + 1, y, 0, z),
            np.concatenate([floor(-z * 1.5, 0, 0, 1.6, 0, z), floor(0, -y, x + 1, y + 1.6, z)]),
            np.concatenate(
                [box(0.3 * k, 0, 0.3 * k + 0.3, y, 0, 0.2 * k + 0.2) for k in range(int(z * 5) + 1)]
            ),
            wall(0, 0, x, 0, 0, z),
            pole(0, 0, y / 8, 0, z, 7),
        ]
        level.append(scatter(random, options[random.integers(len(options))], snap))
    return level


class Baked:
    """A level that is placed, baked and checked, and asked about in its own coordinates."""

    def __init__(self, level, place=HOME, objects=None, rasteriser=None, agent=None, **settings):
        vertices, triangles = indexed(level)
        settings = Settings(agent=agent or Agent(), **{"min_island": 0.0} | settings)
        self.place = place
        self.mesh = bake(place(vertices), triangles, settings, objects=objects, rasteriser=rasteriser)
        assert_sound(self.mesh)

    def cell(self, point):
        return cell_at(self.mesh, self.place(point))[0]

    def height(self, point):
        return cell_at(self.mesh, self.place(point))[1] - self.place.offset[2]

    def covers(self, point):
        return self.cell(point) is not None

    def joins(self, a, b):
        """Both points must be on the mesh."""
        seen, edge = {-1}, [self.cell(a)]
        assert self.covers(a), f"no mesh at {a}"
        assert self.covers(b), f"no mesh at {b}"
        while edge:
            seen.update(edge)
            edge = {other for cell in edge for other in self.mesh.neighbors[cell]} - seen
        return self.cell(b) in seen

    def plan(self, z):
        """The cells that lie at one height, as one shape in world coordinates."""
        rings = [self.mesh.vertices[list(cell)] for cell in self.mesh.cells]
        level = [ring[:, :2] for ring in rings if np.abs(ring[:, 2] - self.place.offset[2] - z).max() < 0.01]
        return shapely.union_all([shapely.Polygon(ring) for ring in level])


def divided(level, size):
    """The same level with every edge halved until none is longer than a size, as T-junctions allow."""

    def halve(triangles):
        done = []
        while len(triangles):
            lengths = np.linalg.norm(np.roll(triangles, -1, axis=1) - triangles, axis=2)
            long = lengths.max(axis=1) > size
            done.append(triangles[~long])
            order = (lengths[long].argmax(axis=1)[:, None] + np.arange(3)) % 3
            a, b, c = np.take_along_axis(triangles[long], order[..., None], axis=1).transpose(1, 0, 2)
            triangles = np.concatenate(
                [np.stack(t, axis=1) for t in ((a, (a + b) / 2, c), ((a + b) / 2, b, c))]
            )
        return np.concatenate(done)

    return [halve(part) for part in level]


def ball(x, y, z, radii, rings=6):
    around, up = np.meshgrid(
        np.linspace(0, 2 * np.pi, 2 * rings + 1), np.linspace(-np.pi / 2, np.pi / 2, rings + 1), indexing="ij"
    )
    return sheet(
        np.dstack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)]) * radii + (x, y, z)
    )


def sheet(p):
    """The triangles of an (n, m, 3) grid of points."""
    a, b, c, d = p[:-1, :-1], p[1:, :-1], p[1:, 1:], p[:-1, 1:]
    return np.concatenate([np.stack(t, axis=2).reshape(-1, 3, 3) for t in ((a, b, c), (a, c, d))])


def rough(x0, y0, x1, y1, height=lambda x, y: 0 * x, noise=0.02, pitch=0.05, seed=0):
    """Ground as a scanner gives it: a fine grid whose heights are off by up to the noise."""
    x, y = np.meshgrid(
        *(np.linspace(a, b, round((b - a) / pitch) + 1) for a, b in ((x0, x1), (y0, y1))), indexing="ij"
    )
    return sheet(
        np.dstack([x, y, height(x, y) + np.random.default_rng(seed).uniform(-noise, noise, x.shape)])
    )


def grass(random, count, x0, y0, x1, y1, height=0.25):
    """Cards that lean a little."""
    card = quad((-0.15, 0, -0.02), (0.15, 0, -0.02), (0.15, 0.08, height), (-0.15, 0.08, height))
    spots = random.uniform((x0, y0, 0), (x1, y1, 0), (count, 3))
    return np.concatenate([Placement(random.uniform(0, 360), at)(card) for at in spots])


def stones(random, x0, y0, x1, y1, proud=0.04):
    """Cobbles, side by side."""
    spots = np.mgrid[x0:x1:0.22, y0:y1:0.22].reshape(2, -1).T
    return np.concatenate(
        [ball(x, y, 0, random.uniform(0.8, 1, 3) * (0.12, 0.12, proud), 3) for x, y in spots]
    )
