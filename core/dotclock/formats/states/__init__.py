"""State and session files, and the BESS states of other emulators."""

from dotclock.formats.states.container import is_state_file
from dotclock.formats.states.state import (
    OwnState,
    dump_machine,
    read_state,
    write_bess,
    write_state,
)
