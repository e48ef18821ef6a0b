"""What `recipe.py` and `plan_recipe.py` are made of.

steps: steps 1 to 7, one function each.
context: the cache, the progress and the GPU's hooks, which every step gets.
source: the level or floor plan, as steps 3 to 7 see it.
attempts: running steps 3 to 7 again, after a failed check or for a corridor map.
part, border_links: what a chunk reads of its level, and its links to other chunks.
"""
