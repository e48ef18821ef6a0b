"""Destinations, and the facts that warnings and explanations carry."""

import math
import pickle
from dataclasses import fields, replace

import numpy as np
import pytest
import shapely
from levels import box, everywhere, flipped, floor, indexed, wall

from navmesh_baker.core import (
    Agent,
    Link,
    Outline,
    SceneObject,
    Settings,
    Volume,
    bake,
    bake_polygon,
    explain,
    load,
)

START = (1, 1, 0)
HALL = {"Floor": floor(0, 0, 12, 6)}
WEST = {"West": floor(0, 0, 7, 6)}


def baked(parts, place=lambda points: points, **settings):
    vertices, triangles = indexed(list(parts.values()))
    objects = [SceneObject(name, len(part)) for name, part in parts.items()]
    return bake(place(vertices), triangles, mended(Settings(), settings), objects=objects)


def mended(settings, values):
    agent = {field.name: values[field.name] for field in fields(Agent) if field.name in values}
    rest = {name: value for name, value in values.items() if name not in agent}
    return replace(settings, agent=replace(settings.agent, **agent), **rest)


def missed(mesh):
    return [warning for warning in mesh.warnings if getattr(warning, "destination", None)]


def doorway(width):
    return {"Left": box(7, -1, 7.2, 4, 0, 3), "Right": box(7, 4 + width, 7.2, 7, 0, 3)}


# The level, the destination's height, the kind, the objects, the remedy, and the break's y if it has one.
BREAKS = {
    "door": (HALL | doorway(0.5), 0, "too_narrow", ("Left", "Right"), {"radius": 0.24}, 4.25),
    "lintel": (
        HALL | doorway(1) | {"Beam": box(7, 4, 7.2, 5, 1.5, 3)},
        *(0, "ceiling_too_low", ("Beam",), {"height": 1.5}, 4.5),
    ),
    "plank": (
        WEST | {"Plank": floor(7, 4, 8, 4.4), "East": floor(8, 0, 12, 6)},
        *(0, "too_narrow", (), {"radius": 0.19}, 4.2),
    ),
    "kerb": (
        HALL | {"Dock": box(7, 0, 12, 6, 0, 0.55)},
        0.55,
        "step_too_high",
        ("Dock",),
        {"max_step": 0.55},
        3,
    ),
    "trench": (WEST | {"East": floor(7.28, 0, 12, 6)}, 0, "gap", (), {"max_gap": 0.3}, 3),
    "bank": (
        WEST | {"Bank": floor(7, 0, 8, 6, 0, 1.3), "East": floor(8, 0, 12, 6, 1.3)},
        *(1.3, "too_steep", ("Bank",), {"max_slope": 53}, 3),
    ),
    "ridge": (
        WEST
        | {
            "Ridge": np.concatenate([floor(7, 0, 7.5, 6, 0, 0.6), floor(7.5, 0, 8, 6, 0.6, 0)]),
            "East": floor(8, 0, 12, 6),
        },
        *(0, "too_steep", ("Ridge",), {"max_slope": 51}, 3),
    ),
    "flipped": (
        WEST | {"Deck": flipped(floor(7, 0, 8, 6)), "East": floor(8, 0, 12, 6)},
        *(0, "faces_down", ("Deck",), {"two_sided": True}, 3),
    ),
    "wall": (HALL | {"Wall": wall(7, -1, 7, 7)}, 0, "wall", ("Wall",), {}, 3),
    "deck": (HALL | {"Deck": floor(8, 1, 11.5, 5, 2.5)}, 2.5, "step_too_high", ("Deck",), {}, None),
}


@pytest.mark.parametrize("starts", [[START], []], ids=["from a start", "from the main ground"])
@pytest.mark.parametrize("case", BREAKS)
def test_break_is_placed_and_its_remedy_opens_the_way(case, starts):
    parts, z, kind, objects, remedy, y = BREAKS[case]
    given = {"starts": starts, "destinations": [(2, 5, 0), (10, 2, z)]}
    mesh = baked(parts, **given)
    (warning,) = missed(mesh)
    assert (warning.destination, warning.kind, warning.objects, warning.remedy) == (
        (10, 2, z),
        kind,
        objects,
        remedy,
    )
    assert mesh.find_path(START, warning.point, snap=0.01)
    assert y is None or math.dist(warning.point[:2], (6.8, y)) < 0.45
    if remedy:
        mesh = baked(parts, **given, **remedy)
        assert mesh.find_path(START, (10, 2, z))
        assert not missed(mesh)


@everywhere
def test_doorway_is_found_wherever_the_level_is(place):
    (warning,) = missed(
        baked(HALL | doorway(0.5), place, starts=[place(START)], destinations=[place((10, 2, 0))])
    )
    assert "0.50 m wide" in warning
    assert math.dist(warning.point, place((6.8, 4.25, 0))) < 0.45


def test_narrow_passage_that_bends_is_preferred_to_a_thin_wall():
    parts = HALL | {
        "Screen": box(7, -1, 7.1, 3, 0, 3),
        "Hook": np.concatenate([box(5, 3, 7.1, 3.1, 0, 3), box(5, 3.55, 7.65, 7, 0, 3)]),
        "Back": box(7.55, 2, 7.65, 3.55, 0, 3),
    }
    (warning,) = missed(baked(parts, starts=[START], destinations=[(10, 2, 0)]))
    assert (warning.kind, warning.remedy) == ("too_narrow", {"radius": 0.22})
    assert math.dist(warning.point, (4.8, 3.3, 0)) < 0.45


