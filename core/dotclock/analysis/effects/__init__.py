"""The effects of a frame: what each is, how it is made, and the frame without it."""

from dotclock.analysis.effects.effect import Effect
from dotclock.analysis.effects.finder import find_effects
