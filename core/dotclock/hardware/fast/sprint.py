"""The CPU alone, M-cycle after M-cycle, for as long as its accesses disturb nothing."""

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
    finish_cycle,
    start_instruction,
)
from dotclock.hardware.cpu.microcode import MICROCODE, A, Access, Action, Pointer, Step
from dotclock.hardware.interrupts import sample
from dotclock.hardware.machine import Console
from dotclock.hardware.memory import rom_offset, wram_index
from dotclock.hardware.oam_dma import oam_dma_running
from dotclock.hardware.probe.events import Kind
from dotclock.hardware.probe.watch import may_be_unset, wants
from dotclock.hardware.probe.writers import note_write, stamp
from dotclock.hardware.record import compiled, constants, inlined, specialised
from dotclock.hardware.tick import last_phase, written_early

READS = 1 << Access.READ | 1 << Access.FETCH
WRITES = 1 << Access.WRITE
_SEES_PPU = 0x80
NOT_PLAIN = 0x40  # neither ROM, WRAM nor HRAM
_BEFORE_THE_CYCLE = -1  # the PPU waits at the dot before the sprint
_REFUSED = -1

_HARMLESS_WRITES = (io.P1, io.VBK, io.SVBK, io.BCPS, io.BCPD, io.OCPS, io.OCPD)


def _is_plain_fetch(step: Step) -> bool:
    return step.access == Access.FETCH and step.pointer == Pointer.PC


# Each different step of the microcode is compiled on its own. The plain fetches come last.
_STEPS = constants(sorted({bytes(s): s for s in MICROCODE}.values(), key=_is_plain_fetch))
_FIRST_FETCH = sum(not _is_plain_fetch(step) for step in _STEPS)
_NUMBERS = {bytes(step): number for number, step in enumerate(_STEPS)}
_STEP_AT = constants(_NUMBERS[bytes(step)] for step in MICROCODE)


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
    pace.loop_place = -1
    pace.lowest = HRAM if oam_dma_running(gb) else 0
    pace.rom_end = 0 if gb.booting or pace.lowest else 0x8000
    if gb.cartridge.mapper == Mapper.MBC6:
        pace.rom_end = min(pace.rom_end, ROM_BANK_SIZE)
    follow_mapper(gb)
    sample_for(gb, 0)
    done = 0
    while done < pace.cycles:
        number = _STEP_AT[gb.cpu.place]
        if number < _FIRST_FETCH:
            done = run_cycle(number, gb, done)
        elif fetch(gb, number, done):
            done += 1
        else:
            break
    if done == pace.sampled_for:
        gb.interrupts.latched, gb.interrupts.sampled = pace.latched, pace.sampled
    return done


@inlined
def sample_for(gb: Console, cycle: int) -> None:
    """Every M-cycle samples the interrupts, but it matters only after IF has changed."""
    pace, interrupts = gb.pace, gb.interrupts
    pace.sampled_for, pace.latched, pace.sampled = cycle, interrupts.latched, interrupts.sampled
    sample(interrupts)


@inlined
def fetch(gb: Console, number: int, done: int) -> bool:
    """An instruction's last M-cycle. All share the code that reads the next opcode."""
    cpu, address = gb.cpu, gb.cpu.pc
    opcode = read_in_sprint(gb, Access.FETCH, address, done)
    if opcode == _REFUSED or gb.probe.opcodes[opcode]:
        return False
    requested = gb.interrupts.sampled != 0 and cpu.ime
    cpu.pc = (address + 1) & 0xFFFF
    act_in_fetch(number - _FIRST_FETCH, gb)
    start_instruction(cpu, requested, address, opcode)
    return True


@specialised(len(_STEPS) - _FIRST_FETCH)
def act_in_fetch(number: int, gb: Console) -> None:
    act(gb.cpu, gb.interrupts, _STEPS[_FIRST_FETCH + number])


