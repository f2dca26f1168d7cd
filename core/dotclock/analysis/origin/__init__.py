"""Where a byte came from: its value, followed backwards through a replay."""

from dotclock.analysis.origin.copies import Flips, Wires, flips_of
from dotclock.analysis.origin.finder import OriginFinder, find_origin, find_palette_origin
from dotclock.analysis.origin.look_ups import TableFinder
from dotclock.analysis.origin.origin import Origin, OriginSource, Step
from dotclock.analysis.origin.recording import PALETTES, Cell, edited_cell, value_at
