"""What outlives a session: states, the battery's save, breakpoints, and the run on a new build."""

from dotclock.saving.autosave import Autosave
from dotclock.saving.breakpoint_files import breakpoints_path, load_breakpoints, save_breakpoints
from dotclock.saving.new_build import carry_breakpoints, replay
from dotclock.saving.session_files import PAST_DIFFERS, find_rom_of_state, load_state, save_session