@specialised(_FIRST_FETCH)
def run_cycle(number: int, gb: Console, done: int) -> int:
    """Returns how many M-cycles are then done. One that must be left to `tick` ends the sprint."""
    cpu, step = gb.cpu, _STEPS[number]
    address, data = bus_address(cpu, step), 0
    if step.access == Access.NONE:
        if address >> 8 == OAM >> 8:
            data = _REFUSED
    elif step.access == Access.WRITE:
        data = write_in_sprint(gb, address, byte_out(cpu, step), done)
    elif step.access == Access.PREFETCH:
        data, gb.pace.barred = _REFUSED, True
    else:
        data = read_in_sprint(gb, step.access, address, done)
    if data == _REFUSED or (step.access == Access.FETCH and gb.probe.opcodes[data]):
        gb.pace.cycles = done
        return done
    finish_cycle(cpu, gb.interrupts, step, address, data)
    if step.action == Action.VECTOR:
        sample_for(gb, done + 1)
    if step.action == Action.JUMP_RELATIVE or step.action == Action.JUMP:
        return skip_turns(gb, done + 1)
    return done + 1


@inlined
def follow_mapper(gb: Console) -> None:
    for half in range(2):
        start = half * ROM_BANK_SIZE
        offset = rom_offset(gb, rom_bank(gb.cartridge, start), start)
        gb.pace.rom_offsets[half] = offset - start


@inlined
def read_in_sprint(gb: Console, access: Access, address: int, done: int) -> int:
    if not gb.probe.gates[address] & (NOT_PLAIN | 1 << access):
        if address < gb.pace.rom_end:
            return gb.rom[gb.pace.rom_offsets[address >> 14] + address]
        if address >= HRAM:
            return gb.hram[address & 0x7F]
        if address >= 0xC000 and not gb.pace.lowest:
            return gb.wram[wram_index(gb, address)]
    return read_anywhere(gb, access, address, done)


@compiled
def read_anywhere(gb: Console, access: Access, address: int, done: int) -> int:
    if not may_access(gb, access, address, done):
        return _REFUSED
    if wants(gb, Kind.UNSET_READ) and may_be_unset(gb, address):
        gb.pace.barred = True
        return _REFUSED
    return read(gb, address, _BEFORE_THE_CYCLE)


@compiled
def write_in_sprint(gb: Console, address: int, value: int, done: int) -> int:
    if not may_access(gb, Access.WRITE, address, done):
        return _REFUSED
    dots = last_phase(gb) + 1
    when = stamp(gb, done * dots + (dots >> 1 if written_early(address) else dots))
    if write(gb, address, value, _BEFORE_THE_CYCLE):
        note_write(gb, address, when)
    gb.pace.loop_place = -1
    if address < 0x8000:
        follow_mapper(gb)
    elif address == io.P1:  # it can change IF
        gb.pace.cycles = done + 1
    return 0


@inlined
def may_access(gb: Console, access: Access, address: int, done: int) -> bool:
    gate = gb.probe.gates[address]
    if gate & _SEES_PPU:
        steady = gb.pace.same_ly if address == io.LY else gb.pace.quiet
        if done >= steady:
            return False
        gb.pace.steady = min(gb.pace.steady, steady)
    gb.pace.barred = gate >> access & 1 != 0
    return not gb.pace.barred and address >= gb.pace.lowest


@inlined
def skip_turns(gb: Console, done: int) -> int:
    """After a jump. Nothing that the CPU reads can change in a sprint, so a loop that comes round
    with the same registers and no write, as one that waits for LY does, will do so to the end."""
    pace = gb.pace
    place, registers = place_in_program(gb.cpu), packed_registers(gb.cpu)
    if place == pace.loop_place and registers == pace.loop_registers:
        end = pace.steady
        done = max(done, end - (end - done) % (done - pace.loop_start))
    pace.loop_start, pace.loop_place, pace.loop_registers = done, place, registers
    pace.steady = pace.cycles
    return done


@inlined
def place_in_program(cpu: Cpu) -> int:
    return cpu.instruction | cpu.pc << 16 | cpu.sp << 32 | int(cpu.ime) << 48


@inlined
def packed_registers(cpu: Cpu) -> int:
    packed = 0
    for register in range(A + 1):
        packed |= cpu.registers[register] << 8 * register
    return packed
