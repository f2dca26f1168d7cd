"""Finds the frame that a screenshot is of, and the first pixel in which they differ."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from heapq import nsmallest

import numpy as np

from dotclock.analysis.diff.causes import Search
from dotclock.analysis.diff.colors import TheirColors
from dotclock.analysis.diff.fitting import Attempt
from dotclock.analysis.diff.footage import Frame, replay, shown_frames
from dotclock.analysis.diff.mistakes import RAM_FILLS, UNSCALED
from dotclock.analysis.diff.picture_diff import Experiment, PictureDiff
from dotclock.analysis.diff.quirks import line_timing, quirks_in
from dotclock.analysis.pixel import explain_pixel
from dotclock.arguments import Progress
from dotclock.errors import DotclockError
from dotclock.formats import Screenshot
from dotclock.inspection import DOTS_PER_FRAME, HEIGHT, WIDTH, to_rgb
from dotclock.session import Session
from dotclock.wording import counted

DEFAULT_FRAMES = 600
_MOST_FRAMES = 1500  # different ones are kept for the experiments
_FAR = WIDTH * HEIGHT // 4  # with more pixels that differ, it may be another screen altogether
_UNLIKE = 0.9  # a distance, where 1 is that of two unrelated pictures
_STEADY = 30  # frames, for which a picture stays
_LEAD = 5  # a mistake is worth telling if it leaves this many times fewer pixels


class _Shown:
    """The different frames of a stretch, until one is exactly theirs and stays."""

    def __init__(self, frames: Iterator[Frame], theirs: TheirColors) -> None:
        self.distances: dict[int, tuple[float, int, float]] = {}  # by picture
        self.numbers: list[int] = []
        lasts, kept = Counter[int](), dict[tuple[int, int], Frame]()
        for frame in frames:
            if frame.picture not in self.distances:
                self.distances[frame.picture] = theirs.pair(frame.colors).distance
            self.numbers.append(frame.number)
            lasts[frame.picture] += 1
            kept.setdefault((frame.picture, frame.memory), frame)
            if len(kept) > 2 * _MOST_FRAMES:
                kept = dict(nsmallest(_MOST_FRAMES, kept.items(), lambda it: self.distance(it[1])))
            settled = lasts[frame.picture] >= _STEADY and len(theirs.colors) > 1
            if settled and not any(self.distance(frame)):
                break
        if not kept:
            raise DotclockError(
                "The LCD shows no picture in these frames, so there is none to compare."
            )
        self.last = frame
        self.frames = sorted(kept.values(), key=self.distance)[:_MOST_FRAMES]
        for frame in self.frames:
            frame.lasts = lasts[frame.picture]

    def distance(self, frame: Frame) -> tuple[float, int, float]:
        return self.distances[frame.picture]

    def wrong(self, frame: Frame) -> int:
        return self.distance(frame)[1]

    def stays_blank(self) -> bool:
        """For a blank screenshot. The boot ROM's logo, which is frame 1, may come first."""
        distances = list(self.distances.values())[1 if self.numbers[0] <= 1 else 0 :]
        return not self.wrong(self.last) and not any(wrong for _, wrong, _ in distances)


def diff_picture(
    session: Session, shot: Screenshot, dots: int, exact: bool, progress: Progress
) -> PictureDiff:
    """Among the frames that are finished within `dots` of the cursor, which stays."""
    cgb, progress = session.model != "dmg", _never_back(progress)
    theirs = TheirColors(shot.rgb, cgb, exact)
    blank = len(theirs.colors) == 1
    if blank and dots > DOTS_PER_FRAME:  # the range may end before the program draws
        dots = max(dots, DEFAULT_FRAMES * DOTS_PER_FRAME)
    clocks = range(session.clock, session.clock + dots)
    frames = shown_frames(session.scratch_replayer(), clocks.stop, lambda done: progress(done / 5))
    shown = _Shown(frames, theirs)
    if blank and not shown.stays_blank():
        shown.frames = [frame for frame in shown.frames if shown.wrong(frame)]
    frame, wrong = shown.frames[0], shown.wrong(shown.frames[0])
    alike = shown.distance(frame)[0] < _UNLIKE or not wrong
    if alike and wrong and theirs.are_blur_of(frame.colors):
        raise DotclockError(
            f"The screenshot has {len(theirs.colors):,} colours, far more than frame {frame.number}"
            ", so it seems to be smoothed or filtered. Save the screen itself as a PNG."
        )

    search = Search(session.run, clocks, shown.frames, theirs, progress)
    attempts = _attempts(search, shot) if wrong and not blank else []
    fits = [each for each in attempts if each.wrong == 0]
    lead = attempts[0] if attempts and _is_lead(attempts[0], wrong) else None
    if fits or lead:
        frame, alike = _true_frame(session, attempts[0].frame) or frame, True
    elif not alike:
        frame = max(shown.frames, key=lambda each: each.lasts)

    pairing = theirs.pair(frame.colors)
    notes = [pairing.note, *shot.notes]
    if not fits and not lead:
        notes += _doubts(search, frame, attempts)
    found = PictureDiff(
        model=session.model,
        frame=frame.number,
        alike=alike,
        clock=frame.clock,
        searched=(shown.numbers[0], shown.numbers[-1]),
        pictures=(shot.rgb, to_rgb(frame.colors, cgb)),
        differing=pairing.differing,
        notes=tuple(notes),
        fits=_distinct(fits),
        lead=lead and _experiment(lead),
    )
    return _with_first_pixel(session, found) if found.differing.any() else found


