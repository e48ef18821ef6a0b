"""Queries on a navmesh: where a point is, what a ray meets, and the shortest path.

`asking.py` has the public methods, which pass to a `Router`. That finds the ends with `ground_index.py`,
and then calls `search.py` (shortest paths), `weighted/` (paths with area costs), `walks.py` (raycasts and
slides) or `sampling.py` (random points). `views.py` and `directed_links.py` are the searches' tables.
`priced.py` makes the router for a query's own `costs.py`.
"""
