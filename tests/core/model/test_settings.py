"""Start points, small islands, roles, floors and ready surfaces."""

import pytest
import shapely
from levels import Baked, box, flipped, floor, indexed, wall

from navmesh_baker.core import Agent, NavmeshError, SceneObject, Settings, bake, bake_polygon

ROOM = floor(-5, -3, 5, 3)
CRATE = box(0, 0, 1.2, 1.2, 0, 1)
WEST, EAST = (-4, 0, 0), (4, 0, 0)


def named(*items, **options):
    objects = [SceneObject(name, len(faces), **marks) for name, faces, marks in items]
    return Baked([faces for _, faces, _ in items], objects=objects, **options)


@pytest.mark.parametrize(("limit", "kept"), [(0.3, True), (0.4, False)])
def test_min_island_is_compared_with_the_area_of_the_mesh(limit, kept):
    assert Baked([ROOM, CRATE], min_island=limit).covers((0.6, 0.6, 1)) == kept


def test_start_points_keep_what_they_reach_however_small():
    level = [ROOM, CRATE, wall(-2, -3, -2, 3)]
    baked = Baked(level, starts=[(4, 0, 0.9), (0.6, 0.6, 1)], min_island=5)
    assert [baked.covers(point) for point in (WEST, EAST, (0.6, 0.6, 1))] == [False, True, True]


def test_start_point_off_the_ground_is_refused():
    with pytest.raises(NavmeshError, match=r"start point \(0, 0, 9\)"):
        Baked([ROOM], starts=[(0, 0, 9)])


def test_start_point_chooses_a_part_of_a_plan():
    plan = shapely.MultiPolygon([shapely.box(0, 0, 2, 2), shapely.box(5, 0, 9, 2)])
    assert bake_polygon(plan, Settings(starts=[(1, 1, 0)])).area == pytest.approx(1.4**2)


@pytest.mark.parametrize(("limit", "crossed"), [(0.07, False), (0.08, True)])
def test_max_gap_decides_whether_planks_are_a_bridge(limit, crossed):
    planks = [box(-2 + 0.28 * k, -1, -1.8 + 0.28 * k, 1, -0.05, 0) for k in range(15)]
    level = [floor(-5, -3, -2, 3), *planks, floor(2, -3, 5, 3)]
    assert Baked(level, max_gap=limit).joins(WEST, EAST) == crossed


def test_obstacle_blocks_however_low_and_is_never_walked_on():
    baked = named(("room", ROOM, {}), ("bed", box(-1, -3, 1, 3, 0, 0.05), {"role": "obstacle"}))
    assert not baked.joins(WEST, EAST)
    assert not baked.covers((0, 0, 0.05))


def test_floor_that_faces_down_is_named_and_two_sided_accepts_it():
    items = ("room", ROOM, {}), ("terrace", flipped(floor(5, -3, 9, 3)), {})
    plain, accepting = named(*items), named(*items, two_sided=True)
    assert not plain.covers((7, 0, 0))
    assert "'terrace'" in plain.mesh.warnings[0]
    assert accepting.joins(WEST, (7, 0, 0))
    assert not accepting.mesh.warnings


def test_undersides_and_ceilings_raise_no_warning():
    shell = flipped(box(-5, -3, 5, 3, 0, 3))
    assert not named(("room", shell, {}), ("shelf", box(0, 0, 3, 2, 2, 2.1), {})).mesh.warnings


def test_floors_become_named_layers_that_connect_where_their_ground_meets():
    baked = named(
        ("hall", ROOM, {"floor": "Ground"}),
        ("ramp", floor(-3, 0, 1, 2, 0, 2.5), {"floor": "Ramp"}),
        ("loft", floor(1, -3, 5, 3, 2.5), {"floor": "Loft"}),
    )
    mesh = baked.mesh
    assert mesh.layer_names == ("Ground", "Ramp", "Loft")
    assert baked.joins(WEST, (4, 0, 2.5))
    places = [(-3.02, 1, 0), (-2.98, 1, 0), (0.98, 1, 2.5), (1.02, 1, 2.5), (4, 0, 0)]
    assert [mesh.layer[baked.cell(place)] for place in places] == [0, 1, 1, 2, 0]


def test_ready_surface_is_taken_as_it_is_with_no_render():
    def no_render(*_):
        raise AssertionError("rendered")

    surface = [floor(0, 0, 2, 2), floor(2, 0, 3, 2, 0, 3), flipped(floor(3, 0, 5, 2, 3))]
    items = [(str(i), faces, {"role": "surface"}) for i, faces in enumerate(surface)]
    baked = named(*items, ("lid", box(0, 0, 2, 2, 0.5, 1), {}), agent=Agent(radius=0), rasteriser=no_render)
    assert baked.mesh.area == pytest.approx(10, abs=0.01)
    assert baked.joins((1, 1, 0), (4, 1, 3))


def test_progress_rises_to_one():
    done = []
    bake(*indexed([ROOM, CRATE]), progress=lambda _, fraction: done.append(fraction))
    assert done == sorted(done)
    assert done[0] < done[-1] == 1


@pytest.mark.parametrize("kind", ["uint8", "int32", "uint64"])
def test_indices_may_be_any_kind_of_integer(kind):
    vertices, triangles = indexed([ROOM, CRATE])
    assert bake(vertices, triangles.astype(kind)).cells == bake(vertices, triangles).cells
