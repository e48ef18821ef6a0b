"""A person who ducks under things."""

from math import radians

import bpy

agent = bpy.context.scene.navmesh_baker.agent  # pyright: ignore
agent.radius = 0.3
agent.height = 1.0
agent.crouch_height = 0.0
agent.max_step = 0.3
agent.max_slope = radians(45)
agent.max_stair_slope = radians(60)
agent.drop_height = 0.0
agent.climb_height = 0.0
agent.jump_distance = 0.0
