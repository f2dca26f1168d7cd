"""The lanes that lay another emulator's waveform under our own signals."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from dotclock import FrameTrace
from dotclock.analysis.diff import WaveDiff, describe_value
from dotclock_debugger.theme import color
from dotclock_debugger.views.language import MODES
from dotclock_debugger.views.timelines.line.lanes import Lane, Look, make_lane

_MOST_SIGNALS = 3
_MODE = "ppu.mode"  # which has a lane already


def their_lanes(found: WaveDiff, trace: FrameTrace, line: int) -> Iterator[Lane]:
    """They follow the lane of the mode. Where there are many signals, those that differ."""
    dots, shown = trace.dots[line], list(found.signals)
    if len(shown) > _MOST_SIGNALS:
        shown = (found.difference.signals if found.difference else shown[::-1])[:_MOST_SIGNALS]
    for signal in sorted(shown, key=lambda signal: signal != _MODE):
        strip = found.strip(signal, trace.start + dots["elapsed"].astype(np.int64))
        if not (where := strip.recorded & dots["ran"]).any():
            continue
        if signal != _MODE:
            values = 2 * (strip.ours + 1)
            name, tip = signal.removeprefix("ppu."), f"dotclock's {signal}."
            name = name if len(name) < 13 else name.rpartition(".")[2].removeprefix("source_")
            yield _lane(name, tip, signal, values, where & (strip.ours >= 0))
        tip = f"Your {found.signals[signal]}, marked where it differs from {signal} above."
        values = 2 * (strip.theirs + 1) + strip.differing
        yield _lane("Theirs", tip, signal, values, where & ((strip.theirs >= 0) | strip.differing))


def _lane(
    name: str, tip: str, signal: str, values: NDArray[np.int32], where: NDArray[np.bool_]
) -> Lane:
    def look(code: int) -> Look:
        """The code is twice the value after x, and one more if it differs."""
        value, differs = code // 2 - 1, code % 2
        is_mode = signal == _MODE and 0 <= value < len(MODES)
        text = MODES[value].text if is_mode else describe_value(signal, value)
        if differs:
            return Look("error", text, detail="It differs.")
        if is_mode:
            return Look(MODES[value].ink, text)
        ink = color("accent", 65 + 60 * (value.bit_count() % 2))
        return Look(ink, text) if value else Look(ink, text, 0.25, False)

    return make_lane(name, tip, values, where, look, 1.2)
