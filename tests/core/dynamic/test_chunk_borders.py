"""Chunks that get the same edits keep the same border."""

import numpy as np
import pytest
import shapely
from borders import edges_on, unmatched
from levels import box, floor, indexed, terrain
from soundness import assert_sound

from navmesh_baker.core import Link, Settings, bake_chunks
from navmesh_baker.core.model.settings import BUILDERS

LEVELS = {
    "flat": [floor(0, 0, 32, 16), box(15, 3, 16.5, 4, 0, 0.3), box(17, 9, 18, 10, 0, 2)],
    "hilly": [terrain(lambda x, y: 0.3 * np.sin(x / 2) * np.cos(y / 3), 32, 13)],
}


def halves(name, **settings):
    chunks = bake_chunks(*indexed(LEVELS[name]), 16, Settings(bounds=(0, 0, 32, 16), **settings))
    return {chunk.bounds: chunk.mesh for chunk in chunks}


@pytest.mark.parametrize("builder", BUILDERS)
@pytest.mark.parametrize("name", LEVELS)
def test_crates_on_and_near_a_border_leave_it_alike_and_then_as_it_was(name, builder):
    baked, random = halves(name, builder=builder), np.random.default_rng(1)
    editors = {bounds: mesh.edit() for bounds, mesh in baked.items()}
    # The first two, grown by the agent's radius, lie flush with the border.
    crates = [shapely.box(14.7, 1, 15.7, 2), shapely.box(16.3, 13, 17.3, 14)] + [
        shapely.affinity.rotate(shapely.box(x, y, x + 1, y + 1), turn)
        for x, y, turn in random.uniform((13, 1, 0), (18, 14, 90), (8, 3))
    ]
    added = []
    for crate in crates:
        added += [(editor, editor.add(crate)) for editor in editors.values()]
        wrong, matched = unmatched({bounds: editor.navmesh() for bounds, editor in editors.items()})
        assert wrong == []
        assert matched > 0
    for editor, obstacle in added:
        editor.remove(obstacle)
    for bounds, editor in editors.items():
        assert_sound(editor.navmesh())
        for surface in (False, True):
            assert edges_on(editor.navmesh(), 0, 16, surface) == edges_on(baked[bounds], 0, 16, surface)


def test_a_crate_on_a_links_end_takes_it_out_of_the_chunks_export(tmp_path):
    west = halves("flat", links=[Link((10, 8, 0), (22, 8, 0))])[0, 0, 16, 16].edit()

    def is_exported():
        west.navmesh().save(tmp_path / "west.tscn")
        return "NavigationLink3D" in (tmp_path / "west.tscn").read_text()

    crate = west.add(shapely.box(9, 7, 11, 9))
    assert not is_exported()
    west.remove(crate)
    assert is_exported()
