"""Returning to a run that was set aside."""

from dotclock.arguments import ArgumentError, Progress
from dotclock.history import Aside, Branch
from dotclock.session.likeness import same_but_for_pixels
from dotclock.session.session import Session

_REPLAY = "The saved run, as this version replays it"
_SAVED_DOT = "The saved dot, and what came after it"
_DIFFERS = "This run was saved by a version of dotclock that emulates differently. "
_PAST_IS_ASIDE = _DIFFERS + (
    "It opens on the saved dot. Its past no longer leads there, so that is a branch of the "
    "history, with its bookmarks."
)
_DOT_IS_ASIDE = _DIFFERS + (
    "This is its replay, which does not arrive at the very state that was saved. That state is a "
    "branch of the history."
)


def switch_to(session: Session, branch: Branch, progress: Progress | None) -> tuple[str, ...]:
    if not isinstance(branch, Branch) or branch.id not in session.tree.aside:
        raise ArgumentError(f"{branch!r} is not one of the history's branches.")
    twin = session.copy()
    warnings = enter_branch(twin, twin.tree.aside.pop(branch.id), _left(session), progress)
    session.take_over(twin)
    return warnings


def restore_future(session: Session) -> None:
    parted, twin = session.tree.parted_at, session.copy()
    if parted is None or session.tree.other_future is None:
        raise ArgumentError("No future has been replaced.")
    other = twin.tree.aside.pop(session.tree.other_future)
    there = other._replace(clock=max(parted, other.run.oldest.clock), state=None)
    enter_branch(twin, there, _left(session), None)
    session.take_over(twin)


def enter_branch(
    session: Session,
    aside: Aside,
    leaving: Aside | None,
    progress: Progress | None,
    keep_replay: bool = False,
) -> tuple[str, ...]:
    """Replay it to its cursor, and return any warning. A cancelled call spoils the session.

    A past that does not lead to the saved dot is not shown as its past. The two become runs of
    their own, and `keep_replay` says which of them is the current one.
    """
    session.enter(aside.run, leaving)
    start = session.run.keyframe_before(aside.clock).clock
    session.cursor.rebuild(start)
    session.moves.step(aside.clock - start, progress=progress)  # unlike a seek, it fills the log
    saved = None if aside.state is None else aside.run.emulator(aside.state)
    if saved is None or same_but_for_pixels(saved.snapshot(), session.snapshot()):
        return ()
    run, clock = session.run, aside.clock
    onwards = session.new_run(saved.console)
    onwards.set_log((edit for edit in run.edits if edit.clock > clock), run.end)
    if keep_replay:
        session.tree.add(Aside(_SAVED_DOT, onwards, clock, None))
        return (_DOT_IS_ASIDE,)
    for bookmark in run.take_bookmarks(clock, run.end):
        onwards.add_bookmark(*bookmark)
    session.enter(onwards, session.leaving(_REPLAY))
    return (_PAST_IS_ASIDE,)


def _left(session: Session) -> Aside | None:
    return session.leaving("Left for another branch")
