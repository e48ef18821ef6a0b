"""Floor plans built in code, and the seeding that property tests share."""

import numpy as np
import pytest
import shapely
from hypothesis import settings
from hypothesis import strategies as st
from shapely import affinity
from soundness import assert_sound

from navmesh_baker.core import Agent, Settings, bake_polygon
from navmesh_baker.core.model.mesh import Surface, find_neighbors
from navmesh_baker.core.navmesh import Navmesh

seeded = settings(max_examples=25, derandomize=True, deadline=None, database=None)
seeds = st.integers(0, 2**32 - 1)
builders = pytest.mark.parametrize("builder", ["notch", "asfv", "ecm"])


def random_obstacle(random, size=20.0, snap=False):
    """A box, a turned box or a concave star. Snapped ones touch and share edges."""
    x, y = random.uniform(0, size, 2)
    if snap:
        x, y = round(x), round(y)
        return shapely.box(x, y, x + random.integers(1, 4), y + random.integers(1, 4))
    if random.random() < 0.3:
        angles = (np.arange(7) + random.uniform(0, 0.8, 7)) * 2 * np.pi / 7
        return shapely.Polygon(
            random.uniform(0.4, 2, (7, 1)) * np.c_[np.cos(angles), np.sin(angles)] + (x, y)
        )
    box = shapely.box(x, y, x + random.uniform(0.2, 4), y + random.uniform(0.2, 3))
    return affinity.rotate(box, random.choice([0, random.uniform(0, 180)]))


def random_plan(seed, count=14, size=20.0):
    random = np.random.default_rng(seed)
    things = [random_obstacle(random, size, snap=seed % 3 == 0) for _ in range(count)]
    return shapely.box(0, 0, size, size).difference(shapely.union_all(things))


def cell_shapes(mesh):
    return np.array([shapely.Polygon(mesh.vertices[list(cell), :2]) for cell in mesh.cells])


def covered(mesh):
    return shapely.union_all(cell_shapes(mesh))


def baked_plan(plan, radius=0.0, **options):
    return bake_polygon(plan, Settings(agent=Agent(radius=radius), min_island=0, **options))


def tiled(plan, **options):
    """Baked at radius 0, where the cells must tile the plan exactly."""
    mesh = baked_plan(plan, **options)
    assert_sound(mesh)
    assert covered(mesh).symmetric_difference(plan).area < 3e-6 * plan.length
    return mesh


def chessboard(size):
    """A square floor with a cell on every square metre."""
    x, y = np.mgrid[: size + 1, : size + 1].reshape(2, -1)
    vertices = np.column_stack([x, y, np.zeros(len(x))])
    squares = np.flatnonzero((x < size) & (y < size))[:, None] + (0, size + 1, size + 2, 1)
    cells = tuple(map(tuple, squares.tolist()))
    triangles = squares[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    return Navmesh(
        builder="notch",
        agent=Agent(),
        vertices=vertices,
        cells=cells,
        neighbors=find_neighbors(cells),
        layer=np.zeros(len(cells), int),
        layer_names=("Floor",),
        surface=Surface(vertices=vertices, triangles=triangles, cell=np.arange(len(triangles)) // 2),
    )
