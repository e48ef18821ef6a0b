"""Narrow places: which of them an export shuts, and which the bake warns of."""

import numpy as np
import pytest
import shapely
import shapely.affinity
from levels import Baked, box, floor
from plans import random_plan

from navmesh_baker.core import Agent, NavmeshError, Settings, bake_polygon, bake_polygon_chunks, load
from navmesh_baker.core.formats.readers import read_obj
from navmesh_baker.core.model.settings import BUILDERS
from navmesh_baker.core.shaping.squeezes import find_squeezes


def rooms(*doors):
    """Two rooms, with doors in the wall between them, each given by its place and its width."""
    gaps = [shapely.box(9, y - width / 2, 10, y + width / 2) for y, width in doors]
    return shapely.union_all([shapely.box(0, 0, 9, 12), shapely.box(10, 0, 16, 12), *gaps])


def exported_ground(mesh, folder):
    mesh.save(folder / "mesh.obj")
    level = read_obj(folder / "mesh.obj").placed(turns=1, scale=1)
    return shapely.union_all(shapely.polygons(level.vertices[level.triangles, :2]))


def is_open(ground, y):
    return ground.covers(shapely.LineString([(8, y), (11, y)]))


@pytest.mark.parametrize("builder", BUILDERS)
@pytest.mark.parametrize(
    ("widths", "min_passage", "opened"),
    [
        ((0.65, 1.5), 0.1, (False, True)),
        ((0.65, 1.5), 0.0, (True, True)),
        ((0.72, 1.5), 0.1, (True, True)),
        ((0.72, 1.5), 0.2, (False, True)),
        ((0.67, 0.64), 0.1, (True, False)),
        ((0.64, 0.67), 0.1, (False, True)),
    ],
)
def test_a_squeeze_is_shut_if_a_wider_way_leads_round(widths, min_passage, opened, builder, tmp_path):
    mesh = bake_polygon(
        rooms(*zip((2, 10), widths, strict=True)), Settings(builder=builder, min_passage=min_passage)
    )
    mesh.save(tmp_path / "mesh.json")
    ground = exported_ground(load(tmp_path / "mesh.json"), tmp_path)
    assert (is_open(ground, 2), is_open(ground, 10)) == opened
    assert ground.area == pytest.approx(mesh.area, abs=0.01)
    assert mesh.find_path((8, 2, 0), (11, 2, 0)).length == pytest.approx(3)


def test_a_door_with_just_the_min_passage_to_spare_is_no_squeeze():
    def warnings(width):
        walls = [box(4, -3, 4.2, -width / 2, 0, 2), box(4, width / 2, 4.2, 3, 0, 2)]
        return [finding.kind for finding in Baked([floor(0, -3, 8, 3), *walls]).mesh.warnings]

    assert (warnings(0.7), warnings(0.695)) == ([], ["squeeze"])


def test_the_bake_says_where_the_only_way_is_a_squeeze():
    (finding,) = bake_polygon(rooms((2, 0.65))).warnings
    assert (finding.kind, finding.point[1:]) == ("squeeze", pytest.approx((2, 0)))
    assert 8.7 <= finding.point[0] <= 10.3
    assert "62 m2" in finding
    assert "5.0 cm to spare" in finding
    assert bake_polygon(rooms((2, 0.65), (10, 1.5))).warnings == ()
    assert bake_polygon(rooms((2, 0.65)), Settings(min_passage=0)).warnings == ()


def exported_chunks(plan, folder, **settings):
    """Chunks of 12 m of a plan that is moved 6 m north: the ground of their exports, and their warnings."""
    grounds, warnings = [], []
    for chunk in bake_polygon_chunks(shapely.affinity.translate(plan, 0, 6), 12, Settings(**settings)):
        chunk.mesh.save(folder / "chunk.json")
        grounds.append(exported_ground(load(folder / "chunk.json"), folder))
        warnings += chunk.mesh.warnings
    return shapely.union_all(grounds), warnings


