"""About a car, which takes kerbs but no stairs."""

from math import radians

import bpy

agent = bpy.context.scene.navmesh_baker.agent  # pyright: ignore
agent.radius = 1.2
agent.height = 2.0
agent.crouch_height = 0.0
agent.max_step = 0.2
agent.max_slope = radians(25)
agent.max_stair_slope = radians(25)
agent.drop_height = 0.0
agent.climb_height = 0.0
agent.jump_distance = 0.0
