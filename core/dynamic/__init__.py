"""Local updates for obstacles that come, move and go (Hale and Youngblood, 2009).

`editor.py` is the public class, and `scene.py` runs each edit: `obstacles.py` works out what an obstacle
blocks, `regrow.py` rebuilds the cells there, and `relink.py` joins them to their neighbours.
`link_ways.py` finds the links that it closes.
`snapshot.py` turns the cells back into a navmesh, and `live/` answers queries without one.
"""
