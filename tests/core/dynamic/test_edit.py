"""Local updates, for every builder."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from levels import Baked, box, everywhere, floor, random_level, two_storeys
from plans import baked_plan, builders, covered, random_obstacle, random_plan, seeded, seeds
from shapely import affinity
from soundness import assert_sound, cell_at

from navmesh_baker.core import NavmeshError, SceneObject, load

pytestmark = builders
HALL = shapely.box(0, 0, 12, 8)
PILLARS = shapely.box(0, 0, 60, 8).difference(
    shapely.union_all([shapely.box(x, 3, x + 1, 5) for x in range(4, 60, 5)])
)


def sound(live):
    mesh = live.navmesh()
    assert_sound(mesh)
    return mesh


def has(mesh, point):
    return cell_at(mesh, np.array(point))[0] is not None


def assert_covers(mesh, plan, radius):
    """Nothing nearer to a wall than the radius, and all that is beyond a mitre's reach."""
    assert covered(mesh).difference(plan.buffer(0.009 - radius)).area < 1e-6
    assert plan.buffer(-1.7 * radius - 1e-3).difference(covered(mesh)).area < 1e-3


def churn(live, random, somewhere, count):
    standing = {}
    for turn in range(count):
        chosen = list(standing)[random.integers(len(standing))] if standing else None
        if (kind := random.random()) < 0.45 or not chosen:
            where = somewhere()
            standing[live.add(*where)] = where[0]
        elif kind < 0.75:
            live.move(chosen, *(where := somewhere()))
            standing[chosen] = where[0]
        else:
            live.remove(chosen)
            del standing[chosen]
        if turn % 10 == 5:
            live.merge_cells()
    return standing


@settings(seeded, max_examples=10)
@given(seeds, st.sampled_from([0.0, 0.3]))
def test_any_run_of_edits_covers_what_a_fresh_bake_would_and_can_be_undone(builder, seed, radius):
    plan, random = random_plan(seed), np.random.default_rng(seed + 1)
    mesh = baked_plan(plan, radius, builder=builder)
    live = mesh.edit()
    standing = churn(live, random, lambda: (random_obstacle(random, snap=seed % 3 == 0), 0.0), 40)
    assert_covers(sound(live), plan.difference(shapely.union_all(list(standing.values()))), radius)
    for obstacle in standing:
        live.remove(obstacle)
    assert covered(sound(live)).symmetric_difference(covered(mesh)).area < 2e-3
    assert live.navmesh().island.max() == mesh.island.max()


@settings(seeded, max_examples=5)
@given(seeds)
def test_edits_across_layers_leave_a_sound_mesh_on_the_ground(builder, seed):
    level, random = random_level(seed), np.random.default_rng(seed)
    objects = [SceneObject(str(n), len(faces), floor="ab"[n % 2]) for n, faces in enumerate(level)]
    mesh = Baked(level, objects=objects, builder=builder).mesh
    live = mesh.edit()

    def somewhere():
        x, y, z = random.choice(mesh.vertices)
        return affinity.translate(random_obstacle(random, size=0.1), x - 1, y - 1), z

    for obstacle in churn(live, random, somewhere, 25):
        sound(live)
        live.remove(obstacle)
    again = sound(live)
    assert (again.area, again.island.max()) == (pytest.approx(mesh.area, abs=2e-3), mesh.island.max())
    middles = mesh.surface.vertices[mesh.surface.triangles].mean(axis=1)
    assert max(again.nearest(middle).distance for middle in middles[::5]) < 3e-3


def test_update_is_local_and_reports_what_came_and_went(builder):
    mesh = baked_plan(PILLARS, 0.3, builder=builder)
    live = mesh.edit()
    before = {cell: live.outline(cell).tolist() for cell in live.cell_ids}
    assert before == {cell: mesh.vertices[list(ring)].tolist() for cell, ring in enumerate(mesh.cells)}
    crate = live.add(shapely.box(26.5, 3.5, 27.5, 4.5))
    update, after = live.last_update, {cell: live.outline(cell).tolist() for cell in live.cell_ids}
    assert (set(update.added), set(update.removed)) == (after.keys() - before, before.keys() - after)
    assert set(update.changed) == {cell for cell in after.keys() & before if after[cell] != before[cell]}
    assert all(shapely.Polygon(before[cell]).distance(shapely.Point(27, 4)) < 1.2 for cell in update.removed)
    assert [sound(live).vertices[list(ring)].tolist() for ring in live.navmesh().cells] == list(
        after.values()
    )
    assert live.remove(crate) == live.last_update
    assert len(mesh.cells) == len(before)


