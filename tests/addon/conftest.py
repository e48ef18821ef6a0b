import bpy
import pytest

import navmesh_baker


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
