"""A live obstacle blocks the ground and the links that are level with it, and no others."""

import math

import numpy as np
import pytest
import shapely
from levels import Baked, box, floor
from plans import builders
from soundness import assert_sound

from navmesh_baker.core import Agent, Link, NavmeshError
from navmesh_baker.core.dynamic.solids import footprints_of

# A street, and beside it a pavement 0.6 m up with a ramp at each end.
STREET = [floor(0, 0, 12, 3), floor(0, 3, 1, 5), floor(11, 3, 12, 5), box(3, 3, 9, 5, 0, 0.6)]
STREET += [floor(1, 3, 3, 5, 0, 0.6), floor(9, 3, 11, 5, 0.6, 0)]
GATE, ALONG = shapely.box(5.9, -1, 6.1, 6), ((0.5, 1, 0), (11.5, 1, 0))
ATHLETE = Agent(drop_height=3, climb_height=1.2, jump_distance=2)
GAP, ACROSS = [floor(-3, 0, 0, 2), floor(1.5, 0, 5, 2)], ((-2, 1, 0), (4, 1, 0))
SHUTTER = shapely.box(0.7, -1, 0.8, 5)


def has_route(live, ends):
    """The editor and its navmesh must agree."""
    assert_sound(mesh := live.navmesh())
    assert bool(live.find_path(*ends)) == bool(mesh.find_path(*ends))
    return bool(live.find_path(*ends))


def with_solid(mesh, *parts):
    live = mesh.edit()
    for shape, z, height in footprints_of(live._scene, np.concatenate(parts)):
        live.add(shape, z, height=height)
    return live


@builders
@pytest.mark.parametrize(
    ("z", "height", "street", "pavement"),
    [(0, None, False, False), (0.6, None, False, False), (0, 0.6, False, True), (2, 0.1, True, False)],
)
def test_a_gate_shuts_each_level_that_it_stands_in(builder, z, height, street, pavement):
    mesh = Baked(STREET, builder=builder).mesh
    gate = (live := mesh.edit()).add(GATE, z, height=height)
    assert [bool(live.locate(point)) for point in ((6, 1, 0), (6, 4, 0.6))] == [street, pavement]
    assert has_route(live, ALONG) == (street or pavement)
    if builder == "ecm":
        assert bool(live.find_corridor(*ALONG, 0.2)) == (street or pavement)
    live.remove(gate)
    assert live.navmesh().area == pytest.approx(mesh.area, abs=1e-3)


@builders
def test_a_pillar_blocks_the_floors_up_to_its_top_and_keeps_its_height_when_moved(builder):
    level = [part for z in (0, 3, 6) for part in (floor(0, 0, 8, 8, z), box(3, 3, 4, 4, z, z + 0.5))]
    live = Baked(level, builder=builder).mesh.edit()

    def blocked(x):
        assert_sound(live.navmesh())
        return [z for z in (0, 3, 6) if not live.locate((x, 5, z))]

    pillar = live.add(shapely.box(4.5, 4.5, 5.5, 5.5), height=6)
    assert blocked(5) == [0, 3]
    live.move(pillar, shapely.box(1.5, 4.5, 2.5, 5.5))
    assert (blocked(5), blocked(2)) == ([], [0, 3])
    live.move(pillar, shapely.box(1.5, 4.5, 2.5, 5.5), 3, height=math.inf)
    assert blocked(2) == [3, 6]


def test_a_crate_on_the_roof_of_a_duct_leaves_the_duct_open():
    live = Baked([floor(0, 0, 8, 4), box(2, 0, 6, 4, 1.1, 1.2)], agent=Agent(crouch_height=1)).mesh.edit()
    live.add(shapely.box(3.5, -1, 4.5, 5), 1.2)
    assert not live.find_path((2.5, 2, 1.2), (5.5, 2, 1.2))
    assert has_route(live, ((1, 2, 0), (7, 2, 0)))


@pytest.mark.parametrize("height", [0, -1, math.nan, "tall"])
def test_a_height_that_is_no_length_is_refused(height):
    with pytest.raises(NavmeshError, match="obstacle's height"):
        Baked(GAP).mesh.edit().add(SHUTTER, height=height)


@builders
def test_a_jump_is_closed_for_as_long_as_any_obstacle_is_in_its_way(builder):
    live = Baked(GAP, agent=ATHLETE, builder=builder).mesh.edit()
    first, second = live.add(SHUTTER), live.add(SHUTTER)
    live.remove(first)
    assert not has_route(live, ACROSS)
    for z, is_open in ((1.8, True), (1.7, False), (-1.8, True), (-1.7, False)):
        live.move(second, SHUTTER, z)
        assert has_route(live, ACROSS) == is_open
    live.remove(second)
    assert has_route(live, ACROSS)


@pytest.mark.parametrize(("aside", "is_open"), [(0.28, False), (0.32, True)])
def test_the_way_is_as_wide_as_the_body(aside, is_open):
    live = (mesh := Baked(GAP, agent=ATHLETE).mesh).edit()
    live.add(shapely.Point(0.75, mesh.links[0].start[1] + aside))
    assert has_route(live, ACROSS) == is_open


def test_a_beam_over_the_foot_of_a_drop_closes_it():
    live = Baked([floor(-3, 0, 0, 2, 3), floor(0, 0, 5, 2)], agent=ATHLETE).mesh.edit()
    live.add(shapely.box(0.3, -1, 0.4, 3), 2, height=0.1)
    assert live.locate((0.35, 1, 0))
    assert not has_route(live, ((-2, 1, 3), (4, 1, 0)))


def test_a_designers_link_passes_through_an_obstacle():
    live = Baked(GAP, links=[Link(*ACROSS)]).mesh.edit()
    live.add(SHUTTER)
    assert has_route(live, ACROSS)


def test_a_solid_blocks_with_its_real_heights():
    street, gap = Baked(STREET).mesh, Baked(GAP, agent=ATHLETE).mesh
    assert not has_route(with_solid(street, box(5.9, -1, 6.1, 6, 0, 1)), ALONG)
    assert has_route(with_solid(street, box(5.9, -1, 6.1, 6, 0, 0.5)), ALONG)
    posts = [box(5.9, y, 6.1, y + 0.1, 0, 2.2) for y in (-1, 6)]
    arch = with_solid(street, *posts, box(5.9, -1, 6.1, 6, 2, 2.2))
    assert [bool(arch.locate(point)) for point in ((6, 1, 0), (6, 4, 0.6))] == [True, False]
    assert not has_route(with_solid(gap, box(0.7, -1, 0.8, 5, -1, 1)), ACROSS)
    assert has_route(with_solid(gap, box(0.7, -1, 0.8, 5, 1.9, 3)), ACROSS)
