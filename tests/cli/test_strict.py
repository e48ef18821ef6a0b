"""`navmesh bake --reach` and `--strict`."""

import pytest

TWO_FLOORS = "".join(f"v {x + at} {y} 0\n" for at in (0, 6) for x, y in ((0, 0), (5, 0), (5, 5), (0, 5)))


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("--strict --reach 4 4 0", 0, ""),
        ("--reach 8 2 0", 0, "(8, 2, 0) cannot be reached"),
        ("--strict --reach 4 4 0 --reach 8 2 0", 3, "a gap in the ground is 1.00 m wide"),
        ("--strict", 0, "no destination to check"),
    ],
)
def test_strict_fails_only_for_a_destination_out_of_reach(navmesh, tmp_path, options, status, message):
    (tmp_path / "a.obj").write_text(f"{TWO_FLOORS}f 1 2 3 4\nf 5 6 7 8\n")
    done = navmesh("bake", "a.obj", "-o", "a.json", "--up", "z", "--start", 1, 1, 0, *options.split())
    assert (done.returncode, bool(done.stderr)) == (status, bool(message))
    assert message in done.stderr
    assert (tmp_path / "a.json").exists()
