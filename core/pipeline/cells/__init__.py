"""From a builder's cells to a navmesh: welding, neighbours and the height surface."""
