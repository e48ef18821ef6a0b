"""Ground that an artist has drawn, put among the patches that the bake found."""
