"""The last bake's cache. It is a file, since each bake from the button has a process of its own."""

import pickle
import tempfile
from contextlib import suppress
from pathlib import Path

from ...core import BakeCache
from ...core.addon_api.files import retried

_folders: list[tempfile.TemporaryDirectory[str]] = []  # one at most


def place() -> Path | None:
    """The cache file's path, or None if there is no temporary folder.

    Only this user can write to its folder, which goes when Blender or the add-on does.
    """
    if not _folders:
        with suppress(OSError):
            _folders.append(tempfile.TemporaryDirectory(prefix="navmesh-", ignore_cleanup_errors=True))
    return Path(_folders[0].name, "cache") if _folders else None


def forget() -> None:
    """Delete the cache file and its folder."""
    while _folders:
        _folders.pop().cleanup()


def read(path: Path | None) -> BakeCache:
    """Load the cache. It only saves time, so one that is missing or damaged counts as empty."""
    with suppress(Exception):  # unpickling can raise anything
        return pickle.loads(path.read_bytes()) if path else BakeCache()
    return BakeCache()


def write(path: Path | None, cache: BakeCache) -> None:
    """Save the cache in one step, since a bake can be cancelled at any moment."""
    if path:
        with suppress(OSError):
            path.with_name("draft").write_bytes(pickle.dumps(cache))
            retried(path.with_name("draft").replace, path)
