"""One program and one player on two models, frame against frame.

The models start at different moments and load at different speeds. So frames are lined up by
how often the program has turned the LCD on, and how many frames ago, and each button reaches the
second model at the point of the frame that matches.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.compare.comparison import Comparison, LineDifference, PixelDifference
from dotclock.arguments import LAST_FRAME, ArgumentError, Progress, one_of, whole_number
from dotclock.errors import DotclockError
from dotclock.formats.symbols import BOOT_BANK
from dotclock.hardware.traits import MODELS
from dotclock.history import Edit, apply
from dotclock.inspection import DOTS_PER_FRAME, HEIGHT, WIDTH, Kind, Layer, frozen, own_writes
from dotclock.session import (
    Buttons,
    RomSource,
    Session,
    open_session,
    read_buttons,
    schedule_buttons,
)
from dotclock.tracing import FrameTrace, record_trace

# If the program turns the LCD on within this many frames, what came before is the boot picture.
_START_UP_FRAMES = 30
# One that never does has only the frame numbers to go by, and a CGB starts just in time for the
# VBlank that a DMG must wait a frame for.
_SHIFTS = (0, -1, 1)
_PATIENCE = 120  # frames that the second model may run on, beyond twice the first one's

_Place = tuple[int, int]  # times that the LCD has been turned on, and frames since


class _Side:
    """A console's frames from power-on, each with its place. It has its history to itself."""

    def __init__(self, session: Session, shift: int = 0) -> None:
        self.replayer, self.frame = session.cursor.enter_frame(0), 0
        self.place: _Place = (0, shift)  # of the next frame
        self._pressed = 0  # the clock of the last button

    def next(self) -> FrameTrace:
        trace = record_trace(self.replayer, self.frame, instructions=False)
        events, (starts, since) = trace.events, self.place
        if ((events["kind"] == Kind.LCD_ON) & (events["pc_bank"] != BOOT_BANK)).any():
            self.place = starts + 1, 0
        elif not self.replayer.console.booting:
            self.place = starts, since + 1
        self.frame += 1
        return trace

    def press(self, edit: Edit, dots_ahead: int) -> None:
        console = self.replayer.console
        self._pressed = max(console.clock + dots_ahead, self._pressed)
        self.replayer.run.record(edit._replace(clock=self._pressed))
        if self._pressed == console.clock:
            apply(edit, console)


def compare(
    rom: RomSource,
    models: Sequence[str] = ("dmg", "cgb-c"),
    frames: int = 60,
    buttons: Buttons = None,
    progress: Progress | None = None,
) -> Comparison:
    """The frames, and those of the buttons, are counted on the first model."""
    if not isinstance(models, Sequence) or isinstance(models, str) or len(models) != 2:
        raise ArgumentError(f"Name two models to compare, not {models!r}.")
    until = whole_number("frames", frames, 0, LAST_FRAME) * DOTS_PER_FRAME
    first = open_session(rom, one_of("model", models[0], MODELS))
    schedule_buttons(first, read_buttons(buttons))
    return compare_run(first, models[1], until, progress)


def compare_run(first: Session, model: str, until: int, progress: Progress | None) -> Comparison:
    """From power-on to a clock of the first console, with its buttons and its battery's save."""
    second = open_session(first.rom, one_of("model", model, MODELS), ram_seed=first.run.ram_seed)
    if (again := first.run.played_again()) is None:
        raise DotclockError(
            "Models are compared from power-on, and this run began with a loaded state. "
            "Reset, and play up to the place again."
        )
    first = first.copy()
    first.enter(again, None)
    second.enter(second.switched_on(first.console.cartridge), None)
    tries = []
    for shift in _SHIFTS:
        comparison, lined_up = _compare(first.copy(), second.copy(), shift, until, progress)
        tries.append(comparison)
        if lined_up or comparison.same:
            return comparison
    return max(tries, key=lambda each: until if each.pixel is None else each.pixel.frames[0])


def _compare(
    first: Session, second: Session, shift: int, until: int, progress: Progress | None
) -> tuple[Comparison, bool]:
    """Also returns whether turning the LCD on has lined the frames up."""
    buttons = deque(first.run.edits)
    lead, follower, lined_up = _Side(first), _Side(second, shift), False
    waiting: deque[tuple[_Place, int, Edit]] = deque()
    blank = frozen(np.full((HEIGHT, WIDTH, 3), 0xFF, np.uint8))
    nothing = frozen(np.zeros((HEIGHT, WIDTH), np.bool_))
    empty = Comparison(
        (first.model, second.model), 0, None, None, None, None, (blank,) * 2, nothing
    )
    result, last_pair = empty, None
    while lead.replayer.console.clock < until:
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
