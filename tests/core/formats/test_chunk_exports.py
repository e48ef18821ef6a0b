"""What the exports make of a chunk's border."""

import numpy as np
import pytest
from levels import box, floor, indexed, rough

from navmesh_baker.core import Link, Settings, bake, bake_chunks, load
from navmesh_baker.core.formats.writers.godot import _fitted


@pytest.fixture(scope="module")
def halves():
    level = indexed(
        [rough(-4, -4, 4, 4, lambda x, y: 0.3 * np.sin(x + 2 * y), pitch=0.1), box(-2, 1, 1, 3, 0, 0.4)]
    )
    return [bake(*level, Settings(bounds=(x, -5, x + 10, 5))) for x in (-10, 0)]


def test_the_json_keeps_the_bounds(halves, tmp_path):
    halves[0].save(tmp_path / "west.json")
    assert load(tmp_path / "west.json").bounds == (-10, -5, 0, 5)


def test_thinning_keeps_every_vertex_on_the_cut(halves):
    for mesh in halves:
        baked, thin = mesh.surface.vertices, _fitted(mesh, mesh.area_type)[0]
        assert len(thin) < len(baked)
        assert set(map(tuple, thin[thin[:, 0] == 0])) == set(map(tuple, baked[baked[:, 0] == 0])) != set()


def test_both_chunks_divide_a_long_border_at_the_same_points():
    level = [floor(-30, -11.3, 30, 17.9, 0, 7.7), box(1, 2, 3, 3, 0, 9)]
    borders = []
    for x in (-32, 0):
        mesh = bake(*indexed(level), Settings(bounds=(x, -32, x + 32, 32)))
        points = _fitted(mesh, mesh.area_type)[0]
        borders.append(set(map(tuple, points[points[:, 0] == 0])))
    assert borders[0] == borders[1]
    assert len(borders[0]) > 5


def test_chunks_give_each_cost_of_link_the_same_area_in_detour(tmp_path):
    links = [Link((-5, 1, 0), (-3, 1, 0), cost=2), Link((3, 1, 0), (5, 1, 0), cost=7)]
    for chunk in bake_chunks(*indexed([floor(-8, 0, 8, 4)]), 8, Settings(links=links)):
        assert chunk.mesh.save(tmp_path / "a.bin")[0].endswith("area 1 (links) 2, area 2 (links) 7.")


def test_links_that_a_chunk_cannot_export_are_named(tmp_path):
    links = [Link((1, 2, 0), (20, 2, 0), name="Far"), Link((1, 2, 0), (9, 2, 9), name="Aloft")]
    first = next(bake_chunks(*indexed([floor(0, 0, 24, 4)]), 8, Settings(links=links))).mesh
    assert [line.split(" is over")[0] for line in first.warnings] == ["The end of the link 'Aloft'"]
    assert "Left out the link 'Far'" in first.save(tmp_path / "a.bin")[0]
    assert "Left out 1 link" in first.save(tmp_path / "a.glb")[0]
