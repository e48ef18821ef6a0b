"""Why not here, in a room with a shut door, and on a door, a wall or a card."""

from dataclasses import replace

import numpy as np
import pytest
from levels import HOME, Placement, box, floor, indexed, quad, wall

from navmesh_baker.core import SceneObject, Settings, bake, explain

SKEWED = Placement(17.3, (-7.77, 3.21, -2.5))
YARD, HALL, STUDY = (-6, 3, 0), (2, 3, 0), (6, 3, 0)


def partition(x, width=1.0):
    return np.concatenate([box(x, 0, x + 0.2, 2, 0, 3), box(x, 2 + width, x + 0.2, 6, 0, 3)])


def house(*, width=1.0, **inner_door):
    """A yard, a hall behind the object "Front", and a study behind whatever is given."""
    walls = np.concatenate([partition(0), partition(4, width)])
    return {"Floor": floor(-12, 0, 8, 6), "Walls": walls, "Front": box(0.05, 2, 0.1, 3, 0, 2.1), **inner_door}


def asked(parts, point, place=HOME, starts=()):
    vertices, triangles = indexed(list(parts.values()))
    objects = [SceneObject(name, len(faces)) for name, faces in parts.items()]
    settings = Settings(starts=[place(start) for start in starts])
    return explain(place(vertices), triangles, place(point), settings, objects=objects)


INNER_DOORS = {
    "leaf": house(Leaf=box(4.05, 2, 4.1, 3, 0.02, 2.1)),
    "card": house(Leaf=wall(4.1, 2, 4.1, 3, 0, 2.1)),
    "as high as the wall": house(Leaf=box(4, 2, 4.2, 3, 0, 3)),
    "crate": house(Leaf=box(3.6, 2, 4.6, 3, 0, 1)),
    "two leaves": house(Leaf=box(4.05, 2, 4.1, 2.5, 0, 2.1), Other=box(4.05, 2.5, 4.1, 3, 0, 2.1)),
    "gate": house(width=3.5, Leaf=box(4.05, 2, 4.1, 5.5, 0, 2.5)),
}


@pytest.mark.parametrize("name", INNER_DOORS)
@pytest.mark.parametrize(("place", "starts"), [(HOME, []), (SKEWED, [YARD])])
def test_room_names_its_door_and_making_that_one_opens_it(name, place, starts):
    parts = INNER_DOORS[name]
    answer = asked(parts, STUDY, place, starts)
    assert (answer.reason, set(answer.message.objects)) == ("not_connected", {"Leaf", "Other"} & set(parts))
    assert "1 more beyond" in answer.message
    vertices, triangles = indexed(list(parts.values()))
    objects = [SceneObject(name, len(faces)) for name, faces in parts.items()]
    objects = [
        replace(item, **answer.message.remedy) if item.name in answer.message.objects else item
        for item in objects
    ]
    assert bake(vertices, triangles, objects=objects).find_path(HALL, STUDY)


def test_wardrobe_against_a_wall_is_no_door():
    parts = house(width=0.0, Wardrobe=box(3.4, 1.5, 4, 2.7, 0, 2))
    assert asked(parts, STUDY).object == "Floor"
    assert asked(parts, HALL).object == "Front"


THINGS = house(
    Grass=wall(-5, 1, -4.7, 1, 0, 0.3),
    Sign=wall(-5, 5, -4, 5, 2, 2.6),
    Bush=quad((-8, 1, 0), (-7, 1, 0), (-7, 1.3, 1.2), (-8, 1.3, 1.2)),
    Dock=box(-11, 3, -9, 5, 0, 0.6),
)


@pytest.mark.parametrize(
    ("point", "reason", "words", "remedy"),
    [
        ((0.05, 2.5, 1.5), "wall", "shut by 'Front'", {"role": "door"}),
        ((0, 1, 2.5), "wall", "'Walls' is in the way", {}),
        ((-7.5, 1.15, 0.6), "wall", "'Bush' is in the way", {}),
        ((-4.8, 1, 0.2), "walkable", "'Grass' is low enough to step over", {}),
        ((-4.5, 5, 2.3), "walkable", "'Sign' is over the agent's head", {}),
        ((-9, 4, 0.3), "step_too_high", "'Dock' is 0.60 m higher", {"max_step": 0.6}),
    ],
)
def test_upright_face_is_explained_by_what_it_does_to_the_agent(point, reason, words, remedy):
    answer = asked(THINGS, point, SKEWED)
    assert (answer.reason, answer.message.remedy) == (reason, remedy)
    assert words in answer.message
