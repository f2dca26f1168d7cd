"""The views that lay things out in time: a line, a frame, or the whole history."""
