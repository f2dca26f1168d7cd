"""Which reads and writes a sprint may make, and the quickest way to make each."""

import numpy as np
from numpy.typing import NDArray

from dotclock.hardware import io
from dotclock.hardware.bus import HRAM, IO, OAM, read, write
from dotclock.hardware.cartridge import ROM_BANK_SIZE, Mapper, rom_bank
from dotclock.hardware.cpu.microcode import Access
from dotclock.hardware.fast.loops import forget_loop, keep_write
from dotclock.hardware.fast.pace import cycles_done, end_in
from dotclock.hardware.fast.passing import is_raster_register, look_again, ppu_lag, write_in_passing
from dotclock.hardware.fast.wide import seldom
from dotclock.hardware.io import read_video
from dotclock.hardware.machine import Console
from dotclock.hardware.memory import rom_offset, wram_index
from dotclock.hardware.ppu.timing import DOTS_PER_LINE, LAST_LINE, LY_DOT
from dotclock.hardware.probe.events import Kind
from dotclock.hardware.probe.watch import may_be_unset, wants
from dotclock.hardware.probe.writers import BANK_SHIFT, DOT_SHIFT, note_write, writer
from dotclock.hardware.record import compiled, inlined
from dotclock.hardware.tick import written_early

READS = 1 << Access.READ | 1 << Access.FETCH
WRITES = 1 << Access.WRITE
_SEES_PPU = 0x80
NOT_PLAIN = 0x40  # for a read: neither ROM, WRAM nor HRAM
_BEFORE_THE_CYCLE = -1  # the PPU waits at an earlier dot
REFUSED = -1
_LY_SETTLES = 2  # dots; `read_ly` knows what it gives meanwhile

_HARMLESS_WRITES = (io.P1, io.VBK, io.SVBK, io.BCPS, io.BCPD, io.OCPS, io.OCPD)


def closed_gates(has_clock: bool, mapper: int) -> NDArray[np.uint8]:
    """`Probe.gates` with nothing watched: the accesses that need the exact path anyway."""
    gates = np.zeros(0x10000, np.uint8)
    gates[OAM:IO] = 0xFF
    gates[IO:HRAM] |= WRITES
    gates[io.IE] |= WRITES
    gates[list(_HARMLESS_WRITES)] ^= WRITES
    gates[io.HDMA1 : io.HDMA5] ^= WRITES
    gates[[io.SB, io.DIV, io.TIMA, io.PCM12, io.PCM34]] |= READS
    gates[0xFF10 : io.LCDC] |= READS
    gates[0x8000:0xA000] |= _SEES_PPU
    gates[[io.LY, io.STAT, io.BCPD, io.OCPD]] |= _SEES_PPU
    for part in (slice(0x8000, 0xC000), slice(IO, HRAM), io.IE):
        gates[part] |= NOT_PLAIN
    if has_clock:
        gates[0x6000:0x8000] |= WRITES
        gates[0xA000:0xC000] |= WRITES
    if mapper == Mapper.CAMERA:  # a capture ends on its own dot
        gates[0xA000:0xC000] |= READS | WRITES
    return gates


@inlined
def follow_mapper(gb: Console) -> None:
    for half in range(2):
        start = half * ROM_BANK_SIZE
        bank = rom_bank(gb.cartridge, start)
        gb.pace.rom_offsets[half] = rom_offset(gb, bank, start) - start
        gb.pace.rom_places[half] = bank << BANK_SHIFT


@inlined
def is_plain(gb: Console, access: Access, address: int) -> bool:
    return gb.probe.gates[address] & (NOT_PLAIN | 1 << access) == 0


@inlined
def read_rom(gb: Console, address: int) -> int:
    return gb.rom[gb.pace.rom_offsets[address >> 14] + address]


@inlined
def read_code(gb: Console, access: Access, address: int) -> int:
    if address < gb.pace.rom_end and is_plain(gb, access, address):
        return read_rom(gb, address)
    seldom()
    return read_code_in_ram(gb, access, address)


@compiled
def read_code_in_ram(gb: Console, access: Access, address: int) -> int:
    return read_in_sprint(gb, access, address)


