"""An area volume claims the ground that it holds, and none over or under it."""

import numpy as np
import pytest
import shapely
from levels import HOME, Baked, Placement, indexed, random_level, terrain

from navmesh_baker.core import AreaType, Settings, Volume, bake

MUD, TOP = AreaType("Mud", 3), 0.5


@pytest.mark.parametrize("seed", [0, 2, 18, 22, 25])
def test_a_volume_on_the_floor_claims_no_ramp_above_it(seed):
    footprint = shapely.Point(0, 0).buffer(6, 3)
    mesh = bake(*indexed(random_level(seed)), Settings(volumes=[Volume(footprint, -1, TOP, area_type=MUD)]))
    corners = mesh.surface.vertices[mesh.surface.triangles]
    is_mud = mesh.area_type[mesh.surface.cell] == mesh.area_types.index(MUD)
    middles, area = corners.mean(axis=1), shapely.area(shapely.polygons(corners))
    assert area[is_mud & (middles[:, 2] > TOP + 0.1)].sum() < 0.002
    is_held = shapely.contains_xy(footprint, *middles[:, :2].T) & (middles[:, 2] < TOP)
    assert area[is_held & ~is_mud].sum() == pytest.approx(0, abs=0.01)
    assert area[is_mud].sum() > 50


def slope(x, y):
    return 0.2 * x + 0.05 * y


def hill(x, y):
    return 2 - 0.02 * ((x - 5) ** 2 + (y - 5) ** 2) + 0.1 * x


@pytest.mark.parametrize("kind", [MUD, None], ids=["area", "blocker"])
@pytest.mark.parametrize(("height", "cells", "top"), [(slope, 1, 1.2), (slope, 60, 1.2), (hill, 60, 2.3)])
@pytest.mark.parametrize("place", [HOME, Placement(17.3)], ids=["aligned", "skewed"])
def test_top_of_a_volume_meets_rendered_ground_in_a_true_line(height, cells, top, kind, place):
    volume, radius = Volume(shapely.box(-20, -20, 20, 20), -5, top, area_type=kind), 0.0 if kind else 0.3
    mesh = Baked([terrain(height, 10, cells)], place, volumes=[volume], render_all=True).mesh
    free = [cell for cell, kind in zip(mesh.cells, mesh.area_type, strict=True) if kind == 0]
    back = Placement(-place.degrees)
    outline = shapely.union_all([shapely.Polygon(back(mesh.vertices[list(cell)])) for cell in free]).boundary
    x, y = shapely.get_coordinates(outline.segmentize(0.05).intersection(shapely.box(1, 1, 9, 9))).T
    steepness = np.hypot(height(x + 1e-3, y) - height(x, y), height(x, y + 1e-3) - height(x, y)) / 1e-3
    beyond = (height(x, y) - top) / steepness
    assert len(beyond) > 100
    # Simplifying cuts across the curve around a blocker.
    assert beyond.min() > radius - 0.02
    assert beyond.max() < radius + (0.02 if kind or height is slope else 0.1)
    if height is slope:
        assert len(mesh.vertices) <= 8
