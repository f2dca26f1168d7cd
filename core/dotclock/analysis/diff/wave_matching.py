"""Runs beside a waveform until a dot differs. Only a few frames of each side are held."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from dotclock.analysis.diff.wave_diff import Difference, WaveDiff, describe_dot
from dotclock.analysis.diff.wave_names import UNRECORDED, pair_signals
from dotclock.analysis.diff.wave_placing import WINDOW, Place, Placer, Tape
from dotclock.analysis.diff.wave_sampling import Dots, Sampler, changes, describe_place
from dotclock.arguments import Progress
from dotclock.errors import DotclockError
from dotclock.formats import Wave
from dotclock.inspection import DOTS_PER_FRAME, DOTS_PER_LINE
from dotclock.session import Session
from dotclock.wording import Sentence, Span, counted, listed


def diff_wave(
    session: Session, wave: Wave, chosen: Mapping[str, str], spans: list[range], progress: Progress
) -> WaveDiff:
    """`spans` are the clocks at which it may begin, unless it says when. The cursor stays."""
    done = 0.0

    def tick(fraction: float) -> None:
        """Of the search, and then of the file. With 0, it only lets the work be cancelled."""
        nonlocal done
        progress(done := fraction or done)

    taps = pair_signals(wave, chosen)
    sampler = Sampler(wave, taps, tick)
    names, coming = sampler.names, sampler.dots()
    nothing = wave.file.refusal(f"no dot has a value of {listed([taps[name] for name in names])}")
    window = _gather(coming, WINDOW)
    if (window.values == UNRECORDED).all():
        raise nothing
    placer, place, window = _line_up(session, sampler, window, spans, tick)

    tape, compared = Tape(session, names, place.clock, tick), np.zeros(len(names), bool)
    before, dots, clock, wrong = window[:0], window, place.clock, np.empty(0, np.intp)
    while True:
        if not place.is_told and "frame" in names:
            dots.values[names.index("frame")] = UNRECORDED
        tick(wave.file.fraction)
        ours = tape.read(clock, len(dots))
        compared |= placer.compared(dots.values, ours).any(axis=1)
        differing = placer.differing(dots.values, ours)
        wrong = np.flatnonzero(differing.any(axis=0))
        if len(wrong) or not len(following := _gather(coming, DOTS_PER_FRAME)):
            break
        before, dots, clock = dots[-DOTS_PER_FRAME:], following, clock + len(dots)
    if not compared.any():
        raise nothing

    at = int(wrong[0]) if len(wrong) else len(dots) - 1
    kept = [before, dots]
    with suppress(DotclockError):  # damage beyond the difference does not matter
        kept.append(_gather(coming, DOTS_PER_LINE))
    first = max(clock + at - DOTS_PER_FRAME, clock - len(before))
    theirs = _joined(kept)[first - clock + len(before) :][: 2 * DOTS_PER_FRAME].values.copy()
    ours = Tape(session, names, first, tick).read(first, theirs.shape[1])
    twin = session.copy()
    twin.moves.seek(place.clock, progress)
    begins = Span(str(twin.cursor.position), place.clock)
    notes = [*sampler.notes, Sentence("It starts at ", begins, f", {place.how}")]
    notes += placer.remarks(place)
    notes += wave.morepork.doubts(session.rom.data, session.model) if wave.morepork else ()
    twin.moves.seek(clock + at, progress)
    difference = None
    if len(wrong):
        signals = [name for name, differs in zip(names, differing[:, at], strict=True) if differs]
        where = describe_place(wave, int(dots.places[at]))
        difference = Difference(twin.cursor.position, where, signals, describe_dot(twin))
    elif unused := [name for name, used in zip(names, compared, strict=True) if not used]:
        notes.append(f"No dot had a value of {listed(unused)} to compare.")
    return WaveDiff(
        model=session.model,
        signals={name: str(taps[name]) for name in names},
        notes=tuple(notes),
        start=place.clock,
        clock=clock + at,
        difference=difference,
        kept_from=first,
        theirs=theirs,
        ours=ours,
        differing=placer.differing(theirs, ours),
    )


def _line_up(
    session: Session, sampler: Sampler, window: Dots, spans: list[range], tick: Progress
) -> tuple[Placer, Place, Dots]:
    """Before its first change, a simulation may be in a reset that no signal tells of.

    Those dots are compared only from where they last begin to agree.
    """
    may_rest = not sampler.wave.is_table and sampler.first_clock is None
    moves = changes(window.values[:, :WINDOW])
    resting = int(moves[0]) if may_rest and len(moves) else 0
    skipped = max(resting - DOTS_PER_LINE, 0)
    window, resting = window[skipped:], resting - skipped
    judged = window.values[:, :WINDOW].copy()
    judged[:, :resting] = UNRECORDED
    placer = Placer(session, sampler.names, judged, tick)
    place = placer.place(sampler.first_clock, spans)

    ours = Tape(session, sampler.names, place.clock, tick).read(place.clock, resting)
    wrong = placer.differing(window.values[:, :resting], ours).any(axis=0) | (ours[0] == UNRECORDED)
    agreeing_from = [at for at in (0, *changes(wrong).tolist()) if at < resting and not wrong[at]]
    unfit = agreeing_from[-1] if agreeing_from else resting
    if skipped + unfit:
        dots = counted(skipped + unfit, "dot")
        sampler.notes.append(f"Left out as a reset: the first {dots}, in which nothing changes.")
    early = max(session.run.start + 1 - place.clock - unfit, 0)
    if early:
        sampler.notes.append(f"Left out: {counted(early, 'dot')} from before dotclock's run.")
    return placer, place._replace(clock=place.clock + unfit + early), window[unfit + early :]


def _gather(coming: Iterator[Dots], count: int) -> Dots:
    """At least `count`, unless the file ends."""
    parts = []
    while count > 0 and (dots := next(coming, None)) is not None:
        parts.append(dots)
        count -= len(dots)
    return _joined(parts) if parts else Dots(np.empty(0, np.int64), np.empty((0, 0), np.int32))


def _joined(parts: list[Dots]) -> Dots:
    values = [dots.values for dots in parts if len(dots)]
    return Dots(np.concatenate([dots.places for dots in parts]), np.hstack(values))
