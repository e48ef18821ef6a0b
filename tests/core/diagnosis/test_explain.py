"""Why not here?"""

import numpy as np
import pytest
import shapely
from levels import box, everywhere, flipped, floor, indexed, random_level

from navmesh_baker.core import Link, SceneObject, Settings, UnbuildableError, Volume, bake, explain
from navmesh_baker.core.diagnosis import inquiry
from navmesh_baker.core.diagnosis.rejected import rejected_ground

PARTS = {
    "Floor": floor(0, 0, 20, 10),
    "Bank": floor(20, 0, 22, 10, 0, 3),
    "Beam": box(2, 2, 5, 4, 1.2, 1.4),
    "Block": box(8, 2, 12, 5, -1, 3),
    "Deck": flipped(floor(0, 12, 4, 16)),
    "Rug": box(14, 2, 16, 4, 0, 0.02),
    "Stool": box(14, 7, 15, 8, 0, 0.7),
}
OBJECTS = [
    SceneObject(name, len(part), role="obstacle" if name == "Rug" else "auto") for name, part in PARTS.items()
]
SETTINGS = Settings(volumes=[Volume(shapely.box(17, 6, 18, 8), name="Keep Out")])
CASES = [
    ((6.5, 7, 0), "walkable", "Floor", None, None),
    ((6.5, 7, 1.0), "walkable", "Floor", None, None),
    ((21, 5, 1.5), "too_steep", "Bank", 56.3, 45),
    ((8, 3, 1), "wall", "Block", None, None),
    ((3, 3, 0), "ceiling_too_low", "Beam", 1.2, 1.8),
    ((10, 3, 0), "inside_solid", "Block", None, None),
    ((7.8, 3, 0), "too_near_wall", "Block", 0.2, 0.3),
    ((1.9, 3, 0), "too_near_wall", "Beam", 0.1, 0.3),
    ((19.9, 5, 0), "too_near_wall", "Bank", 0.1, 0.3),
    ((6, 0.25, 0), "too_near_drop", "Floor", 0.25, 0.3),
    ((8.1, 3.5, 3), "too_near_drop", "Block", 0.1, 0.3),
    ((2, 14, 0), "faces_down", "Deck", None, None),
    ((15, 3, 0.02), "obstacle", "Rug", None, None),
    ((10, 3.5, 3), "not_connected", "Block", 3, 0.4),
    ((14.5, 7.5, 0.7), "not_connected", "Stool", None, None),
    ((40, 3, 0), "no_ground", None, None, None),
]


@everywhere
def test_each_reason_has_its_numbers_and_its_object(place):
    vertices, triangles = indexed(list(PARTS.values()))
    mesh = bake(place(vertices), triangles, objects=OBJECTS)
    for point, reason, name, value, limit in CASES:
        answer = explain(place(vertices), triangles, place(point), objects=OBJECTS, mesh=mesh)
        assert (answer.reason, answer.object, answer.limit) == (reason, name, limit), answer
        assert answer.value == pytest.approx(value, abs=0.012), answer
        assert reason in ("walkable", "no_ground") or repr(name) in answer.message


@pytest.mark.parametrize(("x", "gap"), [(17.5, 0), (16.8, 0.2)])
def test_blocker_is_named(x, gap):
    answer = explain(*indexed([PARTS["Floor"]]), (x, 7, 0), SETTINGS)
    assert (answer.reason, answer.object, answer.value) == ("blocked", "Keep Out", pytest.approx(gap))


def test_links_and_start_points_decide_what_is_connected():
    level = indexed([floor(0, 0, 9, 4), floor(0, 6, 4, 10)])
    jump = Link((2, 3, 0), (2, 7, 0), two_way=False)
    assert explain(*level, (2, 8, 0), Settings(links=[jump])).reason == "walkable"
    assert "no start point" in explain(*level, (2, 2, 0), Settings(links=[jump], starts=[(2, 8, 0)])).message


def test_level_with_nothing_walkable_is_explained_too():
    assert explain(*indexed([floor(0, 0, 9, 0.5)]), (4, 0.25, 0)).reason == "too_near_drop"


@pytest.mark.parametrize("seed", [3, 8])
def test_overlay_and_spot_agree(seed):
    level, settings = indexed(random_level(seed)), Settings()
    mesh = bake(*level)
    for reason, corners in rejected_ground(*level, settings, None, mesh).items():
        shapes = shapely.polygons(corners[..., :2])
        for triangle in corners[np.argsort(-shapely.area(shapes) / shapely.length(shapes))[:3]]:
            answer = explain(*level, triangle.mean(axis=0), mesh=mesh)
            assert answer.reason.startswith(reason), answer


def test_overlay_and_mesh_add_up_to_the_ground():
    level = indexed([PARTS[name] for name in ("Floor", "Bank", "Beam", "Block", "Deck")])
    objects = [item for item in OBJECTS if item.name not in ("Rug", "Stool")]
    rejected = rejected_ground(*level, Settings(), objects, bake(*level, objects=objects))
    area = {
        reason: shapely.area(shapely.polygons(corners[..., :2])).sum() for reason, corners in rejected.items()
    }
    rims = 200 - 19.4 * 9.4 + 2 * (0.3 * 10 + 0.28) + 0.3 * 4 + (6 - 2.4 * 1.4) + (12 - 3.4 * 2.4)
    expected = {"too_steep": 20, "ceiling_too_low": 6, "inside_solid": 12, "faces_down": 16, "too_near": rims}
    assert area == pytest.approx(expected | {"not_connected": 2.4 * 1.4 + 3.4 * 2.4}, abs=0.1)


def test_failed_trial_bake_does_not_fail_the_explanation(monkeypatch):
    def failing(*_, **__):
        raise UnbuildableError("The bake failed its own check.")

    monkeypatch.setattr(inquiry, "bake", failing)
    level = indexed([PARTS["Floor"], PARTS["Block"]])
    beside_wall, beside_drop = (explain(*level, point) for point in [(7.8, 3, 0), (6, 0.2, 0)])
    assert (beside_wall.reason, beside_wall.value) == ("too_near_wall", pytest.approx(0.2, abs=0.002))
    assert beside_drop.reason == "no_room"
