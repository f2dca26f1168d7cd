"""All that reaches the machine from outside. An edit acts after the dot of its clock."""

from typing import NamedTuple

from dotclock.arguments import ArgumentError, one_of, whole_number
from dotclock.formats import BUTTONS, TILTS
from dotclock.formats.symbols import Symbols
from dotclock.hardware.boards.mbc7 import Tilt
from dotclock.hardware.bus import IO, OAM, poke
from dotclock.hardware.joypad import Button, set_joypad
from dotclock.hardware.machine import Console
from dotclock.hardware.probe.banks import vram_offset
from dotclock.hardware.probe.writers import BANK_SHIFT, DOT_SHIFT, NO_BANK, note_write
from dotclock.hardware.tick import collect_requests
from dotclock.hardware.traits import Model
from dotclock.inspection import (
    REGISTER_LIMITS,
    Event,
    Memory,
    banked_cell,
    next_stamp,
    poke_stamp,
    set_register,
    stamp_place,
)

BUTTON_KINDS = ("press", "release")
KINDS = (*BUTTON_KINDS, "poke", "register", "palette", "withhold", "move")
PALETTE_BYTES = 128  # the background's, then the objects'


class Edit(NamedTuple):
    clock: int
    kind: str
    target: int | str  # a button, an address, a CPU register, or a place in palette RAM
    value: int = 0
    bank: int | None = None  # of the address. For a "move", see `moved_write`.

    @property
    def is_button(self) -> bool:
        return self.kind in BUTTON_KINDS


def moved_write(event: Event, clock: int) -> tuple[Edit, ...]:
    """The edits that have a register write land on another clock, and stay its instruction's."""
    instruction = (event.pc_bank & NO_BANK) << BANK_SHIFT | event.pc
    return (
        Edit(event.clock - 1, "withhold", event.address, 1),
        Edit(event.clock, "withhold", event.address, 0),
        Edit(clock - 1, "move", event.address, event.value, instruction),
    )


def mover(edit: Edit) -> tuple[int, int]:
    """The bank and address of the instruction whose write a "move" makes."""
    return stamp_place(edit.bank or 0)


def checked(edit: Edit, console: Console) -> Edit:
    """The edit in its plain form, if this console can take it."""
    clock, kind = whole_number("clock", edit.clock, 0), one_of("An edit", edit.kind, KINDS)
    if kind in BUTTON_KINDS:
        return Edit(clock, kind, one_of("A button", edit.target, BUTTONS))
    if kind == "register":
        name = one_of("A CPU register", edit.target, REGISTER_LIMITS)
        return Edit(clock, kind, name, whole_number(name, edit.value, 0, REGISTER_LIMITS[name]))
    value = whole_number("A byte", edit.value, 0, 0xFF)
    if kind == "palette":
        if console.model == Model.DMG:
            raise ArgumentError("A DMG has no palette RAM: poke BGP, OBP0 or OBP1.")
        offset = whole_number("A place in palette RAM", edit.target, 0, PALETTE_BYTES - 1)
        return Edit(clock, kind, offset, value)
    if kind == "move":
        register = whole_number("A register", edit.target, IO, 0xFFFF)
        instruction = whole_number("An instruction", edit.bank, 0, (1 << DOT_SHIFT) - 1)
        return Edit(clock, kind, register, value, instruction)
    bank, address = Memory(console, Symbols()).locate(edit.target, edit.bank)
    if bank is not None and address < 0x8000:
        raise ArgumentError("edit_rom changes ROM. With no bank, a poke there goes to the mapper.")
    return Edit(clock, kind, address, value, bank)


def apply(edit: Edit, console: Console) -> None:
    console.caught_up = console.clock
    if edit.kind == "poke":
        _poke(console, edit.bank, int(edit.target), edit.value, poke_stamp(console))
    elif edit.kind == "move":
        _poke(console, None, int(edit.target), edit.value, next_stamp(console, edit.bank or 0))
    elif edit.kind == "withhold":
        # With 1 the CPU's write on the next dot is dropped. The 0 that follows on that dot makes
        # the run pause there, which keeps the fast path from it.
        console.writers.withheld = edit.value and console.clock + 1
    elif edit.kind == "register":
        set_register(console, str(edit.target), edit.value)
    elif edit.kind == "palette":
        offset = int(edit.target)
        ram = console.ppu.object_palettes if offset & 0x40 else console.ppu.bg_palettes
        ram.data[offset & 0x3F] = edit.value
        console.writers.palettes[offset] = poke_stamp(console)
    elif edit.target in TILTS:
        chip, way = console.cartridge.mbc7, Tilt[str(edit.target).upper()]
        chip.tilt = chip.tilt | way if edit.kind == "press" else chip.tilt & ~way
    else:
        joypad, button = console.joypad, Button[str(edit.target).upper()]
        held = joypad.held | button if edit.kind == "press" else joypad.held & ~button
        set_joypad(joypad, console.interrupts, held, joypad.select)


def _poke(console: Console, bank: int | None, address: int, value: int, stamp: int) -> None:
    if bank is None or address >= OAM:
        poke(console, address, value)
        note_write(console, address, stamp)
        collect_requests(console)
        return
    memory, stamps, index = banked_cell(console, bank, address)
    memory[index], stamps[index] = value, stamp
    if address < 0xA000:
        console.writers.vram_source[vram_offset(bank, address)] = 0
