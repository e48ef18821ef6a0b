"""A task in a child process, so that the window stays alive and cancelling is immediate.

Blender supports no thread that outlives a call. Only the GPU's renders are done here, on request.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core import NavmeshError
from ..core._arrays import Floats
from ._tasks import Task

_SECONDS_A_POLL = 0.05  # after this long, a poll leaves the rest of a render to the next


class Background:
    def __init__(self, task: Task) -> None:
        self.stage, self.fraction = "Starting", 0.0
        self.result: Any = None
        self._rasteriser: Any = task.choice and task.choice.rasteriser  # a GpuRasteriser, or None
        self._render: Iterator[None] = iter(())  # the steps that are left of the one in hand
        self._scratch = tempfile.TemporaryDirectory(prefix="navmesh-", ignore_cleanup_errors=True)
        self._folder, self._next = Path(self._scratch.name), 0
        sent = replace(task, choice=task.choice and replace(task.choice, rasteriser=None))
        package = __name__.rsplit(".", 2)[0]
        try:
            (self._folder / "task").write_bytes(pickle.dumps((sent, self._rasteriser is not None)))
            with (self._folder / "errors").open("wb") as errors:
                self._child = subprocess.Popen(
                    [sys.executable, "-P", Path(__file__).with_name("_worker.py"), package, self._folder],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=errors,
                    env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
        except OSError as error:
            self._scratch.cleanup()
            raise NavmeshError(
                f"Cannot start Python to do the work ({error}); check the free disk space."
            ) from None

    def poll(self) -> bool:
        """Whether the result is there. Raises NavmeshError if the task has failed."""
        has_ended, due = self._child.poll() is not None, time.monotonic() + _SECONDS_A_POLL
        while (path := self._folder / str(self._next)).exists():
            kind, *content = pickle.loads(path.read_bytes())
            path.unlink()
            self._next += 1
            if kind == "failed":
                raise NavmeshError(content[0])
            if kind == "done":
                self.result = content[0]
                return True
            if kind == "progress":
                self.stage, self.fraction = content
            else:
                self._render = self._serve(*content)
        if has_ended:
            lines = (self._folder / "errors").read_text(errors="replace").strip().splitlines()
            cause = lines[-1] if lines else f"exit status {self._child.returncode}"
            raise NavmeshError(f"The work stopped unexpectedly ({cause}); please report the level.")
        for _ in self._render:
            if time.monotonic() >= due:
                break
        return False

    def _serve(self, triangles: Floats, size: int) -> Iterator[None]:
        """Render a tile for the child, yielding after each short step."""
        found = []
        for fragments in self._rasteriser.passes(triangles, size):
            found.append(fragments)
            yield
        reply = tuple(np.concatenate(found, axis=1))
        try:  # not through the pipe, which would hold the window for as long as the child is busy
            (self._folder / "fragments").write_bytes(pickle.dumps(reply, pickle.HIGHEST_PROTOCOL))
        except OSError as error:
            raise NavmeshError(f"Cannot pass on a render ({error}); check the free disk space.") from None
        if self._child.stdin:
            with suppress(OSError):  # it has died, which the next poll reports
                self._child.stdin.write(b"\n")
                self._child.stdin.flush()

    def close(self) -> None:
        self._render = iter(())  # frees its GPU objects while their context lives
        self._child.kill()
        self._child.wait()
        if self._child.stdin:
            with suppress(OSError):
                self._child.stdin.close()
        self._scratch.cleanup()
