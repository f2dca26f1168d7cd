"""One program and one player on two models, frame against frame.

The models start at different moments and load at different speeds. So frames are lined up by
how often the program has turned the LCD on, and how many frames ago, and each button reaches the
second model at the point of the frame that matches.
"""

from __future__ import annotations

from collections import deque
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.compare.comparison import Comparison, LineDifference, PixelDifference
from dotclock.arguments import one_of
from dotclock.errors import DotclockError
from dotclock.formats.symbols.symbols import BOOT_BANK
from dotclock.hardware.machine import Machine
from dotclock.hardware.record import raw, view
from dotclock.hardware.traits import MODELS
from dotclock.history.edits import BUTTON_KINDS, Edit, apply
from dotclock.history.replayer import Progress
from dotclock.inspection.colors import frozen
from dotclock.inspection.events import Kind
from dotclock.inspection.position import HEIGHT, WIDTH
from dotclock.inspection.ppu_state import Layer
from dotclock.inspection.stamps import own_writes
from dotclock.tracing.recorder import record_trace
from dotclock.tracing.trace import FrameTrace

if TYPE_CHECKING:
    from dotclock.gameboy import GameBoy

# If the program turns the LCD on within this many frames, what came before is the boot picture.
_START_UP_FRAMES = 30
# One that never does has only the frame numbers to go by, and a CGB starts just in time for the
# VBlank that a DMG must wait a frame for.
_SHIFTS = (0, -1, 1)
_PATIENCE = 120  # frames that the second model may run on, beyond twice the first one's

_Place = tuple[int, int]  # times that the LCD has been turned on, and frames since


class _Run:
    """A console's frames from power-on, each with its place. It has its history to itself."""

    def __init__(self, gb: GameBoy, shift: int = 0) -> None:
        self.player, self.frame = gb._timeline.enter_frame(0), 0
        self.place: _Place = (0, shift)  # of the next frame

    def next(self) -> FrameTrace:
        trace = record_trace(self.player, self.frame, instructions=False)
        events, (starts, since) = trace.events, self.place
        if ((events["kind"] == Kind.LCD_ON) & (events["pc_bank"] != BOOT_BANK)).any():
            self.place = starts + 1, 0
        elif not self.player.console.booting:
            self.place = starts, since + 1
        self.frame += 1
        return trace

    def press(self, edit: Edit, dots_ahead: int) -> None:
        console, edits = self.player.console, self.player.history._edits
        clock = max(console.clock + dots_ahead, edits[-1].clock if edits else 0)
        edits.append(edit._replace(clock=clock))
        if clock == console.clock:
            apply(edit, console)


def compare_run(first: GameBoy, model: str, until: int, progress: Progress | None) -> Comparison:
    """From power-on to a clock of the first console, with its buttons and its battery's save."""
    second = type(first)(first.rom, one_of("model", model, MODELS))
    if first.history._oldest.clock:
        raise DotclockError(
            "Models are compared from power-on, and the history no longer goes back that far. "
            "Reset, and play up to the place again."
        )
    machine = Machine.from_buffer_copy(second.snapshot())
    cartridge = first._timeline.enter_frame(0).console.cartridge
    view(machine.cartridge.ram)[:] = view(cartridge.ram)
    raw(machine.cartridge.rtc)[:] = raw(cartridge.rtc)
    second._restart(machine)
    tries = []
    for shift in _SHIFTS:
        comparison, lined_up = _compare(first.copy(), second.copy(), shift, until, progress)
        tries.append(comparison)
        if lined_up or comparison.same:
            return comparison
    return max(tries, key=lambda each: until if each.pixel is None else each.pixel.frames[0])


