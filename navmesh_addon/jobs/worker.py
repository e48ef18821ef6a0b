"""The child process of `background`: python worker.py PACKAGE FOLDER [DLL_FOLDER ...]

It posts numbered files in the folder, which the parent can poll on any platform, and a byte on standard
input tells it that the file "fragments" holds the render that it asked for. Its first post says that
it has started.
"""

import importlib.util
import itertools
import logging
import os
import pickle
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

_SECONDS_BETWEEN_REPORTS = 0.1


def _load_package(name: str) -> None:
    """Import the add-on under the name that the parent knows it by, since pickles refer to that name."""
    for depth in range(1, name.count(".") + 1):
        parent = ".".join(name.split(".")[:depth])
        sys.modules[parent] = ModuleType(parent)
    spec: Any = importlib.util.spec_from_file_location(name, Path(__file__).parents[2] / "__init__.py")
    sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[name])


def main(package: str, folder: Path, dll_folders: list[str]) -> None:
    """Run the task that is pickled in a folder, and post its progress, log and result there."""
    # Python on Windows does not look along PATH for the DLLs that a module needs.
    if add_dll_directory := getattr(os, "add_dll_directory", None):
        for dll_folder in dll_folders:
            add_dll_directory(dll_folder)
    _load_package(package)
    core = importlib.import_module(f"{package}.core")
    retried = importlib.import_module(f"{package}.core.addon_api.files").retried
    numbers, due = itertools.count(), 0.0
    posting, rendering = threading.Lock(), threading.Lock()  # a bake has threads

    def post(*message: Any) -> None:
        with posting:
            retried((folder / "draft").write_bytes, pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
            retried((folder / "draft").replace, folder / str(next(numbers)))

    def progress(stage: str, fraction: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _SECONDS_BETWEEN_REPORTS
            post("progress", stage, fraction)

    def rasterise(*arguments: Any) -> Any:
        with rendering:
            post("rasterise", *arguments)
            if not sys.stdin.buffer.read(1):
                raise EOFError("Blender has closed")
            return pickle.loads(retried((folder / "fragments").read_bytes))

    def forward(record: logging.LogRecord) -> bool:
        """Send a record to the parent, whose console the user can see, and log nothing here."""
        post("log", record.levelno, record.getMessage())
        return False

    importlib.import_module(f"{package}.core.addon_api.baking").LOG.addFilter(forward)
    task, uses_gpu = pickle.loads(retried((folder / "task").read_bytes))
    if uses_gpu:
        task = replace(task, choice=replace(task.choice, rasteriser=rasterise))
    post("progress", "Starting", 0.0)
    try:
        post("done", task.run(progress))
    except core.NavmeshError as error:
        post("failed", str(error), error.point if isinstance(error, core.UnbuildableError) else None)
    except MemoryError:
        post("failed", "The bake ran out of memory; bake the level in parts.", None)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), sys.argv[3:])
