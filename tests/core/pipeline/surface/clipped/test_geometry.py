"""Walls, cracks, solids, stairs and terrain, as artists build them."""

import numpy as np
import pytest
import shapely
from levels import Baked, box, everywhere, flipped, floor, pole, spiral, terrain, wall

from navmesh_baker.core import Agent

pytestmark = everywhere
ROOM = floor(-5, -3, 5, 3)
ROOM_AREA = 9.4 * 5.4
WEST, EAST = (-4, 0, 0), (4, 0, 0)


@pytest.mark.parametrize("radius", [0.0, 0.3])
def test_wall_of_no_thickness_blocks(place, radius):
    assert not Baked([ROOM, wall(0, -3, 0.7, 3)], place, agent=Agent(radius=radius)).joins(WEST, EAST)


def test_wall_standing_in_a_crack_blocks(place):
    level = [floor(-5, -3, -0.02, 3), floor(0.02, -3, 5, 3), wall(0, -3, 0, 3)]
    assert not Baked(level, place).joins(WEST, EAST)


@pytest.mark.parametrize("thickness", [0.002, 0.02, 0.4])
def test_agent_keeps_its_radius_from_a_pole(place, thickness):
    plan = Baked([ROOM, pole(0.1, 0.2, thickness)], place).plan(0)
    assert plan.distance(shapely.Point(place((0.1, 0.2, 0))[:2])) == pytest.approx(0.3 + thickness, abs=0.02)


def test_handrail_blocks(place):
    assert not Baked([ROOM, box(0, -3, 0.01, 3, 0.9, 0.91)], place).joins(WEST, EAST)


@pytest.mark.parametrize("gap", [0.0, 1e-5, 0.003, 0.05])
def test_unwelded_tiles_with_t_junctions_are_one_floor(place, gap):
    def tile(x0, y0, x1, y1):
        return floor(max(x0 + gap / 2, -5), max(y0 + gap / 2, -3), min(x1 - gap / 2, 5), min(y1 - gap / 2, 3))

    rows = [(-3.5 + y, 0.37 * (y % 3 == 0)) for y in range(7)]
    level = [tile(x + shift, y, x + shift + 1, y + 1) for y, shift in rows for x in np.arange(-5.5, 5)]
    mesh = Baked(level, place).mesh
    assert len(mesh.cells) == 1
    assert mesh.area == pytest.approx(ROOM_AREA, abs=0.03)


def test_uneven_tiles_are_one_floor(place):
    lift = iter(np.random.default_rng(1).uniform(0, 0.03, 60))
    level = [
        box(x, y, x + 0.98, y + 0.98, -0.1, next(lift), 0.01) for x in range(-5, 5) for y in range(-3, 3)
    ]
    mesh = Baked(level, place).mesh
    assert len(mesh.cells) == 1
    assert mesh.area == pytest.approx(9.36 * 5.36, abs=0.05)


def test_gap_wider_than_a_crack_is_a_drop(place):
    assert not Baked([floor(-5, -3, 0, 3), floor(0.06, -3, 5, 3)], place).joins(WEST, EAST)


@pytest.mark.parametrize("z", [0.8, 2.5])
def test_boardwalk_is_whole_though_the_ground_shows_through(place, z):
    boards = [box(0.2 * k, -1, 0.2 * k + 0.16, 1, z - 0.03, z) for k in range(20)]
    baked = Baked([floor(-8, -3, 6, 3), floor(-5, -1, 0, 1, 0, z), *boards], place)
    assert baked.joins((-7, 0, 0), (3.5, 0, z))
    assert all(baked.covers((x, 0.68, z)) for x in np.arange(0.1, 3.5, 0.05))


def test_doubled_and_interpenetrating_faces_do_no_harm(place):
    level = [
        ROOM,
        ROOM,
        flipped(ROOM),
        floor(-2, -2, 3, 1),
        floor(-1, -1, 1, 1, 5e-4),
        floor(0, 0, 4, 2, -0.05, 0.05),
    ]
    mesh = Baked([*level, box(-3, -2, 2, 2, -1, 0)], place).mesh
    assert len(mesh.cells) == 1
    assert mesh.area == pytest.approx(ROOM_AREA, abs=0.01)


@pytest.mark.parametrize("radius", [0.0, 0.3])
@pytest.mark.parametrize("bottom", [0.0, -0.5, 0.1])
def test_no_mesh_inside_a_solid(place, bottom, radius):
    baked = Baked([ROOM, box(-2, -2, 2, 2, bottom, 3)], place, agent=Agent(radius=radius))
    assert not baked.covers((0, 0, 0))
    assert baked.covers((0, 0, 3))
    assert baked.joins(WEST, EAST)


def test_no_mesh_inside_solids_that_overlap_stack_or_have_no_bottom(place):
    level = [ROOM, box(-3, -2, 1, 2, 0, 4)[:-2], box(0, -1, 3, 1.5, -1, 3), box(-2.5, -1.5, -0.5, 1, 4, 7)]
    baked = Baked(level, place)
    assert not any(map(baked.covers, [(-2, 0, 0), (0.5, 0, 0), (2, 0, 0), (-1.5, 0, 4)]))


def test_no_mesh_inside_a_solid_that_open_surfaces_run_through(place):
    level = [ROOM, box(-2, -2, 2, 2, 0, 3), wall(1.9, 3, 1.9, -3), floor(-3, 1.5, 4, 1.9, 0, 2.5)]
    assert not Baked(level, place).covers((0, 0, 0))


