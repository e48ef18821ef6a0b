"""Stage 4, Regions: unwanted islands are dropped, and patches are welded into regions.

`regions_of` in `welding.py` has the steps. Unlike Recast's, a region is as large as it can be without lying
over itself, and may have holes.
"""
