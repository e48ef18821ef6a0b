"""Chunks that were baked apart, side by side in the real Godot 4. The variable GODOT names its binary."""

import os
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest
from godot_engine import paths_in_godot, write_world
from godot_rules import grid_of
from levels import box, indexed, rough, two_storeys
from questions import open_file, pairs_of, y_up

from navmesh_baker.core import Settings, bake

pytestmark = pytest.mark.skipif(
    not os.environ.get("GODOT"), reason="set GODOT to a binary of Godot 4.5 or later"
)
# Each level's file, and the point at which its four chunks meet.
LEVELS = {
    "storeys": (None, (0, 1)),
    "dungeon": ("games/dungeon.obj", (16, 32)),
    "hills": ("hills.obj", (48, 48)),
}


def level_of(file):
    if file is None:
        steps = [box(-1 + 0.3 * n, -2.5, 1, -1, 0, 0.15 * n + 0.15) for n in range(3)]
        return indexed(
            [*two_storeys(), *steps, rough(-9, -3, -5, 3, lambda x, y: 0.1 * np.sin(2 * y), pitch=0.1)]
        )
    path = Path(os.environ.get("NAVMESH_LEVELS", "")) / file
    if not path.is_file():
        pytest.skip(f"set NAVMESH_LEVELS to a folder that has {file}")
    level = open_file(path).level
    return level.vertices, level.triangles


@pytest.mark.parametrize("ending", [".tres", ".tscn"])
@pytest.mark.parametrize("name", LEVELS)
def test_four_chunks_reach_what_the_whole_reaches(name, ending, tmp_path):
    file, middle = LEVELS[name]
    level, chunks, files, notes = level_of(file), [], [], []
    for (x0, x1), (y0, y1) in product(*(pairwise((-1000, at, 1000)) for at in middle)):
        files.append(tmp_path / f"chunk{len(files)}{ending}")
        chunks.append(bake(*level, Settings(bounds=(x0, y0, x1, y1))))
        notes += chunks[-1].save(files[-1])
    whole = bake(*level)
    pairs, lengths = pairs_of(whole)
    # Where a slope is at the limit, another grid of pixels ends the ground a little elsewhere.
    spots = [
        min((chunk.nearest((x, -z, y)) for chunk in chunks), key=lambda spot: spot.distance)
        for x, y, z in pairs.reshape(-1, 3)
    ]
    assert np.percentile([spot.distance for spot in spots], 97) < 2 * Settings().height_error
    assert max(spot.distance for spot in spots) < 0.5
    pairs = y_up([spot.point for spot in spots]).reshape(-1, 2, 3)
    paths = paths_in_godot(write_world(tmp_path, files), pairs, notes)

    def reaches(path, goal):
        x, y, z = np.subtract(path[-1], goal) if path else (np.inf,) * 3
        return bool(np.hypot(x, z) < 0.13 * grid_of(notes) + 0.1 and abs(y) < whole.agent.max_step + 0.05)

    assert [reaches(path, goal) for path, (_, goal) in zip(paths, pairs, strict=True)] == [
        length is not None for length in lengths
    ]
    sides = pairs[..., ::2] > np.multiply(middle, (1, -1))
    assert sum(bool(length) and (a != b).any() for (a, b), length in zip(sides, lengths, strict=True)) > 30
