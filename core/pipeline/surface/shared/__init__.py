"""What both ways of finding ground use: the rules, the districts and the rasteriser."""
