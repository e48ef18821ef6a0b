"""Roles that objects get by their names."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

import numpy as np

from ...model.errors import NavmeshError
from .level import Level


def _matches(name: str, pattern: str) -> bool:
    """An instance is named "instancer > object", and either will do."""
    return any(each == pattern or fnmatchcase(each, pattern) for each in (name, *name.split(" > ")))


@dataclass(frozen=True)
class Patterns:
    """Names with a shell's wildcards. What matches both kinds is ignored."""

    ignore: tuple[str, ...] = ()
    obstacle: tuple[str, ...] = ()

    def ignores(self, name: str) -> bool:
        return any(_matches(name, pattern) for pattern in self.ignore)

    def bars(self, name: str) -> bool:
        return any(_matches(name, pattern) for pattern in self.obstacle)

    def unused(self, names: Iterable[str]) -> tuple[str, ...]:
        """A warning for each pattern that matches none of the names."""
        known = sorted(set(names))
        such = f", such as {known[0]!r}" if known else ""
        return tuple(
            f"No object's name matches {pattern!r}; check it against the level's names{such}."
            for pattern in (*self.ignore, *self.obstacle)
            if not any(_matches(name, pattern) for name in known)
        )

    def applied(self, level: Level) -> Level:
        """The level without what is ignored, volumes and links too, and with its obstacles marked."""
        if not self.ignore and not self.obstacle:
            return level
        kept = [not self.ignores(item.name) for item in level.objects]
        if not any(kept):
            raise NavmeshError("Every object of the level is ignored; give a narrower pattern.")
        chosen = level.triangles[np.repeat(kept, [item.count for item in level.objects])]
        used, triangles = np.unique(chosen, return_inverse=True)
        names = (item.name for item in (*level.objects, *level.solids, *level.links))
        return replace(
            level,
            vertices=level.vertices[used],
            triangles=triangles.reshape(-1, 3),
            objects=tuple(
                replace(item, role="obstacle") if self.bars(item.name) else item
                for item, is_kept in zip(level.objects, kept, strict=True)
                if is_kept
            ),
            solids=tuple(solid for solid in level.solids if not self.ignores(solid.name)),
            links=tuple(link for link in level.links if not self.ignores(link.name)),
            warnings=level.warnings + self.unused(names),
        )
