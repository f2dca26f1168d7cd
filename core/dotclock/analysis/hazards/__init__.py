"""Raster bugs, found unasked in the traces of frames."""
