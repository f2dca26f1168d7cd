"""What is written for other programs to read: pictures, tables and waveforms."""

from dotclock.exports.contents import (
    EVENT_COLUMNS,
    LINE_COLUMNS,
    effect_sheet,
    event_rows,
    events_ahead,
    line_rows,
    map_sheet,
    screens,
    tile_sheet,
    traced_lines,
)
from dotclock.exports.pictures import (
    FRAME_RATE,
    MAX_ANIMATION_PIXELS,
    Picture,
    encode_png,
    write_2bpp,
    write_animation,
    write_png,
)
from dotclock.exports.signals import print_trace, write_trace
from dotclock.exports.tables import Cell, print_table, replacing_text, write_table
