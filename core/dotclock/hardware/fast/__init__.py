"""Faster ways to reach the very state that `tick` would.

Most of the time nothing happens that the CPU could notice: no interrupt, no change of mode or
lock. For such a quiet stretch the CPU runs alone (`sprint`), and the other parts then skip over
the same time in one go (`skip`). Every event, and every access that could cause one, is left to
`tick`, so no quirk is written twice.
"""
