"""A level as Blender gives it, which also has named destinations."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from ...core import Settings
from ...core.addon_api.baking import NothingWalkable, Point
from ...core.addon_api.files import InputLevel


@dataclass(frozen=True, eq=False, kw_only=True)
class MarkedLevel(InputLevel):
    """A level with the destinations that are marked in it."""

    destinations: tuple[tuple[str, Point], ...] = ()  # names, and points in the vertices' space
    hidden_meshes: int = 0  # how many of the scene's mesh objects are hidden
    shown_meshes: int = 0

    def placed(self, *, turns: int = 0, scale: float = 1.0) -> InputLevel:
        points = tuple(point for _, point in self.destinations)
        bare = InputLevel(vertices=self.vertices[:0], triangles=self.triangles[:0], objects=(), starts=points)
        moved = zip(
            (name for name, _ in self.destinations), bare.placed(turns=turns, scale=scale).starts, strict=True
        )
        return replace(super().placed(turns=turns, scale=scale), destinations=tuple(moved))

    def marked(self, settings: Settings) -> Settings:
        points = (*(point for _, point in self.destinations), *settings.destinations)
        return replace(super().marked(settings), destinations=points)


def destinations_of(level: object) -> tuple[tuple[str, Point], ...]:
    """The named destinations of a level of any kind."""
    return level.destinations if isinstance(level, MarkedLevel) else ()


@contextmanager
def blaming_hidden(level: object) -> Iterator[None]:
    """If nothing is walkable and most of a scene's meshes are hidden, add that to the error."""
    try:
        yield
    except NothingWalkable as error:
        if not (isinstance(level, MarkedLevel) and level.hidden_meshes > level.shown_meshes):
            raise
        count = f"{level.hidden_meshes:,} of the scene's {level.hidden_meshes + level.shown_meshes:,} meshes"
        raise NothingWalkable(f"{error} {count} are hidden, and so left out; show the level.") from None
