"""What a run is asked to do, and the hook that looks at the machine after each exact dot."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.cpu.cpu import routine
from dotclock.hardware.cpu.microcode import Access
from dotclock.hardware.record import Array, Byte, Count, Record, compiled, inlined

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console


class Probe(Record):
    until: Count  # the clock to stop at
    exact: bool  # take no fast path
    active: bool  # call `observe`
    # The fast path leaves these to the exact one, so that `observe` sees them.
    gates: Annotated[Array[Byte], 0x10000]  # by address, a bit for each `Access`
    opcodes: Annotated[Array[bool], 0x100]  # their fetch


@compiled
def observe(gb: Console) -> int:
    """Anything but 0 ends the run, and is its result."""
    fetched = gb.transfer.access >= Access.FETCH
    return 1 if fetched and routine(gb.cpu) < 0x100 and gb.probe.opcodes[routine(gb.cpu)] else 0


@inlined
def unobserved_dots(gb: Console) -> int:
    """How many dots the fast path may take before `observe` must see one."""
    return 1 << 30
