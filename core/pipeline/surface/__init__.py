"""From triangles to layers: the walkable surface, eroded by the agent's radius."""
