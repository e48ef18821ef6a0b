"""`navmesh path`, which finds a path on a baked mesh."""

import json
import sys
from argparse import Namespace

from ...core import load

_NO_ROUTE = 3


def path_command(options: Namespace) -> int:
    """Print the path, and return an exit status that says whether there is one."""
    mesh, ends = load(options.navmesh), (options.start, options.goal)
    path = mesh.find_path(*ends, snap=options.snap, costs=dict(options.costs))
    if path is None:
        is_shut = options.costs and mesh.find_path(*ends, snap=options.snap)
        cause = "the costs shut every way" if is_shut else "the start and the goal are on different islands"
        print(f"navmesh: There is no route: {cause}.", file=sys.stderr)
        return _NO_ROUTE
    if options.json:
        answer = {"length": path.length, "cost": path.cost, "links": [link.name for link in path.links]}
        print(json.dumps(answer | {"points": path.points.tolist(), "corners": path.corners.tolist()}))
    else:
        print(f"Length {path.length:.3f} m" + f", cost {path.cost:.3f}" * (path.cost != path.length))
        print("\n".join(f"{x:.3f} {y:.3f} {z:.3f}" for x, y, z in path.points.tolist()))
    return 0
