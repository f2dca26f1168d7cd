"""What outlives a session: states, the battery's save, breakpoints, and the run on a new build."""

from dotclock.saving.autosave import Autosave
from dotclock.saving.breakpoint_files import load_breakpoints, save_breakpoints
from dotclock.saving.carrying import (
    carry_breakpoints,
    carry_history,
    carry_rom_edits,
    replay_branch,
    replay_buttons,
)
from dotclock.saving.run_keeper import LeftRun, RunKeeper
from dotclock.saving.state_files import find_rom_of_state, load_state, save_session, save_state
from dotclock.saving.user_folder import load_notes, save_notes, slot_path
