"""A task in a child process, so that the window stays alive and cancelling is immediate.

Blender supports no thread that outlives a call. Only the GPU's renders are done here, on request.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core import NavmeshError
from ._tasks import Task


class Background:
    def __init__(self, task: Task) -> None:
        self.stage, self.fraction = "Starting", 0.0
        self.result: Any = None
        self._rasteriser = task.choice and task.choice.rasteriser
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
        has_ended = self._child.poll() is not None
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
            elif self._rasteriser and self._child.stdin:
                reply = pickle.dumps(self._rasteriser(*content))
                with suppress(OSError):  # it has died, which the next poll reports
                    self._child.stdin.write(reply)
                    self._child.stdin.flush()
                return False
        if has_ended:
            lines = (self._folder / "errors").read_text(errors="replace").strip().splitlines()
            cause = lines[-1] if lines else f"exit status {self._child.returncode}"
            raise NavmeshError(f"The work stopped unexpectedly ({cause}); please report the level.")
        return False

    def close(self) -> None:
        self._child.kill()
        self._child.wait()
        if self._child.stdin:
            with suppress(OSError):
                self._child.stdin.close()
        self._scratch.cleanup()
