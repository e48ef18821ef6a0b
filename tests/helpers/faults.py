"""Making a check fail on purpose. A real failure is a coincidence in rounding, which no scene keeps."""

import itertools
from pathlib import Path

import numpy as np
from soundness import cell_at

from navmesh_baker.core.model.errors import Unsound
from navmesh_baker.core.model.verify import unsound_at
from navmesh_baker.core.pipeline.cells import assemble


def failing(real, times, error=Unsound):
    """A function that does the real one's work, and then raises the first few times."""
    calls = itertools.count()

    def wrapper(*arguments, **keywords):
        result = real(*arguments, **keywords)
        if next(calls) < times:
            raise error("a forced fault")
        return result

    return wrapper


def fail_first_bake():
    assemble.verify = failing(assemble.verify, 1)


def in_children(folder, statement):
    """Run a statement, which may use this module, in each Python that starts with the folder on its path."""
    lines = f"import sys; sys.path.append({str(Path(__file__).parent)!r})", "import faults", statement
    (folder / "sitecustomize.py").write_text("\n".join(lines))


def fail_first_bake_of_children(folder):
    in_children(folder, "faults.fail_first_bake()")


def fail_children_at(folder, point):
    in_children(folder, f"faults.assemble.verify = faults.failing_at({point})")


def failing_at(point):
    """A check that finds a fault at a point for as long as the mesh has ground there."""
    real = assemble.verify

    def check(mesh, *arguments):
        real(mesh, *arguments)
        if cell_at(mesh, np.array(point))[0] is not None:
            raise unsound_at("a forced fault", np.array(point))

    return check
