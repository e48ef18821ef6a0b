"""Paths, rays and points."""

import json
import math
from itertools import combinations, pairwise

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from levels import Baked, box, everywhere, floor, random_level, two_storeys
from plans import baked_plan, builders, random_plan, seeded, seeds
from soundness import cell_at

from navmesh_baker.core import Agent, NavmeshError, load

ROOM = shapely.box(0, 0, 10, 6).difference(shapely.box(4, 0, 6, 4))


def all_pairs(points, sees):
    """Floyd-Warshall over the visibility graph, in plan."""
    lengths = np.where(np.eye(len(points)), 0, np.inf)
    for i, j in combinations(range(len(points)), 2):
        if sees(points[i], points[j]):
            lengths[i, j] = lengths[j, i] = math.dist(points[i][:2], points[j][:2])
    for k in range(len(points)):
        lengths = np.minimum(lengths, lengths[:, k, None] + lengths[k])
    return lengths


def scattered(mesh, count, seed):
    corners = mesh.surface.vertices[mesh.surface.triangles]
    area = shapely.area(shapely.polygons(corners))
    return np.random.default_rng(seed).choice(corners, count, p=area / area.sum()).mean(axis=1)


def assert_lengths(mesh, ends, lengths, tolerance):
    for (i, start), (j, goal) in combinations(enumerate(ends), 2):
        path = mesh.find_path(start, goal)
        assert (path.length if path else np.inf) == pytest.approx(lengths[i, j], abs=tolerance)


@builders
@settings(seeded, max_examples=12)
@given(seeds)
def test_paths_are_as_short_as_in_the_visibility_graph(builder, seed):
    # Growing the obstacles a little joins those that only touch.
    plan = random_plan(seed).buffer(-1e-5, join_style="mitre")
    mesh, roomy = baked_plan(plan, builder=builder), plan.buffer(3e-6, join_style="mitre")
    shapely.prepare(roomy)
    ends = scattered(mesh, 10, seed)
    points = [*ends[:, :2], *np.unique(shapely.get_coordinates(plan), axis=0)]
    assert_lengths(mesh, ends, all_pairs(points, lambda a, b: roomy.covers(shapely.LineString([a, b]))), 1e-4)


@builders
@settings(seeded, max_examples=2)
@given(seeds)
def test_paths_across_layers_are_as_short_as_rays_allow_and_follow_the_ground(builder, seed):
    mesh = Baked(random_level(seed), builder=builder).mesh
    ends = scattered(mesh, 10, seed)

    def sees(a, b):
        hit = mesh.raycast(a, b)
        return hit.normal is None and abs(hit.point[2] - b[2]) < 0.5

    assert_lengths(mesh, ends, all_pairs([*ends, *mesh.vertices], sees), 1e-4)
    for path in filter(None, (mesh.find_path(a, b) for a, b in pairwise(ends))):
        assert all(mesh.nearest((a + b) / 2).distance < 2e-3 for a, b in pairwise(path.points))


@builders
@everywhere
def test_path_to_the_floor_above_goes_round_by_the_ramp(builder, place):
    mesh = Baked(two_storeys(), place, builder=builder, agent=Agent(radius=0, max_step=0.001)).mesh
    path = mesh.find_path(place((4, -2, 0)), place((4, -2, 2.5)))
    assert path.length == pytest.approx(math.hypot(7, 2) + 4 + math.hypot(3, 2), abs=0.02)
    turns = place([(4, -2, 0), (-3, 0, 0), (1, 0, 2.5), (4, -2, 2.5)])
    assert np.linalg.norm(path.corners[:, None] - turns, axis=2).min(axis=0).max() < 0.01


def test_ray_that_skims_a_dented_cell_does_not_go_round_for_ever(tmp_path):
    """Cell 0 is convex only within rounding at (4, 0). A ray leaves it there and comes back."""
    plan = [
        (0, -2),
        (8, -2),
        (8, 8e-6),
        (4, 0),
        (3, 0),
        (0, 0),
        (3, 2),
        (4, 2),
        (8, 2),
        (9, 0),
        (9, -5),
        (8, -5),
    ]
    vertices = [[x, y, 0] for x, y in (*plan, (8, -3), (0, -3), (0, -5))]
    cells = [[0, 1, 2, 3, 4, 5], [4, 3, 7, 6], [3, 2, 8, 7], [10, 9, 2, 1, 12, 11], [14, 11, 12, 13]]
    fans = [(index, [cell[0], a, b]) for index, cell in enumerate(cells) for a, b in pairwise(cell[1:])]
    document = {
        "format": "navmesh",
        "version": 1,
        "builder": "notch",
        "agent": {"radius": 0, "height": 1.8, "max_step": 0.4, "max_slope": 45},
        "vertices": vertices,
        "cells": cells,
        "neighbors": [
            [-1, 3, 2, 1, -1, -1],
            [0, 2, -1, -1],
            [0, -1, -1, 1],
            [-1, -1, 0, -1, 4, -1],
            [-1, 3, -1, -1],
        ],
        "layer": [0] * 5,
        "surface": {
            "vertices": vertices,
            "triangles": [fan for _, fan in fans],
            "cell": [n for n, _ in fans],
        },
    }
    (tmp_path / "dented.json").write_text(json.dumps(document))
    path = load(tmp_path / "dented.json").find_path((0.1, -4e-6, 0), (1, -4, 0))
    assert path.length == pytest.approx(math.hypot(7.9, 2) + 1 + math.hypot(7, 1))


