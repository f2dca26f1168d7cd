"""What an effect is called, and how its lines are named."""

from collections.abc import Sequence
from itertools import pairwise

from dotclock.analysis.effects.facts import Form
from dotclock.wording import listed

NAMES = {  # the kind and the title
    Form.PARALLAX: ("split", "Parallax bands"),
    Form.BANDS: ("split", "Bands"),
    Form.SPLIT: ("split", "Split"),
    Form.PALETTE_SPLIT: ("split", "Palette split"),
    Form.WINDOW_SHAPE: ("window", "Window shape"),
    Form.WINDOW_SWITCH: ("window", "Window switch"),
    Form.WAVE: ("wave", "Wave"),
    Form.STRETCH: ("stretch", "Stretch"),
    Form.SQUASH: ("stretch", "Squash"),
    Form.MIRROR: ("stretch", "Mirror"),
    Form.ROW_CHOICE: ("stretch", "Choice of rows"),
    Form.SLANT: ("other", "Slant"),
    Form.INTERLEAVED_LINES: ("other", "Interleaved lines"),
    Form.INTERLEAVED_MAPS: ("other", "Interleaved maps"),
    Form.SCROLL_BY_LINE: ("other", "Scroll by line"),
    Form.LCDC_BY_LINE: ("other", "LCDC by line"),
    Form.HIGH_COLOR: ("gradient", "High colour"),
    Form.GRADIENT: ("gradient", "Gradient"),
    Form.SHADE_BANDS: ("gradient", "Bands of shades"),
    Form.COLOR_BANDS: ("gradient", "Bands of colour"),
    Form.MID_LINE: ("mid-line", "Writes within a line"),
    Form.OBJECTS_TWICE: ("objects", "Objects used twice"),
    Form.OBJECTS_AGAIN: ("objects", "Objects used again"),
    Form.OBJECTS_CHANGED: ("other", "Objects changed"),
    Form.TILE_STREAM: ("stream", "Tiles streamed"),
    Form.MAP_STREAM: ("stream", "Map streamed"),
    Form.FADE: ("fade", "Fade"),
    Form.PALETTE_CYCLE: ("other", "Palette cycle"),
    Form.TILE_ANIMATION: ("tile-animation", "Animated tiles"),
    Form.FLICKER: ("flicker", "Flicker"),
    Form.OBJECT_FLICKER: ("flicker", "Flickering objects"),
    Form.DOUBLE_BUFFER: ("double-buffer", "Double buffering"),
    Form.UPDATE: ("update", "Update"),
}
_GAP = 12  # lines that do not part two stretches


def heading(form: Form, lines: Sequence[int]) -> str:
    return f"{NAMES[form][1]}, {runs('line', lines)}"


def span(noun: str, first: int, last: int) -> str:
    return spans(noun, [(first, last)])


def spans(noun: str, ends: Sequence[tuple[int, int]]) -> str:
    """As "line 5", or "lines 0-7 and 90-99"."""
    parts = [f"{first}-{last}" if first != last else first for first, last in ends]
    only_one = len(ends) == 1 and ends[0][0] == ends[0][1]
    return f"{noun if only_one else noun + 's'} {listed(parts)}"


def runs(noun: str, numbers: Sequence[int]) -> str:
    """Up to three stretches that hold the numbers, which are in order."""
    gaps = [(end, start) for end, start in pairwise(numbers) if start - end > _GAP]
    inner = [number for gap in gaps for number in gap] if len(gaps) < 3 else []
    ends = [numbers[0], *inner, numbers[-1]]
    return spans(noun, list(zip(ends[::2], ends[1::2], strict=True)))
