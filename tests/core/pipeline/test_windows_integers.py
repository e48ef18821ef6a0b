"""Levels so large that a product of two indices overflows 32 bits, with numpy as it is on Windows."""

import numpy as np
import pytest
import pyvoronoi
import shapely
from levels import box, floor
from narrow_ints import NARROW, imitate
from plans import chessboard

from navmesh_baker.core import Agent, Settings, bake, bake_polygon, load
from navmesh_baker.core.formats.readers import read_obj


def test_imitation_overflows_as_windows_does():
    assert (NARROW.arange(50_000) * 50_000)[-1] < 0
    assert {NARROW.array([1]).dtype, NARROW.full(2, -1).dtype, NARROW.cumsum([True]).dtype} == {
        np.dtype("i4")
    }
    assert NARROW.arange(2, dtype=np.int64).dtype == NARROW.flatnonzero([1]).dtype == np.int64


@pytest.mark.parametrize("pitch", [0.1, 2.0], ids=["rendered", "clipped"])
def test_obstacles_stay_among_100_000_triangles(pitch, monkeypatch):
    side = 225
    corner = np.mgrid[:side, :side, :1].reshape(3, -1).T[:, None, None] * pitch
    tiles = (np.reshape(floor(0, 0, pitch, pitch), (1, -1, 3, 3)) + corner).reshape(-1, 3, 3)
    places = side * pitch * np.array([0.1, 0.5, 0.9])
    crates = [np.reshape(box(x, y, x + 1, y + 1, 0, 1), (-1, 3, 3)) for x in places for y in places]
    points = np.concatenate([tiles, *crates]).reshape(-1, 3)
    imitate(monkeypatch)
    mesh = bake(points, np.arange(len(points), dtype=np.int32).reshape(-1, 3))
    assert mesh.area == pytest.approx((side * pitch - 0.6) ** 2 - 9 * 1.6**2, abs=1)
    assert not any(mesh.locate((x + 0.5, y + 0.5, 0)) for x in places for y in places)


def test_mesh_of_50_000_vertices_is_saved_loaded_and_exported(monkeypatch, tmp_path):
    mesh = chessboard(side := 225)
    imitate(monkeypatch)
    mesh.save(tmp_path / "a.json")
    load(tmp_path / "a.json").save(tmp_path / "a.obj")
    level = read_obj(tmp_path / "a.obj")
    assert shapely.area(shapely.polygons(level.vertices[level.triangles][..., ::2])).sum() == pytest.approx(
        side**2
    )


def test_coordinates_given_to_boost_fit_a_32_bit_long(monkeypatch):
    given = []

    class Recording(pyvoronoi.Pyvoronoi):
        def AddSegment(self, segment):
            given.append(segment)
            super().AddSegment(segment)

    monkeypatch.setattr(pyvoronoi, "Pyvoronoi", Recording)
    plan = shapely.box(50_000, 0, 54_200, 30) - shapely.box(52_000, 10, 52_010, 20)
    assert bake_polygon(plan, Settings(builder="ecm", agent=Agent(radius=0))).medial_axis
    assert 2**30 < np.abs(given).max() < 2**31
