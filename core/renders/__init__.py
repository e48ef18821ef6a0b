"""Pictures of the render from above, floor by floor."""
