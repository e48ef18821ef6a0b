"""Our .bin in Detour: the JavaScript port, and the C++ library."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from levels import Baked, floor, wall
from plans import baked_plan, chessboard
from questions import ATHLETE, LINKED, arrives, authored, linked, pairs_of, scattered, terraces
from trips import length_in_plan, y_up

from navmesh_baker.core import AreaType, Link
from navmesh_baker.core.formats.writers import detour
from navmesh_baker.core.formats.writers.detour import tiling

cuts = pytest.mark.parametrize("tiled", [False, True], ids=["whole", "tiled"])


def exported(mesh, folder, tiled=False):
    path = folder / "mesh.bin"
    if tiled:
        path.write_bytes(detour.write(mesh, tile_cells=len(mesh.cells) / 12).content)
    else:
        mesh.save(path)
    return path


def assert_agrees(ask, native, mesh, file):
    pairs, lengths = pairs_of(mesh)
    points = y_up(scattered(mesh, 1000, seed=1)[0])
    answer = ask("detour", file, pairs=pairs, points=points)
    reachable = [length is not None for length in lengths]
    assert [arrives(path, goal) for path, (_, goal) in zip(answer["paths"], pairs, strict=True)] == reachable
    found = np.array([spot["point"] for spot in answer["spots"]])
    assert np.abs(found - points).max() < 0.03

    # Ours is the shortest, so a shorter path went through a wall. A wrong winding makes far longer ones.
    theirs, ours = np.array(
        [
            (length_in_plan(path), length)
            for path, length in zip(answer["paths"], lengths, strict=True)
            if length
        ]
    ).T
    assert (theirs > ours - 0.01).all()
    assert theirs.sum() < 1.15 * ours.sum()

    reached, heights = native(file, pairs)
    assert reached == reachable
    assert np.abs(heights - pairs[:, 0, 1]).max() < 0.03
    return answer


@cuts
def test_routes_and_heights_are_ours(ask, native, mesh, tmp_path, tiled):
    answer = assert_agrees(ask, native, mesh, exported(mesh, tmp_path, tiled))
    assert (answer["tiles"] > 1) == tiled


def test_large_mesh_is_tiled_and_paths_cross_the_borders(ask, native, tmp_path):
    mesh = chessboard(50)
    ends = y_up([(0.5, 0.5, 0), (49.5, 49.5, 0)])
    answer = ask("detour", exported(mesh, tmp_path), pairs=[ends], points=ends)
    assert answer["spots"][0]["tile"] != answer["spots"][1]["tile"]
    assert arrives(answer["paths"][0], ends[1])
    assert native(tmp_path / "mesh.bin", [ends])[0] == [True]


@cuts
def test_links_are_crossed_in_their_directions(ask, native, tmp_path, tiled):
    field, roof, ledge = y_up([(20, 2, 0), (4, 17, 3), (35, 17, 2)])
    pairs = [(field, roof), (roof, field), (ledge, roof), (field, ledge)]
    file = exported(authored(), tmp_path, tiled)
    ends = y_up([(link.start, link.end) for link in authored().links])
    answer = ask("detour", file, pairs=pairs, points=ends[1])
    expected = [True, True, True, False]
    assert [arrives(path, goal) for path, (_, goal) in zip(answer["paths"], pairs, strict=True)] == expected
    assert native(file, pairs)[0] == expected
    for end in ends.reshape(-1, 3):
        assert any(arrives([corner], end) for corner in answer["paths"][2])
    assert (answer["spots"][0]["tile"] != answer["spots"][1]["tile"]) == tiled


@cuts
@pytest.mark.parametrize("name", LINKED)
def test_every_generated_link_is_crossed_and_what_is_reachable_is_ours(ask, native, tmp_path, name, tiled):
    mesh = linked(name)
    pairs, lengths = pairs_of(mesh)
    pairs = np.concatenate([pairs, y_up([(link.start, link.end) for link in mesh.links])])
    expected = [length is not None for length in lengths] + [True] * len(mesh.links)
    file = exported(mesh, tmp_path, tiled)
    paths = ask("detour", file, pairs=pairs)["paths"]
    assert len(mesh.links) > 40
    assert [arrives(path, goal) for path, (_, goal) in zip(paths, pairs, strict=True)] == expected
    assert native(file, pairs)[0] == expected


def test_flags_give_each_links_kind_and_a_filter_can_refuse_one(ask, tmp_path):
    mesh, places = terraces()
    file, pairs = exported(mesh, tmp_path), np.stack([places[:-1], places[1:]], axis=1)
    (flags,) = ask("detour", file, pairs=[places[[0, 3]]])["flags"]
    assert [each for each in flags if each != 0x01] == [0x28, 0x48, 0x88]
    for at, flag in enumerate((0x20, 0x40, 0x80)):
        paths = ask("detour", file, pairs=pairs, without=flag)["paths"]
        assert [arrives(path, goal) for path, goal in zip(paths, places[1:], strict=True)] == [
            n != at for n in range(3)
        ]


def test_a_vault_has_a_flag_of_its_own(ask, tmp_path):
    mesh = Baked([floor(-3, 0, 3, 2), wall(0, 0, 0, 2, 0, 1)], agent=ATHLETE).mesh
    file, pairs = exported(mesh, tmp_path), y_up([[(-2, 1, 0), (2, 1, 0)]])
    assert 0x108 in ask("detour", file, pairs=pairs)["flags"][0]
    assert not arrives(ask("detour", file, pairs=pairs, without=0x100)["paths"][0], pairs[0, 1])


def test_generated_links_that_end_on_a_tiles_border_are_crossed(ask, native, tmp_path):
    mesh = Baked([floor(0, 0, 20, 20, z) for z in (0, 3)]).mesh
    grid = tiling.tiles_of(mesh, tile_cells=0.2).grid
    x = grid.origin[0] + grid.size
    for aside in (-1e-3, 0, 1e-3):
        link = Link((x + aside, 5, 3), (x - aside, 6, 0), kind="climb")
        with_link = replace(mesh, links=(link,))
        assert tiling.tiles_of(with_link, tile_cells=0.2).grid.size == grid.size
        (file := tmp_path / "mesh.bin").write_bytes(detour.write(with_link, tile_cells=0.2).content)
        pairs = y_up([((1, 1, 3), (19, 19, 0)), ((1, 1, 0), (19, 19, 3))])
        assert native(file, pairs)[0] == [True, True]
        assert all(map(arrives, ask("detour", file, pairs=pairs)["paths"], pairs[:, 1]))


def test_link_longer_than_a_tile_is_crossed(ask, tmp_path):
    mesh = replace(authored(), links=(Link((4, 17, 3), (35, 17, 2)),))
    pair = y_up([(35, 15, 2), (3, 15, 3)])
    assert arrives(ask("detour", exported(mesh, tmp_path, tiled=True), pairs=[pair])["paths"][0], pair[1])


@cuts
def test_area_types_are_areas_that_a_filter_can_avoid(ask, tmp_path, tiled):
    mesh = chessboard(12)
    x, y, _ = mesh.vertices[[cell[0] for cell in mesh.cells]].T
    kinds = AreaType("Ground"), AreaType("Mud", 50)
    mesh = replace(mesh, area_types=kinds, area_type=((x < 10) & (y == 6)).astype(int))
    points, cells = scattered(mesh, 500)
    file, pair = exported(mesh, tmp_path, tiled), y_up([(1.5, 4.5, 0), (1.5, 8.5, 0)])
    plain = ask("detour", file, pairs=[pair], points=y_up(points))
    assert [spot["area"] for spot in plain["spots"]] == mesh.area_type[cells].tolist()
    assert length_in_plan(plain["paths"][0]) == pytest.approx(4)
    around = ask("detour", file, pairs=[pair], costs=[1, 50])["paths"][0]
    assert arrives(around, pair[1])
    assert max(x for x, _, _ in around) == pytest.approx(10)


def test_corridor_too_narrow_for_a_border_is_not_cut(ask, tmp_path):
    rooms = shapely.union_all(
        [shapely.box(0, 0, 2, 2), shapely.box(2, 1, 30, 1.01), shapely.box(30, 0, 32, 2)]
    )
    pair = y_up([(1, 1, 0), (31, 1, 0)])
    file = tmp_path / "mesh.bin"
    file.write_bytes(detour.write(baked_plan(rooms), tile_cells=1).content)
    assert arrives(ask("detour", file, pairs=[pair])["paths"][0], pair[1])
