"""Raster bugs, found unasked in the traces of frames.

`catalog` says what each hazard is. `accesses`, `interrupts` and `drawing` find its occurrences,
`slack` measures the writes that were in time, and `inspector` gathers it all into a `report`.
"""
