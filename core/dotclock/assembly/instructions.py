"""Finds the opcode for a line of source, and encodes its operand."""

import re
from typing import NamedTuple

from dotclock.assembly.errors import LineError
from dotclock.assembly.opcodes import ARITHMETIC, OPCODES, Opcode
from dotclock.assembly.values import check_range, to_bytes

_ANY = "*"  # stands for an expression in the shape of an operand
_ALIASES = {"[hli]": "[hl+]", "[hld]": "[hl-]", "[$ff00+c]": "[c]"}


def _shape(opcode: Opcode) -> tuple[str, ...]:
    """`bit 3,a` and `rst $38` take an expression too, which goes into the opcode itself."""
    pattern = opcode.placeholder or r"^[$\d].*"
    return opcode.mnemonic, *(re.sub(pattern, _ANY, operand) for operand in opcode.operands)


# Of opcodes with one shape, the lowest is kept: bit 0, rst $00.
_BY_SHAPE = {_shape(OPCODES[code]): OPCODES[code] for code in sorted(OPCODES, reverse=True)}
_FIXED_OPERANDS = {part for shape in _BY_SHAPE for part in shape[1:] if _ANY not in part}
MNEMONICS = {shape[0] for shape in _BY_SHAPE} | {"ldi", "ldd"}
RESERVED_WORDS = {operand for operand in _FIXED_OPERANDS if operand.isalpha()}


class Match(NamedTuple):
    opcode: Opcode
    expression: str | None


def match_instruction(mnemonic: str, operands: list[str]) -> Match:
    """The opcode for these operands, and the one expression among them if there is one."""
    if mnemonic == "stop" and not operands:
        operands = ["0"]
    elif mnemonic in ARITHMETIC and len(operands) == 1:
        operands = ["a", *operands]
    shape = []
    expression = None
    for operand in operands:
        squeezed = "".join(operand.lower().split())
        squeezed = _ALIASES.get(squeezed, squeezed)
        if squeezed in _FIXED_OPERANDS:
            shape.append(squeezed)
        elif squeezed.startswith("[") and squeezed.endswith("]"):
            shape.append(f"[{_ANY}]")
            expression = operand[1:-1]
        elif squeezed.startswith(("sp+", "sp-")):
            shape.append(f"sp+{_ANY}")
            expression = operand[2:]
        else:
            shape.append(_ANY)
            expression = operand

    key = (mnemonic, *shape)
    if mnemonic in ("ldi", "ldd") and "[hl]" in shape:
        pointer = "[hl+]" if mnemonic == "ldi" else "[hl-]"
        key = ("ld", *(pointer if part == "[hl]" else part for part in shape))
    elif mnemonic == "ld" and "[c]" in shape:
        key = ("ldh", *shape)
    if key not in _BY_SHAPE:
        raise LineError(f"the SM83 has no {mnemonic} with these operands")
    return Match(_BY_SHAPE[key], expression)


def encode(opcode: Opcode, number: int) -> bytes:
    """The whole instruction. For `jr`, the number is the distance from the instruction's start."""
    code, kind = opcode.code, opcode.placeholder
    if opcode.mnemonic == "rst":
        if number & ~0x38:
            raise LineError("rst goes to $00, $08, $10 ... $38 only")
        return bytes([code[0] | number])
    if kind is None:
        return bytes([code[0], code[1] | check_range(number, 0, 7, "a bit's number") << 3])
    if kind == "r8":
        # Addresses wrap, so $FFFE is within reach of $0000.
        distance = (number - opcode.length + 0x8000 & 0xFFFF) - 0x8000
        number = check_range(distance, -128, 127, "the distance of a jr")
    elif kind == "e8":
        check_range(number, -128, 127, "an offset from sp")
    elif kind == "a8":
        if number >> 8 not in (0x00, 0xFF):
            raise LineError(f"ldh reaches $FF00 to $FFFF only, not ${number & 0xFFFF:04X}")
        number &= 0xFF
    return code + to_bytes(opcode.length - 1, number)
