"""The one way into a comparison, and the one place that tells the kinds of file apart."""

import io
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.diff.log_matching import diff_log, model_of_log
from dotclock.analysis.diff.picture_matching import DEFAULT_FRAMES, diff_picture
from dotclock.analysis.diff.result import Diff
from dotclock.analysis.diff.visiting import visit_log
from dotclock.analysis.diff.wave_matching import diff_wave
from dotclock.arguments import LAST_FRAME, ArgumentError, Progress, file_path, whole_number
from dotclock.formats import (
    PICTURE_SUFFIXES,
    CpuLog,
    CsvWave,
    JsonWave,
    Morepork,
    Screenshot,
    StrPath,
    TraceFile,
    VcdWave,
    Wave,
    is_csv,
    is_jsonl,
    is_picture,
    is_vcd,
    load_screenshot,
    read_screenshot,
)
from dotclock.inspection import DOTS_PER_FRAME
from dotclock.session import Session

_TRACE_SUFFIXES = (".log", ".txt", ".vcd", ".csv", ".jsonl")
DIFF_SUFFIXES = (
    *PICTURE_SUFFIXES,
    *(suffix + packing for packing in ("", ".gz", ".zip") for suffix in _TRACE_SUFFIXES),
)

Opened = Screenshot | CpuLog | Wave
Theirs = StrPath | NDArray[Any] | io.BufferedIOBase | Opened


class DiffOptions(NamedTuple):
    """As `GameBoy.diff` describes them."""

    exact: bool
    frames: int | None
    fixed_ly: bool
    seek: bool
    signals: Mapping[str, str] | None


def open_theirs(theirs: Theirs) -> Opened:
    """A file is told by its contents. One that is open already stays as it is."""
    if isinstance(theirs, Opened):
        return theirs
    if isinstance(theirs, np.ndarray):
        return read_screenshot(theirs, "theirs")
    if isinstance(theirs, io.BufferedIOBase):
        return _open_trace(TraceFile(theirs))
    path = file_path("theirs", theirs)
    return load_screenshot(path) if is_picture(path) else _open_trace(TraceFile(path))


def _open_trace(file: TraceFile) -> CpuLog | Wave:
    if is_vcd(file):
        return VcdWave(file)
    if is_jsonl(file):
        morepork = Morepork(file)
        return CpuLog(file, morepork) if morepork.trigger == "instruction" else JsonWave(morepork)
    return CsvWave(file) if is_csv(file) else CpuLog(file)


def model_shown(theirs: Opened) -> str | None:
    """The model that the file says it is of, if it does."""
    if isinstance(theirs, Wave):
        return theirs.morepork.model if theirs.morepork else None
    return model_of_log(theirs) if isinstance(theirs, CpuLog) else None


def diff(session: Session, theirs: Theirs, options: DiffOptions, progress: Progress | None) -> Diff:
    if options.frames is not None:
        whole_number("frames", options.frames, 0, LAST_FRAME)
    opened, progress = open_theirs(theirs), progress or (lambda fraction: None)
    if options.fixed_ly and not isinstance(opened, CpuLog):
        raise ArgumentError("A fixed LY is only for a CPU log.")
    if options.signals and not isinstance(opened, Wave):
        raise ArgumentError("Names of signals are only for a waveform.")
    if isinstance(opened, Screenshot):
        return _picture(session, opened, options, progress)
    if isinstance(opened, Wave):
        return _wave(session, opened, options, progress)
    return _log(session, opened, options, progress)


def _picture(session: Session, shot: Screenshot, options: DiffOptions, progress: Progress) -> Diff:
    twin, run = session.copy(), session.run
    if options.frames is None:
        twin.moves.seek(run.start, progress)
        dots = max(run.end - run.start + DOTS_PER_FRAME, DEFAULT_FRAMES * DOTS_PER_FRAME)
    else:
        dots = options.frames * DOTS_PER_FRAME
    found = diff_picture(twin, shot, dots, options.exact, progress)
    if options.seek:
        twin.moves.seek(found.clock, progress)
        session.take_over(twin)
    return found


def _wave(session: Session, wave: Wave, options: DiffOptions, progress: Progress) -> Diff:
    """Tracing is too slow for a long history, so only its start and the cursor's part are tried."""
    dots = DOTS_PER_FRAME * max(DEFAULT_FRAMES if options.frames is None else options.frames, 1)
    first = 1 + (session.run.start if options.frames is None else session.clock)
    spans = [range(first, first + dots)]
    if session.clock >= first + dots:
        spans.append(range(session.clock - dots // 2, session.clock + dots // 2))
    found = diff_wave(session, wave, options.signals or {}, spans, progress)
    if options.seek:
        twin = session.copy()
        twin.moves.seek(found.clock, progress)
        session.take_over(twin)
    return found


def _log(session: Session, log: CpuLog, options: DiffOptions, progress: Progress) -> Diff:
    if options.frames is not None:
        return diff_log(session, log, options.fixed_ly, progress)
    return visit_log(session if options.seek else session.copy(), log, progress)
