"""The CPU alone, M-cycle after M-cycle, for as long as its accesses disturb nothing."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from dotclock.hardware import io
from dotclock.hardware.bus import HRAM, IO, OAM, read, write
from dotclock.hardware.cartridge import ROM_BANK_SIZE, Mapper, rom_bank
from dotclock.hardware.cpu.cpu import (
    Cpu,
    act,
    bus_address,
    byte_out,
    current_step,
    finish_cycle,
    routine,
    start_instruction,
)
from dotclock.hardware.cpu.microcode import (
    MICROCODE,
    PREFIXED,
    STEPS,
    A,
    Access,
    Action,
    Pointer,
    Step,
)
from dotclock.hardware.fast.pace import Pace
from dotclock.hardware.interrupts import sample
from dotclock.hardware.machine import Console
from dotclock.hardware.memory import rom_offset, wram_index
from dotclock.hardware.oam_dma import oam_dma_running
from dotclock.hardware.ppu.timing import DOTS_PER_LINE, LAST_LINE, LY_DOT
from dotclock.hardware.probe.events import Kind
from dotclock.hardware.probe.watch import may_be_unset, wants
from dotclock.hardware.probe.writers import note_write, stamp
from dotclock.hardware.record import compiled, constants, inlined, threaded
from dotclock.hardware.tick import last_phase, written_early

READS = 1 << Access.READ | 1 << Access.FETCH
WRITES = 1 << Access.WRITE
_SEES_PPU = 0x80
NOT_PLAIN = 0x40  # neither ROM, WRAM nor HRAM
_BEFORE_THE_CYCLE = -1  # the PPU waits at the dot before the sprint
_REFUSED = -1
_LY_SETTLES = 2  # dots; `read_ly` knows what it gives meanwhile
_DONE, _ANY_FETCH, _ANY_CYCLE = -1, PREFIXED, PREFIXED + 1  # the other cases are opcodes

_HARMLESS_WRITES = (io.P1, io.VBK, io.SVBK, io.BCPS, io.BCPD, io.OCPS, io.OCPD)
# The action that shares an M-cycle with a plain fetch can come first, so all can share the fetch.
_ACTS_BEFORE_FETCH = constants(
    int(step.access == Access.FETCH and step.pointer == Pointer.PC and step.action != Action.EI)
    for step in MICROCODE
)


class Next(IntEnum):
    """What follows one of an instruction's M-cycles."""

    STEP = 0
    FETCH = 1  # all that is left of it is to read the next opcode
    NOTHING = 2


def closed_gates(has_clock: bool, mapper: int) -> NDArray[np.uint8]:
    """`Probe.gates` with nothing watched: the accesses that need the exact path anyway."""
    gates = np.full(0x10000, 1 << Access.PREFETCH, np.uint8)
    gates[OAM:IO] = 0xFF
    gates[IO:HRAM] |= WRITES
    gates[io.IE] |= WRITES
    gates[list(_HARMLESS_WRITES)] ^= WRITES
    gates[io.HDMA1 : io.HDMA5] ^= WRITES
    gates[[io.DIV, io.TIMA, io.PCM12, io.PCM34]] |= READS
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


@compiled
def sprint(gb: Console, cycles: int, quiet: int, same_ly: int) -> int:
    """Returns how many of the M-cycles it ran. `Pace` explains the limits."""
    pace = gb.pace
    pace.cycles, pace.quiet, pace.same_ly = cycles, quiet, same_ly
    pace.left, pace.loop_place = cycles, -1
    pace.lowest = HRAM if oam_dma_running(gb) else 0
    pace.rom_end = 0 if gb.booting or pace.lowest else 0x8000
    if gb.cartridge.mapper == Mapper.MBC6:
        pace.rom_end = min(pace.rom_end, ROM_BANK_SIZE)
    follow_mapper(gb)
    sample_for(gb, 0)
    run_case(next_case(gb), gb)
    if pace.cycles == pace.sampled_for:
        gb.interrupts.latched, gb.interrupts.sampled = pace.latched, pace.sampled
    return pace.cycles


@inlined
def cycles_done(pace: Pace) -> int:
    return pace.cycles - pace.left


@inlined
def end_in(pace: Pace, cycles: int) -> None:
    pace.cycles, pace.left = cycles_done(pace) + cycles, cycles