@pytest.mark.parametrize(
    ("widths", "opened"), [((0.65, 1.5), (False, True)), ((0.67, 0.64), (True, False)), ((0.65, 0.65), None)]
)
def test_a_way_round_through_the_next_chunk_counts(widths, opened, tmp_path):
    ground, warnings = exported_chunks(rooms(*zip((2, 10), widths, strict=True)), tmp_path)
    doors = is_open(ground, 8), is_open(ground, 16)
    assert doors == opened if opened else sum(doors) == 1
    assert sum("only way to 6" in text for text in warnings) == (max(widths) < 1)


def test_a_way_round_through_a_chunk_that_is_not_baked_does_not_count(tmp_path):
    ground, warnings = exported_chunks(rooms((2, 0.65), (10, 1.5)), tmp_path, bounds=(0, 0, 24, 12))
    assert is_open(ground, 8)
    assert any("only way through this chunk and those about it" in text for text in warnings)


def test_a_slit_beside_a_border_puts_no_vertex_on_it(tmp_path):
    posts = [shapely.box(x, 10.6, x + 1, 11.3) for x in (4, 5.65)]
    on_border = []
    for chunk in bake_polygon_chunks(shapely.box(0, 0, 11, 20) - shapely.union_all(posts), 12):
        chunk.mesh.save(tmp_path / "chunk.obj")
        vertices = read_obj(tmp_path / "chunk.obj").placed(turns=1, scale=1).vertices
        on_border.append(sorted(vertices[vertices[:, 1] == 12, 0]))
        assert bool(find_squeezes(chunk.mesh)) == (chunk.index == (0, 0))
    assert on_border[0] == on_border[1]


def test_walls_of_different_floors_make_no_squeeze():
    # A stair leads to a gallery, whose edge is 5 cm in plan from the foot of a pillar below.
    steps = [box(0.5 * n, 0, 0.5 * n + 0.5, 2, 0, 0.3 * n + 0.3) for n in range(10)]
    level = [floor(-3, -9, 12, 9), *steps, floor(5, -6, 9, 2, 3), box(6, -3, 8.35, -2, 0, 2)]
    assert not [squeeze for squeeze in find_squeezes(Baked(level).mesh) if squeeze.ends[0, 1] < -1]


def test_a_way_round_on_another_floor_counts():
    pit = [floor(0, 0, 4, 6), floor(4, 0, 8, 0.65), floor(8, 0, 12, 6)]
    bridge = [floor(0, 6, 5, 8, 0, 0.3), floor(5, 6, 12, 8, 0.3, 0)]
    assert {squeeze.is_only_way for squeeze in find_squeezes(Baked(pit).mesh)} == {True}
    assert False in {squeeze.is_only_way for squeeze in find_squeezes(Baked(pit + bridge).mesh)}


@pytest.mark.parametrize("seed", range(12))
def test_shutting_keeps_the_islands_and_leaves_no_narrow_way_that_has_another(seed, tmp_path):
    width = 0.4
    mesh = bake_polygon(random_plan(seed, count=30), Settings(agent=Agent(radius=0.2), min_passage=width))
    ground = exported_ground(mesh, tmp_path)
    assert len(shapely.get_parts(ground)) == mesh.island.max() + 1
    assert ground.area > mesh.area - 0.01 * width * len(find_squeezes(mesh)) - 2e-3 * ground.length

    # Found another way: an obstacle with a way all round it is at least the width from every other wall.
    rings = [
        (ring, at) for at, part in enumerate(shapely.get_parts(ground)) for ring in shapely.get_rings(part)
    ]
    gaps = [a.distance(b) for n, (a, i) in enumerate(rings) for b, j in rings[:n] if i == j]
    assert np.min(gaps, initial=np.inf) > width - 0.01


def test_a_negative_width_is_refused():
    with pytest.raises(NavmeshError, match="min passage"):
        Settings(min_passage=-1)
