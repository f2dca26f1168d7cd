"""The log: a program's `ld d,d` messages, and the hits of breakpoints that only log.

A message follows BGB's convention. Between `%` signs stands an expression, as in a condition:

    ld d, d
    jr .end
    dw $6464, $0000     ; or: dw $6464, $0001, Text, BANK(Text), with a zero after the text
    db "A is %A%"
.end:
"""

import functools
import re
from typing import NamedTuple

import numpy as np

from dotclock.arguments import ArgumentError
from dotclock.breakpoints.breakpoint import Breakpoint
from dotclock.breakpoints.conditions import compile_condition
from dotclock.formats.symbols import Symbols
from dotclock.hardware.machine import Console
from dotclock.hardware.probe.banks import peek_bank
from dotclock.hardware.probe.condition import Op, Operation, evaluate
from dotclock.hardware.probe.events import ANY_BANK
from dotclock.hardware.record import attach, dtype_of
from dotclock.inspection import PAIRS, Event, Position, cpu_state

LD_D_D = 0x52
MAX_MESSAGES = 10_000  # the oldest make way

_SIGNATURE = re.compile(rb"\x52\x18(.)\x64\x64([\x00\x01])\x00", re.DOTALL)
_SIGNATURE_LENGTH = 7
_LONGEST_TEXT = 1024
_FIELD = re.compile(r"%([^%]*)%")
_BGB_NAMES = {"SCANLINE": "LY", "TOTALCLKS": "clock / 2", "ZERO": "zf", "CARRY": "cf"}
_DECIMAL = ("scanline", "totalclks", "zero", "carry", "line", "dot", "frame", "mode", "clock")


class Message(NamedTuple):
    clock: int
    position: Position
    text: str  # from the ROM, so never to be read as markup
    pc: int
    bank: int
    breakpoint: Breakpoint | None  # None for the program's own

    def __str__(self) -> str:
        return f"{self.position}: {self.text}"


class Log:
    """Passing the same dot again adds nothing."""

    def __init__(self) -> None:
        self._entries: dict[tuple[int, int, int], Message] = {}

    def messages(self) -> tuple[Message, ...]:
        return tuple(sorted(self._entries.values(), key=lambda message: message.clock))

    def add(self, event: Event, breakpoint: Breakpoint | None, text: str | None = None) -> None:
        text = event.text if text is None else text
        message = Message(event.clock, event.position, text, event.pc, event.pc_bank, breakpoint)
        self._entries[event.clock, id(breakpoint), event.address] = message
        if len(self._entries) > MAX_MESSAGES:
            del self._entries[next(iter(self._entries))]

    def forget_after(self, clock: int) -> None:
        self._entries = {key: entry for key, entry in self._entries.items() if key[0] <= clock}


@functools.lru_cache(maxsize=2)
def has_messages(rom: bytes) -> bool:
    """A cartridge that has none runs without the probe, which is faster."""
    return _SIGNATURE.search(rom) is not None


def read_message(console: Console, symbols: Symbols) -> str | None:
    """The message of the `ld d,d` that has just been fetched, if it has one."""

    def read(address: int, count: int, bank: int = ANY_BANK) -> bytes:
        return bytes(peek_bank(console, bank, (address + n) & 0xFFFF) for n in range(count))

    pc = console.cpu.instruction
    if (found := _SIGNATURE.match(read(pc, _SIGNATURE_LENGTH))) is None:
        return None
    if found[2] == b"\0":
        data = read(pc + _SIGNATURE_LENGTH, max(found[1][0] - 4, 0))
    else:
        address, bank = np.frombuffer(read(pc + _SIGNATURE_LENGTH, 4), "<u2").tolist()
        data = read(address, _LONGEST_TEXT, bank or ANY_BANK)
    text = data.partition(b"\0")[0].decode(errors="replace")
    text = _FIELD.sub(lambda field: _fill_in(field[1], console, symbols) or field[0], text)
    return "".join(c if c.isprintable() else " " for c in text).rstrip()


def _fill_in(field: str, console: Console, symbols: Symbols) -> str | None:
    name = field.strip()
    if name.upper() == "ALLREGS":
        cpu = cpu_state(console)
        return " ".join(f"{n.upper()}={getattr(cpu, n):04X}" for n in (*PAIRS, "sp", "pc"))
    try:
        program = compile_condition(_BGB_NAMES.get(name.upper(), name), symbols)
    except ArgumentError:
        return None
    rows = np.array([(n, op) for op, n in (*program, (Op.END, 0))], dtype_of(Operation))
    armed = bytes(console.probe.program)
    attach(console.probe.program, rows)
    try:
        value = evaluate(console, 0, console.cpu.instruction, LD_D_D)
    finally:
        memoryview(console.probe.program).cast("B")[:] = armed
    if name.lower() in _DECIMAL or value < 0:
        return str(value)
    return (
        f"${value:04X}" if value > 0xFF or name.lower() in (*PAIRS, "sp", "pc") else f"${value:02X}"
    )
