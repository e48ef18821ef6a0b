"""Renders and searches on the GPU, and the choice between them and core's own."""
