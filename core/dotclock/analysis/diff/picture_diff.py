"""What the comparison of a screenshot found, and its story."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.diff.colors import hex_color
from dotclock.analysis.diff.result import Cause, Diff
from dotclock.analysis.pixel import Explanation, Section, StoryLine
from dotclock.inspection import Rgb
from dotclock.wording import Sentence, Span, counted, plain

_MOST_ALTERNATIVES = 4  # in the story


class Experiment(NamedTuple):
    """A frame that was drawn again with mistakes."""

    frame: int
    causes: tuple[Cause, ...]
    wrong: int  # pixels that still differ from theirs

    @property
    def text(self) -> str:
        return " ".join(cause.text for cause in self.causes)


@dataclass(frozen=True, eq=False)
class PictureDiff(Diff):
    model: str
    frame: int  # that theirs is taken to be
    alike: bool  # else no frame resembles theirs, and this is the picture that stays longest
    clock: int  # of the pixel, or else one at which the frame is on the screen
    searched: tuple[int, int]  # the first and last frame
    pictures: tuple[Rgb, Rgb]  # theirs and ours
    differing: NDArray[np.bool_]
    notes: tuple[str, ...]
    fits: tuple[Experiment, ...] = ()  # those that give their picture, the most usual first
    lead: Experiment | None = None  # with no fit, one that gives most of it
    pixel: Explanation | None = None  # the first that differs, in the beam's order
    quirks: tuple[StoryLine, ...] = ()
    timing: tuple[StoryLine, ...] = ()

    @property
    def same(self) -> bool:
        return self.pixel is None

    @property
    def causes(self) -> list[Cause]:
        return list(self.fits[0].causes) if self.fits else []

    @property
    def story(self) -> tuple[Section, ...]:
        frame = f"frame {self.frame} on the {self.model.upper()}"
        notes, pixel = tuple(map(StoryLine, self.notes)), self.pixel
        if pixel is None:
            return (Section(f"The same as {frame}", notes),)
        count = ("one mistake", "two mistakes")[len(self.causes) > 1]
        place = Span(f"({pixel.x}, {pixel.y})", pixel.clock)
        sections = (
            Section(f"Theirs is {frame}, with {count}", tuple(self._mistakes())),
            Section("These give the same picture, so it may be one of them", self._alternatives()),
            Section(
                Sentence("Pixel ", place, f" is the first to differ from {frame}"),
                (*map(StoryLine, self._summary(pixel)), *notes),
            ),
            Section("Quirks in this pixel", self.quirks),
            Section(f"Line {pixel.y}", self.timing),
            *pixel.story,
        )
        return tuple(section for section in sections if section.lines)

    def _mistakes(self) -> Iterator[StoryLine]:
        for cause in self.causes:
            link = Span(cause.url, url=cause.url)
            yield StoryLine(Sentence("In theirs: ", Span(cause.text, tone="error")))
            yield StoryLine(f"On hardware: {cause.hardware}")
            yield StoryLine(Sentence(f'Pan Docs, "{cause.section}": ', link), depth=1)

    def _alternatives(self) -> tuple[StoryLine, ...]:
        return tuple(
            StoryLine(fit.text if fit.frame == self.frame else f"In frame {fit.frame}: {fit.text}")
            for fit in self.fits[1 : 1 + _MOST_ALTERNATIVES]
        )

    def _summary(self, pixel: Explanation) -> Iterator[str]:
        theirs, frames = hex_color(self.pictures[0][pixel.y, pixel.x]), self.searched
        ours = f"shade {pixel.shade}" if pixel.color is None else hex_color(pixel.rgb)
        pixels = counted(int(self.differing.sum()), "pixel")
        lines = counted(int(self.differing.any(axis=1).sum()), "line")
        yield f"It is {theirs} in theirs, and {ours} in dotclock."
        yield f"The pictures differ in {pixels}, on {lines}."
        if self.fits:
            return
        yield "None of the usual mistakes explains it."
        if self.lead:
            left = counted(self.lead.wrong, "pixel")
            yield f"This comes nearest, and leaves {left}: {self.lead.text}"
        elif self.alike:
            yield "Of frames {} to {} this is the nearest.".format(*frames)
        else:
            yield "None of frames {} to {} resembles theirs, and this one stays longest.".format(
                *frames
            )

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
        return {
            "kind": "picture",
            **{name: getattr(self, name) for name in ("model", "frame", "alike", "searched")},
            "alternatives": plain(self.fits[1:]),
            "lead": plain(self.lead),
            "difference": difference,
            "notes": list(self.notes),
        }
