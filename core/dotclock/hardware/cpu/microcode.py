"""Every instruction as a list of M-cycles: one use of the bus, then one action.

As on the chip, an instruction's last M-cycle fetches the next opcode. Operands pass through the
hidden registers W and Z.
"""

from enum import IntEnum
from typing import Annotated

from dotclock.hardware.record import Byte, Row, Span, constants

B, C, D, E, H, L, F, A, W, Z = range(10)  # a pair goes by its high register
SP_HIGH, SP_LOW, PC_HIGH, PC_LOW = range(10, 14)  # can only be written to memory
SP = SP_HIGH

ZERO, SUBTRACT, HALF_CARRY, CARRY = 0x80, 0x40, 0x20, 0x10


class Access(IntEnum):
    NONE = 0
    READ = 1
    WRITE = 2
    FETCH = 3  # reads the next opcode
    PREFETCH = 4  # the same for HALT and STOP, which keep PC where it is


class Pointer(IntEnum):
    """What drives the address bus."""

    NONE = 0
    PC = 1
    SP = 2
    PAIR = 3
    HIGH_PAGE = 4  # $FF00 plus a register


class Action(IntEnum):
    NONE = 0
    LOAD = 1
    ADD = 2
    ADC = 3
    SUB = 4
    SBC = 5
    AND = 6
    XOR = 7
    OR = 8
    CP = 9
    INC = 10
    DEC = 11
    SHIFT = 12
    ROTATE_A = 13
    BIT = 14
    RES = 15
    SET = 16
    DAA = 17
    CPL = 18
    SCF = 19
    CCF = 20
    ADD_HL = 21
    OFFSET_SP = 22
    LOAD_PAIR = 23
    LOAD_AF = 24
    JUMP = 25
    JUMP_RELATIVE = 26
    RESTART = 27
    RETURN_FROM_INTERRUPT = 28
    REQUIRE = 29  # a condition: when it fails, the instruction is cut short
    DI = 30
    EI = 31
    HALT = 32
    STOP = 33
    PREFIX = 34
    LOCK = 35
    VECTOR = 36


class Step(Row):
    """One M-cycle."""

    access: Access
    pointer: Pointer
    base: Byte  # the register behind a PAIR or HIGH_PAGE pointer
    count: Annotated[int, Span(-1, 1)]  # what the increment unit adds to the pointer
    register: Byte  # takes the byte read, or gives the byte written
    action: Action
    target: Byte
    operand: Byte


Place = tuple[Pointer, int, int]
_NOWHERE: Place = (Pointer.NONE, 0, 0)
_NEXT: Place = (Pointer.PC, 0, 1)
_POP: Place = (Pointer.SP, 0, 1)
_PUSH: Place = (Pointer.SP, 0, -1)
_TOP: Place = (Pointer.SP, 0, 0)
_HERE: Place = (Pointer.PC, 0, 0)


def _at(pair: int, count: int = 0) -> Place:
    return (Pointer.SP, 0, count) if pair == SP else (Pointer.PAIR, pair, count)


def _idle(place: Place = _NOWHERE, *action: int) -> Step:
    return Step(Access.NONE, *place, 0, *action)


def _read(place: Place, register: int = Z, *action: int) -> Step:
    return Step(Access.READ, *place, register, *action)


def _write(place: Place, register: int, *action: int) -> Step:
    return Step(Access.WRITE, *place, register, *action)


def _fetch(*action: int) -> Step:
    return Step(Access.FETCH, *_NEXT, 0, *action)


def _prefetch(action: Action) -> list[Step]:
    return [Step(Access.PREFETCH, *_HERE, 0, action)]


_MEMORY = 6  # among an opcode's register numbers, [HL]
_WORD = [_read(_NEXT, Z), _read(_NEXT, W)]
_POP_WORD = [_read(_POP, Z), _read(_POP, W)]
_JUMP = [_idle(_NOWHERE, Action.JUMP), _fetch()]


def _push(high: int, low: int, *action: int) -> list[Step]:
    return [_idle(_PUSH), _write(_PUSH, high), _write(_TOP, low, *action), _fetch()]


def _require(condition: int) -> tuple[int, int, int]:
    flag = CARRY if condition & 2 else ZERO
    return Action.REQUIRE, flag, flag if condition & 1 else 0


def _use(source: int, action: Action, target: int) -> list[Step]:
    if source == _MEMORY:
        return [_read(_at(H)), _fetch(action, target, Z)]
    return [_fetch(action, target, source)]


def _modify(register: int, action: Action, operand: int = 0) -> list[Step]:
    if register == _MEMORY:
        return [_read(_at(H), Z, action, Z, operand), _write(_at(H), Z), _fetch()]
    return [_fetch(action, register, operand)]


def _move_a(place: Place, load: bool) -> list[Step]:
    return [_read(place), _fetch(Action.LOAD, A, Z)] if load else [_write(place, A), _fetch()]


