"""The SM83's opcodes, as RGBDS spells them.

An operand is either literal text ("a", "[hl+]", "nz", "$38") or holds a placeholder for the bytes
that follow the opcode:

    n8, n16   a byte, a word
    a8, a16   an address in $FF00-$FFFF, any address
    r8        an address relative to the next instruction
    e8        a signed byte
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum

PREFIX = 0xCB
PLACEHOLDER_SIZES = {"n8": 1, "a8": 1, "r8": 1, "e8": 1, "n16": 2, "a16": 2}
REGISTERS_8 = ("b", "c", "d", "e", "h", "l", "[hl]", "a")
CONDITIONS = ("nz", "z", "nc", "c")
ARITHMETIC = ("add", "adc", "sub", "sbc", "and", "xor", "or", "cp")


class Flow(Enum):
    """Where the CPU goes after an instruction, if its condition holds."""

    NEXT = "next"
    JUMP = "jump"
    CALL = "call"
    RETURN = "return"
    ILLEGAL = "illegal"  # the CPU locks up


_FLOWS = {
    "jp": Flow.JUMP,
    "jr": Flow.JUMP,
    "call": Flow.CALL,
    "rst": Flow.CALL,
    "ret": Flow.RETURN,
    "reti": Flow.RETURN,
}


@dataclass(frozen=True)
class Opcode:
    code: bytes  # one byte, or the prefix and one byte
    mnemonic: str
    operands: tuple[str, ...]
    placeholder: str | None

    @property
    def length(self) -> int:
        return len(self.code) + (PLACEHOLDER_SIZES[self.placeholder] if self.placeholder else 0)

    @property
    def flow(self) -> Flow:
        return _FLOWS.get(self.mnemonic, Flow.NEXT)

    @property
    def conditional(self) -> bool:
        return self.flow is not Flow.NEXT and any(part in CONDITIONS for part in self.operands)


_IRREGULAR = {
    0x00: "nop",
    0x08: "ld [a16],sp",
    0x10: "stop n8",
    0x18: "jr r8",
    0x76: "halt",
    0xC3: "jp a16",
    0xC9: "ret",
    0xCD: "call a16",
    0xD9: "reti",
    0xE0: "ldh [a8],a",
    0xE2: "ldh [c],a",
    0xE8: "add sp,e8",
    0xE9: "jp hl",
    0xEA: "ld [a16],a",
    0xF0: "ldh a,[a8]",
    0xF2: "ldh a,[c]",
    0xF3: "di",
    0xF8: "ld hl,sp+e8",
    0xF9: "ld sp,hl",
    0xFA: "ld a,[a16]",
    0xFB: "ei",
}


def _unprefixed() -> Iterator[tuple[int, str]]:
    for row, pair in enumerate(("bc", "de", "hl", "sp")):
        pointer = ("[bc]", "[de]", "[hl+]", "[hl-]")[row]
        stacked = "af" if pair == "sp" else pair
        yield 0x01 | row << 4, f"ld {pair},n16"
        yield 0x02 | row << 4, f"ld {pointer},a"
        yield 0x03 | row << 4, f"inc {pair}"
        yield 0x09 | row << 4, f"add hl,{pair}"
        yield 0x0A | row << 4, f"ld a,{pointer}"
        yield 0x0B | row << 4, f"dec {pair}"
        yield 0xC1 | row << 4, f"pop {stacked}"
        yield 0xC5 | row << 4, f"push {stacked}"
    for row, condition in enumerate(CONDITIONS):
        yield 0x20 | row << 3, f"jr {condition},r8"
        yield 0xC0 | row << 3, f"ret {condition}"
        yield 0xC2 | row << 3, f"jp {condition},a16"
        yield 0xC4 | row << 3, f"call {condition},a16"
    for row, register in enumerate(REGISTERS_8):
        yield 0x04 | row << 3, f"inc {register}"
        yield 0x05 | row << 3, f"dec {register}"
        yield 0x06 | row << 3, f"ld {register},n8"
        yield 0x07 | row << 3, ("rlca", "rrca", "rla", "rra", "daa", "cpl", "scf", "ccf")[row]
        yield 0xC6 | row << 3, f"{ARITHMETIC[row]} a,n8"
        yield 0xC7 | row << 3, f"rst ${row * 8:02X}"
        for column, source in enumerate(REGISTERS_8):
            yield 0x40 | row << 3 | column, f"ld {register},{source}"
            yield 0x80 | row << 3 | column, f"{ARITHMETIC[row]} a,{source}"
    yield from _IRREGULAR.items()  # last, since halt takes the place of ld [hl],[hl]


def _prefixed() -> Iterator[tuple[int, str]]:
    for row, shift in enumerate(("rlc", "rrc", "rl", "rr", "sla", "sra", "swap", "srl")):
        for column, register in enumerate(REGISTERS_8):
            yield row << 3 | column, f"{shift} {register}"
            for block, mnemonic in enumerate(("bit", "res", "set"), start=1):
                yield block << 6 | row << 3 | column, f"{mnemonic} {row},{register}"


def _table() -> dict[bytes, Opcode]:
    table = {}
    for prefix, rows in ((b"", _unprefixed()), (bytes([PREFIX]), _prefixed())):
        for byte, text in rows:
            code = prefix + bytes([byte])
            mnemonic, *operands = text.replace(",", " ").split()
            placeholder = next((name for name in PLACEHOLDER_SIZES if name in text), None)
            table[code] = Opcode(code, mnemonic, tuple(operands), placeholder)
    return table


OPCODES = _table()
