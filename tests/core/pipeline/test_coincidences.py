"""Exact coincidences in sound levels, which must be baked at the first attempt."""

import numpy as np
import pytest
import shapely
from levels import Baked, Placement, box, floor
from plans import baked_plan
from shapely import affinity

from navmesh_baker.core.builders import Seeding, build
from navmesh_baker.core.geometry.shapes import edges_of


@pytest.mark.parametrize("spare", [0, 1e-6, 2e-6, 1e-5, 3e-5])
@pytest.mark.parametrize("degrees", [0, 45, 128.588])
def test_gap_exactly_as_wide_as_the_agent_needs_no_retry(caplog, spare, degrees):
    plan = shapely.box(0, 0, 9, 6) - shapely.box(3, 0.6 + spare, 5, 3)
    baked_plan(affinity.rotate(plan, degrees), 0.3)
    Baked([floor(0, 0, 9, 6), box(3, 0.6005 + spare, 5, 3, 0, 3)], Placement(degrees))
    assert not caplog.records


@pytest.mark.parametrize("builder", ["notch", "asfv", "ecm", "delaunay"])
def test_corner_that_touches_the_side_of_a_hole_is_built(builder):
    outer = [
        (24.499844, 2.99953),
        (24.4, 2),
        (27, 2),
        (27, 5),
        (24.4, 5),
        (24.482031, 3.270416),
        (24.5, 3.09915),
    ]
    hole = [(24.5, 3.001249), (24.5, 3.099732), (24.519011, 3.271932), (25, 3.1)]
    polygon = shapely.Polygon(outer, [hole])
    cells = build(builder, polygon, Seeding(np.empty((0, 2)))).polygons()
    assert shapely.is_valid(cells).all()
    assert shapely.union_all(cells).symmetric_difference(polygon).area < 1e-5


def test_piece_that_a_crack_has_cut_in_two_keeps_its_edges():
    """With none, it would never be found to lie under other ground."""
    halves = shapely.box(0, 0, 4, 4) - shapely.box(1, 0, 1.01, 4)
    edges, owner = edges_of([shapely.box(9, 9, 10, 10), halves])
    assert owner.tolist() == [0] * 4 + [1] * 8
    (ax, ay), (bx, by) = edges[owner == 1].transpose(1, 2, 0)
    assert (ax * by - ay * bx).sum() / 2 == pytest.approx(halves.area)
