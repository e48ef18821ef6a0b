"""The ASFV builder."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from levels import Baked, box, everywhere, two_storeys
from plans import baked_plan, cell_shapes, random_plan, seeded, seeds, tiled
from shapely import affinity

from navmesh_baker.core import NavmeshError

YARD = shapely.box(0, 0, 20, 12).difference(shapely.box(8, 4, 12, 8))


def cell_around(mesh, x, y):
    return cell_shapes(mesh)[mesh.locate((x, y, 0)).cell]


def test_room_with_a_pillar_is_four_boxes():
    cells = cell_shapes(tiled(YARD, builder="asfv"))
    assert shapely.equals(cells, shapely.envelope(cells)).tolist() == [True] * 4


def test_corner_splits_to_follow_a_slanted_wall():
    assert len(tiled(shapely.Polygon([(0, 0), (9, 0), (9, 3), (5, 8), (0, 8)]), builder="asfv").cells) == 1
    assert len(tiled(shapely.Point(0, 0).buffer(5), builder="asfv").cells) == 1


def test_side_stops_at_an_intruding_vertex_and_the_rest_is_reseeded():
    plan = shapely.Polygon([(0, 0), (10, 0), (7, 3), (10, 6), (0, 6)])
    mesh = tiled(plan, builder="asfv", seeds=[(2, 3, 0)])
    assert cell_around(mesh, 2, 3).equals(shapely.box(0, 0, 7, 6))
    assert len(mesh.cells) == 3


@pytest.mark.parametrize(("seed", "bounds"), [((2, 6), (0, 0, 8, 12)), ((10, 1), (0, 0, 20, 4))])
def test_extra_seed_grows_first(seed, bounds):
    assert cell_around(tiled(YARD, builder="asfv", seeds=[(*seed, 0)]), *seed).bounds == bounds


def test_seed_off_the_mesh_is_reported():
    assert "(10, 6, 0)" in baked_plan(YARD, builder="asfv", seeds=[(10, 6, 0)]).warnings[0]


def test_seed_spacing_changes_the_regions_but_not_the_ground():
    meshes = [tiled(random_plan(1), builder="asfv", seed_spacing=spacing) for spacing in (0.5, 5, 500)]
    assert len({mesh.cells for mesh in meshes}) == 3


def test_too_many_seeds_are_refused():
    with pytest.raises(NavmeshError, match=r"seed spacing of 0\.01 m"):
        baked_plan(YARD, builder="asfv", seed_spacing=0.01)


@seeded
@given(seeds, st.sampled_from([0, 1e-5, 1e-3, 30]))
def test_random_plans_are_tiled_with_portals_along_the_axes(seed, degrees):
    mesh = tiled(affinity.rotate(random_plan(seed), degrees), builder="asfv")
    spans = np.abs(np.diff(mesh.vertices[mesh.portals[:, :2], :2], axis=1)[:, 0])
    assert spans[spans.min(axis=1) < 0.01].sum() > 0.85 * spans.sum()


def test_corners_nearly_in_line_leave_no_sliver():
    plan = shapely.box(0, 0, 20, 12).difference(shapely.box(3, 4, 5, 8) | shapely.box(14, 4.0002, 16, 8.0003))
    cells = cell_shapes(tiled(plan, builder="asfv", seeds=[(10, 1, 0), (10, 11, 0)]))
    assert (shapely.area(cells) > 0.1 * shapely.length(cells)).all()


@everywhere
def test_every_layer_is_covered_as_by_the_notch_builder(place):
    level = [*two_storeys(), box(2, -1, 3, 0, 2.5, 3.5)]
    grown = Baked(level, place, builder="asfv")
    assert grown.mesh.area == pytest.approx(Baked(level, place).mesh.area, abs=1e-3)
    assert grown.joins((4, 0, 0), (4, 0, 2.5))
