"""Warnings for the settings that a chunk cannot honour as a bake of the whole level does."""

from ...model.settings import Settings, generates_links


def chunk_warnings(settings: Settings) -> list[str]:
    """A line for each setting that needs more of the level than is within the bounds."""
    if settings.bounds is None:
        return []
    lines = []
    if settings.starts:
        kept = "all ground" if generates_links(settings.agent) else "ground that leads out of the bounds"
        lines.append(f"A chunk keeps {kept}, whether or not a start point reaches it.")
    if settings.destinations:
        lines.append("Destinations are not checked in a chunk; bake with no bounds to check them.")
    return lines
