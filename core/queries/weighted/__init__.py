"""The cheapest path over ground that differs in cost: the weighted region problem.

A cheapest path is straight within one cost. It bends only at vertices, and on borders between costs, where
it refracts by Snell's law or runs along the cheaper side (Mitchell and Papadimitriou, 1991).

`search.py` spreads beams of such paths through the cells, in the order that `estimate.py` gives. `beams.py`
has the optics, and `tables.py` the portals and vertices. `tighten.py` then makes the path that won exact.
"""
