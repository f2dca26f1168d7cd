"""The table of subcommands, and the exit statuses that they share.

Each is the module of its name, with `add_arguments(parser)`, `run(arguments)` and `EPILOG`.
The module's docstring is the description in its --help.
"""

from enum import IntEnum

COMMANDS = {
    "screenshot": "save the screen as a PNG",
    "lines": "list each line's mode 3 length and its causes",
    "explain": "tell why a pixel looks as it does",
    "effects": "tell how each raster effect of a frame is made",
    "origin": "follow a byte back to the ROM",
    "profile": "list the routines that use up the frame",
    "check": "find raster bugs; made for CI",
    "whatif": "try a change, and see what it does to the frame",
    "compare": "find where two models differ",
    "diff": "find where your own emulator first goes wrong",
    "events": "list register and VRAM writes, interrupts and DMA",
    "messages": "print the program's debug messages and serial text",
    "trace": "write the PPU's signals on every dot, as VCD or CSV, or a CPU log",
    "export": "write tiles, maps, an animation, a state, a session or a save",
}


class Status(IntEnum):
    DONE = 0
    FINDINGS = 1
    BAD_INPUT = 2
    INTERRUPTED = 130  # as a shell reports SIGINT and SIGPIPE
    BROKEN_PIPE = 141
