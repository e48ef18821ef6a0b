"""The notch builder, on floor plans at radius 0, where the cells must tile the plan exactly."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from plans import cell_shapes, random_plan, seeded, seeds, tiled

from navmesh_baker.core.builders.rings import is_cell


def notches(plan):
    count = 0
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(plan))):
        into = np.diff(shapely.get_coordinates(ring), axis=0)
        out = np.roll(into, -1, axis=0)
        count += int((into[:, 0] * out[:, 1] < into[:, 1] * out[:, 0]).sum())
    return count


def test_convex_plan_is_one_cell():
    assert len(tiled(shapely.Point(3, 4).buffer(5)).cells) == 1


def test_two_notches_that_face_each_other_share_a_portal():
    hourglass = shapely.Polygon([(0, 0), (4, 0), (2.5, 2), (4, 4), (0, 4), (1.5, 2)])
    mesh = tiled(hourglass)
    assert sorted(mesh.vertices[mesh.portals[0, :2], :2].tolist()) == [[1.5, 2], [2.5, 2]]
    assert len(mesh.cells) == 2


def test_notch_that_faces_a_wall_takes_the_shortest_way_to_it():
    mesh = tiled(shapely.Polygon([(0, 0), (20, 0), (20, 4), (10, 1), (0, 4)]))
    assert sorted(mesh.vertices[mesh.portals[0, :2], :2].tolist()) == [[10, 0], [10, 1]]


def test_notch_that_faces_a_portal_joins_both_its_ends_and_replaces_it():
    """Section 4.2. Three spikes point at the middle, and the third sees only the others' portal."""
    ring = [
        (-9, 1),
        (-1, 0),
        (-9, -1),
        (-9, -9),
        (-0.3, -9),
        (0, -3),
        (0.3, -9),
        (9, -9),
        (9, -1),
        (1, 0),
        (9, 1),
    ]
    plan = shapely.Polygon([*ring, (9, 9), (-9, 9)])
    mesh = tiled(plan)
    assert len(mesh.vertices) == len(ring) + 2
    assert len(mesh.cells) <= 4


def test_holes_that_touch_leave_no_way_between_them():
    holes = shapely.union_all([shapely.box(0, 0, 2, 2), shapely.box(2, 2, 4, 4)])
    assert tiled(shapely.box(-3, 0, 7, 4).difference(holes)).island.max() == 1
    assert tiled(shapely.box(-3, -3, 7, 7).difference(holes)).island.max() == 0


def test_components_and_an_island_in_a_hole():
    ring = shapely.box(0, 0, 9, 9).difference(shapely.box(2, 2, 7, 7))
    mesh = tiled(shapely.MultiPolygon([ring, shapely.box(4, 4, 5, 5), shapely.box(20, 0, 21, 1)]))
    assert sorted(np.bincount(mesh.island)) == [1, 1, 4]


@pytest.mark.parametrize("teeth", [3, 40])
def test_comb_needs_a_cell_for_each_tooth_and_one_for_the_back(teeth):
    comb = shapely.union_all(
        [
            shapely.box(0, 0, 2 * teeth + 1, 1),
            *(shapely.box(2 * k + 1, 0, 2 * k + 2, 5) for k in range(teeth)),
        ]
    )
    assert len(tiled(comb).cells) == teeth + 1


@seeded
@given(seeds)
def test_random_plans_are_tiled_near_the_lower_bound_with_no_needless_portal(seed):
    plan = random_plan(seed)
    mesh = tiled(plan)
    parts = shapely.get_parts(plan)
    spare = len(parts) - shapely.get_num_interior_rings(parts).sum()
    assert len(mesh.cells) <= math.ceil(1.1 * notches(plan)) + max(spare, len(parts))
    cells = cell_shapes(mesh)
    pairs = shapely.union(cells[mesh.portals[:, 2]], cells[mesh.portals[:, 3]])
    assert (shapely.area(shapely.convex_hull(pairs)) > shapely.area(pairs) + 1e-9).all()


def test_tiny_edge_does_not_hide_a_dent():
    assert not is_cell([(0, 0), (2, 0), (2, 1), (2, 1.000001), (3, 2), (0, 2)])
    assert is_cell([(0, 0), (2, 0), (2, 1), (2.000001, 1.000001), (2, 2), (0, 2)])
