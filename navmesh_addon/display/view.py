"""What is drawn: a baked mesh, or one with the live preview's obstacles on it."""

from dataclasses import replace
from typing import Any

from ...core import Editor, Navmesh, NavmeshError
from ...core.addon_api.arrays import Ints, Mask
from ...core.addon_api.tools import Watcher
from . import axis, links, overlays
from .objects import Drawing
from .picture import Picture

# From the lowest up.
OVERLAYS = ("portals", "border", "connections", "spokes", "graph", "axis", "links")
_OF_PICTURE = {"portals": overlays.portals, "border": overlays.border, "connections": overlays.connections}
_OF_MESH = {"spokes": axis.spokes, "graph": overlays.graph, "axis": axis.draw, "links": links.draw}


class View:
    """The drawings of a baked mesh."""

    def __init__(self, baked: Navmesh, is_all_reached: bool, shades: Ints | None = None) -> None:
        self.baked, self.picture = baked, Picture(baked, is_all_reached, shades)

    @property
    def mesh(self) -> Navmesh:
        return self.baked

    def islands(self) -> Ints:
        """For each of the picture's cells: the number that picks its island's colour."""
        return self.picture.whole["island"]

    def is_drawn(self, kind: str) -> bool:
        """Whether an overlay's object is known to be up to date."""
        return False

    def overlay(self, kind: str, shown: Mask) -> Drawing:
        if kind in _OF_MESH:
            return _OF_MESH[kind](self.mesh, shown)
        return _OF_PICTURE[kind](self.picture, shown)


class LiveView(View):
    """The drawings of an editor's mesh. All but the graph and the spokes update only what has changed."""

    def __init__(
        self, baked: Navmesh, is_all_reached: bool, shades: Ints | None, editor: Editor[Navmesh]
    ) -> None:
        super().__init__(baked, is_all_reached, shades)
        self._editor, self._watcher = editor, Watcher(editor)
        self._axis: axis.LiveAxis | None = None
        self._links: Any = None  # as they were drawn

    @property
    def mesh(self) -> Navmesh:
        """The edited mesh, or the baked one while obstacles cover all of it."""
        try:
            return self._editor.navmesh()
        except NavmeshError:
            return self.baked

    def catch_up(self) -> None:
        """Take the editor's changes into the picture."""
        gone, new = self._watcher.cells()
        if gone or new:
            self.picture.replace(gone, new)

    def forget_drawing(self) -> None:
        self._links = None

    def islands(self) -> Ints:
        return self.picture.divided(self._watcher.islands(self.picture.ids.tolist()))

    def is_drawn(self, kind: str) -> bool:
        return kind == "links" and self._links == self._watcher.links()

    def overlay(self, kind: str, shown: Mask) -> Drawing:
        if kind == "links":
            self._links = self._watcher.links()
            is_whole = self._links == self.baked.links
            return links.draw(self.baked if is_whole else replace(self.baked, links=self._links), shown)
        if kind == "axis" and (changes := self._watcher.arcs()):
            self._axis = self._axis or axis.LiveAxis(self.baked)
            self._axis.replace(*changes)
            return self._axis.draw(shown)
        if kind in ("spokes", "axis") and not self.baked._corridors:
            return _OF_MESH[kind](self.baked, shown)
        return super().overlay(kind, shown)
