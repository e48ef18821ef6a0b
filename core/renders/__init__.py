"""Pictures of the render from above, floor by floor.

`render_floors` in `floors.py` has the steps: `survey.py` renders the level, `cameras.py` picks a height for
each floor, and `drawing.py` draws what a camera there sees.
"""
