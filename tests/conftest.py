import importlib.util
import os
import subprocess
import sysconfig
from pathlib import Path

import pytest

collect_ignore = [] if importlib.util.find_spec("bpy") else ["addon"]


@pytest.fixture
def navmesh(tmp_path):
    """Run the installed console script in the test's folder. Keywords are environment variables."""

    def run(*arguments, **environment):
        return subprocess.run(
            [Path(sysconfig.get_path("scripts")) / "navmesh", *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | environment,
            capture_output=True,
            encoding="utf-8",
            timeout=120,
        )

    return run
