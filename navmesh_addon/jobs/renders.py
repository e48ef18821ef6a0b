"""The render's pictures as PNG. The panel and the command share this."""

import math
from dataclasses import dataclass

from ...core import Settings, render_floors
from ...core.addon_api.files import InputLevel
from ...core.addon_api.tools import PICTURES
from ..gpu.choice import RasterChoice
from .job import Progress


@dataclass(frozen=True)
class FloorPictures:
    """One floor's pictures, and where they were taken from."""

    label: str  # such as "below 2.4 m"
    files: dict[str, bytes]  # the content of a PNG file for each of `PICTURES`


def floor_pictures(
    level: InputLevel, settings: Settings, choice: RasterChoice, progress: Progress
) -> list[FloorPictures]:
    """Render all of a level, and return each floor's pictures, lowest first."""
    floors = render_floors(
        level.vertices,
        level.triangles,
        level.marked(settings),
        objects=level.objects,
        rasteriser=choice.rasteriser,
        progress=progress,
    )
    return [
        FloorPictures(
            "from above" if math.isinf(floor.camera) else f"below {floor.camera:.1f} m",
            {picture: floor.png(picture) for picture in PICTURES},
        )
        for floor in floors
    ]
