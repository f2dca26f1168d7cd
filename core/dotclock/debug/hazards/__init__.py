"""Raster bugs, found unasked in the traces of frames.

`catalog` says what each hazard is. `accesses`, `interrupts`, `mid_line` and `drawing` find its
occurrences, `slack` measures the writes that were in time, and `inspector` makes the `report`.
"""
