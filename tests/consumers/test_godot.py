"""Our Godot files against the engine's rules, which needs no engine."""

import json
import struct
from dataclasses import replace

import numpy as np
import pytest
import shapely
from godot_rules import assert_well_formed, grid_of, merged_parts, polygons_in, sections, under
from plans import baked_plan
from questions import authored, made, scattered, y_up

from navmesh_baker.core import AreaType


def assert_same_ground(mesh, polygons, notes, trim):
    assert_well_formed(polygons)
    points, cells = scattered(mesh, 2000)
    polygon, aside, above = under(polygons, y_up(points))
    assert aside.max() <= trim
    assert above.max() <= mesh.agent.max_step + 0.05
    for scale in (1, 0.1, 0.01):
        if scale <= grid_of(notes):
            part = merged_parts(polygons, scale)
            assert len(set(part)) == mesh.island.max() + 1
            matched = set(zip(mesh.island[cells[aside == 0]], part[polygon[aside == 0]], strict=True))
            assert len(matched) == len(dict(matched)) == len({theirs for _, theirs in matched})
    area = sum(shapely.Polygon(corners[:, ::2]).area for corners in polygons)
    assert 0.99 * mesh.area < area < 1.0005 * mesh.area


def test_resource_keeps_the_ground_and_its_islands(mesh, tmp_path):
    notes = mesh.save(tmp_path / "mesh.tres")
    head, resource = sections(tmp_path / "mesh.tres")
    assert head == {"tag": "gd_resource", "type": "NavigationMesh", "format": 3}
    assert resource["agent_radius"] == pytest.approx(mesh.agent.radius)
    assert_same_ground(mesh, polygons_in(resource), notes, trim=0.13 * grid_of(notes) + 0.003)


def test_gltf_imports_as_a_region_with_the_same_islands(mesh, tmp_path):
    notes = mesh.save(tmp_path / "mesh.glb")
    content = (tmp_path / "mesh.glb").read_bytes()
    (size,) = struct.unpack_from("<I", content, 12)
    document, buffer = json.loads(content[20 : 20 + size]), content[28 + size :]
    assert document["nodes"] == [{"name": "Level-navmesh", "mesh": 0}]
    split = document["bufferViews"][1]["byteOffset"]
    vertices = np.frombuffer(buffer[:split], "<f4").reshape(-1, 3)
    assert len(np.unique(vertices, axis=0)) == len(vertices)
    triangles = np.frombuffer(buffer[split:], "<u4").reshape(-1, 3)
    assert_same_ground(mesh, list(vertices[triangles[:, ::-1]]), notes, trim=0.015)


@pytest.mark.parametrize("sample", ["yard", "building"])
def test_samples_need_no_project_setting(sample, tmp_path):
    assert made(sample, "notch").save(tmp_path / "mesh.tscn") == ()


def test_thin_wall_is_not_joined_across(tmp_path):
    mesh = baked_plan(shapely.box(0, 0, 8, 4) - shapely.box(4.1, 0, 4.11, 4))
    assert mesh.save(tmp_path / "mesh.tres") == ()
    assert len(set(merged_parts(polygons_in(sections(tmp_path / "mesh.tres")[1]), 1))) == 2


def test_sides_of_a_narrow_ledge_are_told_apart(tmp_path):
    ledges = [shapely.box(0.1, 0.1, 0.14, 5), shapely.box(0.1, 0.1, 5, 0.14)]
    mesh = baked_plan(shapely.union_all(ledges))
    assert mesh.save(tmp_path / "mesh.tres") == ()
    assert len(set(merged_parts(polygons_in(sections(tmp_path / "mesh.tres")[1]), 1))) == 1


def test_island_inside_one_cube_asks_for_a_finer_grid(tmp_path):
    mesh = baked_plan(shapely.box(0.05, 0.05, 0.2, 0.2))
    (note,) = mesh.save(tmp_path / "mesh.tres")
    assert "navigation/3d/merge_rasterizer_cell_scale to 0.01," in note
    assert_same_ground(mesh, polygons_in(sections(tmp_path / "mesh.tres")[1]), [note], trim=0)


def test_scene_has_a_region_for_each_area_type_and_the_links(tmp_path):
    mesh = authored()
    notes = mesh.save(tmp_path / "mesh.tscn")
    head, *resources, root, ground, mud, ladder, jump = sections(tmp_path / "mesh.tscn")
    assert (head["tag"], head["load_steps"], root["type"]) == ("gd_scene", 3, "Node3D")
    assert [
        (node["name"], node["type"], node["parent"], node["travel_cost"])
        for node in (ground, mud, ladder, jump)
    ] == [
        ("Ground", "NavigationRegion3D", ".", 1),
        ("Mud", "NavigationRegion3D", ".", 50),
        ("Ladder", "NavigationLink3D", ".", 1),
        ("Jump", "NavigationLink3D", ".", 2.5),
    ]
    assert (ladder["bidirectional"], jump["bidirectional"]) == (True, False)
    assert (jump["start_position"], jump["end_position"]) == ([33, 2, -15], [27, 0, -11])

    by_id = {resource["id"]: polygons_in(resource) for resource in resources}
    plain, muddy = (by_id[node["navigation_mesh"][0]] for node in (ground, mud))
    assert_same_ground(mesh, plain + muddy, notes, trim=0.13)
    points, cells = scattered(mesh, 2000)
    assert ((under(plain + muddy, y_up(points))[0] >= len(plain)) == mesh.area_type[cells]).all()


def test_any_name_survives_in_a_scene(tmp_path):
    name = 'a"]\n[node name="x/y:@%.\\ 二\r\t'
    links = tuple(replace(link, name=name) for link in authored().links)
    replace(authored(), area_types=(AreaType(name), AreaType("Mud")), links=links).save(tmp_path / "a.tscn")
    nodes = [section for section in sections(tmp_path / "a.tscn") if "parent" in section]
    assert [node["metadata/name"] for node in nodes] == [name, "Mud", name, name]
    assert len({node["name"] for node in nodes}) == 4
    assert not set('.:@/"%\n') & set("".join(node["name"] for node in nodes))


@pytest.mark.parametrize("ending", [".tscn", ".tres", ".glb"])
def test_mesh_too_large_for_godots_search_gets_notes(ending, tmp_path):
    posts = [shapely.box(x, y, x + 0.5, y + 0.5) for x in range(1, 66) for y in range(1, 66)]
    mesh = baked_plan(shapely.box(0, 0, 67, 67) - shapely.union_all(posts))
    notes = " ".join(mesh.save(tmp_path / f"mesh{ending}"))
    assert "path_search_max_polygons to 0" in notes
    if ending == ".tscn":
        assert sections(tmp_path / "mesh.tscn")[-1]["use_edge_connections"] is False
    else:
        assert "turn off the region's use_edge_connections" in notes
