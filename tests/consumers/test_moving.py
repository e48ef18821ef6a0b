"""How agents move on the exports: rays, detours, crowd agents in squeezes, and chunks loaded together."""

import os
from functools import cache

import numpy as np
import pytest
import shapely
from godot_engine import ask_godot, paths_in_godot, write_world
from levels import Baked, box, floor, indexed, terrain
from trips import Trips, random_trips, y_up

from navmesh_baker.core import (
    Agent,
    Chunk,
    Link,
    Settings,
    bake,
    bake_chunks,
    bake_polygon,
    bake_polygon_chunks,
    load,
)
from navmesh_baker.core.model.settings import BUILDERS

needs_godot = pytest.mark.skipif(
    not os.environ.get("GODOT"), reason="set GODOT to a binary of Godot 4.5 or later"
)


@cache
def square():
    """A wide open square with a few buildings, where long portals mislead an engine most."""
    random = np.random.default_rng(4)
    places, sizes = random.uniform(15, 80, (14, 2)), random.uniform(2, 12, (14, 2))
    buildings = [
        shapely.affinity.rotate(shapely.box(*at, *(at + size)), 7 * at[0])
        for at, size in zip(places, sizes, strict=True)
    ]
    return shapely.box(0, 0, 96, 96) - shapely.union_all(buildings)


@cache
def square_trips():
    return random_trips(bake_polygon(square()), 400)


def saved(chunks, folder, ending):
    files, notes = [], []
    for chunk in chunks:
        if chunk.mesh:
            # By way of the JSON, which must hold all that the engines' files need.
            chunk.mesh.save(folder / "chunk.json")
            files.append(folder / f"{chunk.name}{ending}")
            notes += load(folder / "chunk.json").save(files[-1])
    return files, notes


def assert_moves_well(walks, trips):
    assert walks.path.min() > 0
    assert walks.crowd.min() > 0
    assert trips.are_straight.sum() > 100
    assert not walks.ray_hits[trips.are_straight].any()
    assert walks.ray_hits[
        trips.shortest > np.linalg.norm(np.diff(trips.ends, axis=1)[:, 0], axis=1) + 0.01
    ].all()
    assert trips.are_detours(walks.path).mean() <= 0.005
    assert trips.are_detours(walks.crowd).mean() <= 0.02


@pytest.mark.parametrize("builder", BUILDERS)
def test_rays_are_true_and_detours_rare_in_detour(walk, builder, tmp_path):
    bake_polygon(square(), Settings(builder=builder)).save(file := tmp_path / "mesh.bin")
    assert_moves_well(walk([file], square_trips().pairs), square_trips())


def test_the_same_holds_for_chunks_loaded_together(walk, tmp_path):
    files = saved(bake_polygon_chunks(square(), 32), tmp_path, ".bin")[0]
    assert len(files) == 9
    assert_moves_well(walk(files, square_trips().pairs), square_trips())


def test_detours_are_rare_in_three_pathfinding(ask, tmp_path):
    bake_polygon(square()).save(file := tmp_path / "mesh.glb")
    trips = square_trips()
    lengths = trips.lengths_of(ask("three", file, pairs=trips.pairs)["paths"])
    assert lengths.min() > 0
    assert trips.are_detours(lengths).mean() <= 0.04


@needs_godot
def test_detours_are_rare_in_godot_on_a_terrains_grid(tmp_path):
    mesh = Baked([terrain(lambda x, y: 1.2 * np.sin(x / 3) * np.cos(y / 3), 48, 24)]).mesh
    trips, notes = random_trips(mesh, 400), mesh.save(file := tmp_path / "mesh.tscn")
    lengths = trips.lengths_of(paths_in_godot(file, trips.pairs, notes))
    assert lengths.min() > 0
    assert trips.are_detours(lengths).mean() <= 0.01


