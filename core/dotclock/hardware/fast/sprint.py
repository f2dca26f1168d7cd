"""The CPU alone, M-cycle after M-cycle, for as long as its accesses disturb nothing."""

import numpy as np
from numpy.typing import NDArray

from dotclock.hardware import io
from dotclock.hardware.bus import HRAM, IO, OAM, read, write
from dotclock.hardware.cpu.cpu import Cpu, bus_address, byte_out, current_step, finish_cycle
from dotclock.hardware.cpu.microcode import A, Access, Action
from dotclock.hardware.interrupts import sample
from dotclock.hardware.machine import Console
from dotclock.hardware.probe.writers import note_write, stamp
from dotclock.hardware.record import compiled, inlined
from dotclock.hardware.tick import written_early

READS = 1 << Access.READ | 1 << Access.FETCH
WRITES = 1 << Access.WRITE
_SEES_PPU = 0x80
_BEFORE_THE_CYCLE = -1  # the PPU waits at the dot before the sprint

_HARMLESS_WRITES = (io.P1, io.VBK, io.SVBK, io.BCPS, io.BCPD, io.OCPS, io.OCPD)


def closed_gates(has_clock: bool) -> NDArray[np.uint8]:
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
    if has_clock:
        gates[0x6000:0x8000] |= WRITES
        gates[0xA000:0xC000] |= WRITES
    return gates


@compiled
def sprint(gb: Console, cycles: int, quiet: int, cycle_dots: int) -> int:
    """Returns how many of the M-cycles it ran. The PPU may be looked at in the first `quiet`.

    Nothing that it reads can change meanwhile. So a loop that comes round with the same registers
    and no write, as one that waits for LY does, will do so to the end, and its turns are skipped.
    """
    cpu = gb.cpu
    done = 0
    loop_start = loop_place = looked = -1
    loop_registers = 0
    latched, sampled = gb.interrupts.latched, gb.interrupts.sampled
    sample(gb.interrupts)
    while done < cycles:
        step = current_step(cpu)
        address, data = bus_address(cpu, step), 0
        gate = gb.probe.gates[address]
        if gate & (_SEES_PPU | 1 << step.access):
            if gate >> step.access & 1 or done >= quiet:
                break
            looked = done
        if step.access == Access.WRITE:
            write_in_sprint(gb, address, byte_out(cpu, step), done * cycle_dots, cycle_dots)
            loop_place = -1
            if step.action == Action.VECTOR or address == io.P1:  # these can change IF
                cycles = done + 1
        elif step.access != Access.NONE:
            data = read(gb, address, _BEFORE_THE_CYCLE)
            if step.access == Access.FETCH and gb.probe.opcodes[data]:
                break
        finish_cycle(cpu, gb.interrupts, step, address, data)
        done += 1
        if step.action == Action.JUMP_RELATIVE or step.action == Action.JUMP:
            place, registers = place_in_program(cpu), packed_registers(cpu)
            if place == loop_place and registers == loop_registers:
                end = min(quiet, cycles) if looked >= loop_start else cycles
                done = max(done, end - (end - done) % (done - loop_start))
            loop_start, loop_place, loop_registers = done, place, registers
    if done == 0:
        gb.interrupts.latched, gb.interrupts.sampled = latched, sampled
    return done


@inlined
def write_in_sprint(gb: Console, address: int, value: int, elapsed: int, cycle_dots: int) -> None:
    when = stamp(gb, elapsed + (cycle_dots >> 1 if written_early(address) else cycle_dots))
    if write(gb, address, value, _BEFORE_THE_CYCLE):
        note_write(gb, address, when)


@inlined
def place_in_program(cpu: Cpu) -> int:
    return cpu.instruction | cpu.pc << 16 | cpu.sp << 32 | int(cpu.ime) << 48


@inlined
def packed_registers(cpu: Cpu) -> int:
    packed = 0
    for register in range(A + 1):
        packed |= cpu.registers[register] << 8 * register
    return packed
