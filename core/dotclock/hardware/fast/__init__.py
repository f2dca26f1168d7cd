"""Faster ways to reach the very state that `tick` would.

Until the next interrupt can come (`quiet`), the CPU runs alone (`sprint`, `accesses`, `loops`),
and the other parts then skip over the same time (`skip`, `tiles`, `lines`, `surveying`). If the CPU
looks at the PPU or scrolls it meanwhile, the PPU catches up first (`passing`). Every request, and
every access that could cause one, is left to `tick`, and every other event to the PPU's own dot.
Only the timing of an undisturbed mode 3 is written again, and `tiles` lists those rules.
"""
