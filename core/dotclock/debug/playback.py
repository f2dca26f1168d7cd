"""Driving a console from a file of button presses."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from dotclock.debug.edits import Edit
from dotclock.debug.position import DOTS_PER_FRAME
from dotclock.formats.buttons import ButtonChange

if TYPE_CHECKING:
    from dotclock.gameboy import GameBoy


def schedule_buttons(gb: GameBoy, changes: Iterable[ButtonChange]) -> None:
    """Make `changes` the console's future, with frame 0 at the cursor.

    Whatever runs or traces it then meets them. They lie beyond the history's end, where no other
    edit may be made until they have all been played.
    """
    history, start = gb.history, gb.clock
    if start < history.end:
        history._cut(start)
    history._forget_after(start)
    gb._forget_after(start)
    for frame, button, pressed in changes:
        kind = "press" if pressed else "release"
        if frame == 0:
            gb._edit(kind, button)
        else:
            history._record(Edit(start + frame * DOTS_PER_FRAME, kind, button))