@inlined
def read_in_sprint(gb: Console, access: Access, address: int) -> int:
    if is_plain(gb, access, address):
        if address < gb.pace.rom_end:
            return read_rom(gb, address)
        if address >= HRAM:
            return gb.hram[address & 0x7F]
        if address >= 0xC000 and not gb.pace.lowest:
            return gb.wram[wram_index(gb, address)]
    seldom()
    return read_anywhere(gb, access, address)


@compiled
def read_anywhere(gb: Console, access: Access, address: int) -> int:
    if address == io.LY and cycles_done(gb.pace) >= gb.pace.same_ly:
        return later_ly(gb, access)
    if not may_access(gb, access, address):
        return REFUSED
    if address == io.LY or address == io.STAT:  # what a program polls
        return read_video(gb, address)
    if wants(gb, Kind.UNSET_READ) and may_be_unset(gb, address):
        gb.pace.barred = True
        return REFUSED
    return read(gb, address, _BEFORE_THE_CYCLE)


@inlined
def later_ly(gb: Console, access: Access) -> int:
    """LY is a matter of counting, so a program that waits for a line need not stop at each."""
    ppu, pace = gb.ppu, gb.pace
    since = ppu.dot + ppu_lag(gb) + (1 << pace.shift) - LY_DOT  # it first counted up
    ly, age = ppu.line + 1 + since // DOTS_PER_LINE, since % DOTS_PER_LINE
    if not ppu.on or ppu.first_line or ppu.dot >= LY_DOT or ly >= LAST_LINE or age < _LY_SETTLES:
        return REFUSED
    if gb.probe.gates[io.LY] >> access & 1 or gb.meddling.fixed_ly:
        return REFUSED
    pace.steady = min(pace.steady, cycles_done(pace) + 1 + (DOTS_PER_LINE - 1 - age >> pace.shift))
    return ly


@inlined
def stamp_in_sprint(gb: Console, into_cycle: int) -> int:
    pace, pc = gb.pace, gb.cpu.instruction
    when = pace.beam + ((cycles_done(pace) << pace.shift) + into_cycle << DOT_SHIFT)
    if pc < pace.rom_end:
        return when | pace.rom_places[pc >> 14] | pc
    seldom()
    return when | writer(gb)


@compiled
def write_in_sprint(gb: Console, address: int, value: int) -> int:
    in_ram = address >= max(0xC000, gb.pace.lowest) and not IO <= address < HRAM
    if not in_ram or gb.probe.gates[address] & WRITES:
        return write_anywhere(gb, address, value)
    when = stamp_in_sprint(gb, 1 << gb.pace.shift)
    if address >= HRAM:
        gb.hram[address & 0x7F], gb.writers.high[address & 0xFF] = value, when
    else:
        index = wram_index(gb, address)
        gb.wram[index], gb.writers.wram[index] = value, when
    keep_write(gb.pace, address, value, when)
    return 0


@compiled
def write_anywhere(gb: Console, address: int, value: int) -> int:
    dots = 1 << gb.pace.shift
    when = stamp_in_sprint(gb, dots >> 1 if written_early(address) else dots)
    if is_raster_register(address) and gb.pace.unwatched and write_in_passing(gb, address, value):
        gb.writers.high[address & 0xFF] = when
        forget_loop(gb.pace)
        return 0
    if not may_access(gb, Access.WRITE, address):
        return REFUSED
    requested = gb.interrupts.flags
    if write(gb, address, value, _BEFORE_THE_CYCLE):
        note_write(gb, address, when)
    if address == io.P1 and gb.interrupts.flags == requested:
        keep_write(gb.pace, address, value, when)
        return 0
    forget_loop(gb.pace)
    if address < 0x8000:
        follow_mapper(gb)
    elif address == io.P1:
        end_in(gb.pace, 1)
    return 0


@inlined
def may_access(gb: Console, access: Access, address: int) -> bool:
    gate, pace = gb.probe.gates[address], gb.pace
    pace.barred = gate >> access & 1 != 0 or address < pace.lowest
    if gate & _SEES_PPU and not pace.barred:
        if address != io.LY and cycles_done(pace) >= pace.quiet:
            look_again(gb)
        steady = pace.same_ly if address == io.LY else pace.quiet
        pace.barred = cycles_done(pace) >= steady
        pace.steady = min(pace.steady, steady)
    return not pace.barred
