"""What the PPU did on this dot, in its own words. Traces and breakpoints read these."""

from enum import IntEnum
from typing import Annotated

from dotclock.hardware.record import Span


class Mode(IntEnum):
    HBLANK = 0
    VBLANK = 1
    OAM_SCAN = 2
    DRAWING = 3


class Activity(IntEnum):
    """Why a pixel came out of the pipeline, or did not. Each dot has exactly one."""

    IDLE = 0  # outside the pipeline's part of the line
    PIXEL = 1
    OFF_SCREEN = 2  # one of the 8 pixels left of the screen, which let objects hang over its edge
    FIRST_FETCH = 3
    FINE_SCROLL = 4  # the pixel clock is stopped, while the background fetcher runs on
    WINDOW_FETCH = 5
    OBJECT_WAIT = 6  # for the background fetch to end
    OBJECT_FETCH = 7


class Signal(IntEnum):
    """Bits of `Ppu.signals`, each set for one dot."""

    VBLANK_REQUEST = 1 << 0
    STAT_REQUEST = 1 << 1
    STAT_BLOCKED = 1 << 2  # an enabled source rose while another held the STAT line high
    STAT_WRITE_QUIRK = 1 << 3  # the request came from a source that the write did not enable
    MODE_CHANGE = 1 << 4
    LCD_ON = 1 << 5
    LCD_OFF = 1 << 6
    FRAME_DONE = 1 << 7
    OBJECT_CHOSEN = 1 << 8  # by the OAM scan, at `scan.entry`
    OBJECT_DROPPED = 1 << 9  # it is on the line, but the slots are full
    BG_PUSH = 1 << 10
    OBJECT_MERGE = 1 << 11
    OBJECT_ABORT = 1 << 12  # the pixels go on before its fetch has ended
    WINDOW_START = 1 << 13
    PIXEL_INSERTED = 1 << 14  # a colour-0 pixel slipped into the BG FIFO
    TILE_SELECT_GLITCH = 1 << 15  # the plane just read did not come from its address
    READ_SKIPPED = 1 << 16  # the background fetcher keeps the byte that it had
    LATCHES_PUSHED = 1 << 17  # the BG FIFO takes what the fetcher holds, which is no whole tile


Signals = Annotated[int, Span(0, (1 << len(Signal)) - 1)]
