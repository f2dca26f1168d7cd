"""Turns bytes into RGBDS source, one instruction at a time."""

from collections.abc import Callable
from dataclasses import dataclass

from dotclock.assembly.opcodes import OPCODES, PREFIX, Flow
from dotclock.header import HEADER_END
from dotclock.registers import REGISTERS

LabelLookup = Callable[[int], str | None]


@dataclass(frozen=True)
class Instruction:
    address: int
    data: bytes
    text: str  # "ldh [rSCX], a"
    flow: Flow = Flow.NEXT
    conditional: bool = False
    target: int | None = None  # of a jump or call; None for `jp hl` and for returns
    operand_address: int | None = None  # the memory it reads or writes, if its bytes say which

    @property
    def length(self) -> int:
        return len(self.data)


def disassemble(
    read: Callable[[int], int], address: int, label: LabelLookup | None = None
) -> Instruction:
    """Decode the instruction at `address`. `label` gives the name of an address, or None."""

    def fetch(count: int) -> bytes:
        return bytes(read(address + offset & 0xFFFF) for offset in range(count))

    code = fetch(2 if read(address) == PREFIX else 1)
    opcode = OPCODES.get(code)
    if opcode is None:
        return Instruction(address, code, f"db ${code[0]:02X}", Flow.ILLEGAL)

    data = fetch(opcode.length)
    text = f"{opcode.mnemonic} {', '.join(opcode.operands)}".rstrip()
    target = operand_address = None
    if opcode.mnemonic == "rst":
        target = code[0] & 0x38
    elif opcode.mnemonic == "stop" and data[1] == 0:
        text = "stop"
    elif kind := opcode.placeholder:
        value = int.from_bytes(data[1:], "little", signed=kind in ("r8", "e8"))
        if kind == "r8":
            value = address + len(data) + value & 0xFFFF
        elif kind == "a8":
            value |= 0xFF00
        if opcode.flow is not Flow.NEXT:
            target = value
        elif kind in ("a8", "a16"):
            operand_address = value
        text = text.replace(kind, _spell(kind, value, label)).replace("+-", "-")
    return Instruction(
        address, data, text, opcode.flow, opcode.conditional, target, operand_address
    )


def _spell(kind: str, value: int, label: LabelLookup | None) -> str:
    if kind == "n8":
        return f"${value:02X}"
    if kind == "e8":
        return str(value)
    # A small word is a count and $FFFF is -1 far more often than either is an address.
    if kind != "n16" or HEADER_END <= value < 0xFFFF:
        if label is not None and (name := label(value)):
            return name
        if value in REGISTERS:
            return f"r{REGISTERS[value]}"
    return f"${value:04X}"
