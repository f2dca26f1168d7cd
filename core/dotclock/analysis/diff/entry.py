"""The one way into a comparison, and the one place that tells the kinds of file apart."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.diff.log_matching import diff_log, model_of_log
from dotclock.analysis.diff.picture_diff import DEFAULT_FRAMES, diff_picture
from dotclock.analysis.diff.result import Diff
from dotclock.analysis.diff.visiting import visit_log
from dotclock.arguments import LAST_FRAME, ArgumentError, Progress, file_path, whole_number
from dotclock.formats import (
    PICTURE_SUFFIXES,
    CpuLog,
    Screenshot,
    StrPath,
    is_picture,
    load_screenshot,
    read_screenshot,
)
from dotclock.inspection import DOTS_PER_FRAME
from dotclock.session import Session

DIFF_SUFFIXES = (*PICTURE_SUFFIXES, ".log", ".txt")

Opened = Screenshot | CpuLog
Theirs = StrPath | NDArray[Any] | Opened


class DiffOptions(NamedTuple):
    """As `GameBoy.diff` describes them."""

    exact: bool
    frames: int | None
    fixed_ly: bool
    seek: bool


def open_theirs(theirs: Theirs) -> Opened:
    """A file is told by its contents. One that is open already stays as it is."""
    if isinstance(theirs, Opened):
        return theirs
    if isinstance(theirs, np.ndarray):
        return read_screenshot(theirs, "theirs")
    path = file_path("theirs", theirs)
    return load_screenshot(path) if is_picture(path) else CpuLog(path)


def model_shown(theirs: Opened) -> str | None:
    """The model that the file says it is of, if it does."""
    return model_of_log(theirs) if isinstance(theirs, CpuLog) else None


def diff(session: Session, theirs: Theirs, options: DiffOptions, progress: Progress | None) -> Diff:
    if options.frames is not None:
        whole_number("frames", options.frames, 0, LAST_FRAME)
    opened, progress = open_theirs(theirs), progress or (lambda fraction: None)
    if isinstance(opened, Screenshot):
        return _picture(session, opened, options, progress)
    return _log(session, opened, options, progress)


def _picture(session: Session, shot: Screenshot, options: DiffOptions, progress: Progress) -> Diff:
    if options.fixed_ly:
        raise ArgumentError("This is a screenshot, and a fixed LY is for a CPU log.")
    twin, run = session.copy(), session.run
    if options.frames is None:
        twin.moves.seek(run.start, progress)
        dots = max(run.end - run.start + DOTS_PER_FRAME, DEFAULT_FRAMES * DOTS_PER_FRAME)
    else:
        dots = options.frames * DOTS_PER_FRAME
    found = diff_picture(twin, shot, dots, progress)
    if options.seek:
        twin.moves.seek(found.clock, progress)
        session.take_over(twin)
    return found


def _log(session: Session, log: CpuLog, options: DiffOptions, progress: Progress) -> Diff:
    if options.frames is not None:
        return diff_log(session, log, options.fixed_ly, progress)
    return visit_log(session if options.seek else session.copy(), log, progress)
