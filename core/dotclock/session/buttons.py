"""Driving a console from a file of button presses."""

import os
from collections.abc import Iterable

from dotclock.arguments import LAST_FRAME, ArgumentError, file_path, one_of, whole_number
from dotclock.formats import BUTTONS, ButtonChange, StrPath, load_buttons
from dotclock.history import Edit
from dotclock.inspection import DOTS_PER_FRAME
from dotclock.session.session import Session

Buttons = StrPath | Iterable[tuple[int, str, bool]] | None


def read_buttons(buttons: Buttons) -> list[ButtonChange]:
    """In order of time, from a file of presses or from rows of frame, button and whether held."""
    if isinstance(buttons, str | os.PathLike):
        return load_buttons(file_path("buttons", buttons))
    try:
        rows = [ButtonChange(*row) for row in (() if buttons is None else buttons)]
    except TypeError:
        raise ArgumentError(
            f"buttons must be a file, or rows such as (60, 'start', True), not {buttons!r}."
        ) from None
    changes = (
        ButtonChange(
            whole_number("A button's frame", frame, 0, LAST_FRAME),
            one_of("A button", button, BUTTONS),
            bool(pressed),
        )
        for frame, button, pressed in rows
    )
    return sorted(changes, key=lambda change: change.frame)


def schedule_buttons(session: Session, changes: Iterable[ButtonChange]) -> None:
    """Make `changes` the session's future, with frame 0 at the cursor.

    Whatever runs or traces it then meets them. They lie beyond the history's end, where no other
    edit may be made until they have all been played.
    """
    run, start = session.run, session.clock
    if start < run.end:
        run.cut(start)
    run.forget_after(start)
    session.forget_after(start)
    for frame, button, pressed in changes:
        kind = "press" if pressed else "release"
        if frame == 0:
            session.edit(kind, button)
        else:
            run.record(Edit(start + frame * DOTS_PER_FRAME, kind, button))
