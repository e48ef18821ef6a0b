"""Warnings that tell what to change, and their absence from sound levels."""

import re

import numpy as np
import pytest
from levels import Baked, box, everywhere, flipped, floor, indexed, terrain, wall

from navmesh_baker.core import NavmeshError, SceneObject, Settings, bake, explain

HOUSE = [floor(-8, -6, 8, 6), box(0, 0, 2, 2, 0, 2.5), wall(-4, -6, -4, 2)]
WEST, EAST = (-4, 0, 0), (4, 0, 0)


def advised_gap(*messages):
    advice = [match[1] for text in messages if (match := re.search(r"a max gap of ([\d.]+) m closes", text))]
    return float(advice[0]) if advice else None


def split_floor(gap, rise=0.0):
    return [floor(-6, -3, 0, 3), floor(gap, -3, 5, 3, rise)]


def planks(gap):
    return [box(x, -1, x + 0.2, 1, -0.05, 0) for x in np.arange(-2 + gap, 2, 0.2 + gap)]


def holed_floor(side):
    """A grid of squares, of which one in 150 is missing."""
    cells = round(4 / side)
    faces = terrain(lambda x, y: 0 * x, cells * side, cells).reshape(2, cells, cells, 3, 3)
    kept = np.ones((cells, cells), bool)
    kept[10:-5:12, 10:-5:12] = False
    return [faces[:, kept].reshape(-1, 3, 3)]


@everywhere
@pytest.mark.parametrize(("gap", "advice"), [(0.055, 0.06), (0.08, 0.08), (0.13, 0.15)])
@pytest.mark.parametrize("rise", [0, 0.2])
def test_advised_max_gap_joins_a_split_floor(place, gap, advice, rise):
    level = split_floor(gap, rise)
    assert advised_gap(*Baked(level, place).mesh.warnings) == advice
    mended = Baked(level, place, max_gap=advice)
    assert mended.joins(WEST, (4, 0, rise))
    assert not mended.mesh.warnings


@everywhere
@pytest.mark.parametrize("gap", [0.07, 0.1])
def test_advised_max_gap_opens_a_bridge_of_planks_in_a_large_level(place, gap):
    level = [floor(-60, -30, -2, 30), *planks(gap), floor(2, -3, 5, 3)]
    advice = advised_gap(*Baked(level, place).mesh.warnings)
    assert Baked(level, place, max_gap=advice).joins(WEST, EAST)


@everywhere
@pytest.mark.parametrize("side", [0.07, 0.11])
def test_advised_max_gap_closes_holes(place, side):
    level = holed_floor(side)
    advice = advised_gap(*Baked(level, place).mesh.warnings)
    assert side <= advice < 1.3 * side
    assert len(Baked(level, place, max_gap=advice).mesh.cells) == 1


def test_level_that_is_all_planks_is_refused_with_the_advice():
    with pytest.raises(NavmeshError, match="Nothing is walkable") as refusal:
        Baked(planks(0.08))
    assert advised_gap(str(refusal.value)) == 0.08


@everywhere
@pytest.mark.parametrize(
    "level",
    [
        split_floor(0.04),
        split_floor(0.6),
        split_floor(0.08, 0.7),
        [*split_floor(0.08), wall(0.04, -3, 0.04, 3)],
        [*split_floor(0.08), box(0, -3, 0.08, 3, 0, 3)],
    ],
    ids=["closed", "wide", "ledge", "fence", "wall"],
)
def test_no_advice_where_no_max_gap_near_this_one_would_help(place, level):
    assert advised_gap(*Baked(level, place).mesh.warnings) is None


@everywhere
@pytest.mark.parametrize(
    ("point", "starts", "reason"),
    [
        ((-0.1, 0, 0), [], "too_near_drop"),
        ((0.04, 0, 0), [], "no_ground"),
        (EAST, [], "not_connected"),
        (EAST, [WEST], "not_connected"),
    ],
)
def test_explanation_gives_the_max_gap_that_helps(place, point, starts, reason):
    settings = Settings(starts=[place(start) for start in starts])
    for gap, advice in ((0.08, 0.08), (0.6, None)):
        vertices, triangles = indexed(split_floor(gap))
        answer = explain(place(vertices), triangles, place(point), settings)
        assert (answer.reason, advised_gap(answer.message)) == (reason, advice)


