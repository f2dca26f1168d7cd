"""A text file of button presses that drives a game: `60 start`, `120-180 right a`."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from dotclock.errors import DotclockError
from dotclock.formats.button_tables import LineError, as_typed_lines
from dotclock.formats.files import MIB, StrPath, read_file
from dotclock.formats.text import decode_text, excerpt

MAX_FILE_SIZE = 16 * MIB
TILTS = ("tilt_right", "tilt_left", "tilt_up", "tilt_down")  # of an MBC7 cartridge
BUTTONS = ("right", "left", "up", "down", "a", "b", "select", "start", *TILTS)

_SEPARATORS = re.compile(r"""[\s,;+:|"']+""")  # a spreadsheet's export reads as a typed file does
_DASH = re.compile(r"\s*(?:[-\N{EN DASH}]|\.\.)\s*")
_FRAMES = re.compile(r"(\d{1,12})(?:\.00?)?(?:-(\d{1,12})(?:\.00?)?)?", re.ASCII)
_VERBS = {"press": True, "release": False}

_Line = tuple[int, int, bool | None, list[str]]  # first and last frame, verb and buttons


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
    try:
        for first, last, verb, buttons in _parse_lines(decode_text(data).lines):
            for button in buttons:
                if verb is None:
                    spans[first, button] += 1
                    spans[last + 1, button] -= 1
                else:
                    latches[first, button] = verb
    except LineError as error:
        raise DotclockError(f"{source}, {error}") from None
    return _changes(spans, latches)


def _parse_lines(lines: list[str]) -> Iterator[_Line]:
    """Titles may come before the first press, but a file of nothing else is the wrong file."""
    title, has_presses = None, False
    for number, line in as_typed_lines(lines, BUTTONS):
        text = _DASH.sub("-", " ".join(line.partition("#")[0].lower().split()))
        if not (words := [word for word in _SEPARATORS.split(text) if word]):
            continue
        try:
            yield _parse_line(words)
            has_presses = True
        except ValueError as error:
            if has_presses or not _is_title(words):
                raise LineError(number, str(error)) from None
            if words[0] not in ("frame", "frames"):
                title = title or LineError(number, str(error))
    if title and not has_presses:
        raise title


def _is_title(words: list[str]) -> bool:
    """Rather than a press with a mistake in it, such as `6o start`, `60 strat` or `start 60`."""
    others = [word for word in words if word not in BUTTONS and word not in _VERBS]
    names_button = len(others) < len(words)
    prose = [word for word in others if not _FRAMES.fullmatch(word)]
    return not re.match(r"\W*\d", words[0]) and (len(prose) > 1 or not names_button)


def _parse_line(words: list[str]) -> _Line:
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
