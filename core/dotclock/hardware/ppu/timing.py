"""The fixed dots of a line."""

DOTS_PER_LINE = 456
LINES_PER_FRAME = 154
DOTS_PER_FRAME = DOTS_PER_LINE * LINES_PER_FRAME
LAST_LINE = LINES_PER_FRAME - 1

# The end of a line prepares the next.
LY_DOT = 453  # LY counts up
SCAN_DOT = 454  # the OAM scan starts
VBLANK_DOT = 455  # VBlank starts or ends, and LYC is compared with the new LY

FIRST_FETCH_DOT = 78
MODE_3_DOT = 80
PLAIN_MODE_3 = 172

# The first line after the LCD is turned on starts out of step with the line counter's clock, and
# comes out two dots short (mooneye lcdon_timing). The beam skips from here to LY_DOT.
SHORT_LINE_JUMP_DOT = LY_DOT - 2

NEVER = 511  # a dot that no line reaches