def _compare(
    first: GameBoy, second: GameBoy, shift: int, until: int, progress: Progress | None
) -> tuple[Comparison, bool]:
    """Also returns whether turning the LCD on has lined the frames up."""
    edits = first.history._edits  # any other edit would be a difference of the user's making
    edits[:] = buttons = deque(edit for edit in edits if edit.kind in BUTTON_KINDS)
    lead, follower, lined_up = _Run(first), _Run(second, shift), False
    waiting: deque[tuple[_Place, int, Edit]] = deque()
    blank = frozen(np.full((HEIGHT, WIDTH, 3), 0xFF, np.uint8))
    nothing = frozen(np.zeros((HEIGHT, WIDTH), np.bool_))
    empty = Comparison(
        (first.model, second.model), 0, None, None, None, None, (blank,) * 2, nothing
    )
    result, last_pair = empty, None
    while lead.player.console.clock < until:
        place, ours = lead.place, lead.next()
        while buttons and buttons[0].clock <= ours.end:
            waiting.append((place, buttons[0].clock - ours.start + 1, buttons.popleft()))
        theirs = None
        while follower.place <= place and follower.frame < 2 * lead.frame + _PATIENCE:
            while waiting and waiting[0][0] <= follower.place:
                due, dots, edit = waiting.popleft()
                follower.press(edit, dots if due == follower.place else 0)
            matches, trace = follower.place == place, follower.next()
            theirs = trace if matches else None
        if place[0] and not lined_up and (result.same or lead.frame <= _START_UP_FRAMES):
            lined_up = True
            result, last_pair = (empty, None) if lead.frame <= _START_UP_FRAMES else (result, None)
        if _is_shown(ours, place, until):
            if theirs is not None and _is_shown(theirs, place, theirs.end):
                result = _with_pair(replace(result, left_behind=None), ours, theirs)
                last_pair = ours, theirs
            elif result.left_behind is None and (theirs is None or not result.frames):
                result = replace(result, left_behind=ours.frame)
        if progress is not None:
            progress(min(ours.end / until, 1.0))
        if result.pixel and result.line and (lined_up or lead.frame > _START_UP_FRAMES):
            break
    if result.pixel is None and last_pair is not None:
        result = _with_pictures(result, *last_pair)
    if follower.place > lead.place and result.frames:  # it is ahead, which is no difference
        result = replace(result, left_behind=None)
    return result, lined_up


def _is_shown(trace: FrameTrace, place: _Place, until: int) -> bool:
    """The LCD does not show the first frame after it is turned on."""
    finished = trace.clock_at(HEIGHT, 0)
    whole = finished is not None and finished <= until and bool(trace.pixels["drawn"].all())
    return whole and place[1] > 0


def _content(trace: FrameTrace) -> NDArray[np.uint8]:
    """Layer and colour index. The logo that a DMG's boot ROM leaves in the map is no content."""
    pixels = trace.pixels
    written = np.append(own_writes(trace.fetches["tile"]["stamp"]), True)[pixels["fetch"]]
    logo = ~written & (pixels["layer"] != Layer.OBJECT) & ~own_writes(pixels["lcdc"]["stamp"])
    content: NDArray[np.uint8] = pixels["layer"] * 4 + np.where(logo, 0, pixels["color_index"])
    return content


def _with_pair(result: Comparison, ours: FrameTrace, theirs: FrameTrace) -> Comparison:
    frames, result = (ours.frame, theirs.frame), replace(result, frames=result.frames + 1)
    if result.pixel is None and len(found := np.argwhere(_content(ours) != _content(theirs))):
        y, x = found[0].tolist()
        a, b = ours.pixels[y, x], theirs.pixels[y, x]
        layers = Layer(a["layer"]).name.lower(), Layer(b["layer"]).name.lower()
        indices = int(a["color_index"]), int(b["color_index"])
        result = replace(result, pixel=PixelDifference(frames, x, y, layers, indices, len(found)))
        result = _with_pictures(result, ours, theirs)
    if result.line is None and len(lines := np.flatnonzero(ours.mode3 != theirs.mode3)):
        line = int(lines[0])
        a, b = ({name: int(n[line]) for name, n in t.penalties.items()} for t in (ours, theirs))
        lengths = int(ours.mode3[line]), int(theirs.mode3[line])
        result = replace(result, line=LineDifference(frames, line, lengths, (a, b)))
    return result


def _with_pictures(result: Comparison, ours: FrameTrace, theirs: FrameTrace) -> Comparison:
    return replace(
        result,
        picture_frames=(ours.frame, theirs.frame),
        pictures=(frozen(ours.picture()), frozen(theirs.picture())),
        differing=frozen(_content(ours) != _content(theirs)),
    )