@inlined
def sample_for(gb: Console, cycle: int) -> None:
    """Every M-cycle samples the interrupts, but it matters only after IF has changed."""
    pace, interrupts = gb.pace, gb.interrupts
    pace.sampled_for, pace.latched, pace.sampled = cycle, interrupts.latched, interrupts.sampled
    sample(interrupts)


@threaded(_ANY_CYCLE + 1)
def run_case(case: int, gb: Console) -> int:
    if case == _ANY_CYCLE:
        run_cycle(gb, current_step(gb.cpu))
    elif case == _ANY_FETCH:
        run_cycle(gb, MICROCODE[STEPS - 1])
    elif run_routine(case, gb) == Next.FETCH:
        return fetch(gb)
    return next_case(gb)


@inlined
def next_case(gb: Console) -> int:
    if gb.pace.left == 0:
        return _DONE
    starts = gb.cpu.place % STEPS == 0 and routine(gb.cpu) < PREFIXED
    return routine(gb.cpu) if starts else _ANY_CYCLE


@inlined
def run_routine(number: int, gb: Console) -> int:
    """Spelled out, so that each M-cycle of each instruction is compiled with its own constants."""
    first = number * STEPS
    then = run_step(gb, first)
    if then == Next.STEP:
        then = run_step(gb, first + 1)
        if then == Next.STEP:
            then = run_step(gb, first + 2)
            if then == Next.STEP:
                then = run_step(gb, first + 3)
                if then == Next.STEP:
                    then = run_step(gb, first + 4)
                    if then == Next.STEP:
                        then = run_step(gb, first + 5)
    return then


@inlined
def run_step(gb: Console, place: int) -> int:
    cpu, step = gb.cpu, MICROCODE[place]
    cpu.place = place
    if _ACTS_BEFORE_FETCH[place]:
        act(cpu, gb.interrupts, step)
        return Next.FETCH
    if not run_cycle(gb, step) or step.access >= Access.FETCH or step.action == Action.PREFIX:
        return Next.NOTHING
    return Next.FETCH if step.action == Action.REQUIRE and cpu.place != place + 1 else Next.STEP


@inlined
def fetch(gb: Console) -> int:
    """From ROM, with no interrupt due. Any other is made as a fetch with no action, if need be by
    `tick`, and always within the same quiet time."""
    cpu, pace, address = gb.cpu, gb.pace, gb.cpu.pc
    if address < pace.rom_end and is_plain(gb, Access.FETCH, address):
        opcode = read_rom(gb, address)
        if not gb.probe.opcodes[opcode] and not (gb.interrupts.sampled and cpu.ime):
            cpu.pc = address + 1
            start_instruction(cpu, False, address, opcode)
            pace.left -= 1
            return opcode if pace.left else _DONE
    cpu.place |= STEPS - 1
    return _ANY_FETCH


@inlined
def run_cycle(gb: Console, step: Step) -> bool:
    """Returns whether the sprint goes on. An M-cycle that must be left to `tick` ends it."""
    cpu, pace = gb.cpu, gb.pace
    address, data = bus_address(cpu, step), 0
    if step.access == Access.NONE:
        if address >> 8 == OAM >> 8:
            data = _REFUSED
    elif step.access == Access.WRITE:
        data = write_in_sprint(gb, address, byte_out(cpu, step))
    elif step.access == Access.PREFETCH:
        data, pace.barred = _REFUSED, True
    else:
        data = read_in_sprint(gb, step.access, address)
    if data == _REFUSED or (step.access == Access.FETCH and gb.probe.opcodes[data]):
        end_in(pace, 0)
        return False
    finish_cycle(cpu, gb.interrupts, step, address, data)
    pace.left -= 1
    if step.action == Action.VECTOR:
        sample_for(gb, cycles_done(pace))
    if step.action == Action.JUMP_RELATIVE or step.action == Action.JUMP:
        skip_turns(gb)
    return pace.left != 0


@inlined
def follow_mapper(gb: Console) -> None:
    for half in range(2):
        start = half * ROM_BANK_SIZE
        offset = rom_offset(gb, rom_bank(gb.cartridge, start), start)
        gb.pace.rom_offsets[half] = offset - start


@inlined
def is_plain(gb: Console, access: Access, address: int) -> bool:
    return gb.probe.gates[address] & (NOT_PLAIN | 1 << access) == 0


@inlined
def read_rom(gb: Console, address: int) -> int:
    return gb.rom[gb.pace.rom_offsets[address >> 14] + address]


