import math

import numpy as np
import pytest
from levels import Baked, Placement, ball, box, floor, indexed, two_storeys

from navmesh_baker.core import NavmeshError, Settings, render_floors

WHITE, GREY, BLACK, RED, BLUE = (255,) * 3, (110,) * 3, (0,) * 3, (230, 30, 40), (0, 130, 255)


def color(render, picture, x, y):
    pixels, (x0, y0, x1, y1) = render.pixels(picture), render.bounds
    row, column = int((y1 - y) / (y1 - y0) * len(pixels)), int((x - x0) / (x1 - x0) * pixels.shape[1])
    return tuple(pixels[row, column].tolist())


def places(render, wanted):
    """The (n, 2) middles of the outline picture's dots of one colour."""
    pixels, (x0, _, x1, y1) = render.pixels("outline"), render.bounds
    dots = np.argwhere((pixels == wanted).all(axis=2))[:, ::-1] + 0.5
    return (x0, y1) + dots * (1, -1) * (x1 - x0) / pixels.shape[1]


@pytest.mark.parametrize("offset", [(0, 0, 0), (5000.1, -4000.7, 120.3)])
def test_each_floor_shows_its_own_ground(offset):
    place = Placement(0, offset)
    vertices, triangles = indexed([*two_storeys(), box(2, -2, 3, -1, 0, 2.2)])
    hall, loft = render_floors(place(vertices), triangles)
    assert offset[2] < hall.camera < offset[2] + 2.5
    assert math.isinf(loft.camera)
    assert loft.span == pytest.approx((offset[2], offset[2] + 2.5))
    under_loft, in_block, in_the_open = (
        place(point)[:2] for point in ((4, 2, 0), (2.5, -1.5, 0), (-4, -2, 0))
    )
    assert [color(hall, "walkable", *at) for at in (under_loft, in_block, in_the_open)] == [
        WHITE,
        BLACK,
        WHITE,
    ]
    assert [color(loft, "walkable", *at) for at in (under_loft, in_block, in_the_open)] == [
        WHITE,
        WHITE,
        GREY,
    ]
    assert color(hall, "height", *under_loft) == color(hall, "height", *in_the_open)
    assert sum(color(loft, "height", *under_loft)) > sum(color(loft, "height", *in_the_open))


def test_outlines_lie_on_the_edges_and_a_radius_in_and_not_on_districts_borders():
    (render,) = render_floors(*indexed([floor(-35, -4, 35, 4)]))
    for wanted, inset in ((RED, 0), (BLUE, 0.3)):
        from_edge = (np.array([35, 4]) - np.abs(places(render, wanted))).min(axis=1)
        assert len(from_edge) > 1000
        assert np.abs(from_edge - inset).max() < 0.12


def test_wide_level_is_thinned_and_bounds_choose_a_part():
    level = indexed([floor(0, 0, 500, 3)])
    (whole,), (part,) = render_floors(*level), render_floors(*level, Settings(bounds=(100, -9, 110, 9)))
    assert 1000 < whole.pixels("height").shape[1] <= 2048
    assert color(whole, "walkable", 490, 1.5) == WHITE
    assert part.bounds == pytest.approx((100, 0, 110, 3), abs=0.4)


@pytest.mark.parametrize("bounds", [(40, 0, 50, 3), (200, 0, 210, 3)], ids=["between", "beyond"])
def test_bounds_with_no_ground_in_them_are_refused(bounds):
    with pytest.raises(NavmeshError, match="within the bounds; move them"):
        render_floors(*indexed([floor(0, 0, 3, 3), floor(90, 0, 93, 3)]), Settings(bounds=bounds))


def test_level_with_no_room_still_has_pictures_and_one_with_no_ground_is_refused():
    (render,) = render_floors(*indexed([floor(0, 0, 4, 0.4)]))
    assert color(render, "walkable", 2, 0.2) == BLACK != color(render, "height", 2, 0.2)
    with pytest.raises(NavmeshError, match="no picture 'depth'"):
        render.png("depth")
    with pytest.raises(NavmeshError, match="no ground to render"):
        render_floors(*indexed([floor(0, 0, 4, 4)[:, ::-1]]))


def test_result_says_how_much_was_rendered_and_a_ball_sends_only_its_surroundings():
    yard = [
        floor(0, 0, 44, 44),
        *(box(x, y, x + 1, y + 1, 0, 2) for x in range(2, 42, 4) for y in range(2, 42, 4)),
    ]
    assert Baked(yard).mesh.rendered_share == 0
    assert Baked(yard, render_all=True).mesh.rendered_share == 1
    mixed = Baked([*yard, ball(12.5, 16.5, 0.5, 0.5, 24)])
    assert 0.02 < mixed.mesh.rendered_share < 0.3
    assert mixed.joins((1, 1, 0), (43, 43, 0))
    assert not mixed.covers((11.9, 16.5, 0))


def test_plain_level_of_many_planes_under_each_other_is_rendered():
    random = np.random.default_rng(0)
    spots = random.uniform((0, 0, 0.2), (7, 7, 6), (300, 3))
    shelves = [box(x, y, x + 1, y + 1, z, z + 0.05) for x, y, z in spots]
    assert Baked([floor(-3, -3, 11, 11), *shelves]).mesh.rendered_share == 1
