"""Seeded random levels hold the format's rules and agree with answers found another way."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from levels import Baked, Placement, box, everywhere, floor, random_level, scatter, terrain
from plans import seeded, seeds

from navmesh_baker.core import Agent, SceneObject


def stands_clear(level, point, agent):
    """Brute force: no face passes between step and head height within the radius of a point."""
    corners = np.concatenate(level)
    share = np.random.default_rng(0).dirichlet((0.5, 0.5, 0.5), 300)
    samples = np.einsum("sk,tkd->tsd", share, corners).reshape(-1, 3) - point
    near = np.hypot(samples[:, 0], samples[:, 1]) < agent.radius - 0.02
    # Within the radius the ground may itself climb by its slope and by steps.
    return not (
        near
        & (samples[:, 2] > 2 * agent.max_step + agent.radius)
        & (samples[:, 2] < agent.height - agent.max_step - agent.radius / 2)
    ).any()


def height_errors(level, surface):
    """From the middle of each surface triangle that is wider than a step's ramp, to the nearest face."""
    corners, faces = surface.vertices[surface.triangles], np.concatenate(level)
    plans = shapely.polygons(corners[..., :2])
    middles = corners.mean(axis=1)[shapely.area(plans) > 0.01 * shapely.length(plans)]
    normals = np.cross(faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 0])
    faces, normals = faces[normals[:, 2] > 1e-9], normals[normals[:, 2] > 1e-9]
    tree = shapely.STRtree(shapely.polygons(faces[..., :2]))
    point, face = tree.query(shapely.points(middles[:, :2]), "dwithin", 0.03)
    errors = np.full(len(middles), np.inf)
    rise = ((middles[point] - faces[face, 0]) * normals[face]).sum(axis=1) / normals[face, 2]
    np.minimum.at(errors, point, np.abs(rise))
    return errors


@seeded
@given(seeds, st.sampled_from([0.0, 0.15, 0.3, 0.7]))
def test_rooms_boxes_and_ramps_give_sound_meshes(seed, radius):
    level, agent = random_level(seed), Agent(radius=radius, height=2.0, max_step=0.3)
    surface = Baked(level, agent=agent, builder=["notch", "asfv"][seed % 2], height_error=0.001).mesh.surface
    assert height_errors(level, surface).max() < 0.005
    middles = surface.vertices[surface.triangles].mean(axis=1)
    assert all(stands_clear(level, middle, agent) for middle in middles[:: len(middles) // 20 + 1])


@pytest.mark.parametrize("seed", [17, 100020, 100034])
@everywhere
def test_surface_keeps_to_the_floor_beside_a_bevelled_corner(seed, place):
    """In these levels, the creases at the foot of a hip end a rounding apart."""
    level = [place(thing) for thing in random_level(seed)]
    assert height_errors(level, Baked(level).mesh.surface).max() < 0.005


@pytest.mark.parametrize("seed", [100093, 100135])
def test_floor_does_not_show_through_the_creases_of_terrain_that_buries_it(seed):
    hills = terrain(lambda x, y: 0.6 * np.sin(x) * np.cos(0.7 * y), 9, 7) - (5, 5, 0)
    level = [Placement(45, (0.013, 0.071, 0.03))(thing) for thing in [*random_level(seed), hills]]
    assert (
        height_errors(level, Baked(level, agent=Agent(radius=0.15), height_error=0.001).mesh.surface).max()
        < 0.005
    )


@seeded
@given(seeds, st.sampled_from([0.1, 0.3, 0.6]))
def test_flat_room_matches_its_plan_eroded(seed, radius):
    random = np.random.default_rng(seed)
    things = [scatter(random, box(0, 0, *random.uniform(0.1, 4, 2), -0.1, 2.5), seed % 2) for _ in range(12)]
    blocked = shapely.union_all(
        [shapely.multipoints(thing.reshape(-1, 3)[:, :2]).convex_hull for thing in things]
    )
    free = shapely.box(-8, -8, 8, 8).difference(blocked)
    plan = Baked([floor(-8, -8, 8, 8), *things], agent=Agent(radius=radius)).plan(0)
    assert free.buffer(0.009 - radius, quad_segs=32).covers(plan)
    roomy = free.buffer(-radius - 0.01, quad_segs=32)
    assert plan.area > 0.99 * roomy.area
    for part in shapely.get_parts(roomy):
        assert sum(piece.intersection(part).area > 0 for piece in shapely.get_parts(plan)) == 1


@settings(seeded, max_examples=8)
@given(seeds)
def test_same_bytes_in_any_order(tmp_path_factory, seed):
    folder, random = tmp_path_factory.mktemp("order"), np.random.default_rng(seed)
    level = list(enumerate(random_level(seed)))
    for name in ("a.json", "b.json"):
        objects = [SceneObject(f"thing {index}", len(thing)) for index, thing in level]
        Baked([thing for _, thing in level], objects=objects).mesh.save(folder / name)
        level = [
            (level[i][0], np.roll(random.permutation(level[i][1]), 1, axis=1))
            for i in random.permutation(len(level))
        ]
    assert (folder / "a.json").read_bytes() == (folder / "b.json").read_bytes()


@seeded
@given(seeds)
def test_floors_keep_the_reach_of_the_automatic_split(seed):
    level = random_level(seed)
    names = np.random.default_rng(seed).choice(np.array(["Ground", "Upper", None]), len(level))
    objects = [
        SceneObject(str(i), len(thing), floor=name)
        for i, (thing, name) in enumerate(zip(level, names, strict=True))
    ]
    automatic, named = Baked(level).mesh, Baked(level, objects=objects).mesh
    assert named.island.max() == automatic.island.max()
    assert named.area == pytest.approx(automatic.area, rel=0.005)