def test_crate_in_the_open_takes_its_footprint_and_the_radius(builder):
    mesh = baked_plan(HALL, 0.3, builder=builder)
    live = mesh.edit()
    live.add(shapely.box(5, 3, 7, 5))
    assert (len(sound(live).cells), live.navmesh().area) == (4, pytest.approx(mesh.area - 2.6**2))


@pytest.mark.parametrize("spare", [0.02, -0.02])
@pytest.mark.parametrize("degrees", [45, 20])
def test_gap_between_two_corners_is_open_if_the_agent_fits(builder, spare, degrees):
    x, y = (0.6 + spare) * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    live = baked_plan(HALL, 0.3, builder=builder).edit()
    # These two stand in the open, with mitres, until the second comes.
    live.add(shapely.box(5, 2, 6, 4))
    live.add(shapely.box(6 + x, 4 + y, 8, 6))
    live.add(shapely.LineString([(5.5, 0), (5.5, 2)]))
    live.add(shapely.LineString([(7.5, 6), (7.5, 8)]))
    assert (sound(live).find_path((1, 4, 0), (11, 4, 0)) is not None) == (spare > 0)


@pytest.mark.parametrize("radius", [0.0, 0.3])
def test_points_lines_and_concave_footprints_block(builder, radius):
    live = baked_plan(HALL, radius, builder=builder).edit()
    live.add(shapely.Point(2, 2))
    live.add(shapely.box(4, 2, 8, 6).difference(shapely.box(5, 3, 8, 5)))
    assert [has(sound(live), (x, y, 0)) for x, y in [(2, 2), (4.5, 4), (6, 4)]] == [False, False, True]
    live.add(shapely.LineString([(10, -1), (11, 9)]))
    assert sound(live).island.max() == 1


@everywhere
def test_obstacle_affects_only_the_floor_it_stands_on(builder, place):
    live = Baked(two_storeys(), place, builder=builder).mesh.edit()
    footprint = shapely.Polygon(place([(2, -1, 0), (4, -1, 0), (4, 1, 0), (2, 1, 0)])[:, :2])
    crate = live.add(footprint, z=place.offset[2])
    assert [has(sound(live), place((3, 0, z))) for z in (0, 2.5)] == [False, True]
    live.move(crate, footprint, z=place.offset[2] + 2.5)
    assert [has(sound(live), place((3, 0, z))) for z in (0, 2.5)] == [True, False]
    live.move(crate, footprint, z=place.offset[2] + 9)
    assert [has(sound(live), place((3, 0, z))) for z in (0, 2.5)] == [True, True]


def test_stacked_flights_of_stairs_keep_their_heights(builder):
    """Their seams fall on the same lines in plan."""
    level = []
    for z in (0, 3, 6, 9):
        up, back = floor(2, 0, 6, 2, z, z + 1.5), floor(2, 2.2, 6, 4.2, z + 3, z + 1.5)
        level += [floor(0, 0, 2, 4.2, z), up, floor(6, 0, 8, 4.2, z + 1.5), back]
    mesh = Baked(level, builder=builder).mesh
    live = mesh.edit()
    for z in (0.75, 3.75, 6.75):
        live.remove(live.add(shapely.box(1, 0, 7, 0.8), z))
    middles = mesh.surface.vertices[mesh.surface.triangles].mean(axis=1)
    assert max(sound(live).nearest(middle).distance for middle in middles) < 1e-3
    assert live.navmesh().island.max() == 0


def test_obstacle_across_a_connection_closes_it_until_removed(builder):
    objects = [SceneObject(name, 2, floor=name) for name in ("hall", "ramp", "loft")]
    live = Baked(two_storeys(), objects=objects, builder=builder).mesh.edit()
    ends = (4, -2, 0), (4, -2, 2.5)
    length = live.navmesh().find_path(*ends).length
    crate = live.add(shapely.box(0.5, 0, 1.5, 0.9), z=2.5)
    assert sound(live).find_path(*ends).length > length + 0.5
    live.move(crate, shapely.box(0.5, 0, 1.5, 2), z=2.5)
    assert sound(live).find_path(*ends) is None
    assert has(live.navmesh(), (1, 1, 0))
    live.remove(crate)
    assert sound(live).find_path(*ends).length == pytest.approx(length, abs=1e-4)


