"""The recipes for Babylon.js, navcat and Yuka."""

import numpy as np
import pytest
from questions import arrives, authored, made, pairs_of
from trips import length_in_plan, y_up

from navmesh_baker.core.formats.writers import detour

FILES = {"babylon": "mesh.bin", "navcat": "mesh.bin", "yuka": "mesh.glb"}


@pytest.mark.parametrize("name", ["building", "hills", "spiral", "far"])
@pytest.mark.parametrize("engine", FILES)
def test_what_is_reachable_is_ours_and_paths_are_short(ask, engine, name, tmp_path):
    (mesh := made(name, "notch")).save(file := tmp_path / FILES[engine])
    pairs, lengths = pairs_of(mesh)
    paths = ask(engine, file, pairs=pairs)["paths"]
    near = mesh.agent.max_step if engine == "yuka" else 0.02  # its stairs are ramps
    reached = [arrives(path, goal, near) for path, (_, goal) in zip(paths, pairs, strict=True)]
    assert reached == [length is not None for length in lengths]
    theirs, ours = np.array([(length_in_plan(a), b) for a, b in zip(paths, lengths, strict=True) if b]).T
    assert (theirs > ours - 0.01).all()
    assert theirs.sum() < 1.05 * ours.sum()


@pytest.mark.parametrize("tile_cells", [detour.TILE_CELLS, 4])
@pytest.mark.parametrize("engine", ["babylon", "navcat"])
def test_links_are_crossed_in_their_directions(ask, engine, tile_cells, tmp_path):
    field, roof, ledge = y_up([(20, 2, 0), (4, 17, 3), (35, 17, 2)])
    pairs = np.array([(field, roof), (roof, field), (ledge, roof), (field, ledge)])
    (file := tmp_path / "mesh.bin").write_bytes(detour.write(authored(), tile_cells).content)
    paths = ask(engine, file, pairs=pairs)["paths"]
    assert list(map(arrives, paths, pairs[:, 1])) == [True, True, True, False]
