"""Saving where files are locked or read-only, and when the process is told to end."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import shapely

from navmesh_baker.core import NavmeshError, bake_polygon, load
from navmesh_baker.core.support import locks

TERMINATED_WHILE_WRITING = """
import os, signal, shapely
from navmesh_baker.core import bake_polygon
os.fsync = lambda _: os.kill(os.getpid(), signal.SIGTERM)
bake_polygon(shapely.box(0, 0, 4, 4)).save("a.json", "a.svg")
"""


@pytest.fixture(scope="module")
def mesh():
    return bake_polygon(shapely.box(0, 0, 4, 4))


def test_brief_lock_on_a_draft_is_waited_out(mesh, tmp_path, monkeypatch):
    """It imitates a virus scanner in Windows."""
    refusals, replace = [PermissionError(13, "Access is denied")] * 2, Path.replace

    def locked(draft, target):
        if refusals:
            raise refusals.pop()
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", locked)
    mesh.save(tmp_path / "a.json")
    assert not refusals
    assert load(tmp_path / "a.json").cells == mesh.cells


def test_read_only_file_is_kept(mesh, tmp_path):
    (path := tmp_path / "a.json").write_text("earlier")
    path.chmod(0o444)
    with pytest.raises(NavmeshError, match="read-only"):
        mesh.save(path)
    assert path.read_text() == "earlier"


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_sigterm_during_a_save_ends_the_process_and_leaves_no_draft(tmp_path):
    done = subprocess.run([sys.executable, "-c", TERMINATED_WHILE_WRITING], cwd=tmp_path, timeout=120)
    assert done.returncode == -signal.SIGTERM
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.json", "a.svg"]


@pytest.mark.parametrize("has_links", [True, False], ids=["hard links", "copies"])
def test_one_file_that_stays_locked_leaves_all_as_they_were(mesh, tmp_path, monkeypatch, has_links):
    paths, replace = [tmp_path / name for name in ("a.json", "new.obj", "locked.bin", "z.svg")], Path.replace
    for path in paths[::2] + paths[3:]:
        path.write_text("earlier")

    def locked(draft, target):
        if target.name == "locked.bin":
            raise PermissionError(13, "Access is denied")
        return replace(draft, target)

    def unsupported(*_):
        raise OSError(95, "Operation not supported")

    monkeypatch.setattr(Path, "replace", locked)
    monkeypatch.setattr(locks, "_PAUSES", ())
    monkeypatch.setattr(os, "link", os.link if has_links else unsupported)
    with pytest.raises(NavmeshError, match=r"locked\.bin'"):
        mesh.save(*paths)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == dict.fromkeys(
        ("a.json", "locked.bin", "z.svg"), "earlier"
    )


def test_a_file_that_cannot_be_put_back_is_named_and_its_content_kept(mesh, tmp_path, monkeypatch):
    (first := tmp_path / "a.json").write_text("earlier")
    allowed, replace = [True], Path.replace

    def locked_after_one(draft, target):
        if not allowed:
            raise PermissionError(13, "Access is denied")
        allowed.pop()
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", locked_after_one)
    monkeypatch.setattr(locks, "_PAUSES", ())
    with pytest.raises(NavmeshError, match=r"could not be put back.*a\.json") as raised:
        mesh.save(first, tmp_path / "b.svg")
    (copy,) = set(tmp_path.iterdir()) - {first}
    assert copy.read_text() == "earlier"
    assert copy.name in str(raised.value)
