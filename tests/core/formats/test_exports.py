"""What needs no engine: notes, names, refusals, the OBJ and the schema. tests/consumers has the rest."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import shapely
from levels import Baked, Placement, box, floor, two_storeys
from plans import baked_plan
from soundness import cell_at

from navmesh_baker.core import Agent, AreaType, Discovery, Explorer, Link, NavmeshError, load
from navmesh_baker.core.formats.readers import read_obj
from navmesh_baker.core.model.settings import BUILDERS

ROOT = Path(__file__).parents[3]
SCHEMA = jsonschema.Draft202012Validator(json.loads((ROOT / "docs/navmesh.schema.json").read_text()))
ENGINES = [".bin", ".glb", ".tres", ".tscn", ".obj"]


@pytest.fixture(scope="module")
def mesh():
    baked = Baked([*two_storeys(), box(2, -2, 3, -1, 0, 2)]).mesh
    return replace(
        baked,
        area_types=(AreaType("Ground"), AreaType("Mud", 4)),
        area_type=np.arange(len(baked.cells)) % 2,
        links=(Link((2, -2, 2.5), (0, -2, 0), two_way=False, cost=2),),
    )


def test_each_format_says_what_it_left_out(mesh, tmp_path):
    notes = mesh.save(*(tmp_path / f"a{ending}" for ending in [".json", ".svg", *ENGINES]))
    assert [note.split(", which")[0] for note in notes if "Left out" in note] == [
        "a.svg: Left out 1 link and 1 area type",
        "a.bin: Left out the costs",
        "a.glb: Left out 1 link and 1 area type",
        "a.tres: Left out 1 link and 1 area type",
        "a.obj: Left out 1 link",
        "a.obj: Left out the costs of area types",
    ]
    assert notes[1].endswith("area 1 ('Mud') 4, area 2 (links) 2.")


@pytest.mark.parametrize("ending", ENGINES)
def test_saved_json_exports_the_same_bytes(mesh, tmp_path, ending):
    mesh.save(tmp_path / "a.json", tmp_path / f"a{ending}")
    load(tmp_path / "a.json").save(tmp_path / f"b{ending}")
    assert (tmp_path / f"a{ending}").read_bytes() == (tmp_path / f"b{ending}").read_bytes()


def test_obj_has_the_ground_under_escaped_and_distinct_names(mesh, tmp_path):
    kinds = AreaType("a b"), AreaType("a#b")
    names = tuple(f"二\nv 0 0 {number}\\" for number in range(len(mesh.layer_names)))
    replace(mesh, layer_names=names, area_types=kinds).save(tmp_path / "a.obj")
    group = material = None
    faces = []
    for word, *rest in map(str.split, (tmp_path / "a.obj").read_text(encoding="utf-8").splitlines()):
        group, material = rest if word == "g" else group, rest if word == "usemtl" else material
        faces += [(group, material)] * (word == "f")
    level = read_obj(tmp_path / "a.obj").placed(turns=1, scale=1)
    corners = level.vertices[level.triangles]
    assert shapely.is_ccw(shapely.linearrings(corners)).all()
    assert shapely.area(shapely.polygons(corners)).sum() == pytest.approx(mesh.area, rel=1e-3)
    cells = [cell_at(mesh, middle)[0] for middle in corners.mean(axis=1)]
    assert faces == [
        ([f"二_v_0_0_{mesh.layer[at]}_"], [("a_b", "a_b_2")[mesh.area_type[at]]]) for at in cells
    ]


def test_obj_for_a_navmesh_graph_gives_unity_nothing_to_split_it_at(mesh, tmp_path):
    (note,) = mesh.save(tmp_path / "a.astar.obj")
    assert "Left out 1 link and 1 area type" in note
    rows = [row.split() for row in (tmp_path / "a.astar.obj").read_text().splitlines()[1:]]
    assert [word for word, *_ in rows if word not in ("v", "f")] == ["o", "vn"]
    assert {corner.split("//")[1] for word, *corners in rows if word == "f" for corner in corners} == {"1"}
    level = read_obj(tmp_path / "a.astar.obj").placed(turns=1, scale=1)
    assert len(np.unique(level.vertices, axis=0)) == len(level.vertices)
    ground = shapely.area(shapely.polygons(level.vertices[level.triangles])).sum()
    assert ground == pytest.approx(mesh.area, rel=1e-3)


def test_stairs_become_a_ramp_and_the_floors_stay_level(tmp_path):
    steps = [box(0.3 * k, 0, 0.3 * k + 0.3, 2, 0, 0.2 * k + 0.2) for k in range(12)]
    mesh = Baked([floor(-8, 0, 0, 2), *steps, floor(3.6, 0, 12, 2, 2.4)]).mesh
    mesh.save(tmp_path / "a.obj")
    level = read_obj(tmp_path / "a.obj").placed(turns=1, scale=1)
    assert len(level.triangles) <= 12 < len(mesh.surface.triangles) / 4
    thin = replace(mesh.surface, vertices=level.vertices, triangles=level.triangles)
    for x in np.arange(-7.5, 11.5, 0.07):
        ground = np.clip(np.floor(x / 0.3 + 1) * 0.2, 0, 2.4)
        height = cell_at(replace(mesh, surface=thin), np.array([x, 1, ground]))[1]
        assert abs(height - ground) <= (0.22 if -1 < x < 4.5 else 0.05)


def test_csv_keeps_any_team_in_one_column(tmp_path):
    teams = ['a,"b"', "c\rd", "e;=1+1", "=2"]
    found = Discovery(shapely.box(0, 0, 4, 4), [Explorer(start=(1, 1), team=team) for team in teams])
    found.save(tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(newline="") as file:
        assert next(csv.reader(file)) == ["seconds", *(f"error {team}" for team in teams)]
    assert '"error e;=1+1"' in (tmp_path / "a.csv").read_text()


def _torn(mesh):
    corners = mesh.surface.vertices[mesh.surface.triangles].reshape(-1, 3)
    triangles = np.arange(len(corners)).reshape(-1, 3)
    return {"surface": replace(mesh.surface, vertices=corners, triangles=triangles)}


@pytest.mark.parametrize("ending", ENGINES)
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda mesh: {"vertices": mesh.vertices * (-1, 1, 1)}, "damaged: a cell has no area"),
        (lambda mesh: {"vertices": mesh.vertices + 1}, "damaged: a cell's vertex"),
        (lambda mesh: {"surface": replace(mesh.surface, cell=0 * mesh.surface.cell)}, "does not fill"),
        (_torn, "join differently"),
        (lambda mesh: {"links": (Link((0, -2, 0), (0, -2, 9), name="Up"),)}, "'Up' is off the mesh"),
        (lambda mesh: {"vertices": mesh.vertices + 5e5}, "500 km from the origin"),
    ],
)
def test_mesh_that_an_engine_would_misread_is_refused(mesh, tmp_path, ending, change, cause):
    with pytest.raises(NavmeshError, match=cause):
        replace(mesh, **change(mesh)).save(tmp_path / "a.json", tmp_path / f"a{ending}")
    assert not list(tmp_path.iterdir())


def test_mesh_far_from_the_origin_gets_a_note(tmp_path):
    mesh = Baked([floor(0, 0, 5, 5)], Placement(0, (50_000, 0, 0))).mesh
    assert "50 km from the origin" in mesh.save(tmp_path / "a.bin")[0]


def test_more_areas_than_detour_has_are_refused(mesh, tmp_path):
    kinds = tuple(AreaType(f"Kind {number}") for number in range(64))
    replace(mesh, area_types=kinds, links=()).save(tmp_path / "a.bin")
    with pytest.raises(NavmeshError, match="needs 65"):
        replace(mesh, area_types=kinds).save(tmp_path / "a.bin")


def saved(mesh, folder):
    mesh.save(folder / "a.json")
    return json.loads((folder / "a.json").read_text())


@pytest.mark.parametrize("builder", BUILDERS)
def test_what_a_builder_writes_fits_the_schema(builder, tmp_path):
    SCHEMA.validate(saved(Baked(two_storeys(), builder=builder).mesh, tmp_path))
    SCHEMA.validate(saved(baked_plan(shapely.box(0, 0, 5, 5), builder=builder), tmp_path))


def test_schema_takes_links_released_files_and_unknown_keys(mesh, tmp_path):
    SCHEMA.check_schema(SCHEMA.schema)
    document = saved(mesh, tmp_path)
    assert document.keys() <= SCHEMA.schema["properties"].keys()
    SCHEMA.validate(document | {"later": 1, "agent": document["agent"] | {"later": 1}})
    for name in ("v1-level.json", "v1-plan.json"):
        SCHEMA.validate(json.loads((ROOT / "tests/released" / name).read_text()))


@pytest.mark.parametrize(
    "change",
    [
        {"version": 2},
        {"cells": [[0, 1]]},
        {"vertices": [[0, 0]] * 3},
        {"surface": {}},
        {"links": [{"start": [0, 0, 0]}]},
        {"area_types": [{"name": "Mud", "cost": 0}]},
        {"medial_axis": {"vertices": [], "clearance": [], "edges": [[0]]}},
    ],
)
def test_schema_refuses_a_damaged_file(mesh, tmp_path, change):
    assert not SCHEMA.is_valid(saved(mesh, tmp_path) | change)


def test_only_generated_links_have_a_kind_in_files(tmp_path):
    level, rope = [floor(0, 0, 3, 3, 2), floor(3, 0, 6, 3)], Link((5, 1, 0), (1, 1, 2), name="Rope")
    mesh = Baked(level, agent=Agent(drop_height=3), links=[rope]).mesh
    mesh.save(file := tmp_path / "mesh.json", scene := tmp_path / "mesh.tscn")
    SCHEMA.validate(document := json.loads(file.read_text()))
    assert list(document["links"][0]) == ["start", "end", "two_way", "cost", "name"]
    assert document["links"][1]["kind"] == "drop"
    assert (load(file).links, load(file).agent) == (mesh.links, mesh.agent)
    assert [line for line in scene.read_text().splitlines() if "kind" in line] == ['metadata/kind = "drop"']
