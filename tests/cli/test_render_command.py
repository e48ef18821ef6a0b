import pytest


@pytest.fixture
def level(tmp_path):
    corners = [(0, 0, 0), (9, 0, 0), (9, 6, 0), (0, 6, 0), (0, 0, 3), (4, 0, 3), (0, 6, 3)]
    (tmp_path / "loft.obj").write_text(
        "".join(f"v {x} {y} {z}\n" for x, y, z in corners) + "f 1 2 3 4\nf 5 6 7\n"
    )
    return "loft.obj", "--up", "z"


def test_render_writes_three_pictures_for_each_floor(navmesh, level, tmp_path):
    done = navmesh("render", *level, "-o", "loft.png")
    assert done.returncode == 0, done.stderr
    names = {f"loft_floor{n}_{picture}.png" for n in (1, 2) for picture in ("height", "walkable", "outline")}
    assert {path.name for path in tmp_path.glob("*.png")} == names
    assert "Floor 2: from above" in done.stdout


def test_render_refuses_another_ending(navmesh, level):
    done = navmesh("render", *level, "-o", "loft.jpg")
    assert done.returncode == 1
    assert ".png" in done.stderr


def test_bake_says_how_much_was_rendered(navmesh, level):
    assert "; 0% rendered" in navmesh("bake", *level, "-o", "out.json").stdout
    assert "; 100% rendered" in navmesh("bake", *level, "-o", "out.json", "--render-all").stdout
