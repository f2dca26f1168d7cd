"""Finds the frame that a screenshot is nearest to, and the first pixel in which they differ."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.diff.colors import Colors, Pairing, TheirColors, hex_color
from dotclock.analysis.diff.quirks import line_timing, quirks_in
from dotclock.analysis.diff.result import Diff
from dotclock.analysis.pixel import Explanation, Section, StoryLine, explain_pixel
from dotclock.arguments import Progress
from dotclock.errors import DotclockError
from dotclock.formats import Screenshot
from dotclock.hardware.record import view
from dotclock.inspection import DOTS_PER_FRAME, HEIGHT, WIDTH, Rgb, finished_picture, to_rgb
from dotclock.session import Session
from dotclock.wording import Sentence, Span, counted

DEFAULT_FRAMES = 600
_FAR = WIDTH * HEIGHT // 4  # with more pixels that differ, it may be another screen altogether
_UNLIKE = 0.9  # a distance, where 1 is that of two unrelated pictures


class _Frame(NamedTuple):
    number: int
    clock: int  # at which it is on the screen
    colors: Colors


class _Candidate(NamedTuple):
    frame: _Frame
    pairing: Pairing
    lasts: int = 1  # frames

    @property
    def alike(self) -> bool:
        return self.pairing.distance[0] < _UNLIKE


@dataclass(frozen=True, eq=False)
class PictureDiff(Diff):
    model: str
    frame: int  # the first of those that are nearest
    alike: bool  # else no frame resembles theirs, and this is the picture that stays longest
    clock: int  # of the pixel, or else one at which the frame is on the screen
    searched: tuple[int, int]  # the first and last frame
    pictures: tuple[Rgb, Rgb]  # theirs and ours
    differing: NDArray[np.bool_]
    notes: tuple[str, ...]
    pixel: Explanation | None = None  # the first that differs, in the beam's order
    quirks: tuple[StoryLine, ...] = ()
    timing: tuple[StoryLine, ...] = ()

    @property
    def same(self) -> bool:
        return self.pixel is None

    @property
    def story(self) -> tuple[Section, ...]:
        frame = f"frame {self.frame} on the {self.model.upper()}"
        notes, pixel = tuple(map(StoryLine, self.notes)), self.pixel
        if pixel is None:
            return (Section(f"The same as {frame}", notes),)
        place = Span(f"({pixel.x}, {pixel.y})", pixel.clock)
        theirs, (first, last) = hex_color(self.pictures[0][pixel.y, pixel.x]), self.searched
        ours = f"shade {pixel.shade}" if pixel.color is None else hex_color(pixel.rgb)
        lines = counted(int(self.differing.any(axis=1).sum()), "line")
        why = f"Of frames {first} to {last} this is the nearest."
        if not self.alike:
            why = f"None of frames {first} to {last} resembles theirs, and this one stays longest."
        summary = (
            StoryLine(f"It is {theirs} in theirs, and {ours} in dotclock."),
            StoryLine(
                f"{why} It differs in {counted(int(self.differing.sum()), 'pixel')}, on {lines}."
            ),
        )
        sections = (
            Section(
                Sentence("Pixel ", place, f" is the first to differ from {frame}"), summary + notes
            ),
            Section("Quirks in this pixel", self.quirks),
            Section(f"Line {pixel.y}", self.timing),
            *pixel.story,
        )
        return tuple(section for section in sections if section.lines)

    def _details(self) -> dict[str, Any]:
        pixel = self.pixel
        difference = pixel and {
            "x": pixel.x,
            "y": pixel.y,
            "total": int(self.differing.sum()),
            "theirs": self.pictures[0][pixel.y, pixel.x].tolist(),
            "quirks": [str(line.text) for line in self.quirks],
            "timing": [str(line.text) for line in self.timing],
            "explanation": pixel.to_dict(),
        }
        values = {name: getattr(self, name) for name in ("model", "frame", "alike", "searched")}
        return {"kind": "picture", **values, "difference": difference, "notes": list(self.notes)}


def diff_picture(
    session: Session, screenshot: Screenshot, dots: int, progress: Progress | None = None
) -> PictureDiff:
    """Among the frames that are finished within `dots` of the cursor, which stays."""
    theirs, cgb = TheirColors(screenshot.rgb), session.model != "dmg"
    chosen, searched = _choose(_frames(session, dots, progress), theirs, cgb)
    frame, pairing = chosen.frame, chosen.pairing
    differing, notes = pairing.differing, tuple(_notes(screenshot, theirs, pairing, cgb))
    found = searched, (screenshot.rgb, to_rgb(frame.colors, cgb)), differing, notes
    if not differing.any():
        return PictureDiff(session.model, frame.number, chosen.alike, frame.clock, *found)
    y, x = divmod(int(differing.argmax()), WIDTH)
    twin = session.copy()
    twin.moves.seek(frame.clock, progress)
    pixel, trace = explain_pixel(twin, x, y, frame.number, False), twin.trace(frame.number)
    told = tuple(quirks_in(pixel, trace)), tuple(line_timing(pixel, trace))
    return PictureDiff(session.model, frame.number, chosen.alike, pixel.clock, *found, pixel, *told)


def _frames(session: Session, dots: int, progress: Progress | None) -> Iterator[_Frame]:
    """Those that the LCD shows, and that the history holds from their first dot."""
    replayer = session.scratch_replayer()
    console, end = replayer.console, session.clock + dots
    last = max(session.run.oldest.position.frame, finished_picture(console).frame)
    while console.clock < end:
        replayer.advance(min(console.clock + DOTS_PER_FRAME // 2, end))
        picture = finished_picture(console)
        if picture.shown and picture.frame > last:
            last = picture.frame
            yield _Frame(last, console.clock, view(picture.pixels).reshape(HEIGHT, WIDTH).copy())
        if progress is not None:
            progress((console.clock - session.clock) / dots)


def _choose(
    frames: Iterator[_Frame], theirs: TheirColors, cgb: bool
) -> tuple[_Candidate, tuple[int, int]]:
    """The nearest, or if none is alike the steadiest, with the frames that were searched."""
    if (frame := next(frames, None)) is None:
        raise DotclockError(
            "The LCD shows no picture in these frames, so there is none to compare."
        )
    nearest = steadiest = current = _Candidate(frame, theirs.pair(frame.colors, cgb))
    first = last = frame.number
    while nearest.pairing.differing.any() and (frame := next(frames, None)):
        last = frame.number
        if np.array_equal(frame.colors, current.frame.colors):
            current = current._replace(lasts=current.lasts + 1)
        else:
            current = _Candidate(frame, theirs.pair(frame.colors, cgb))
        nearest = min(nearest, current, key=lambda it: it.pairing.distance)
        steadiest = min(steadiest, current, key=lambda it: (-it.lasts, it.pairing.distance))
    return nearest if nearest.alike else steadiest, (first, last)


def _notes(shot: Screenshot, theirs: TheirColors, pairing: Pairing, cgb: bool) -> Iterator[str]:
    yield pairing.note
    count = len(theirs.colors)
    if shot.filtered:
        yield "The screenshot has been through a filter, so the centre of each pixel is used."
    if count == 1:
        yield "The screenshot is blank, so it says little."
    if count > 4 and not cgb:
        yield f"The screenshot has {count:,} colours, and a DMG has four. It may be of a CGB."
    if pairing.differing.sum() > _FAR:
        yield "Much of the screen differs, so check the model and the range of frames."