def _first_quarter(y: int, z: int) -> list[Step]:
    """Opcodes $00 to $3F, by their middle and low three bits."""
    pair, odd = (B, D, H, SP)[y >> 1], bool(y & 1)
    relative = [_idle(_NOWHERE, Action.JUMP_RELATIVE), _fetch()]
    match z, y:
        case 0, 0:
            return [_fetch()]
        case 0, 1:
            return [*_WORD, _write(_at(W, 1), SP_LOW), _write(_at(W), SP_HIGH), _fetch()]
        case 0, 2:
            return _prefetch(Action.STOP)
        case 0, 3:
            return [_read(_NEXT), *relative]
        case 0, _:
            return [_read(_NEXT, Z, *_require(y)), *relative]
        case 1, _ if odd:
            return [_idle(), _fetch(Action.ADD_HL, H, pair)]
        case 1, _:
            return [*_WORD, _fetch(Action.LOAD_PAIR, pair, W)]
        case 2, _:
            return _move_a((_at(B), _at(D), _at(H, 1), _at(H, -1))[y >> 1], odd)
        case 3, _:
            return [_idle(_at(pair, -1 if odd else 1)), _fetch()]
        case 4 | 5, _:
            return _modify(y, Action.INC if z == 4 else Action.DEC)
        case 6, 6:
            return [_read(_NEXT), _write(_at(H), Z), _fetch()]
        case 6, _:
            return [_read(_NEXT), _fetch(Action.LOAD, y, Z)]
    return [_fetch(Action.ROTATE_A, A, y) if y < 4 else _fetch(Action.DAA + y - 4)]


def _last_quarter(y: int, z: int) -> list[Step]:
    """Opcodes $C0 to $FF."""
    call = _push(PC_HIGH, PC_LOW, Action.JUMP)
    word_if = [_read(_NEXT, Z), _read(_NEXT, W, *_require(y))]
    offset_sp = [_read(_NEXT), _idle(_NOWHERE, Action.OFFSET_SP)]
    match z, y:
        case 0, 0 | 1 | 2 | 3:
            return [_idle(_NOWHERE, *_require(y)), *_POP_WORD, *_JUMP]
        case 0, 4 | 6:
            return [_read(_NEXT), *_move_a((Pointer.HIGH_PAGE, Z, 0), y == 6)]
        case 0, 5:
            return [*offset_sp, _idle(), _fetch(Action.LOAD_PAIR, SP, W)]
        case 0, 7:
            return [*offset_sp, _fetch(Action.LOAD_PAIR, H, W)]
        case 1, 0 | 2 | 4:
            return [*_POP_WORD, _fetch(Action.LOAD_PAIR, y, W)]
        case 1, 6:
            return [*_POP_WORD, _fetch(Action.LOAD_AF)]
        case 1, 1:
            return [*_POP_WORD, *_JUMP]
        case 1, 3:
            return [*_POP_WORD, _idle(_NOWHERE, Action.RETURN_FROM_INTERRUPT), _fetch()]
        case 1, 5:
            return [Step(Access.FETCH, *_at(H))]
        case 1, 7:
            return [_idle(_at(H), Action.LOAD_PAIR, SP, H), _fetch()]
        case 2, 0 | 1 | 2 | 3:
            return [*word_if, *_JUMP]
        case 2, 4 | 6:
            return _move_a((Pointer.HIGH_PAGE, C, 0), y == 6)
        case 2, 5 | 7:
            return [*_WORD, *_move_a(_at(W), y == 7)]
        case 3, 0:
            return [*_WORD, *_JUMP]
        case 3, 1:
            return [_read(_NEXT, Z, Action.PREFIX)]
        case 3, 6 | 7:
            return [_fetch(Action.DI if y == 6 else Action.EI)]
        case 4, 0 | 1 | 2 | 3:
            return [*word_if, *call]
        case 5, 0 | 2 | 4 | 6:
            return _push(A, F) if y == 6 else _push(y, y + 1)
        case 5, 1:
            return [*_WORD, *call]
        case 6, _:
            return [_read(_NEXT), _fetch(Action.ADD + y, A, Z)]
        case 7, _:
            return _push(PC_HIGH, PC_LOW, Action.RESTART, 0, y * 8)
    return _prefetch(Action.LOCK)


def _instruction(opcode: int) -> list[Step]:
    y, z = opcode >> 3 & 7, opcode & 7
    match opcode >> 6:
        case 0:
            return _first_quarter(y, z)
        case 1 if y == z == _MEMORY:
            return _prefetch(Action.HALT)
        case 1:
            return [_write(_at(H), z), _fetch()] if y == _MEMORY else _use(z, Action.LOAD, y)
        case 2:
            return _use(z, Action(Action.ADD + y), A)
    return _last_quarter(y, z)


def _prefixed(opcode: int) -> list[Step]:
    y, z = opcode >> 3 & 7, opcode & 7
    match opcode >> 6:
        case 0:
            return _modify(z, Action.SHIFT, y)
        case 1:
            return _use(z, Action.BIT, 1 << y)
    return _modify(z, Action.RES if opcode >> 6 == 2 else Action.SET, 1 << y)


# A routine is an opcode, $100 plus a prefixed opcode, or the interrupt dispatch. A place in the
# microcode is its routine times STEPS plus the M-cycle, which keeps saved states meaningful.
STEPS = 8
PREFIXED = 0x100
DISPATCH = 0x200
ROUTINES = 0x201

_ROUTINES = [
    *map(_instruction, range(0x100)),
    *map(_prefixed, range(0x100)),
    [_idle((Pointer.PC, 0, -1)), *_push(PC_HIGH, PC_LOW, Action.VECTOR)],
]
# Padding with plain fetches gives each routine a last step to go to when it is cut short.
MICROCODE = constants(
    step for routine in _ROUTINES for step in routine + [_fetch()] * (STEPS - len(routine))
)
