"""Arrays, polygons, indexes and tolerances. Nothing here knows of a navmesh."""
