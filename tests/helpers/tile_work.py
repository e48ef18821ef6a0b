"""Work for a child process that only asks for renders. It imports no Blender, as no task does."""

import sys
from concurrent.futures import ThreadPoolExecutor


def render_all(tiles, choice, progress):
    def render(tile):
        progress("Rendering", 0.5)
        return choice.rasteriser(*tile)

    with ThreadPoolExecutor(4) as threads:
        return list(threads.map(render, tiles))


def wait_for_ever(choice, progress):
    sys.stdin.read()
