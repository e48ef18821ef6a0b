from subprocess import CompletedProcess

import bpy
import pytest

import navmesh_baker
from navmesh_baker.navmesh_addon.cli import blender_command


@pytest.fixture(scope="session", autouse=True)
def add_on():
    navmesh_baker.register()
    yield
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    navmesh_baker.unregister()


@pytest.fixture(autouse=True)
def scene(add_on):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return bpy.context.scene


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run the command in the test's folder, as `blender --command` does. It is quicker than a new process."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        return CompletedProcess(arguments, blender_command(list(map(str, arguments))), *capsys.readouterr())

    return run
