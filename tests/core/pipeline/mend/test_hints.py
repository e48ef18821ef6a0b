"""Warnings that tell what to change, and their absence from sound levels."""

import re

import numpy as np
import pytest
from levels import Baked, box, everywhere, flipped, floor, indexed, terrain, wall

from navmesh_baker.core import NavmeshError, SceneObject, Settings, bake, explain
from navmesh_baker.core.pipeline.check.soup import make_soup
from navmesh_baker.core.pipeline.mend.hints import hints
from navmesh_baker.core.pipeline.mend.mending import mend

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


def closed_map():
    """A hall with a gallery, stairs, pillars, a vault and some small things, all of closed solids."""
    level = [box(0, 0, 24, 18, -0.4, 0), box(0, 0, 24, 18, 8, 8.4), box(16, 0, 24, 18, 2.8, 3)]
    level += [box(x, 0, x + 0.4, 18, 0, 8) for x in (0, 7, 23.6)]
    level += [box(0, y, 24, y + 0.4, 0, 8) for y in (0, 6, 12, 17.6)]
    level += [box(10 + 0.4 * k, 1, 10.4 + 0.4 * k, 4, 0, 0.2 * k + 0.2) for k in range(15)]
    level += [box(2, y, 6, y + 4, 0, 1.5, 1.9) for y in (1, 7, 13)]
    return level + [box(9, 8 + k / 10, 9.02, 8.02 + k / 10, 0, 0.02) for k in range(30)]


def early_hints(level):
    """The remedies of the warnings that need no bake, which would be slow for a level in the wrong unit."""
    soup = make_soup(*indexed(level), None)
    return {
        key: value for hint in hints(mend(soup, Settings()), Settings()) for key, value in hint.remedy.items()
    }


def z_up_read_as_y_up(level):
    return [faces[..., [0, 2, 1]] * (1, -1, 1) for faces in level]


def test_closed_map_is_found_on_its_side_and_only_then():
    assert early_hints(closed_map()) == {}
    assert early_hints(z_up_read_as_y_up(closed_map()))["up"] == "-y"


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(("factor", "advice"), [(0.08, 0.1), (0.0254, 0.0254), (0.001, 0.001)])
def test_unit_is_told_in_spite_of_small_detail_and_the_up_axis(factor, advice, turned):
    level = [faces * (1, 1, 0.7) / factor for faces in closed_map()]
    assert early_hints(z_up_read_as_y_up(level) if turned else level)["scale"] == advice


def test_walls_on_a_grid_of_powers_of_two_are_in_inches():
    level = [floor(0, 0, 3072, 2048), *(box(x, 256, x + 512, 768, 0, 256) for x in (256, 1024, 2048))]
    assert early_hints(level) == {"scale": 0.0254}


@pytest.mark.parametrize(
    "level",
    [
        [flipped(box(0, 0, 2, 30, 0, 3.5)), box(0, 5, 0.5, 6, 0, 1)],
        [box(0, 0, 8, 8, 4 * k, 4 * k + 3.9) for k in range(12)],
        [floor(0, 0, 500, 500)],
        [floor(0, 0, 40, 3), wall(0, 3, 40, 3, 0, 10)],
        [
            floor(0, 0, 200, 150),
            box(0, 0, 200, 150, 35, 36),
            *[box(k, 0, k + 1, 100, 0, 0.2) for k in range(9)],
        ],
    ],
    ids=["corridor", "tower", "field", "backdrop", "arena"],
)
def test_tall_or_large_level_that_is_right_gets_no_hint(level):
    assert early_hints(level) == {}


def test_nothing_walkable_gives_the_size():
    with pytest.raises(NavmeshError, match=r"The level is 0\.16 by 0\.12 m, and 0\.03 m high\."):
        Baked([faces / 100 for faces in HOUSE])
