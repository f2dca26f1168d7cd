"""Writing the PPU's signals on each dot, as CSV or as VCD."""

from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

import numpy as np

from dotclock.arguments import Progress
from dotclock.exports.tables import Cell, print_table, replacing_text
from dotclock.exports.waveform import Stretch, print_vcd
from dotclock.formats import StrPath
from dotclock.session import Session
from dotclock.tracing import NO_VALUE, SIGNALS, signal_frames


def write_trace(
    path: StrPath, session: Session, dots: int, progress: Progress | None = None
) -> None:
    """Write the next `dots` dots as CSV if the file's name ends in .csv, and else as VCD."""
    with replacing_text(path) as stream:
        print_trace(stream, session, dots, Path(path).suffix.lower() == ".csv", progress)


def print_trace(
    stream: TextIO, session: Session, dots: int, as_csv: bool, progress: Progress | None = None
) -> None:
    stretches = _stretches(session, dots, progress)
    if as_csv:
        print_table(stream, ["clock", *(s.name for s in SIGNALS)], _rows(stretches), "csv")
    else:
        print_vcd(stream, SIGNALS, stretches)


def _rows(stretches: Iterator[Stretch]) -> Iterator[list[Cell]]:
    for first, values in stretches:
        table = np.column_stack([values[signal.name] for signal in SIGNALS])
        for clock, row in enumerate(table.tolist(), first):
            yield [clock, *(None if value == NO_VALUE else value for value in row)]


def _stretches(session: Session, dots: int, progress: Progress | None) -> Iterator[Stretch]:
    start, frame, names = session.clock, session.cursor.position.frame, [s.name for s in SIGNALS]
    for clock, table in signal_frames(session.scratch_replayer(frame), frame, names):
        first, end = max(start + 1, clock), clock + table.shape[1]
        if first < end and dots:
            wanted = table[:, first - clock : start + dots + 1 - clock]
            yield Stretch(first, dict(zip(names, wanted, strict=True)))
        if end > start + dots:
            return
        if progress is not None:
            progress((end - start) / dots)
