"""The stages of the bake, a folder each. `core/recipe.py` runs them in order."""
