"""A text file of button presses that drives a game: `60 start`, `120-180 right a`."""

import re
from collections import defaultdict
from typing import NamedTuple

from dotclock.errors import DotclockError
from dotclock.formats.button_tables import as_typed_lines
from dotclock.formats.files import MIB, StrPath, read_file
from dotclock.formats.text import decode_text, excerpt

MAX_FILE_SIZE = 16 * MIB
TILTS = ("tilt_right", "tilt_left", "tilt_up", "tilt_down")  # of an MBC7 cartridge
BUTTONS = ("right", "left", "up", "down", "a", "b", "select", "start", *TILTS)

_SEPARATORS = re.compile(r"""[\s,;+:|"']+""")  # a spreadsheet's export reads as a typed file does
_DASH = re.compile(r"\s*(?:[-\N{EN DASH}]|\.\.)\s*")
_FRAMES = re.compile(r"(\d{1,12})(?:-(\d{1,12}))?", re.ASCII)
_VERBS = {"press": True, "release": False}


class ButtonChange(NamedTuple):
    frame: int  # it happens once this many frames have run
    button: str
    pressed: bool


def load_buttons(path: StrPath) -> list[ButtonChange]:
    return parse_buttons(read_file(path, MAX_FILE_SIZE), str(path))


def parse_buttons(data: bytes, source: str = "buttons") -> list[ButtonChange]:
    """The changes in order of time. A mistake is an error: a lost press would alter the run."""
    spans: dict[tuple[int, str], int] = defaultdict(int)  # how many more spans hold the button
    latches: dict[tuple[int, str], bool] = {}
    for number, line in enumerate(as_typed_lines(decode_text(data).lines, BUTTONS), 1):
        text = _DASH.sub("-", " ".join(line.partition("#")[0].lower().split()))
        words = [word for word in _SEPARATORS.split(text) if word]
        is_heading = not spans and not latches and words[:1] in (["frame"], ["frames"])
        if not words or (is_heading and not any(word.isdigit() for word in words)):
            continue
        try:
            first, last, verb, buttons = _parse_line(words)
        except ValueError as error:
            raise DotclockError(f"{source}, line {number}: {error}") from None
        for button in buttons:
            if verb is None:
                spans[first, button] += 1
                spans[last + 1, button] -= 1
            else:
                latches[first, button] = verb
    return _changes(spans, latches)


def _parse_line(words: list[str]) -> tuple[int, int, bool | None, list[str]]:
    frames = _FRAMES.fullmatch(words[0])
    if frames is None:
        raise ValueError(
            f"expected a frame such as 60 or a range such as 60-90, found {excerpt(words[0])}"
        )
    first, last = int(frames[1]), int(frames[2] or frames[1])
    if last < first:
        raise ValueError(f"the range {words[0]} ends before it starts")
    verb = _VERBS.get(words[1]) if len(words) > 1 else None
    if verb is not None and frames[2]:
        raise ValueError(f"{words[1]} takes one frame, not a range")
    buttons = words[1 if verb is None else 2 :]
    if not buttons:
        raise ValueError("no button follows the frame")
    for button in buttons:
        if button not in BUTTONS:
            raise ValueError(f"{excerpt(button)} is not one of {', '.join(BUTTONS)}")
    return first, last, verb, buttons


def _changes(
    spans: dict[tuple[int, str], int], latches: dict[tuple[int, str], bool]
) -> list[ButtonChange]:
    """A button is down while any line holds it, so spans may overlap."""
    depth = dict.fromkeys(BUTTONS, 0)
    latched = dict.fromkeys(BUTTONS, False)
    down: dict[str, bool] = {}  # unknown at first: a state may start with a button held
    changes = []
    for frame, button in sorted(spans.keys() | latches.keys()):
        depth[button] += spans.get((frame, button), 0)
        latched[button] = latches.get((frame, button), latched[button])
        pressed = depth[button] > 0 or latched[button]
        if pressed != down.get(button):
            down[button] = pressed
            changes.append(ButtonChange(frame, button, pressed))
    return changes
