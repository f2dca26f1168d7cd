"""The CPU alone, M-cycle after M-cycle, for as long as its accesses disturb nothing."""

import numpy as np
from numpy.typing import NDArray

from dotclock.hardware import io
from dotclock.hardware.bus import HRAM, IO, OAM, read, write
from dotclock.hardware.cpu.cpu import bus_address, byte_out, current_step, finish_cycle
from dotclock.hardware.cpu.microcode import Access
from dotclock.hardware.interrupts import sample
from dotclock.hardware.machine import Console
from dotclock.hardware.probe.writers import note_write, stamp
from dotclock.hardware.record import compiled
from dotclock.hardware.tick import written_early

READS = 1 << Access.READ | 1 << Access.FETCH
WRITES = 1 << Access.WRITE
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
    if has_clock:
        gates[0x6000:0x8000] |= WRITES
        gates[0xA000:0xC000] |= WRITES
    return gates


@compiled
def sprint(gb: Console, cycles: int, cycle_dots: int) -> int:
    """Returns how many of the M-cycles it ran."""
    cpu = gb.cpu
    for done in range(cycles):
        step = current_step(cpu)
        address, data = bus_address(cpu, step), 0
        if gb.probe.gates[address] >> step.access & 1:
            return done
        sample(gb.interrupts)
        if step.access == Access.WRITE:
            early = cycle_dots >> 1 if written_early(address) else 0
            when = stamp(gb, (done + 1) * cycle_dots - early)
            if write(gb, address, byte_out(cpu, step), _BEFORE_THE_CYCLE):
                note_write(gb, address, when)
        elif step.access != Access.NONE:
            data = read(gb, address, _BEFORE_THE_CYCLE)
            if step.access == Access.FETCH and gb.probe.opcodes[data]:
                return done
        finish_cycle(cpu, gb.interrupts, step, address, data)
    return cycles