def test_a_step_over_the_border_of_empty_chunks_is_a_step(walk, tmp_path):
    files = saved(bake_polygon_chunks(shapely.box(-64, -64, 128, 128), 64), tmp_path, ".bin")[0]
    along = np.arange(0.5, 64, 1.5)
    steps = [[(x, y, 0), (x + 2, y, 0)] for x in (-1, 63) for y in along]
    trips = Trips(np.concatenate([steps, np.array(steps)[..., [1, 0, 2]]]), np.full(2 * len(steps), 2))
    walks = walk(files, trips.pairs)
    assert not walks.ray_hits.any()
    assert walks.path == pytest.approx(trips.shortest, abs=0.5)


def rooms(*doors):
    """Two rooms, with doors in the thick wall between them, each given by its place and its width."""
    gaps = [shapely.box(9, y - width / 2, 12, y + width / 2) for y, width in doors]
    return shapely.union_all([shapely.box(0, 0, 9, 12), shapely.box(12, 0, 21, 12), *gaps])


THROUGH = y_up([[(x, y, 0), (21 - x, 4 - y, 0)] for x in (3, 6, 8) for y in (0.5, 1.5, 2.7, 3.5)])


def test_crowd_agents_go_round_a_squeeze_that_they_would_jam_in(walk, tmp_path):
    plan, file = rooms((2, 0.65), (10, 1.5)), tmp_path / "mesh.bin"
    bake_polygon(plan, Settings(min_passage=0)).save(file)
    jammed = walk([file], THROUGH)
    assert jammed.path.max() < 16
    assert (jammed.crowd < 0).any()
    bake_polygon(plan).save(file)
    walks = walk([file], THROUGH)
    assert walks.path.min() > 16
    assert walks.crowd.min() > 16


def test_a_squeeze_that_is_the_only_way_stays_open(walk, tmp_path):
    bake_polygon(rooms((2, 0.65))).save(file := tmp_path / "mesh.bin")
    assert walk([file], THROUGH).path.min() > 0


# Four decks round the corner at which four chunks of 16 m meet. The first reaches over two borders.
DECKS = [floor(8, 8, 16.3, 16.3, 2), floor(20, 8, 26, 14, 4), floor(20, 20, 26, 26, 1), floor(4, 19, 12, 26)]
PLACES = y_up([(10, 10, 2), (23, 10, 4), (23, 23, 1), (6, 24, 0)])
LINKS = {
    "both ways": (Link((15, 10, 2), (21, 10, 4)), [(0, 1), (1, 0)]),
    "one way, over a corner": (Link((21, 21, 1), (15, 15, 2), two_way=False), [(2, 0)]),
    "ends in the air": (Link((15, 10, 3.2), (19.6, 10, 4.9), cost=2), [(0, 1), (1, 0)]),
    "from the border": (Link((16, 12, 2), (21, 12, 4)), [(0, 1), (1, 0)]),
    "to the border": (Link((10, 20, 0), (10, 16, 2), two_way=False), [(3, 0)]),
    "from beyond the border": (Link((16.8, 12, 2), (21, 21, 1)), [(0, 2), (2, 0)]),
}
HOPS = [(a, b) for a in range(4) for b in range(4) if a != b]


def linked_chunks(link, folder, ending):
    return saved(bake_chunks(*indexed(DECKS), 16, Settings(links=[link])), folder, ending)


@pytest.mark.parametrize("name", LINKS)
def test_links_cross_borders_in_detour_whichever_chunk_comes_first(walk, name, tmp_path):
    link, opened = LINKS[name]
    files, notes = linked_chunks(link, tmp_path, ".bin")
    assert not any("will not join" in note for note in notes)
    for order in (files, files[::-1]):
        assert [
            hop for hop, length in zip(HOPS, walk(order, PLACES[HOPS]).path, strict=True) if length > 0
        ] == opened


