"""The script that draws each stage of a bake."""

import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).parents[1]


def draw(*arguments):
    command = [sys.executable, ROOT / "scripts/draw_stages.py", *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=60)


def test_it_draws_the_pictures_of_the_architecture_page_with_both_ways_of_finding_ground(tmp_path):
    assert draw(tmp_path).returncode == 0
    shown = re.findall(r"images/stages/(\S+\.svg)", (ROOT / "docs/architecture.md").read_text("utf-8"))
    assert sorted(path.name for path in tmp_path.iterdir()) == shown
    for name in shown:
        assert ElementTree.parse(tmp_path / name).findall(".//{*}path")
    assert re.search(r"[1-9]\d* clipped .* [1-9]\d* rendered", (tmp_path / "3-surface.svg").read_text())


def test_a_bake_that_fails_leaves_the_stages_before_it(tmp_path):
    (level := tmp_path / "ledge.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    result = draw(tmp_path, level, "--up", "z", "--radius", "2")
    assert result.returncode == 1
    assert "no ground has room for an agent of radius 2 m" in result.stderr
    assert sorted(path.stem for path in tmp_path.glob("*.svg")) == ["1-check", "2-mend", "3-surface"]
