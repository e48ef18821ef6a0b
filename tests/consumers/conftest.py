"""The real consumers, and the meshes that they are given. `make test-consumers` installs and runs them."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from questions import MESHES, made

from navmesh_baker.core.model.settings import BUILDERS

HERE = Path(__file__).parent


def _missing(what):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(what)


@pytest.fixture(scope="session")
def recipes(tmp_path_factory):
    """A folder with each recipe of the manual, under the name on its first line."""
    folder = tmp_path_factory.mktemp("recipes")
    page = (HERE.parents[1] / "docs/exports.md").read_text(encoding="utf-8")
    for name, code in re.findall(r"```(?:js|cpp)\n// (\S+)\n(.*?)```", page, re.DOTALL):
        (folder / name).write_text(code, encoding="utf-8")
    return folder


@pytest.fixture(scope="session")
def ask(recipes):
    if not (HERE / "node_modules").is_dir():
        _missing("the npm packages are not installed; run make test-consumers")
    (recipes / "node_modules").symlink_to(HERE / "node_modules")
    command = ["node", shutil.copy(HERE / "ask.mjs", recipes)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as node:

        def question(consumer, file, **rest):
            line = json.dumps({"consumer": consumer, "file": str(file)} | rest, default=np.ndarray.tolist)
            print(line, file=node.stdin, flush=True)
            return json.loads(node.stdout.readline())

        yield question


@pytest.fixture(scope="session")
def native(recipes):
    """C++ Detour: for pairs of points, whether each has a route, and the height at its start."""
    headers = Path("/usr/include/recastnavigation")
    if not headers.is_dir() or not shutil.which("g++"):
        _missing("C++ Detour needs Debian's librecast-dev and g++")
    program = recipes / "ask"
    subprocess.run(
        ["g++", HERE / "ask.cpp", f"-I{headers}", f"-I{recipes}", "-lDetour", "-o", program], check=True
    )

    def question(file, pairs):
        numbers = " ".join(map(str, np.ravel(pairs)))
        done = subprocess.run([program, file], input=numbers, capture_output=True, text=True, check=True)
        reached, heights = np.array(done.stdout.split(), float).reshape(-1, 2).T
        return (reached > 0).tolist(), heights

    return question


@pytest.fixture(scope="session", params=[(name, each) for name in MESHES for each in BUILDERS], ids="-".join)
def mesh(request):
    return made(*request.param)
