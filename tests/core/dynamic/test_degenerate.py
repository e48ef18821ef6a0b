"""Edits whose obstacles touch, line up, or stand exactly an agent's width apart."""

import numpy as np
import pytest
import shapely
from axes import assert_axis_of
from campaign import Run
from levels import Baked, box, floor
from plans import baked_plan, builders
from shapely import affinity
from soundness import assert_sound


@builders
@pytest.mark.parametrize("radius", [0.25, 0.3])
@pytest.mark.parametrize("spare", [0, 2e-6, 1e-3])
def test_crate_an_agents_width_from_a_wall_shuts_the_way_unless_there_is_room(builder, radius, spare, caplog):
    room = shapely.box(0, 0, 8, 6) - shapely.box(3, 2, 5, 4)
    crate = shapely.box(4.5, 2 * radius + spare, 6.5, 1.5)
    for degrees in range(0, 90, 15):

        def turned(shape, degrees=degrees):
            return affinity.rotate(shape, degrees, origin=(0, 0))

        live = baked_plan(turned(room), radius, builder=builder).edit()
        live.add(turned(crate))
        assert_sound(live.navmesh())
        ends = [(*turned(shapely.Point(x, radius + spare / 2)).coords[0], 0) for x in (3.5, 7.5)]
        assert (live.find_path(*ends).length < 4.01) == (spare == 1e-3)
    assert not caplog.records


@pytest.mark.parametrize("degrees", np.linspace(2.52, 162.52, 17))
def test_crates_that_overlap_along_a_shared_line_need_no_retry(degrees, caplog):
    room, *crates = (
        affinity.rotate(shapely.box(*bounds), degrees, origin=(0, 0))
        for bounds in [(0, 0, 9, 6), (2, 2, 4, 3), (3, 2, 6, 3.5), (3.5, 0, 5, 2)]
    )
    live = baked_plan(room, 0.3, builder="ecm").edit()
    handles = [live.add(crate) for crate in crates]
    live.remove(handles[1])
    assert_axis_of(live.navmesh().medial_axis, room - crates[0].buffer(2e-6) - crates[2].buffer(2e-6), 2e-4)
    assert not caplog.records


@pytest.mark.parametrize("seed", range(12))
def test_short_campaign_has_no_refusal_and_agrees_with_fresh_bakes(seed):
    """Each edit is checked as it is made."""
    run = Run(seed, edits=30)
    assert len(list(run)) == 30
    assert run.tally["equal"] + run.tally["in doubt"] == 3


@pytest.mark.parametrize(("seed", "edits"), [(1007, 32), (1239, 1)])
def test_height_surface_stays_whole_where_vertices_and_creases_are_a_rounding_apart(seed, edits):
    assert_sound(list(Run(seed, edits))[-1].navmesh())


@builders
@pytest.mark.parametrize("rise", [0, 0.15])
@pytest.mark.parametrize("spare", [0.02, -0.02])
def test_gap_between_a_crate_and_a_baked_corner_is_open_if_the_agent_fits(builder, rise, spare):
    """The bake's mitre reaches 12 cm into the gap, and a step may run through it."""
    level = [floor(0, 0, 5.15, 8), floor(5.15, 0, 12, 8, rise), box(4, -1, 5, 4, -1, 3)]
    mesh = Baked(level, builder=builder).mesh
    live, corner = mesh.edit(), np.add((5, 4), (0.6 + spare) / np.sqrt(2))
    crate = live.add(shapely.box(*corner, 7, 9))
    assert_sound(live.navmesh())
    for asked in (live, live.navmesh()):
        assert (asked.find_path((1, 1, 0), (11, 1, rise)) is not None) == (spare > 0)
        assert asked.locate((5.05, 5, 0.1)).point[2] == pytest.approx(0, abs=1e-3)
        assert asked.locate((5.5, 3.5, 0.1)).point[2] == pytest.approx(rise, abs=1e-3)
    live.remove(crate)
    assert live.navmesh().area == pytest.approx(mesh.area, abs=1e-4)