@inlined
def read_in_sprint(gb: Console, access: Access, address: int) -> int:
    if is_plain(gb, access, address):
        if address < gb.pace.rom_end:
            return read_rom(gb, address)
        if address >= HRAM:
            return gb.hram[address & 0x7F]
        if address >= 0xC000 and not gb.pace.lowest:
            return gb.wram[wram_index(gb, address)]
    return read_anywhere(gb, access, address)


@compiled
def read_anywhere(gb: Console, access: Access, address: int) -> int:
    if address == io.LY and cycles_done(gb.pace) >= gb.pace.same_ly:
        return later_ly(gb, access)
    if not may_access(gb, access, address):
        return _REFUSED
    if wants(gb, Kind.UNSET_READ) and may_be_unset(gb, address):
        gb.pace.barred = True
        return _REFUSED
    return read(gb, address, _BEFORE_THE_CYCLE)


@inlined
def later_ly(gb: Console, access: Access) -> int:
    """LY is a matter of counting, so a program that waits for a line need not stop at each."""
    ppu, pace, dots = gb.ppu, gb.pace, last_phase(gb) + 1
    since = ppu.dot + (cycles_done(pace) + 1) * dots - LY_DOT  # it first counted up
    ly, age = ppu.line + 1 + since // DOTS_PER_LINE, since % DOTS_PER_LINE
    if not ppu.on or ppu.first_line or ppu.dot >= LY_DOT or ly >= LAST_LINE or age < _LY_SETTLES:
        return _REFUSED
    if gb.probe.gates[io.LY] >> access & 1 or gb.meddling.fixed_ly:
        return _REFUSED
    pace.steady = min(pace.steady, cycles_done(pace) + 1 + (DOTS_PER_LINE - 1 - age) // dots)
    return ly


@compiled
def write_in_sprint(gb: Console, address: int, value: int) -> int:
    if address < max(0xC000, gb.pace.lowest) or not is_plain(gb, Access.WRITE, address):
        return write_anywhere(gb, address, value)
    when = stamp(gb, (cycles_done(gb.pace) + 1) * (last_phase(gb) + 1))
    if address >= HRAM:
        gb.hram[address & 0x7F], gb.writers.high[address & 0xFF] = value, when
    else:
        index = wram_index(gb, address)
        gb.wram[index], gb.writers.wram[index] = value, when
    gb.pace.loop_place = -1
    return 0


@compiled
def write_anywhere(gb: Console, address: int, value: int) -> int:
    if not may_access(gb, Access.WRITE, address):
        return _REFUSED
    dots = last_phase(gb) + 1
    when = stamp(gb, cycles_done(gb.pace) * dots + (dots >> 1 if written_early(address) else dots))
    if write(gb, address, value, _BEFORE_THE_CYCLE):
        note_write(gb, address, when)
    gb.pace.loop_place = -1
    if address < 0x8000:
        follow_mapper(gb)
    elif address == io.P1:  # it can change IF
        end_in(gb.pace, 1)
    return 0


@inlined
def may_access(gb: Console, access: Access, address: int) -> bool:
    gate = gb.probe.gates[address]
    if gate & _SEES_PPU:
        steady = gb.pace.same_ly if address == io.LY else gb.pace.quiet
        if cycles_done(gb.pace) >= steady:
            return False
        gb.pace.steady = min(gb.pace.steady, steady)
    gb.pace.barred = gate >> access & 1 != 0
    return not gb.pace.barred and address >= gb.pace.lowest


@inlined
def skip_turns(gb: Console) -> None:
    """After a jump. Nothing that the CPU reads can change in a sprint, so a loop that comes round
    with the same registers and no write, as one that waits for LY does, will do so to the end."""
    pace, done = gb.pace, cycles_done(gb.pace)
    place, registers = place_in_program(gb.cpu), packed_registers(gb.cpu)
    if place == pace.loop_place and registers == pace.loop_registers:
        end = pace.steady
        done = max(done, end - (end - done) % (done - pace.loop_start))
        pace.left = pace.cycles - done
    pace.loop_start, pace.loop_place, pace.loop_registers = done, place, registers
    pace.steady = pace.cycles


@inlined
def place_in_program(cpu: Cpu) -> int:
    return cpu.instruction | cpu.pc << 16 | cpu.sp << 32 | int(cpu.ime) << 48


@inlined
def packed_registers(cpu: Cpu) -> int:
    packed = 0
    for register in range(A + 1):
        packed |= cpu.registers[register] << 8 * register
    return packed
