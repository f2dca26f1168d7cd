"""The fixed dots of a line."""

from dotclock.hardware.record import inlined

DOTS_PER_LINE = 456
LINES_PER_FRAME = 154
DOTS_PER_FRAME = DOTS_PER_LINE * LINES_PER_FRAME
LAST_LINE = LINES_PER_FRAME - 1

# The end of a line prepares the next.
LY_DOT = 453  # LY counts up
SCAN_DOT = 454  # the OAM scan starts
VBLANK_DOT = 455  # VBlank starts or ends, and LYC is compared with the new LY

OAM_SOURCE_END_DOT = 1  # the pulse from LY_DOT lasts one M-cycle
LY_RESET_DOT = 3  # on line 153, just after LYC is compared once more (wilbertpol ly_lyc_153)

FIRST_FETCH_DOT = 78
FIRST_FETCH_DOTS = 6
MODE_3_DOT = 80

# The pipeline's X counter, which starts left of the screen.
FIRST_VISIBLE_X = 8
LAST_X = 167

# The first line after the LCD is turned on starts out of step with the line counter's clock, and
# comes out two dots short (mooneye lcdon_timing). The beam skips from here to LY_DOT.
SHORT_LINE_JUMP_DOT = LY_DOT - 2

NEVER = 511  # a dot that no line reaches

_LAST_VISIBLE_LINE = 143


@inlined
def visible_line_follows(line: int) -> bool:
    return line < _LAST_VISIBLE_LINE or line == LAST_LINE