def test_obstacle_of_a_saved_plan_can_be_moved_or_removed_even_beside_others(builder, tmp_path):
    pillar, twin, stub = shapely.box(3, 0.4, 5, 3), shapely.box(5.2, 1, 7, 4), shapely.box(9, 0, 10, 8)
    baked_plan(HALL - pillar - twin - stub, 0.3, builder=builder).save(tmp_path / "hall.json")
    live = load(tmp_path / "hall.json").edit()
    crate = live.add(shapely.box(2, 2, 3.5, 3.5))
    handle = live.baked_obstacle(shapely.Point(4, 2))
    live.move(handle, moved := affinity.translate(pillar, 0, 4))
    assert_covers(sound(live), HALL - moved - twin - stub - shapely.box(2, 2, 3.5, 3.5), 0.3)
    for obstacle in (handle, crate, live.baked_obstacle(stub)):
        live.remove(obstacle)
    assert_covers(sound(live), HALL - twin, 0.3)
    assert live.navmesh().island.max() == 0
    live.add(shapely.box(9, 0, 10, 8))
    assert sound(live).island.max() == 1


def test_free_standing_obstacle_of_a_level_can_be_removed_with_its_top(builder):
    ramp = floor(0, 0, 12, 8, 0, 1.2)
    live = Baked([ramp, box(4, 3, 7, 6, 0, 2)], builder=builder).mesh.edit()
    live.remove(live.baked_obstacle(shapely.Point(5, 4), z=0.5))
    mesh = sound(live)
    assert (mesh.area, mesh.island.max()) == (pytest.approx(11.4 * 7.4, abs=0.01), 0)
    assert cell_at(mesh, np.array((5, 4, 0.5)))[1] == pytest.approx(0.5, abs=1e-3)


def test_merging_undoes_the_splits_of_a_crate_that_has_gone(builder):
    live = baked_plan(HALL, 0.3, builder=builder).edit()
    crates = [live.add(shapely.box(x, 3, x + 1, 4 + x / 5)) for x in (2, 5, 8)]
    for crate in crates:
        live.remove(crate)
    count, update = len(live.cell_ids), live.merge_cells()
    assert len(sound(live).cells) == count + len(update.added) - len(update.removed) <= 3


def test_many_moves_do_not_shred_the_floor(builder):
    random = np.random.default_rng(0)
    live = baked_plan(shapely.box(0, 0, 60, 60), 0.3, builder=builder).edit()
    crates = [live.add(shapely.box(x, 1, x + 1, 2)) for x in range(2, 58, 3)]
    for turn in range(150):
        x, y = random.uniform(2, 57, 2)
        live.move(crates[turn % len(crates)], shapely.box(x, y, x + 1, y + 1))
    assert len(live.cell_ids) < 8 * len(crates)


def test_refused_edit_changes_nothing(builder):
    live = baked_plan(HALL, 0.3, builder=builder).edit()
    gone, crate = live.add(shapely.box(1, 1, 2, 2)), live.add(shapely.box(5, 3, 7, 5))
    live.remove(gone)
    before = live.cell_ids
    for cause, action in {
        "not on this mesh": lambda: live.remove(gone),
        "no shapely geometry": lambda: live.move(crate, [(0, 0), (1, 1)]),
        "empty": lambda: live.add(shapely.Polygon()),
        "not finite": lambda: live.move(crate, shapely.Point(1, 1), z=np.nan),
        "100 km": lambda: live.add(shapely.Point(1e9, 0)),
        "no free-standing obstacle": lambda: live.baked_obstacle(shapely.Point(9, 7)),
        "No cell has the id": lambda: live.outline(10**6),
    }.items():
        with pytest.raises(NavmeshError, match=cause):
            action()
        assert live.cell_ids == before


def test_mesh_that_is_all_covered_comes_back(builder):
    mesh = baked_plan(HALL, 0.3, builder=builder)
    live = mesh.edit()
    lid = live.add(HALL)
    with pytest.raises(NavmeshError, match="cover all of the mesh"):
        live.navmesh()
    live.remove(lid)
    assert sound(live).area == pytest.approx(mesh.area)
