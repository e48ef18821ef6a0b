import json

import pytest
import shapely


@pytest.fixture(autouse=True)
def room(tmp_path):
    (tmp_path / "room.geojson").write_text(shapely.to_geojson(shapely.box(200, 0, 210, 6)))


def test_status_says_whether_the_agent_can_walk_there(navmesh):
    assert navmesh("explain", "room.geojson", "--at", 205, 3, 0).returncode == 0
    done = navmesh("explain", "room.geojson", "--at", 205, 0.4, 0, "--radius", 0.5, "--json")
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["reason"], answer["limit"]) == (3, "too_near_drop", 0.5)
    assert answer["value"] == pytest.approx(0.4, abs=1e-3)


@pytest.mark.parametrize(
    ("options", "status"),
    [(("--at", 1, 2), 2), (("--at", 1, 2, "nan"), 1), (("--at", 1, 2, 3, "--profile", "Ogre"), 1)],
)
def test_bad_question_gets_one_line(navmesh, options, status):
    done = navmesh("explain", "room.geojson", *options)
    assert (done.returncode, len(done.stderr.splitlines())) == (status, 1)
