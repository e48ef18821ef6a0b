"""The command among other processes: its streams, SIGTERM, and places that it may not write to."""

import os
import subprocess
import sysconfig
from pathlib import Path

import pytest
from faults import fail_first_bake_of_children

pytestmark = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs Linux")

NAVMESH = Path(sysconfig.get_path("scripts")) / "navmesh"


@pytest.fixture
def shell(tmp_path):
    (tmp_path / "floor.obj").write_text("v 0 0 0\nv 9 0 0\nv 9 0 -9\nv 0 0 -9\nf 1 2 3 4\n")

    def run(line):
        command = ["sh", "-c", f'exec "$0" {line}', NAVMESH]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)

    return run


@pytest.mark.parametrize("line", ["bake floor.obj -o a.json", "explain floor.obj --at 4 4 0", "--help"])
def test_full_standard_output_is_one_line(shell, line, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    done = shell(f"{line} >/dev/full")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "Cannot write to standard output: No space left" in done.stderr


@pytest.mark.parametrize("closing", [">&-", "2>&-", "<&- >&- 2>&-"])
def test_closed_streams_do_not_stop_a_bake(shell, tmp_path, closing):
    done = shell(f"bake floor.obj -o a.json {closing}")
    assert (done.returncode, done.stderr) == (0, "")
    assert (tmp_path / "a.json").read_text().endswith("}\n")


def test_sigterm_leaves_nothing_behind(tmp_path):
    os.mkfifo(level := tmp_path / "level.obj")
    command = [NAVMESH, "bake", level, "-o", tmp_path / "a.json"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as child, level.open("w"):
        child.terminate()  # it has opened the level, and waits for its text
        assert (child.wait(120), child.stderr.read()) == (143, "navmesh: error: Terminated.\n")
    assert list(tmp_path.iterdir()) == [level]


@pytest.mark.parametrize(
    ("output", "cause"), [("kept.json", "is read-only"), ("shut/a.json", "Permission denied")]
)
def test_read_only_output_is_refused_before_the_level_is_opened(tmp_path, output, cause):
    (tmp_path / "kept.json").touch(0o444)
    (tmp_path / "shut").mkdir(0o555)
    as_a_user = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-all"] if os.geteuid() == 0 else []
    command = [*as_a_user, NAVMESH, "bake", "missing.obj", "-o", output]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert cause in done.stderr


def test_retry_is_one_note_and_stays_out_of_the_file(shell, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    fail_first_bake_of_children(tmp_path)
    done = shell("bake floor.obj -o a.json")
    assert (done.returncode, done.stderr.count("\n")) == (0, 1)
    assert done.stderr.startswith("navmesh: note: The bake failed its own check (a forced fault); ")
    assert "forced" not in (tmp_path / "a.json").read_text()
