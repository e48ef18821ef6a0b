"""The layout that docs/architecture.md describes: imports run one way, and the add-on uses `addon_api`."""

import ast
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
STAGES = ("check", "mend", "surface", "regions", "simplify", "layers", "cells", "review")


def imports_under(root):
    """Pairs of a module and one that it imports, each as the parts of its path.

    Imports in functions and under TYPE_CHECKING count. A package's own code is its `__init__`.
    """
    paths = [path for top in ("core", "navmesh_addon") for path in (root / top).rglob("*.py")]
    modules = {path.relative_to(root).with_suffix("").parts: path for path in paths}
    for module, path in modules.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = (*module[: -node.level], *filter(None, (node.module or "").split(".")))
                for alias in node.names:
                    tried = (*base, alias.name), (*base, alias.name, "__init__"), base, (*base, "__init__")
                    yield module, next(candidate for candidate in tried if candidate in modules)
            elif isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module] if isinstance(node, ast.ImportFrom) else [a.name for a in node.names]
                assert not any(name.startswith("navmesh_baker") for name in names), f"{path}: use dots"


def in_order(imports):
    """Modules and folders, each after the siblings that it uses. Raises CycleError if there is no such order.

    A cycle of modules is also a cycle of siblings, in the deepest folder that holds all of it.
    """
    uses = defaultdict(set)
    for user, used in imports:
        depth = 1 + next(at for at, (a, b) in enumerate(zip(user, used, strict=False)) if a != b)
        uses[user[:depth]].add(used[:depth])
    return list(TopologicalSorter(uses).static_order())


IMPORTS = list(imports_under(ROOT))


def test_no_modules_or_folders_import_each_other():
    order = in_order(IMPORTS)
    assert order.index(("core", "model")) < order.index(("core", "navmesh")) < order.index(("core", "recipe"))


@pytest.mark.parametrize(
    "back",
    [
        "from ..a import one",
        "def late():\n    from ..a.one import thing",
        "if TYPE_CHECKING:\n    from ..a.one import Thing",
        "from ..a import other",  # a cycle of folders only
    ],
)
def test_a_cycle_is_found_wherever_it_hides(back, tmp_path):
    for name, text in {"a/one": "from ..b import two", "a/other": "", "b/two": back}.items():
        (path := tmp_path / "core" / f"{name}.py").parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    with pytest.raises(CycleError):
        in_order(imports_under(tmp_path))


def test_a_stage_imports_no_later_stage():
    folders = {path.parent.name for path in (ROOT / "core/pipeline").glob("*/__init__.py")}
    assert folders == set(STAGES)
    follows = [(("core", "pipeline", b), ("core", "pipeline", a)) for a, b in pairwise(STAGES)]
    assert (
        tuple(module[2] for module in in_order(IMPORTS + follows) if module[1:-1] == ("pipeline",)) == STAGES
    )


def test_the_add_on_reaches_core_only_by_its_public_names_and_addon_api():
    reached = {used[1] for user, used in IMPORTS if (user[0], used[0]) == ("navmesh_addon", "core")}
    assert reached == {"__init__", "addon_api"}


@pytest.mark.parametrize("package", ["core", "navmesh_addon"])
def test_at_most_six_modules_lie_loose(package):
    assert 0 < len(list((ROOT / package).glob("*.py"))) <= 6


@pytest.mark.parametrize("folder", ["geometry", "model", "pipeline"])
def test_the_bakes_modules_classes_and_functions_have_docstrings(folder):
    bare = []
    for path in (ROOT / "core" / folder).rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        named = [node for node in tree.body if isinstance(node, ast.ClassDef | ast.FunctionDef)]
        for node in [tree, *(n for n in named if isinstance(n, ast.ClassDef) or n.name[0] != "_")]:
            if not ast.get_docstring(node):
                bare.append(f"{path.name}: {getattr(node, 'name', 'the module')}")
    assert not bare


def nodes_in(*packages):
    """Every node of the packages' syntax trees, each with its file's path from the root."""
    for path in sorted(path for package in packages for path in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            yield path.relative_to(ROOT).as_posix(), node


def test_no_class_name_is_defined_twice_in_core():
    paths = defaultdict(list)
    for path, node in nodes_in("core"):
        if isinstance(node, ast.ClassDef):
            paths[node.name].append(path)
    assert "Navmesh" in paths
    assert {name: places for name, places in paths.items() if len(places) > 1} == {}


def variable_bound_by(node):
    """The name of the variable, attribute or argument that a node binds, if any."""
    match node:
        case ast.Name(id=name, ctx=ast.Store()) | ast.Attribute(attr=name, ctx=ast.Store()):
            return name
        case ast.arg(arg=name) | ast.alias(asname=name) | ast.ExceptHandler(name=name):
            return name
        case ast.MatchAs(name=name) | ast.MatchStar(name=name):
            return name
    return None


def test_no_variable_is_named_each_found_or_own():
    """Such a name does not say what it holds."""
    nodes, vague = nodes_in("core", "navmesh_addon"), {"each", "found", "own"}
    assert [f"{path}:{node.lineno}" for path, node in nodes if variable_bound_by(node) in vague] == []
