"""Asking the real Godot 4 for paths. The variable GODOT names its binary."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
from godot_rules import scale_in


def _run(project, *arguments):
    command = [os.environ["GODOT"], "--headless", "--path", project, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def paths_in_godot(file, pairs, notes, strict=True):
    """For pairs with Y up, in a project around the file that has only the settings that the notes name."""
    return ask_godot(file, pairs, notes, strict)["paths"]


def ask_godot(file, pairs, notes, strict=True, shut=()):
    """The "paths" of `paths_in_godot`, and the "kinds" of the links that each takes.

    strict: the engine must print no error or warning.
    shut: for each pair, a door that is shut meanwhile by doors.gd, which must lie beside the file.
    """
    project, said = file.parent, " ".join(notes)
    scale = f"3d/merge_rasterizer_cell_scale={scale_in(notes)}" if "cell_scale" in said else ""
    (project / "project.godot").write_text(f"config_version=5\n[navigation]\n{scale}\n")
    question = {
        "file": f"res://{file.name}",
        "pairs": np.asarray(pairs).tolist(),
        "shut": shut,
        "unbounded": "path_search_max_polygons to 0" in said,
        "no_edge_connections": "turn off the region's use_edge_connections" in said,
    }
    (project / "question.json").write_text(json.dumps(question))
    shutil.copy(Path(__file__).with_name("ask.gd"), project)
    if file.suffix == ".glb":
        _run(project, "--import")
    output = _run(project, "--script", "ask.gd")
    if strict:
        assert "ERROR" not in output, output
        assert "WARNING" not in output, output
    return json.loads((project / "answer.json").read_text())


def write_world(folder, files):
    """A scene with an instance of each .tscn, or a region for each .tres."""
    rows = [f"[gd_scene load_steps={len(files) + 1} format=3]"]
    for number, file in enumerate(files):
        kind = "PackedScene" if file.suffix == ".tscn" else "NavigationMesh"
        rows.append(f'[ext_resource type="{kind}" path="res://{file.name}" id="{number}"]')
    rows.append('[node name="World" type="Node3D"]')
    for number, file in enumerate(files):
        if file.suffix == ".tscn":
            rows.append(f'[node name="Chunk{number}" parent="." instance=ExtResource("{number}")]')
        else:
            rows.append(f'[node name="Chunk{number}" type="NavigationRegion3D" parent="."]')
            rows.append(f'navigation_mesh = ExtResource("{number}")')
    (world := folder / "world.tscn").write_text("\n\n".join(rows) + "\n")
    return world