@everywhere
def test_explanation_beside_a_hole_gives_the_max_gap_that_closes_it(place):
    vertices, triangles = indexed(holed_floor(0.09))
    mesh = bake(place(vertices), triangles)
    for point in [(0.75, 0.95, 0), (0.8, 0.8, 0), (1.1, 1.05, 0)]:
        answer = explain(place(vertices), triangles, place(point), mesh=mesh)
        assert (answer.reason, advised_gap(answer.message)) == ("too_near_drop", 0.1)


def test_objects_that_face_down_are_ranked_by_their_whole_area():
    parts = [
        ("Yard", floor(0, 0, 30, 9)),
        ("Step", flipped(floor(0, 10, 2, 12))),
        ("Quay", flipped(floor(3, 10, 7, 14))),
    ]
    parts += [("Deck", flipped(floor(x, 10, x + 3, 13))) for x in (10, 15, 20)]
    objects = [SceneObject(name, len(faces)) for name, faces in parts]
    (warning,) = Baked([faces for _, faces in parts], objects=objects).mesh.warnings
    assert "'Deck', 'Quay', 'Step';" in warning


@everywhere
@pytest.mark.parametrize(
    "roofs",
    [[box(x, y, x + 7, y + 7, 0, 4) for x in (1, 10) for y in (1, 10)], [box(1.5, 1.5, 16.5, 16.5, 0, 4)]],
    ids=["four", "one"],
)
def test_start_point_is_suggested_when_roofs_are_most_of_the_mesh(place, roofs):
    def suggests(level, **settings):
        return any("add a start point" in text for text in Baked(level, place, **settings).mesh.warnings)

    town = [floor(0, 0, 18, 18), *roofs]
    assert suggests(town)
    assert not suggests(town, starts=[place((0.5, 0.5, 0))])
    assert not suggests([floor(0, 0, 40, 40), *roofs])


@everywhere
@pytest.mark.parametrize(
    ("unit", "factor"), [("centimetres", 0.01), ("millimetres", 0.001), ("inches", 0.0254)]
)
@pytest.mark.parametrize("width", [0.4, 1, 3])
def test_unit_is_told_by_the_height_of_the_walls(place, unit, factor, width):
    level = [faces * (width, width, 1) / factor for faces in HOUSE]
    assert any(f"in {unit}, scale it by {factor}." in text for text in Baked(level, place).mesh.warnings)


@pytest.mark.parametrize("bottom", [-400, 0])
def test_sky_is_not_in_centimetres(bottom):
    level = [floor(-30, -30, 30, 30), box(0, 0, 8, 8, 0, 6), flipped(box(-500, -500, 500, 500, bottom, 400))]
    assert not any("scale it" in text for text in Baked(level).mesh.warnings)


@everywhere
@pytest.mark.parametrize("storeys", [3, 6])
def test_stairwell_is_not_on_its_side(place, storeys):
    level = [box(x, -0.2, x + 0.2, 8.2, 0, 3 * storeys + 2) for x in (-0.2, 2.8)]
    level.append(box(0, 0, 2.8, 8, -0.2, 0))
    for k in range(storeys):
        x, ends = 1.4 * (k % 2), [(6.5, 8), (0, 1.5)][k % 2]
        ys = np.linspace(1.5, 6.5, 16)[:-1][:: 1 - 2 * (k % 2)]
        level += [box(x, y, x + 1.4, y + 1 / 3, 3 * k + n / 5, 3 * k + (n + 1) / 5) for n, y in enumerate(ys)]
        level.append(box(0, ends[0], 2.8, ends[1], 3 * k + 2.8, 3 * k + 3))
    assert not any("on its side" in text for text in Baked(level, place).mesh.warnings)


def test_shaft_with_floors_and_no_stairs_is_not_on_its_side():
    walls = [wall(0, 0, 0, 8, 0, 12), wall(3, 8, 3, 0, 0, 12)]
    level = [*walls, *(floor(0, 0, 3, 8, z) for z in (0, 4, 8))]
    assert not any("on its side" in text for text in Baked(level).mesh.warnings)
