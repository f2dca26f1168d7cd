"""Skips the turns of a loop that only waits, such as one for LY or for a button.

Nothing that the CPU reads changes by itself in a sprint. So a loop that comes round to the same
registers and the same memory will do so to the end. Memory is the same if the turn's writes, such
as those of its calls, repeat the writes just before them.

One jump at a time is marked, in the hope that the program comes back to it.
"""

from dotclock.hardware.cpu.cpu import Cpu
from dotclock.hardware.cpu.microcode import A
from dotclock.hardware.fast.pace import KEPT_WRITES, Pace, cycles_done
from dotclock.hardware.fast.wide import seldom
from dotclock.hardware.machine import Console
from dotclock.hardware.probe.writers import DOT_SHIFT
from dotclock.hardware.record import compiled, inlined

_PATIENCE = 32  # the most jumps that a turn may have


@inlined
def forget_loop(pace: Pace) -> None:
    """Something has happened that the next turn might not repeat."""
    pace.loop_jump, pace.patience, pace.write_count = -1, 0, 0


@inlined
def keep_write(pace: Pace, address: int, value: int, stamp: int) -> None:
    """One that only stores its byte. The search for crashes also looks at who made it."""
    writer = stamp & (1 << DOT_SHIFT) - 1
    pace.writes[pace.write_count % KEPT_WRITES] = writer << 24 | address << 8 | value
    pace.write_count += 1


@inlined
def follow_jump(gb: Console) -> None:
    """A jump that is taken twice running gets the mark at once.

    The mark stays through turns with other registers, which may be those of an inner loop.
    """
    pace, cpu, jump = gb.pace, gb.cpu, gb.cpu.instruction
    if jump == pace.loop_jump:
        outdated = pace.waiting or cycles_done(pace) >= pace.steady
        due = outdated or packed_registers(cpu) == pace.loop_registers
    else:
        due = jump == pace.last_jump
    pace.last_jump, pace.patience = jump, pace.patience - 1
    if due or pace.patience < 0:
        seldom()
        mark_jump(pace, cpu)


@compiled
def mark_jump(pace: Pace, cpu: Cpu) -> None:
    place, registers = cpu.pc | cpu.sp << 16 | int(cpu.ime) << 32, packed_registers(cpu)
    came_round = cpu.instruction == pace.loop_jump and place == pace.loop_place
    pace.waiting = came_round and registers == pace.loop_registers
    if pace.waiting:
        skip_turns(pace)
    pace.loop_jump, pace.loop_place, pace.loop_registers = cpu.instruction, place, registers
    pace.loop_start, pace.loop_writes = cycles_done(pace), pace.write_count
    pace.steady, pace.patience = pace.cycles, _PATIENCE


@inlined
def skip_turns(pace: Pace) -> None:
    """If they write, the last is left to run, so that each byte gets the stamp of its time."""
    done, writes = cycles_done(pace), pace.write_count - pace.loop_writes
    if writes_repeat(pace, writes):
        turn = done - pace.loop_start
        end = pace.steady - turn if writes else pace.steady
        pace.left = pace.cycles - max(done, end - (end - done) % turn)


@inlined
def writes_repeat(pace: Pace, count: int) -> bool:
    if 2 * count > min(pace.write_count, KEPT_WRITES):
        return False
    for number in range(pace.write_count - count, pace.write_count):
        if pace.writes[number % KEPT_WRITES] != pace.writes[(number - count) % KEPT_WRITES]:
            return False
    return True


@inlined
def packed_registers(cpu: Cpu) -> int:
    packed = 0
    for register in range(A + 1):
        packed |= cpu.registers[register] << 8 * register
    return packed
