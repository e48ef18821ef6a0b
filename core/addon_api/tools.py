"""Work on a finished mesh: edits by hand, live obstacles, diagnosis and playback."""

from ..adoption.adopt import adopt
from ..adoption.faces import EditedFaces, Faults, find_faults, outline
from ..diagnosis.rejected import rejected_ground
from ..diagnosis.routes import RouteGaps, missed_destinations
from ..discovery.record import Step
from ..dynamic.solids import footprints_of
from ..dynamic.watcher import NewCell, Watcher, ground_around
from ..model.authoring import CROUCH
from ..model.findings import Finding, reworded
from ..model.mesh import MeshData
from ..pipeline.review.causes import blocked_text, too_near_text
from ..pipeline.review.islands import Islands
from ..queries.costs import cost_names
from ..queries.linking import covers, reachable
from ..renders.floors import PICTURES

__all__ = [
    "CROUCH",
    "PICTURES",
    "EditedFaces",
    "Faults",
    "Finding",
    "Islands",
    "MeshData",
    "NewCell",
    "RouteGaps",
    "Step",
    "Watcher",
    "adopt",
    "blocked_text",
    "cost_names",
    "covers",
    "find_faults",
    "footprints_of",
    "ground_around",
    "missed_destinations",
    "outline",
    "reachable",
    "rejected_ground",
    "reworded",
    "too_near_text",
]
