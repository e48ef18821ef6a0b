"""The shape of the core package."""

import ast
import doctest
import importlib
import sys
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from navmesh_baker import core

ROOT = Path(core.__file__).parent
SOURCES = sorted(ROOT.rglob("*.py"))


def test_core_imports_nothing_of_blender_or_the_add_on():
    allowed = sys.stdlib_module_names | {"numpy", "shapely", "pyvoronoi", "pyclipper"}
    for path in SOURCES:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                assert node.level <= len(path.relative_to(ROOT).parts), path
            elif isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module] if isinstance(node, ast.ImportFrom) else [a.name for a in node.names]
                assert {name.split(".")[0] for name in names} <= allowed, path


@pytest.mark.parametrize(
    "path",
    [path for path in SOURCES if ">>>" in path.read_text(encoding="utf-8")],
    ids=lambda path: path.stem,
)
def test_examples_in_docstrings_run(path):
    name = ".".join([core.__name__, *path.relative_to(ROOT).with_suffix("").parts])
    result = doctest.testmod(importlib.import_module(name))
    assert result.attempted > result.failed == 0


def test_imports_run_one_way():
    """Between the modules and folders at the top of each package. Imports inside functions aside."""
    uses = defaultdict(set)
    for path in [*SOURCES, *(ROOT.parent / "navmesh_addon").rglob("*.py")]:
        own = path.relative_to(ROOT.parent).with_suffix("").parts
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.ImportFrom) and node.level:
                for name in [node.module] if node.module else [alias.name for alias in node.names]:
                    uses[own[:2]] |= {(*own[: -node.level], *name.split("."))[:2]} - {own[:2]}
    order = list(TopologicalSorter(uses).static_order())
    assert (
        order.index(("core", "geometry"))
        < order.index(("core", "pipeline"))
        < order.index(("core", "recipe"))
    )
