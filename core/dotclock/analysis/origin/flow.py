"""What each instruction's results are made from, worked out from the CPU's own microcode."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.hardware.cpu.microcode import (
    MICROCODE,
    PC_HIGH,
    PREFIXED,
    SP,
    STEPS,
    A,
    Access,
    Action,
    F,
    H,
    L,
    Pointer,
    Step,
    W,
    Z,
)

# An input is a register as the instruction finds it, or one of these. SP counts as one register,
# and F as two: the carry, and the other flags.
CARRY = 11
OPERAND = 16  # and 17: the bytes after the opcode
READ = 20  # and 21: what it reads from memory
ITSELF = 24  # a constant that its opcode or its address decides

Inputs = frozenset[int]

_NOTHING = Inputs()
_WITH_A = (Action.ADD, Action.ADC, Action.SUB, Action.SBC, Action.AND, Action.XOR, Action.OR)
_CANCELLING = (Action.SUB, Action.SBC, Action.XOR, Action.CP)  # of A with itself
_THROUGH_CARRY = (2, 3)  # among the shifts: rl and rr
_MOVES = (Action.NONE, Action.LOAD, Action.LOAD_PAIR, Action.LOAD_AF, Action.JUMP, Action.REQUIRE)
REGISTER_NAMES = {
    **dict(zip("bcdehla", ((0,), (1,), (2,), (3,), (H,), (L,), (A,)), strict=True)),
    **{"f": (F, CARRY), "af": (A, F, CARRY), "bc": (0, 1), "de": (2, 3), "hl": (H, L), "sp": (SP,)},
}


class Use(NamedTuple):
    """One access to memory."""

    pointer: Inputs  # what its address is made from
    value: Inputs  # of a write
    on_stack: bool


class Flow(NamedTuple):
    results: dict[int, Inputs]  # by the register that gets each
    reads: tuple[Use, ...]
    writes: tuple[Use, ...]
    computes: bool  # else it only moves bytes


@cache
def flow_of(routine: int) -> Flow:
    """`routine` is an opcode, or $100 plus a prefixed one."""
    held = {n: Inputs([n]) for n in (*range(W), SP, CARRY)} | {W: _NOTHING, Z: _NOTHING}
    before, reads, writes, operands, computes = dict(held), list[Use](), list[Use](), 0, False
    for number in range(STEPS):
        step: Step = MICROCODE[routine * STEPS + number]
        pointer, on_stack = _pointer(step, held), step.pointer == Pointer.SP
        if step.access == Access.READ and step.pointer == Pointer.PC:
            held[step.register], operands = Inputs([OPERAND + operands]), operands + 1
        elif step.access == Access.READ:
            held[step.register] = Inputs([READ + len(reads)])
            reads.append(Use(pointer, _NOTHING, on_stack))
        elif step.access == Access.WRITE:
            writes.append(Use(pointer, _byte_out(step.register, held), on_stack))
        if step.count and step.pointer == Pointer.PAIR:
            held[step.base] = pointer
        _act(step, held)
        computes |= step.action not in _MOVES and step.action < Action.JUMP
        if step.access >= Access.FETCH:
            break
    first: Step = MICROCODE[routine * STEPS]
    moves_pair = first.count != 0 and first.pointer == Pointer.PAIR
    counts = moves_pair and first.access == Access.NONE
    results = {n: it for n, it in held.items() if n not in (W, Z) and it is not before[n]}
    if moves_pair:
        results[first.base + 1] = before[first.base + 1]
    return Flow(results, tuple(reads), tuple(writes), computes or counts)


@cache
def result_masks() -> NDArray[np.intp]:
    """For each routine, a bit for each register that it sets."""
    return np.array([sum(1 << n for n in flow_of(it).results) for it in range(2 * PREFIXED)])


def _pointer(step: Step, held: dict[int, Inputs]) -> Inputs:
    if step.pointer == Pointer.PAIR:
        return held[step.base] | held[step.base + 1]
    if step.pointer == Pointer.HIGH_PAGE:
        return held[step.base]
    return held[SP] if step.pointer == Pointer.SP else _NOTHING


def _byte_out(register: int, held: dict[int, Inputs]) -> Inputs:
    if register >= SP:
        return Inputs([ITSELF]) if register >= PC_HIGH else held[SP]
    return held[F] | held[CARRY] if register == F else held[register]


def _act(step: Step, held: dict[int, Inputs]) -> None:
    action, target, operand = step.action, step.target, step.operand
    constant = Inputs([ITSELF])

    def pair(high: int) -> tuple[Inputs, Inputs]:
        return (held[SP], held[SP]) if high == SP else (held[high], held[high + 1])

    def give(inputs: Inputs, *registers: int) -> None:
        """They get a new object, which marks them as set."""
        held.update(dict.fromkeys(registers, Inputs([*inputs])))

    if action == Action.LOAD:
        held[target] = held[operand]
    elif action in (*_WITH_A, Action.CP):
        both = constant if operand == A and action in _CANCELLING else held[A] | held[operand]
        both |= held[CARRY] if action in (Action.ADC, Action.SBC) else _NOTHING
        give(both, F, *[A] * (action != Action.CP))
        give(constant if action in (Action.AND, Action.XOR, Action.OR) else both, CARRY)
    elif action in (Action.INC, Action.DEC):
        give(held[target], target, F)
    elif action in (Action.SHIFT, Action.ROTATE_A):
        byte = held[target]
        give(byte | (held[CARRY] if operand in _THROUGH_CARRY else _NOTHING), target, F)
        give(byte, CARRY)
    elif action == Action.BIT:
        give(held[operand], F)
    elif action in (Action.RES, Action.SET, Action.CPL):
        give(held[A if action == Action.CPL else target], A if action == Action.CPL else target)
    elif action == Action.DAA:
        give(held[A] | held[F] | held[CARRY], A, F, CARRY)
    elif action in (Action.SCF, Action.CCF):
        give(constant if action == Action.SCF else held[CARRY], CARRY)
    elif action == Action.ADD_HL:
        high, low = pair(operand)
        everything = held[H] | held[L] | high | low
        give(held[L] | low, L)
        give(everything, H, CARRY)
        give(everything | held[F], F)
    elif action == Action.OFFSET_SP:
        give(held[SP] | held[Z], W, Z, F, CARRY)
    elif action == Action.LOAD_PAIR and target == SP:
        held[SP] = Inputs().union(*pair(operand))
    elif action == Action.LOAD_PAIR:
        held[target], held[target + 1] = pair(operand)
    elif action == Action.LOAD_AF:
        held[A], held[F], held[CARRY] = held[W], held[Z], held[Z]