@pytest.mark.parametrize("starts", [[START], []])
def test_links_count_in_the_way_that_they_go(starts):
    parts, given = WEST | {"East": floor(9, 0, 12, 6)}, {"starts": starts, "destinations": [(10, 2, 0)]}
    assert not missed(baked(parts, links=[Link((6, 3, 0), (10, 3, 0), two_way=False)], **given))
    (warning,) = missed(
        baked(parts, links=[Link((10, 3, 0), (6, 3, 0), two_way=False, name="Drop")], **given)
    )
    assert (warning.kind, warning.objects, warning.point) == ("one_way", ("Drop",), (6, 3, 0))


def test_first_of_two_breaks_is_named_and_not_the_drop_under_the_destination():
    parts = HALL | {
        "Low": floor(2, 7, 5, 9, 0, 1.2),
        "Foot": floor(0, 6, 2, 9),
        "Middle": floor(5, 7, 8, 9, 1.7, 2.0),
        "Deck": floor(8, 2, 12, 9, 2.5),
    }
    (warning,) = missed(baked(parts, starts=[START], destinations=[(10, 4, 2.5)]))
    assert (warning.objects, warning.remedy) == (("Middle",), {"max_step": 0.5})


def test_break_is_toward_the_ground_that_leads_to_the_destination():
    parts = WEST | {"Porch": floor(-4, 0, -0.2, 6), "East": floor(9, 0, 12, 6)}
    lift = Link((-2, 3, 0), (10, 3, 0), two_way=False)
    (warning,) = missed(baked(parts, starts=[START], destinations=[(10, 2, 0)], links=[lift]))
    assert (warning.kind, warning.point[0]) == ("gap", pytest.approx(0.3, abs=0.01))


@pytest.mark.parametrize(
    ("goal", "kind"),
    [((6.95, 3, 0), None), ((0.02, 0.02, 1.5), None), ((7.05, 3, 0), "wall"), ((30, 3, 0), "no_ground")],
)
def test_destination_may_be_beside_a_wall_but_not_behind_it(goal, kind):
    warnings = missed(baked(HALL | {"Wall": wall(7, -1, 7, 7)}, starts=[START], destinations=[goal]))
    assert [warning.kind for warning in warnings] == [kind] * bool(kind)


@pytest.mark.parametrize("starts", [[START], []])
@pytest.mark.parametrize(("top", "kind"), [(5.5, "too_narrow"), (6, "wall"), (1, "blocked")])
def test_floor_plan_has_destinations_too(starts, top, kind):
    plan = shapely.box(0, 0, 12, 6).difference(shapely.box(7, 0, 7.2, top))
    volumes = [Volume(shapely.box(7, 0, 7.2, 6))] * (kind == "blocked")
    mesh = bake_polygon(plan, Settings(starts=starts, destinations=[(10, 2, 0), (2, 2, 0)], volumes=volumes))
    assert [(warning.destination, warning.kind) for warning in mesh.warnings] == [((10, 2, 0), kind)]


def test_destinations_change_no_cell_and_findings_are_saved_as_text(tmp_path):
    mesh = baked(HALL | doorway(0.5), destinations=[(10, 2, 0)])
    assert np.array_equal(mesh.vertices, baked(HALL | doorway(0.5)).vertices)
    assert vars(pickle.loads(pickle.dumps(mesh)).warnings[0]) == vars(mesh.warnings[0])
    mesh.save(tmp_path / "a.json")
    assert load(tmp_path / "a.json").warnings == mesh.warnings


@pytest.mark.parametrize(
    ("case", "point"),
    [
        ("door", (7.1, 4.25, 0)),
        ("lintel", (7.1, 4.5, 0)),
        ("kerb", (10, 2, 0.55)),
        ("bank", (7.5, 3, 0.65)),
        ("flipped", (7.5, 3, 0)),
    ],
)
def test_remedy_of_an_explanation_makes_the_spot_walkable(case, point):
    level = indexed(list(BREAKS[case][0].values()))
    remedy = explain(*level, point).message.remedy
    assert remedy
    assert explain(*level, point, mended(Settings(), remedy)).reason == "walkable"


def test_main_ground_is_not_a_larger_roof():
    level = indexed([floor(0, 0, 8, 8), floor(-2, -2, 10, 10, 4)])
    assert [explain(*level, (4, 4, z)).reason for z in (0, 4)] == ["walkable", "not_connected"]
    (warning,) = bake(*level).warnings
    assert bake(*level, mended(Settings(), warning.remedy)).area == pytest.approx(7.4**2, abs=0.02)


@pytest.mark.parametrize(("case", "point"), [("lintel", (7.1, 4.5, 0)), ("bank", (7.5, 3, 0.65))])
def test_a_spot_and_a_route_give_the_same_words_and_remedy(case, point):
    parts, z, *_ = BREAKS[case]
    (warning,) = missed(baked(parts, destinations=[(10, 2, z)]))
    objects = [SceneObject(name, len(part)) for name, part in parts.items()]
    message = explain(*indexed(list(parts.values())), point, objects=objects).message
    assert (message.split(": ")[-1], message.remedy) == (warning.split(": ")[-1], warning.remedy)


def test_warnings_of_links_and_added_ground_have_their_objects():
    raft = Outline([(20, 0, 0), (22, 0, 0), (22, 2, 0)], name="Raft")
    mesh = baked(HALL, links=[Link((1, 1, 0), (40, 1, 0), name="Rope")], added_ground=[raft])
    assert sorted(warning.objects for warning in mesh.warnings) == [("Raft",), ("Rope",)]
