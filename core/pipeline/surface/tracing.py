"""From triangles to patches, a district at a time, with the cache."""

from functools import partial
from itertools import pairwise

import numpy as np
import shapely

from ...geometry import np64
from ...geometry.overlay import grow
from ...geometry.tolerances import SKIN
from ...model.settings import Settings
from ...support.memo import Memo, digest
from ...support.progress import Stage, share, silent
from ...support.threads import in_threads
from ..check.soup import Soup
from .clipped.contacts import Contacts
from .clipped.free_ground import joined_ground
from .clipped.polygons import WalkablePolygons
from .clipped.tiling import find_sheets
from .patches.erosion import eroded_patches, trace_patches
from .patches.overlaps import share_polygons, without_overlaps
from .patches.patch import Patch, with_breaklines
from .rendered.recipe import RenderedDistrict, canvas_of, render_district
from .rendered.sheet import MARGIN
from .shared.density import dense_triangles
from .shared.districts import District, find_districts, work_on
from .shared.limits import check_render_size
from .shared.raster import Rasteriser, rasterise
from .shared.rules import make_rules


class Tracer:
    """Finds a level's patches for any radius from that of `finest` to that of `widest`.

    A district is clipped or rendered once, and only eroded again for a retry or a corridor map.
    """

    def __init__(
        self,
        soup: Soup,
        finest: Settings,
        widest: Settings,
        rasteriser: Rasteriser,
        districts: list[District] | None = None,
    ) -> None:
        """Divide the soup into districts, unless those of a chunk are given."""
        self._soup, self._finest, self._rasteriser = soup, finest, rasteriser
        self._settings, self._widest = widest, make_rules(soup, widest)
        if districts is None:
            districts = find_districts(soup, self._widest, dense_triangles(soup, self._widest))
        self._districts = districts
        check_render_size(soup, self._widest, self._districts)
        self._clipped: dict[District, tuple[WalkablePolygons, Contacts]] = {}
        self._rendered: dict[District, RenderedDistrict] = {}

    def patches(self, settings: Settings, memo: Memo, stage: Stage) -> list[list[Patch]]:
        """Each district's patches, for an agent whose radius is in the tracer's range."""
        soup, rules, keys = self._soup, make_rules(self._soup, settings), []
        rendering = self._widest.radius, settings.height_error, self._rasteriser is rasterise
        for district in self._districts:
            window = shapely.box(*(district.window + soup.origin[:2]).ravel())
            near = tuple(volume for volume in rules.blockers if volume.footprint.intersects(window))
            volumes = (digest(volume.footprint, volume.bottom, volume.top) for volume in near)
            keys.append((district.key(soup) if memo.is_kept else district, *volumes))

        def trace(at: int, stage: Stage = silent) -> list[Patch]:
            return work_on(self._districts[at], soup, self._settings, partial(self._trace, settings, stage))

        def trace_all(new: list[int]) -> list[list[Patch]]:
            # Clipping is slower in threads, and a caller's rasteriser may need the caller's thread.
            threaded = [at for at in new if self._districts[at].is_dense and self._rasteriser is rasterise]
            threaded = threaded if len(threaded) > 1 else []
            alone = sorted(set(new) - set(threaded))
            ends = np64.cumsum([0, *(len(self._districts[at].triangles) for at in (*alone, *threaded))])
            ends = (ends / ends[-1]).tolist()
            patches = {
                at: trace(at, share(stage, *span)) for at, span in zip(alone, pairwise(ends), strict=False)
            }
            if threaded:
                patches |= zip(
                    threaded,
                    in_threads(trace, threaded, stage("Rendering", ends[len(alone)], 1)),
                    strict=True,
                )
            return [patches[at] for at in new]

        ground = settings.two_sided, soup.authored, self._finest.agent.radius, rendering
        return memo.each(("patches", rules.limits, digest(soup.origin), ground), keys, trace_all)

    def _trace(self, settings: Settings, stage: Stage, district: District, soup: Soup) -> list[Patch]:
        return (self._render if district.is_dense else self._clip)(district, soup, settings, stage)

    def _render(self, district: District, soup: Soup, settings: Settings, stage: Stage) -> list[Patch]:
        if district not in self._rendered:
            canvas = canvas_of(soup, make_rules(soup, self._settings), district.window, self._widest.pitch)
            radii = self._finest.agent.radius, self._widest.radius
            self._rendered[district] = render_district(
                canvas, district.box, radii, settings.height_error, self._rasteriser, stage
            )
        traced = self._rendered[district]
        outlines = np.array([sheet.outline for sheet in traced.sheets], object)
        if settings.agent.radius < 2 * SKIN:
            # Even an agent of no width keeps off the outline, so that a point's side of a wall is certain.
            outlines = grow(outlines, -2 * SKIN)
        patches = eroded_patches(outlines, list(traced.sheets), make_rules(soup, settings), soup.origin)
        if settings.agent.radius < MARGIN * self._widest.pitch / 2:
            patches = without_overlaps(patches, self._widest.storey)
        return with_breaklines(patches, traced.sheets, traced.lines, traced.is_crease, district.box)

    def _clip(self, district: District, soup: Soup, settings: Settings, stage: Stage) -> list[Patch]:
        if district in self._clipped:
            polygons, contacts = self._clipped[district]
        else:
            polygons, contacts = joined_ground(
                soup, make_rules(soup, self._settings), district.window, stage("Cutting", 0, 0.5)
            )
            if contacts is None:
                return []
            if settings.agent != self._finest.agent:  # the finest radius will need them again
                self._clipped[district] = polygons, contacts
        rules = make_rules(soup, settings)
        stage("Tiling", 0.5, 0.75)(0)
        sheets = find_sheets(polygons, contacts, rules, district.box)
        patches = trace_patches(sheets, polygons, rules, soup.origin, stage("Outlining", 0.75, 1))
        if share_polygons(sheets):
            patches = without_overlaps(patches, rules.storey)
        breaklines = {
            sheet: np.unique(contacts.border[sheet.contacts[contacts.bent[sheet.contacts]]])
            for sheet in sheets
        }
        return with_breaklines(patches, breaklines, contacts.borders, contacts.shared, district.box)