def test_a_link_within_a_chunk_may_end_on_its_border(walk, tmp_path):
    level = [floor(-6, -6, 6, 6), box(2, -4, 5, -1, 0, 2)]
    chunks = bake_chunks(
        *indexed(level),
        16,
        Settings(links=[Link((0, -2, 0), (3, -2, 2)), Link((3, -0.00001, 0), (4, -2, 2))]),
    )
    files, notes = saved(chunks, tmp_path, ".bin")
    assert notes == []
    assert walk(files, y_up([[(-4, 4, 0), (4, -3, 2)]])).path.min() > 0


@needs_godot
@pytest.mark.parametrize("name", LINKS)
def test_links_cross_borders_in_godot(name, tmp_path):
    link, opened = LINKS[name]
    files, notes = linked_chunks(link, tmp_path, ".tscn")
    paths = paths_in_godot(write_world(tmp_path, files), PLACES[HOPS], notes)
    assert [
        hop for hop, path in zip(HOPS, paths, strict=True) if np.allclose(path[-1], PLACES[hop[1]], atol=0.1)
    ] == opened


def chunks_baked_apart(folder, ending):
    """Four terraces in four chunks, with a drop, a climb and a jump between them. Also a place on each."""
    level = [box(-6, -6, 0, -2, -1, 2.8), box(0, -6, 6, 0, -1, 0.8), floor(0, 0, 6, 6), floor(-6, 2, -1, 6)]
    agent, chunks = Agent(drop_height=2.5, climb_height=1, jump_distance=1.5), []
    for index in ((-1, -1), (0, -1), (0, 0), (-1, 0)):
        x, y = np.multiply(index, 8).tolist()
        mesh = bake(*indexed(level), Settings(agent=agent, bounds=(x, y, x + 8, y + 8)))
        chunks.append(Chunk(index=index, bounds=mesh.bounds, mesh=mesh))
    return *saved(chunks, folder, ending), y_up([(-4, -4, 2.8), (4, -4, 0.8), (4, 4, 0), (-4, 4, 0)])


def test_generated_links_cross_borders_in_detour(walk, tmp_path):
    files, notes, places = chunks_baked_apart(tmp_path, ".bin")
    assert notes == []
    for order in (files, files[::-1]):
        assert (walk(order, places[HOPS]).path > 0).tolist() == [goal != 0 for _, goal in HOPS]


@needs_godot
def test_generated_links_cross_borders_in_godot(tmp_path):
    files, notes, places = chunks_baked_apart(tmp_path, ".tscn")
    answer = ask_godot(write_world(tmp_path, files), places[HOPS], notes)
    arrived = [
        np.allclose(path[-1], places[goal], atol=0.1)
        for path, (_, goal) in zip(answer["paths"], HOPS, strict=True)
    ]
    assert arrived == [goal != 0 for _, goal in HOPS]
    assert answer["kinds"][HOPS.index((0, 3))] == ["drop", "climb", "jump"]


@needs_godot
def test_godot_crosses_a_border_that_crates_were_put_beside(tmp_path):
    level = indexed([terrain(lambda x, y: 0.5 * np.sin(x / 2) * np.cos(y / 3), 32, 16)])
    editors = [chunk.mesh.edit() for chunk in bake_chunks(*level, 16) if chunk.mesh]
    for x, y in np.random.default_rng(0).uniform((13, 2), (19, 30), (12, 2)):
        for editor in editors:
            editor.add(shapely.box(x - 0.4, y - 0.4, x + 0.4, y + 0.4))
    files = [tmp_path / f"chunk{at}.tscn" for at in range(len(editors))]
    notes = [
        note for editor, file in zip(editors, files, strict=True) for note in editor.navmesh().save(file)
    ]
    pairs = y_up([[(x, y, 0.5 * np.sin(x / 2) * np.cos(y / 3)) for x in (11, 21)] for y in range(1, 32)])
    trips = Trips(pairs[..., [0, 2, 1]] * (1, -1, 1), np.full(len(pairs), 10))
    lengths = trips.lengths_of(paths_in_godot(write_world(tmp_path, files), pairs, notes))
    assert 10 - 1e-3 <= lengths.min() <= lengths.max() < 14
