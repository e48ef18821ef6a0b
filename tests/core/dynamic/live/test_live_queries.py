"""The editor's own queries. The campaign also compares them with its mesh's after every edit."""

import numpy as np
import pytest
import shapely
from levels import Baked, terrain
from plans import baked_plan, builders

from navmesh_baker.core import AreaType, Link, NavmeshError, Volume
from navmesh_baker.core.corridors import network
from navmesh_baker.core.dynamic import scene
from navmesh_baker.core.dynamic.live.islands import LiveIslands
from navmesh_baker.core.dynamic.live.views import LiveViews

HALL = shapely.box(0, 0, 12, 8)


def test_work_of_an_edit_and_its_queries_does_not_grow_with_the_level(monkeypatch):
    work = []
    for owner, name in ((LiveViews, "_open"), (LiveIslands, "_spread"), (network.Network, "_join")):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given, real=real: work.append(given[1]) or real(*given))
    monkeypatch.setattr(scene, "snapshot", None)
    counts = []
    for side in (5, 12):
        spots = [(x, y) for x in range(2, 5 * side, 5) for y in range(2, 5 * side, 5)]
        pillars = shapely.union_all([shapely.box(x, y, x + 1, y + 1) for x, y in spots])
        live = baked_plan(shapely.box(0, 0, 5 * side, 5 * side) - pillars, 0.3, builder="ecm").edit()
        live.clearance((1, 1, 0))
        work.clear()
        live.add(shapely.box(9, 9, 10, 10.5))
        assert live.find_path((8, 10, 0), (11, 10, 0)).length > 3.3
        assert live.clearance((11, 10, 0)).distance == pytest.approx(1)
        assert live.find_corridor((8, 10, 0), (11, 10, 0)).route.length > 3.3
        counts.append(sum(len(item) if isinstance(item, list) else 1 for item in work))
    assert counts[1] <= 1.3 * counts[0]


@builders
def test_spots_name_cells_by_id_and_an_old_hint_does_no_harm(builder):
    live = baked_plan(HALL, 0.3, builder=builder).edit()
    old = live.locate((2, 2, 0)).cell
    live.add(shapely.box(5, 3, 7, 5))
    spot = live.locate((2, 2, 0), hint=old)
    assert spot.cell in live.last_update.added
    assert shapely.Polygon(live.outline(spot.cell)).contains(shapely.Point(2, 2))
    assert live.locate((6, 4, 0), hint=spot.cell) is None
    assert live.raycast((1, 4, 0), (11, 4, 0)).point == pytest.approx((4.7, 4, 0))
    assert live.nearest((5.5, 4, 0)).point == pytest.approx((4.7, 4, 0))


def test_obstacle_closes_a_link_until_it_goes_and_mud_still_costs():
    mud = Volume(shapely.box(0, 0, 3, 8), area_type=AreaType("Mud", 4))
    link = Link((7, 1, 0), (10, 1, 0))
    live = baked_plan(HALL - shapely.box(8, 0, 9, 8), 0.3, links=[link], volumes=[mud]).edit()
    ends = (1, 1, 0), (11, 1, 0)
    assert live.find_path(*ends).cost == pytest.approx(16, abs=1e-3)
    crate = live.add(shapely.box(6.8, 0.8, 7.2, 1.2))
    assert live.find_path(*ends) is None
    live.move(crate, shapely.box(2, 4, 7, 5))
    assert live.find_path(*ends).cost == pytest.approx(16, abs=1e-3)


def test_path_is_back_when_an_obstacle_leaves_a_link_and_the_start_is_far_from_the_edit():
    """The start's island keeps its number, so what it was known to reach must be forgotten."""
    pillars = shapely.union_all([shapely.box(x, 3, x + 1, 5) for x in range(4, 56, 4)])
    plan = shapely.box(0, 0, 60, 8) - pillars - shapely.box(30, 0, 31, 8)
    link = Link((29.5, 1, 0), (31.5, 1, 0))
    live, ends = baked_plan(plan, 0.3, links=[link]).edit(), ((1, 1, 0), (59, 1, 0))
    crate = live.add(shapely.box(29.3, 0.8, 29.7, 1.2))
    assert live.find_path(*ends) is None
    live.remove(crate)
    route = live.find_path(*ends)
    assert route is not None
    assert route.length == pytest.approx(58)


def test_new_cells_follow_rough_ground():
    mesh = Baked([terrain(lambda x, y: np.sin(x) * np.cos(y) / 2, 10, 10)]).mesh
    live, rng = mesh.edit(), np.random.default_rng(0)
    live.add(shapely.box(4, 4, 6, 6))
    points = [live.random_point(rng).point for _ in range(50)]
    points += live.find_path((1, 5, 0), (9, 5, 0)).points.tolist()
    assert max(mesh.nearest(point).distance for point in points) < 1e-4


def test_corridor_queries_need_a_map_and_follow_a_baked_obstacle_that_leaves():
    with pytest.raises(NavmeshError, match="no corridor map"):
        baked_plan(HALL).edit().clearance((1, 1, 0))
    live = baked_plan(HALL - shapely.box(5, 1, 7, 5), builder="ecm").edit()
    assert [bottleneck.width for bottleneck in live.bottlenecks(4)] == pytest.approx([1, 3])
    crate = live.add(shapely.box(5.5, 7.5, 6.5, 8))
    assert live.widest((2, 4, 0), (10, 4, 0)).width == pytest.approx(2.5)
    assert [bottleneck.width for bottleneck in live.bottlenecks(4)] == pytest.approx([1, 2.5])
    live.remove(crate)
    live.remove(live.baked_obstacle(shapely.Point(6, 3)))
    assert live.clearance((6, 4, 0)).distance == pytest.approx(4)


def test_queries_say_when_obstacles_cover_everything():
    live = baked_plan(HALL, 0.3).edit()
    live.add(HALL)
    assert (live.locate((1, 1, 0)), live.nearest((1, 1, 0))) == (None, None)
    for ask in (
        lambda: live.find_path((1, 1, 0), (2, 2, 0)),
        lambda: live.random_point(np.random.default_rng()),
    ):
        with pytest.raises(NavmeshError, match="cover all of the mesh"):
            ask()
