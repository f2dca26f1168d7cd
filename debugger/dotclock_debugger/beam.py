"""The sizes of a frame, for the parts of the window that load before the emulator does."""

WIDTH, HEIGHT = 160, 144
DOTS_PER_LINE = 456
LINES_PER_FRAME = 154
DOTS_PER_FRAME = DOTS_PER_LINE * LINES_PER_FRAME
DOTS_PER_SECOND = 4_194_304
