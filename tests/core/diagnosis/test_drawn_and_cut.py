"""Answers stay true with added ground, in a chunk, and with generated links."""

import numpy as np
import pytest
import shapely
from levels import box, divided, floor, indexed, wall

from navmesh_baker.core import Agent, BakeCache, Settings, Volume, bake, bake_polygon, explain
from navmesh_baker.core.diagnosis import inquiry
from navmesh_baker.core.diagnosis.rejected import rejected_ground
from navmesh_baker.core.diagnosis.routes import RouteGaps, missed_destinations
from navmesh_baker.core.model.outline import Outline
from navmesh_baker.core.pipeline.surface.shared.raster import rasterise

BANKS = [floor(0, 0, 4, 4), floor(6, 0, 10, 4)]
# A U that is open to the west, whose arms a cut at x = 6 parts.
HORSESHOE = [floor(0, 0, 8, 3), floor(0, 5, 8, 8), floor(8, 0, 11, 8)]
WEST = (-1, -1, 6, 9)


def strip(x0, x1, z=0.0, y0=1.9, y1=2.1, name="Beam"):
    return Outline([(x0, y0, z), (x1, y0, z), (x1, y1, z), (x0, y1, z)], name=name)


def why(level, point, **settings):
    return explain(*indexed(level), point, Settings(**settings))


def rejected(level, **settings):
    given = *indexed(level), Settings(**settings)
    ground = rejected_ground(*given, None, bake(*given))
    return {
        reason: shapely.union_all(shapely.polygons(corners[..., :2])) for reason, corners in ground.items()
    }


def broken(level, start, goal, **settings):
    given = *indexed(level), Settings(**settings)
    return RouteGaps(*given, None, bake(*given)).between(start, goal)


def missed(mesh):
    (miss,) = (warning for warning in mesh.warnings if getattr(warning, "destination", None))
    return miss


@pytest.mark.parametrize("under", [[], [floor(4, 0, 6, 4, -1.5)], [floor(4, 1.9, 6, 2.1)]])
def test_a_point_on_added_ground_is_about_that_ground(under):
    answer = why(BANKS + under, (5, 2, 0.2), added_ground=[strip(3, 7)], starts=[(1, 1, 0)])
    assert (answer.reason, answer.object) == ("walkable", "Beam")
    assert answer.point == pytest.approx((5, 2, 0))


def test_added_ground_that_is_no_mesh_says_why():
    assert why(BANKS, (5, 2, 0), added_ground=[strip(4.5, 5.5)], starts=[(1, 1, 0)]).reason == "not_connected"
    gate = Volume(shapely.box(4.9, 0, 5.1, 4), -1, 1, name="Gate")
    answer = why(BANKS, (5, 2, 0), added_ground=[strip(3, 7)], volumes=[gate])
    assert (answer.reason, answer.object) == ("blocked", "Gate")


def test_ground_that_gave_way_names_the_added_ground():
    answer = why(BANKS, (2, 2, 0), added_ground=[strip(1, 3, 0.7)])
    assert (answer.reason, answer.object) == ("blocked", "Beam")
    assert "0.70 m higher" in answer.message


def test_added_ground_is_not_shown_as_rejected():
    level, beam = [*BANKS, floor(4, 1.9, 6, 2.1)], shapely.box(3.8, 1.91, 6.2, 2.09)
    before, after = rejected(level), rejected(level, added_ground=[strip(3, 7)])
    assert before["too_near"].covers(beam)
    assert not any(shape.intersects(beam) for shape in after.values())
    assert after["too_near"].area == pytest.approx(before["too_near"].area - 2.6 * 0.2, abs=0.02)
    alone = rejected(BANKS[:1], added_ground=[strip(5, 6)])["not_connected"]
    assert alone.symmetric_difference(shapely.box(5, 1.9, 6, 2.1)).area < 1e-4


def test_a_floor_under_a_deck_that_was_drawn_is_still_connected():
    assert rejected(BANKS[:1], added_ground=[strip(1, 3, 0.7, 1, 3)])["not_connected"].area == pytest.approx(
        4
    )


