"""Where a designer's link ends, when an end hangs beside a deck that is lower than the agent."""

import pytest
from levels import Baked, box, floor, indexed

from navmesh_baker.core import Link, Settings, bake

YARD = floor(0, 0, 5, 4)


def deck(height):
    return box(-3, 0, 0, 4, 0, height)


@pytest.mark.parametrize(
    ("height", "top"), [(0.6, 0.6), (1, 1), (1, 1.7), (1.6, 1.6), (1.6, 1.5), (2.5, 2.5)]
)
@pytest.mark.parametrize("foot", [(0.35, 2, 0), (2, 2, 0)])
@pytest.mark.parametrize("order", [1, -1])
def test_a_ladder_ends_on_the_deck_and_keeps_it(height, top, foot, order):
    ladder = Link(*[foot, (0.35, 2, top)][::order])
    mesh = Baked([YARD, deck(height)], links=[ladder], starts=[(3, 2, 0)]).mesh
    (link,) = mesh.links
    assert [link.start, link.end][::order] == [foot, pytest.approx((-0.3, 2, height), abs=0.002)]
    assert not mesh.warnings


def test_a_ladder_that_hugs_a_low_wall_ends_on_the_deck():
    (link,) = Baked([YARD, deck(0.5)], links=[Link((0.28, 2, 0), (0.28, 2, 0.5))]).mesh.links
    assert link.end == pytest.approx((-0.3, 2, 0.5), abs=0.002)


def test_a_link_from_above_ends_on_the_deck_that_it_is_level_with():
    level = [YARD, deck(1.6), floor(3, 0, 5, 4, 4)]
    assert Baked(level, links=[Link((4, 2, 4), (0.35, 2, 1.6))]).mesh.links[0].end[2] == 1.6


def test_ends_at_chest_height_beside_a_bed_stay_on_the_floor():
    (link,) = Baked([YARD, deck(0.5)], links=[Link((0.35, 2, 1.3), (4, 2, 1.3))]).mesh.links
    assert (link.start, link.end) == ((0.35, 2, 0), (4, 2, 0))


def test_a_ladder_ends_on_a_deck_in_the_next_chunk():
    for bounds in ((-8, 0, 0, 8), (0, 0, 8, 8)):
        settings = Settings(links=[Link((0.35, 2, 0), (0.35, 2, 1.6))], bounds=bounds)
        (link,) = bake(*indexed([YARD, deck(1.6)]), settings)._border_links
        assert link.end == pytest.approx((-0.3, 2, 1.6), abs=0.002)


def test_a_link_whose_ends_fall_together_gets_a_warning():
    (warning,) = Baked([YARD], links=[Link((2, 2, 0), (2.05, 2, 1.6), name="Ladder")]).mesh.warnings
    assert warning.startswith("Both ends of the link 'Ladder' meet the mesh at (2, 2, 0)")