def test_points_step_up_each_stair_and_corners_do_not():
    stairs = [box(0.5 * k, -3, 5, 3, 0, 0.2 * k) for k in range(1, 5)]
    mesh = Baked([floor(-5, -3, 5, 3), *stairs]).mesh
    path = mesh.find_path((-4, 0, 0), (4, 1, 0.8))
    assert (len(path.corners), len(path.points)) == (2, 10)
    assert all(cell_at(mesh, point)[1] == pytest.approx(point[2], abs=1e-4) for point in path.points)


@builders
def test_path_runs_along_walls_and_from_vertices(builder):
    mesh = baked_plan(ROOM, builder=builder)
    assert mesh.find_path((4, 0, 0), (6, 0, 0)).corners[:, :2].tolist() == [[4, 0], [4, 4], [6, 4], [6, 0]]
    assert mesh.find_path((0, 4, 0), (10, 4, 0)).corners[:, :2].tolist() == [[0, 4], [10, 4]]
    assert mesh.find_path((4, 4, 0), (4, 4, 0)).length == 0


@builders
def test_no_path_or_ray_slips_between_obstacles_that_touch(builder):
    plan = shapely.box(-4, -4, 4, 4).difference(shapely.box(-2, -2, 0, 0) | shapely.box(0, 0, 2, 2))
    mesh = baked_plan(plan, builder=builder)
    assert mesh.find_path((-1, 1, 0), (1, -1, 0)).length == pytest.approx(4 + 2 * math.sqrt(2))
    assert mesh.raycast((-1, 1, 0), (1, -1, 0)).point == pytest.approx((0, 0, 0), abs=1e-9)


def test_no_route_gives_none():
    mesh = baked_plan(shapely.box(0, 0, 2, 2) | shapely.box(5, 0, 7, 2))
    assert mesh.find_path((1, 1, 0), (6, 1, 0)) is None


def test_ends_snap_within_the_stated_distance():
    mesh = baked_plan(ROOM)
    assert mesh.find_path((-0.9, 1, 0), (2, 1, 0.9)).points.tolist() == [[0, 1, 0], [2, 1, 0]]
    with pytest.raises(NavmeshError, match=r"start \(-1.5, 1, 0\) is 1.5 m from the mesh and snaps only 1 m"):
        mesh.find_path((-1.5, 1, 0), (2, 1, 0))
    assert mesh.find_path((-1.5, 1, 0), (2, 1, 0), snap=2).length == 2
    with pytest.raises(NavmeshError, match="goal is not three finite numbers"):
        mesh.find_path((1, 1, 0), (2, np.nan, 0))


def test_locate_tells_floors_apart_whatever_the_hint():
    mesh = Baked(two_storeys()).mesh
    for hint in (None, -1, 10**6, *range(len(mesh.cells))):
        assert [mesh.locate((4, 0, z), hint).point[2] for z in (0, 1.7, 2.4, 4)] == [0, 0, 2.5, 2.5]
        assert mesh.locate((4, 0, 2.5), hint).cell == cell_at(mesh, (4, 0, 2.5))[0]
        assert mesh.locate((4.9, 0, 0), hint) is None
        assert mesh.locate((4, 0, 9), hint) is None


@seeded
@given(seeds)
def test_nearest_points_and_rays_agree_with_shapely(seed):
    plan, random = random_plan(3 * seed + 1), np.random.default_rng(seed)
    mesh = baked_plan(plan)
    for x, y in random.uniform(-30, 50, (8, 2)):
        gap = plan.distance(shapely.Point(x, y))
        assert mesh.nearest((x, y, 2)).distance == pytest.approx(math.hypot(gap, 2), abs=1e-5)
        assert mesh.nearest((x, y, 2), within=math.hypot(gap, 2) - 0.01) is None
    for start in scattered(mesh, 8, seed):
        end = random.uniform(0, 20, 3)
        ray, hit = shapely.LineString([start[:2], end[:2]]), mesh.raycast(start, end)
        crossings = ray.intersection(plan.boundary)
        assert (hit.normal is None) == crossings.is_empty
        reached = ray.length if crossings.is_empty else crossings.distance(shapely.Point(start))
        assert hit.distance == pytest.approx(reached, abs=1e-3)


def test_nearest_point_of_a_slope_is_along_its_normal():
    spot = Baked([floor(0, 0, 8, 4, 0, 6)]).mesh.nearest((4 - 0.6, 2, 3 + 0.8))
    assert (spot.point, spot.distance) == (pytest.approx((4, 2, 3), abs=1e-5), pytest.approx(1, abs=1e-5))


def test_ray_climbs_with_the_ground_and_reports_the_wall():
    hit = Baked(two_storeys()).mesh.raycast((-4, 1, 0), (9, 1, 0))
    assert (hit.point, hit.normal) == (pytest.approx((4.7, 1, 2.5), abs=1e-3), (-1, 0))
