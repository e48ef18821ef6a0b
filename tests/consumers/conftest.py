"""The real consumers, and the meshes that they are given. `make test-consumers` installs and runs them."""

import os
import shutil

import pytest
from programs import DETOUR_HEADERS, HERE, Walks, compiled, node_engines, write_recipes
from questions import MESHES, made

from navmesh_baker.core.model.settings import BUILDERS


def _missing(what):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(what)


@pytest.fixture(scope="session")
def recipes(tmp_path_factory):
    write_recipes(folder := tmp_path_factory.mktemp("recipes"))
    return folder


@pytest.fixture(scope="session")
def ask(recipes):
    if not (HERE / "node_modules").is_dir():
        _missing("the npm packages are not installed; run make test-consumers")
    with node_engines(recipes) as question:
        yield question


def _compiled(name, recipes):
    if not DETOUR_HEADERS.is_dir() or not shutil.which("g++"):
        _missing("C++ Detour needs Debian's librecast-dev and g++")
    return compiled(name, recipes)


@pytest.fixture(scope="session")
def native(recipes):
    """C++ Detour: for pairs of points, whether each has a route, and the height at its start."""
    run = _compiled("ask", recipes)

    def question(file, pairs):
        reached, heights = run([file], pairs)
        return (reached > 0).tolist(), heights

    return question


@pytest.fixture(scope="session")
def native_doors(recipes):
    """C++ Detour on one file or on several chunks: a path's length for each trip with a door shut."""
    run = _compiled("doors", recipes)
    return lambda files, trips: run(files, trips)[0]


@pytest.fixture(scope="session")
def walk(recipes):
    """C++ Detour on one file or on several chunks: a ray, a path and a crowd agent for each pair."""
    run = _compiled("walk", recipes)
    return lambda files, pairs: Walks(*run(files, pairs))


@pytest.fixture(scope="session", params=[(name, each) for name in MESHES for each in BUILDERS], ids="-".join)
def mesh(request):
    return made(*request.param)
