"""The whole console on one dot, for views to draw from while the emulator goes on."""

from functools import cached_property

from dotclock.formats.symbols import Symbols
from dotclock.hardware.machine import Console
from dotclock.hardware.ppu.lcd import HEIGHT, WIDTH, canvas
from dotclock.hardware.ppu.timing import FIRST_VISIBLE_X, MODE_3_DOT
from dotclock.hardware.record import view
from dotclock.hardware.traits import Model
from dotclock.inspection.chips.mapper import MapperState, mapper_state
from dotclock.inspection.chips.sound import SoundState, sound_state
from dotclock.inspection.chips.timer import TimerState, timer_state
from dotclock.inspection.code import Code
from dotclock.inspection.colors import Rgb, frozen, to_rgb
from dotclock.inspection.cpu import CpuState, cpu_state
from dotclock.inspection.dot_sentence import describe_dot
from dotclock.inspection.memory import Memory
from dotclock.inspection.position import position_of
from dotclock.inspection.ppu import PpuState, ppu_state
from dotclock.inspection.register_bits import Register, decode_register
from dotclock.inspection.screen import Line, finished_picture, picture_lines, picture_rgb
from dotclock.inspection.video import Video
from dotclock.registers import REGISTERS


class Moment:
    """It has a copy of the console to itself, and decodes each part when it is first asked for."""

    def __init__(self, console: Console, model: str, symbols: Symbols) -> None:
        self._console = console
        self.clock = console.clock
        self.position = position_of(console.ppu)
        self.model = model
        self.cgb = console.model != Model.DMG
        self.cgb_mode = console.ppu.cgb_mode  # False for a DMG program on a CGB
        self.lcd_on = console.ppu.on
        self.double_speed = console.ppu.double_speed
        self.finished_frame = finished_picture(console).frame
        self.symbols = symbols
        self.memory = Memory(console, symbols)
        self.code = Code(console, symbols)

    @cached_property
    def cpu(self) -> CpuState:
        return cpu_state(self._console)

    @cached_property
    def ppu(self) -> PpuState:
        return ppu_state(self._console)

    @cached_property
    def registers(self) -> dict[str, Register]:
        """Every I/O register by name, as the CPU would read it, with its bits decoded."""
        return {
            name: decode_register(name, self.memory.peek(address), self.cgb_mode)
            for address, name in REGISTERS.items()
        }

    @cached_property
    def timer(self) -> TimerState:
        return timer_state(self._console)

    @cached_property
    def sound(self) -> SoundState:
        return sound_state(self._console)

    @cached_property
    def mapper(self) -> MapperState:
        return mapper_state(self._console)

    @cached_property
    def sentence(self) -> str:
        """What the PPU does on this dot, or why no pixel comes out."""
        return describe_dot(self._console, self.ppu)

    @cached_property
    def video(self) -> Video:
        return Video(self._console)

    @cached_property
    def screen(self) -> Rgb:
        """The last finished frame."""
        return frozen(picture_rgb(self._console, finished_picture(self._console)))

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        """Of the last finished frame."""
        return picture_lines(finished_picture(self._console))

    @property
    def drawn_pixels(self) -> int:
        """How many of this frame's pixels are out, row by row. In VBlank, all of them."""
        ppu = self._console.ppu
        if not ppu.on or ppu.restarting:
            return 0
        if ppu.line >= HEIGHT:
            return WIDTH * HEIGHT
        in_line = max(ppu.x - FIRST_VISIBLE_X, 0) if ppu.dot >= MODE_3_DOT else 0
        return ppu.line * WIDTH + in_line

    @cached_property
    def drawn(self) -> Rgb:
        """This frame's first `drawn_pixels`, and the last finished frame after them."""
        colors = view(finished_picture(self._console).pixels).copy()
        if self.position.line < HEIGHT:
            count = self.drawn_pixels
            colors[:count] = view(canvas(self._console.ppu).pixels)[:count]
        return frozen(to_rgb(colors.reshape(HEIGHT, WIDTH), self.cgb))
