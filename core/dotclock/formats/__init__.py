"""The files that dotclock reads, with errors that are fit to show to a user."""

from dotclock.formats.buttons import BUTTONS, TILTS, ButtonChange, load_buttons
from dotclock.formats.cpu_log import FIELDS, Block, CpuLog, States, format_states
from dotclock.formats.document import (
    DamageError,
    expect,
    expect_integer,
    parse_json,
    reporting_damage,
)
from dotclock.formats.files import (
    MIB,
    StrPath,
    file_identity,
    format_size,
    keep_copy,
    read_file,
    replacing,
    tagged_paths,
    write_file,
)
from dotclock.formats.morepork import Morepork, is_jsonl
from dotclock.formats.screen_area import EXPANSIONS
from dotclock.formats.screenshot import (
    PICTURE_SUFFIXES,
    Screenshot,
    is_picture,
    load_screenshot,
    read_screenshot,
)
from dotclock.formats.tile_picture import laid_out, read_tiles, write_tiles
from dotclock.formats.trace_file import TraceFile
from dotclock.formats.wave_vcd import VcdWave, is_vcd
from dotclock.formats.waves import CsvWave, JsonWave, Value, Wave, is_csv
