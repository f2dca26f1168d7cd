"""One dot, frozen and decoded: the CPU, the PPU, video memory, code and events."""

from dotclock.hardware.cpu.cpu import Sleep
from dotclock.hardware.ppu.fetcher import FetchStep
from dotclock.hardware.ppu.lcd import HEIGHT, WIDTH
from dotclock.hardware.ppu.mixer import Rule
from dotclock.hardware.ppu.objects import ObjectStep
from dotclock.hardware.ppu.signals import Activity, Mode, Signal
from dotclock.hardware.ppu.stat import Source
from dotclock.hardware.ppu.timing import DOTS_PER_FRAME, DOTS_PER_LINE, LINES_PER_FRAME
from dotclock.hardware.probe.events import Kind, Lock
from dotclock.hardware.probe.tables import BusUser, Layer
from dotclock.hardware.probe.watch import TILES_PER_BANK
from dotclock.hardware.transfer import Outcome
from dotclock.inspection.chips.sound import SoundChannel
from dotclock.inspection.code import LONGEST_INSTRUCTION, Call, Code, CodeLine
from dotclock.inspection.colors import Rgb, frozen, lcd_corrected, to_rgb
from dotclock.inspection.cpu import (
    BYTE_REGISTERS,
    PAIRS,
    REGISTER_LIMITS,
    CpuState,
    cpu_state,
    set_register,
)
from dotclock.inspection.dot_sentence import RULES
from dotclock.inspection.events import (
    CATEGORIES,
    HANDLERS,
    INTERRUPTS,
    Event,
    is_kind,
    name_sources,
    read_events,
)
from dotclock.inspection.memory import Address, Memory, Region, banked_cell, locate, name_place
from dotclock.inspection.moment import Moment
from dotclock.inspection.position import (
    DOTS_PER_SECOND,
    Position,
    beam_dots,
    position_of,
    time_text,
)
from dotclock.inspection.ppu import (
    Fetch,
    FifoPixel,
    MixedPixel,
    ObjectFetch,
    PpuState,
    Slot,
    ppu_state,
)
from dotclock.inspection.register_bits import (
    CGB_REGISTERS,
    SHADE_NAMES,
    BitField,
    Register,
    bit_fields,
)
from dotclock.inspection.screen import (
    CAUSES,
    NOT_RECORDED,
    Line,
    finished_picture,
    picture_lines,
    picture_rgb,
)
from dotclock.inspection.stamps import (
    Writer,
    by_instruction,
    next_stamp,
    own_writes,
    poke_stamp,
    read_stamp,
    stamp_dots,
    stamp_place,
    stamp_places,
)
from dotclock.inspection.video import (
    MAP_ADDRESSES,
    OBJECT_PALETTES,
    OamObject,
    TileMap,
    Video,
    decode_palettes,
)
from dotclock.registers import ADDRESSES, REGISTERS, name_address
