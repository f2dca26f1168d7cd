"""An open game with its history and breakpoints, and the ways to move through it."""

from dotclock.session.branches import enter_branch, restore_future, switch_to
from dotclock.session.buttons import Buttons, read_buttons, schedule_buttons
from dotclock.session.likeness import same_but_for_pixels
from dotclock.session.matches import go_to_match
from dotclock.session.moves import length_in_dots
from dotclock.session.opening import LARGEST_SEED, RomSource, open_session
from dotclock.session.rom_editing import (
    add_rom_edit,
    adopt,
    edit_of_bytes,
    edit_of_code,
    replayed,
    set_rom_edits,
    undo_rom_edit,
)
from dotclock.session.session import Session
from dotclock.session.stops import Search, Stop
