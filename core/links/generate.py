"""The steps that generate links."""

from collections.abc import Callable

from ..model.settings import Settings
from ..pipeline.check.soup import Soup
from ..queries.mesh import Mesh
from ..support.progress import Stage


def build_with_links(
    build: Callable[[Settings, Stage], Mesh], soup: Soup, settings: Settings, stage: Stage
) -> Mesh:
    """Build the mesh of a level, with its links."""
    return build(settings, stage)
