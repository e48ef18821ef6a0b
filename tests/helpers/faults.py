"""Making a check fail on purpose. A real failure is a coincidence in rounding, which no scene keeps."""

import itertools
from pathlib import Path

from navmesh_baker.core.model.errors import Unsound
from navmesh_baker.core.pipeline.cells import assemble


def failing(real, times, error=Unsound):
    """A function that does the real one's work, and then raises the first few times."""
    calls = itertools.count()

    def wrapper(*arguments):
        result = real(*arguments)
        if next(calls) < times:
            raise error("a forced fault")
        return result

    return wrapper


def fail_first_bake():
    assemble.verify = failing(assemble.verify, 1)


def fail_first_bake_of_children(folder):
    """Do that in each Python that starts with the folder on its path."""
    lines = (
        f"import sys; sys.path.append({str(Path(__file__).parent)!r})",
        "import faults",
        "faults.fail_first_bake()",
    )
    (folder / "sitecustomize.py").write_text("\n".join(lines))