def test_sealed_room_is_no_solid(place):
    shell, lining = box(-5.2, -3.2, 5.2, 3.2, -0.2, 3.2), flipped(box(-5, -3, 5, 3, 0, 3))
    assert Baked([shell, lining], place).plan(0).area == pytest.approx(ROOM_AREA, abs=0.03)


def test_single_sided_floor_above_another_is_no_solid(place):
    mesh = Baked([ROOM, floor(-5, -3, 5, 3, 2), floor(-5, -3, 5, 3, 4)], place).mesh
    assert mesh.area == pytest.approx(3 * ROOM_AREA, abs=0.01)
    assert mesh.layer_names == ("Layer 1", "Layer 2", "Layer 3")


@pytest.mark.parametrize("thickness", [None, 0.04, 3.0], ids=["sheets", "open", "solid"])
def test_stairs_join_their_floors_with_true_treads(place, thickness):
    def tread(k):
        x, z = -2 + 0.28 * k, 0.2 * (k + 1)
        return (
            box(x, 0, x + 0.3, 1.2, max(z - thickness, 0), z) if thickness else floor(x, 0, x + 0.28, 1.2, z)
        )

    baked = Baked([floor(-5, -3, 7, 3), *map(tread, range(15)), floor(2.2, -3, 7, 3, 3)], place)
    assert baked.joins(WEST, (5, 0, 3))
    assert baked.covers((5, 0, 0))
    for k in range(15):
        assert baked.height((-1.9 + 0.28 * k, 0.6, 0.2 * (k + 1))) == pytest.approx(0.2 * (k + 1), abs=1e-3)


@pytest.mark.parametrize("inner", [0.02, 0.15, 0.8])
@pytest.mark.parametrize("missing", [0, 3])
def test_spiral_stairs_join_their_floors_and_never_the_turn_below(place, inner, missing):
    treads = spiral(inner, inner + 1.3, 32, 16, 0.18)
    del treads[20 : 20 + missing]
    level = [floor(-4, -4, 4, 4), pole(0, 0, inner, 0, 8), *treads, floor(inner, 0, 4, 3, 32 * 0.18)]
    assert Baked(level, place).joins((3, -3, 0), (3, 2, 32 * 0.18)) == (not missing)


@pytest.mark.parametrize(("degrees", "climbs"), [(44, True), (45, True), (46, False), (70, False)])
@pytest.mark.parametrize("strips", [1, 40])
def test_steep_slope_is_not_climbed_in_small_steps(place, degrees, climbs, strips):
    run = 2 / np.tan(np.radians(degrees))
    slope = [
        floor(run * k / strips, -3, run * (k + 1) / strips, 3, 2 * k / strips, 2 * (k + 1) / strips)
        for k in range(strips)
    ]
    assert (
        Baked([floor(-5, -3, 0, 3), *slope, floor(run, -3, 5, 3, 2)], place).joins(WEST, (4, 0, 2)) == climbs
    )


@pytest.mark.parametrize(
    "bump",
    [
        box(-2, -1, 2, 1, 0, 0.3, 0.2),
        box(-0.2, -0.2, 0.2, 0.2, 0, 0.3, 0.2),
        box(-2, -1, 2, 1, 0, 0.38, 0.06),
    ],
    ids=["dais", "spike", "kerb"],
)
def test_low_bevelled_things_are_walked_over(place, bump):
    mesh = Baked([ROOM, bump], place).mesh
    assert len(mesh.cells) == 1
    assert mesh.area == pytest.approx(ROOM_AREA, abs=0.01)


def test_ridge_higher_than_a_step_is_not_climbed_by_its_bevels(place):
    ridge = box(-0.4, -1.9, 0.4, 1.9, 0, 0.5, 0.2)
    assert not Baked([ROOM, ridge], place, agent=Agent(radius=0.15)).joins(WEST, (0, 0, 0.5))


def test_surface_stays_on_terrain(place):
    ground = terrain(lambda x, y: np.sin(x / 2) * np.cos(y / 3), 12, 16)
    baked = Baked([ground], place, height_error=0.001)
    assert len(baked.mesh.cells) == 1
    for middle in ground.mean(axis=1)[::5]:
        if 0.31 < middle[:2].min() < middle[:2].max() < 11.69:
            assert baked.height(middle) == pytest.approx(middle[2], abs=1e-3)


def test_flat_floors_are_at_their_true_height_up_to_a_step(place):
    baked = Baked([floor(-5, -3, 5, 3, 0.1234), box(0, -1, 2, 1, 0, 0.4321)], place)
    for x, z in [(-4, 0.1234), (-0.01, 0.1234), (0.01, 0.4321), (1.99, 0.4321), (2.01, 0.1234)]:
        assert baked.height((x, 0, z)) == pytest.approx(z, abs=1e-3)


@pytest.mark.parametrize(
    "extra",
    [floor(9000, 7000, 9001, 7001, 300)[:1], floor(-1000, -1000, 1000, 1000, -3)],
    ids=["stray", "plane"],
)
def test_far_or_huge_geometry_costs_no_accuracy(place, extra):
    level = [ROOM, box(0, -3, 0.2, 0, 0, 3), box(0, 0.62, 0.2, 3, 0, 3)]
    alone, beside = Baked(level, place), Baked([*level, extra], place)
    assert beside.joins(WEST, EAST)
    assert beside.plan(0).symmetric_difference(alone.plan(0)).area < 1e-3
