"""Agents that discover the mesh as they walk (Navigation-Mesh Automated Discovery)."""
