"""Added ground: outlines that an artist drew, put among the patches that the bake found.

`ground.py` has the steps. An outline becomes a sheet (`sheet.py`), is extended to the eroded mesh nearby
(`approaches.py`), and is cut out of the patches under it (`joining.py`).
"""
