"""The What if view, with an editor for each thing that it can change."""
