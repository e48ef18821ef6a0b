"""The console script on text files. These also run where Blender is not installed."""

import importlib.util
import json
import time

import numpy as np
import pytest
from faults import fail_children_at

from navmesh_baker.core import Agent, load
from navmesh_baker.navmesh_addon.cli.progress import ProgressLine

SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]
FLOOR_AREA = 9.4**2


def floor(name="Floor", corners=SQUARE, shift=0):
    points = "".join(f"v {x + shift} 2 {-y}\n" for x, y in corners)
    return f"o {name}\n{points}f -4 -3 -2 -1\n"


@pytest.fixture(autouse=True)
def levels(tmp_path):
    for name, content in {
        "floor.obj": floor(),
        "УРОВЕНЬ.OBJ": floor(),
        "two.obj": floor() + floor(shift=-20),
        "flipped.obj": floor() + floor("甲板", SQUARE[::-1], shift=20),
        "cad.obj": "".join(f"v {100 * x} {100 * y} 200\n" for x, y in SQUARE) + "f 1 2 3 4\n",
        "plan.geojson": json.dumps({"type": "Polygon", "coordinates": [SQUARE]}),
        "nan.obj": floor().replace("v 0 2", "v nan 2"),
        "empty.obj": "",
        "level.blend": "BLENDER",
    }.items():
        (tmp_path / name).write_text(content, encoding="utf-8")


@pytest.fixture
def baked(navmesh, tmp_path):
    def bake(*arguments):
        done = navmesh("bake", *arguments, "-o", "out.json")
        assert done.returncode == 0, done.stderr
        return load(tmp_path / "out.json")

    return bake


def test_bake_writes_every_output_and_a_short_summary(navmesh, tmp_path):
    done = navmesh("bake", "floor.obj", "-o", "a.json", "-o", "a.svg")
    summary, raster, *written = done.stdout.splitlines()
    assert (done.returncode, done.stderr) == (0, "")
    assert "88.4 m2" in summary
    assert "1 cell," in summary
    assert raster.startswith("Rasteriser: CPU (automatic")
    assert written == ["Wrote a.json", "Wrote a.svg"]
    assert "<svg" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize("level", [["УРОВЕНЬ.OBJ"], ["cad.obj", "--up", "Z", "--scale", "0.01"]])
def test_output_is_in_metres_with_z_up(baked, level):
    vertices = baked(*level).vertices
    assert np.r_[vertices.min(axis=0), vertices.max(axis=0)] == pytest.approx(
        [0.3, 0.3, 2, 9.7, 9.7, 2], 0.01
    )


def test_floor_plan_is_baked(baked):
    assert baked("plan.geojson", "--radius", "1", "--scale", "2").area == pytest.approx(18**2, abs=0.05)


def test_agent_options_reach_the_file(baked):
    options = [
        "--radius",
        "0",
        "--height",
        "1",
        "--max-step",
        "0.2",
        "--max-slope",
        "30",
        "--builder",
        "notch",
    ]
    assert baked("floor.obj", *options).agent == Agent(radius=0, height=1, max_step=0.2, max_slope=30)
    assert baked("floor.obj", "--max-stair-slope", "70").agent == Agent(max_stair_slope=70)


@pytest.mark.parametrize("command", [["bake", "-o", "a.json"], ["explain", "--at", 1, 1, 2]])
@pytest.mark.parametrize(
    ("option", "cause"),
    [(["--max-stair-slope", 91], "max stair slope is 91"), (["--height-error", 0], "height error is 0")],
)
def test_stair_slope_and_height_error_out_of_range_are_refused(navmesh, command, option, cause):
    done = navmesh(*command, "floor.obj", *option)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert cause in done.stderr


def test_each_start_keeps_what_it_reaches(baked):
    assert baked("two.obj", "--start", "-1.5e1", "5", "2").vertices[:, 0].max() < 0
    both = baked("two.obj", "--start", "-15", "5", "2", "--start", "5", "5", "2")
    assert both.area == pytest.approx(2 * FLOOR_AREA, abs=0.05)