def _never_back(progress: Progress) -> Progress:
    """How many experiments there will be is not known, so their stages overlap."""
    most = 0.0

    def report(done: float) -> None:
        nonlocal most
        progress(most := max(most, done))

    return report


def _attempts(search: Search, shot: Screenshot) -> list[Attempt]:
    """A colour picture with no channel above 31 is tried with its channels scaled, if need be."""
    if search.theirs.cgb and shot.rgb.max() < 32:
        scaled = search._replace(theirs=TheirColors(shot.rgb * np.uint8(8), cgb=True, exact=True))
        matches = (
            each for each in search.frames if not scaled.theirs.pair(each.colors).distance[1]
        )
        if frame := next(matches, None):
            return [Attempt((UNSCALED,), frame, 0, 0)]
        singles = (each for each in scaled.attempts() if len(each.mistakes) == 1 and not each.wrong)
        if found := [each._replace(mistakes=(UNSCALED, *each.mistakes)) for each in singles]:
            return found
    return search.attempts()


def _is_lead(attempt: Attempt, wrong: int) -> bool:
    """A mistake that only empties the screen leaves few pixels of a sparse one, but no edge."""
    return 0 < attempt.wrong * _LEAD < wrong and attempt.misfit * _LEAD < 1


def _true_frame(session: Session, frame: Frame) -> Frame | None:
    """The one that is shown when a frame of an experiment is."""
    replayer = replay(session.run, max(frame.clock - DOTS_PER_FRAME // 2, session.clock))
    return next(shown_frames(replayer, frame.clock + 2 * DOTS_PER_FRAME, lambda _: None), None)


def _experiment(attempt: Attempt) -> Experiment:
    causes = tuple(mistake.cause for mistake in attempt.mistakes)
    return Experiment(attempt.frame.number, causes, attempt.wrong)


def _distinct(fits: list[Attempt]) -> tuple[Experiment, ...]:
    """Those with as few mistakes as the first."""
    found: dict[str, Experiment] = {}
    for experiment in map(_experiment, fits):
        if len(experiment.causes) == len(fits[0].mistakes):
            found.setdefault(experiment.text, experiment)
    return tuple(found.values())


def _doubts(search: Search, frame: Frame, attempts: list[Attempt]) -> Iterator[str]:
    """For a picture that no mistake accounts for, or that needs none."""
    count, wrong = len(search.theirs.colors), search.theirs.pair(frame.colors).distance[1]
    if count == 1 and wrong:
        yield "The screenshot is blank, and the program does not stay blank in these frames."
        for fit in map(_experiment, search.usual_fits([frame])[:1]):
            yield f"Many things blank a screen. This mistake is one: {fit.text}"
    elif count == 1:
        yield "The screenshot is blank, so it says little."
    elif wrong > _FAR:
        yield "Much of the screen differs, so check the model and the range of frames."
    elif not wrong and frame.lasts < _STEADY:
        steady = [each for each in search.frames if each.lasts >= _STEADY]
        for fit in map(_experiment, search.usual_fits(steady)[:1]):
            yield (
                f"That picture is shown for only {counted(frame.lasts, 'frame')}. If yours stays, "
                f"it may be frame {fit.frame} with a mistake: {fit.text}"
            )
    if count > 4 and not search.theirs.cgb:
        yield f"The screenshot has {count:,} colours, and a DMG has four. It may be of a CGB."
    if any(each.mistakes[0] in RAM_FILLS and each.frame.is_near(frame) for each in attempts):
        yield "What RAM holds at power-on changes the program's picture, so check that."


def _with_first_pixel(session: Session, found: PictureDiff) -> PictureDiff:
    y, x = divmod(int(found.differing.argmax()), WIDTH)
    twin = session.copy()
    twin.moves.seek(found.clock, None)
    pixel, trace = explain_pixel(twin, x, y, found.frame, False), twin.trace(found.frame)
    quirks, timing = tuple(quirks_in(pixel, trace)), tuple(line_timing(pixel, trace))
    return replace(found, clock=pixel.clock, pixel=pixel, quirks=quirks, timing=timing)