@pytest.mark.parametrize(
    ("outline", "kind", "words"),
    [(strip(3, 5.5), "gap", "0.80 m short"), (strip(3, 7, 0.7), "step_too_high", "0.70 m")],
)
def test_a_break_at_added_ground_names_it(outline, kind, words):
    answer = broken(BANKS, (4.5, 2, outline.points[0][2]), (9, 2, 0), added_ground=[outline])
    assert (answer.kind, answer.objects, answer.remedy) == (kind, ("Beam",), {})
    assert words in answer


def test_the_way_to_a_destination_is_sought_over_added_ground():
    level = [*BANKS, floor(11, 0, 14, 4), floor(14, 0, 15, 4, 0), floor(17, 0, 20, 4)]
    beams = [strip(3, 7), strip(14, 18, name="Far")]
    settings = Settings(added_ground=beams, starts=[(1, 1, 0)], destinations=[(16, 2, 0)])
    mesh = bake(*indexed(level), settings)
    for answer in (missed(mesh), *missed_destinations(*indexed(level), settings, None, mesh)):
        assert answer.kind == "gap"
        assert answer.point[0] == pytest.approx(9.7, abs=0.01)
    plan = shapely.MultiPolygon([shapely.box(x, 0, x + 4, 4) for x in (0, 6, 11, 17)])
    assert missed(bake_polygon(plan, settings)).point[0] == pytest.approx(9.7, abs=0.01)


def test_a_beam_that_was_drawn_over_is_not_blamed_for_a_narrow_door():
    level = [*BANKS, floor(4, 1.9, 6, 2.1), wall(3.5, 0, 3.5, 1.75), wall(3.5, 2.25, 3.5, 4)]
    settings = Settings(added_ground=[strip(4.2, 7)], starts=[(1, 1, 0)], destinations=[(9, 2, 0)])
    assert "0.20 m wide" not in missed(bake(*indexed(level), settings))


def test_the_search_for_a_break_uses_the_callers_rasteriser_and_cache():
    calls = []

    def counted(*given):
        calls.append(1)
        return rasterise(*given)

    def renders(cache=None, **settings):
        calls.clear()
        settings = Settings(starts=[(1, 1, 0)], **settings)
        bake(*indexed(divided(BANKS, 0.15)), settings, rasteriser=counted, cache=cache)
        return len(calls)

    cache, goal = BakeCache(), [(9, 2, 0)]
    assert renders(cache, destinations=goal) > renders() > 0
    assert renders(cache, destinations=goal) == 0


def test_a_point_outside_the_bounds_is_said_to_be():
    assert why(HORSESHOE, (9, 4, 0), bounds=WEST).reason == "outside_bounds"
    assert why(HORSESHOE, (6, 1, 0), bounds=WEST).reason == "walkable"
    answer = broken(HORSESHOE, (1, 1, 0), (9, 4, 0), bounds=WEST)
    assert (answer.kind, answer.point) == ("outside_bounds", (6, 4, 0))


@pytest.mark.parametrize("starts", [[], [(1, 1, 0)], [(9, 4, 0)]])
def test_ground_that_reaches_the_cut_is_not_called_unconnected(starts):
    answer = why(HORSESHOE, (1, 6, 0), bounds=WEST, starts=starts)
    assert answer.reason == "walkable"
    assert "other chunks" in answer.message
    shown = rejected(HORSESHOE, bounds=WEST, starts=starts)
    assert shown["not_connected"].is_empty
    assert shown["too_near"].area == pytest.approx(2 * (6 * 3 - 5.7 * 2.4), abs=0.02)
    assert "outside the bounds" in broken(HORSESHOE, (1, 1, 0), (1, 6, 0), bounds=WEST, starts=starts)


def test_answers_go_by_generated_links(monkeypatch):
    level = [floor(0, 0, 12, 4), box(2, 0, 4, 4, 0, 0.9), box(8, 0, 10, 4, 0, 2.5)]
    agent = Agent(climb_height=1.0)
    assert why(level, (3, 2, 0.9), agent=agent).reason == "walkable"
    assert not rejected(level, agent=agent)["not_connected"].intersects(shapely.Point(3, 2))
    assert "climb height of 1 m" in why(level, (9, 2, 2.5), agent=agent).message

    baked = []
    monkeypatch.setattr(inquiry, "bake", lambda *a, **k: baked.append(bake(*a, **k)) or baked[-1])
    assert why(level, (1.9, 2, 0), agent=agent).reason == "too_near_wall"
    assert np.array_equal([len(mesh.links) for mesh in baked], [0])