def test_floor_that_faces_down_is_a_warning_until_two_sided(navmesh, baked):
    done = navmesh("bake", "flipped.obj", "-o", "out.json")
    assert done.returncode == 0
    assert done.stderr.startswith("navmesh: warning: ")
    assert "甲板" in done.stderr
    assert baked("flipped.obj", "--two-sided").area == pytest.approx(2 * FLOOR_AREA, abs=0.05)


def test_name_that_the_console_cannot_show_does_not_fail_the_bake(navmesh, tmp_path):
    assert navmesh("bake", "flipped.obj", "-o", "地図.json", PYTHONIOENCODING="ascii").returncode == 0
    assert (tmp_path / "地図.json").exists()


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("absent.obj", 1, "absent.obj"),
        ("absent.blend", 1, "absent.blend"),
        ("empty.obj", 1, "is empty"),
        ("nan.obj", 1, "line 2"),
        ("level.3ds", 1, ".geojson"),
        ("floor.obj --radius -1", 1, "radius"),
        ("floor.obj --radius nan", 1, "radius"),
        ("floor.obj --radius 6", 1, "nothing is walkable"),
        ("floor.obj --min-island 100", 1, "island"),
        ("floor.obj --scale 0", 1, "scale"),
        ("floor.obj --start 90 90 90", 1, "start"),
        ("floor.obj --collection Level", 1, "--collection"),
        ("plan.geojson --up y", 1, "--up"),
        ("absent.obj -o out.txt", 1, "out.txt"),
        ("absent.obj -o nowhere/out.json", 1, "nowhere"),
        ("floor.obj --radius wide", 2, "--radius"),
        ("floor.obj --builder voxel", 2, "notch"),
        ("floor.obj --rad 1", 2, "--rad"),
        ("", 2, "LEVEL"),
    ],
)
def test_bad_input_gets_one_line_and_touches_nothing(navmesh, tmp_path, arguments, status, message):
    (tmp_path / "out.json").write_text("earlier")
    files = set(tmp_path.iterdir())
    done = navmesh("bake", "-o", "out.json", *arguments.split())
    (line,) = done.stderr.splitlines()
    assert (done.returncode, done.stdout) == (status, "")
    assert message.lower() in line.lower()
    assert (tmp_path / "out.json").read_text() == "earlier"
    assert set(tmp_path.iterdir()) == files


@pytest.mark.skipif(importlib.util.find_spec("bpy") is not None, reason="needs an environment without bpy")
@pytest.mark.parametrize("arguments", [["level.blend"], ["floor.obj", "--raster", "gpu"]])
def test_what_needs_blender_says_how_to_get_it(navmesh, arguments):
    done = navmesh("bake", *arguments, "-o", "out.json")
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1
    assert "pip install bpy" in line


def test_version_is_the_installed_one(navmesh):
    from importlib.metadata import version

    assert navmesh("--version").stdout.split()[-1] == version("navmesh-baker")


def test_progress_is_silent_at_first_and_then_sparing(capsys):
    with ProgressLine() as progress:
        progress("early", 0.1)
        time.sleep(2.1)
        progress("outlines", 0.5)
        progress("outlines", 0.6)
    assert capsys.readouterr() == ("", " 50% outlines\n")


def test_place_that_cannot_be_built_comes_with_the_option_that_leaves_it_out(navmesh, tmp_path):
    fail_children_at(tmp_path, (-16, 5, 2))
    failed = navmesh("bake", "two.obj", "-o", "out.json", PYTHONPATH=str(tmp_path))
    assert failed.returncode == 1
    assert not (tmp_path / "out.json").exists()
    option = failed.stderr.split()[-4:]
    assert option == ["--leave-out", "-16.00", "5.00", "2.00"]
    assert navmesh("bake", "two.obj", "-o", "out.json", *option, PYTHONPATH=str(tmp_path)).returncode == 0
    assert load(tmp_path / "out.json").area == pytest.approx(2 * FLOOR_AREA - 1.6**2, abs=0.1)
