"""Work on a finished mesh: edits by hand, live obstacles, rejected ground and playback."""

from ..adoption.adopt import adopt
from ..adoption.faces import Faces, Faults, find_faults, outline
from ..diagnosis.rejected import rejected_ground
from ..discovery.record import Step
from ..dynamic.solids import footprints_of
from ..model.mesh import MeshData
from ..queries.linking import covers

__all__ = [
    "Faces",
    "Faults",
    "MeshData",
    "Step",
    "adopt",
    "covers",
    "find_faults",
    "footprints_of",
    "outline",
    "rejected_ground",
]
