"""A program's own messages, in the convention of no$gmb and BGB, and GBDK's `EMU_printf`.

    ld d, d
    jr .end
    dw $6464, $0000     ; or $0001, Text, BANK(Text); or $0200, with HL and DE as for a printf
    db "A is %A%"
.end:
"""

import functools
import re
from collections.abc import Iterator

import numpy as np

from dotclock.arguments import ArgumentError
from dotclock.breakpoints.conditions import compile_field
from dotclock.formats.symbols import Symbols
from dotclock.hardware.machine import Console
from dotclock.hardware.probe.banks import mapped_bank, peek_bank
from dotclock.hardware.probe.condition import Op, Operation, evaluate
from dotclock.hardware.probe.events import ANY_BANK
from dotclock.hardware.record import attach, dtype_of
from dotclock.inspection import DOTS_PER_FRAME, DOTS_PER_LINE, HEIGHT, PAIRS, cpu_state

LD_D_D = 0x52

# The jump goes forwards, over the four bytes that follow it and over any text.
_SIGNATURE = re.compile(rb"\x52\x18([\x04-\x7f])\x64\x64(\x00\x00|\x01\x00|\x00\x02)")
_SIGNATURE_LENGTH = 7
_LONGEST_TEXT = 1024
_CHOICE = re.compile(r"([^;]*);([^;]*);")
_CONVERSION = re.compile(r"%([-+ 0]*\d{0,2})(hh?|l|)([cdiusxX%])")
_FLAGS = {"zero": "z", "zf": "z", "z": "z", "carry": "c", "cy": "c", "cf": "c"}
_BANKS = {"rom": 0x4000, "vram": 0x8000, "sram": 0xA000, "xram": 0xA000, "wram": 0xD000}
_DECIMAL = ("scanline", "totalclks", "line", "dot", "frame", "mode", "clock")
_TESTS = (
    Op.EQUAL,
    Op.UNEQUAL,
    Op.LESS,
    Op.AT_MOST,
    Op.GREATER,
    Op.AT_LEAST,
    Op.NOT,
    Op.BOTH,
    Op.EITHER,
)
_DOTS_PER_CLOCK = 2  # BGB counts the time of a nop in double speed


@functools.lru_cache(maxsize=2)
def has_messages(rom: bytes) -> bool:
    """A cartridge that has none runs without the probe, which is faster."""
    return _SIGNATURE.search(rom) is not None


class MessageReader:
    """For the `ld d,d` that has just been fetched."""

    def __init__(self, console: Console, symbols: Symbols, zeroed_at: int) -> None:
        self.zeroed_at = zeroed_at  # the clock of the last ZEROCLKS, which this message may move
        self._console, self._symbols, self._cpu = console, symbols, cpu_state(console)

    def text(self) -> str | None:
        body = self._cpu.pc + _SIGNATURE_LENGTH
        if (found := _SIGNATURE.match(self._read(self._cpu.pc, _SIGNATURE_LENGTH))) is None:
            return None
        if found[2] == b"\0\2":
            text = self._printf(self._string(self._cpu.hl), self._cpu.de)
        elif found[2] == b"\0\0":
            text = "".join(self._filled(self._string(body, found[1][0] - 4)))
        elif found[1][0] < 8:
            return None  # the address and the bank would be run as code
        else:
            address, bank = np.frombuffer(self._read(body, 4), "<u2").tolist()
            text = "".join(self._filled(self._string(address, bank=bank or ANY_BANK)))
        return "".join(c if c.isprintable() else " " for c in text).rstrip()

    def _read(self, address: int, count: int, bank: int = ANY_BANK) -> bytes:
        return bytes(peek_bank(self._console, bank, (address + n) & 0xFFFF) for n in range(count))

    def _string(self, address: int, count: int = _LONGEST_TEXT, bank: int = ANY_BANK) -> str:
        letters = (self._read(address + n, 1, bank) for n in range(count))
        return b"".join(iter(functools.partial(next, letters, b"\0"), b"\0")).decode(
            errors="replace"
        )

    def _printf(self, template: str, arguments: int) -> str:
        """SDCC passes a char in one byte if it is cast to one, as %h asks, and else in two."""

        def convert(found: re.Match[str]) -> str:
            nonlocal arguments
            if (kind := found[3]) == "%":
                return kind
            size = {"": 2, "l": 4}.get(found[2], 1)
            value = int.from_bytes(self._read(arguments, size), "little", signed=kind in "di")
            arguments += size
            if kind in "cs":
                return f"%{found[1]}s" % (chr(value & 0xFF) if kind == "c" else self._string(value))
            return f"%{found[1]}{kind.upper() if kind == 'x' else kind}" % value

        return _CONVERSION.sub(convert, template)

    def _filled(self, text: str) -> Iterator[str]:
        """What is no expression stays as it is written."""
        while "%" in text:
            before, _, text = text.partition("%")
            field, closed, after = text.partition("%")
            value, is_test = self._value(field.strip()) if closed else (None, False)
            yield before
            if value is None:
                yield "%"
            elif is_test and (choice := _CHOICE.match(after)):
                yield from self._filled(choice[2 if value == "0" else 1])
                text = after[choice.end() :]
            else:
                yield value
                text = after
        yield text

    def _value(self, field: str) -> tuple[str | None, bool]:
        """As text, and whether it is a flag or a comparison."""
        name, console = field.lower(), self._console
        if name == "allregs":
            names = (*PAIRS, "sp", "pc")
            return " ".join(f"{n.upper()}={getattr(self._cpu, n):04X}" for n in names), False
        if name == "zeroclks":
            self.zeroed_at = console.clock
            return "", False
        try:
            program = compile_field(field, self._symbols, self._variables())
        except ArgumentError:
            return None, False
        rows = np.array([(n, op) for op, n in (*program, (Op.END, 0))], dtype_of(Operation))
        armed = bytes(console.probe.program)
        attach(console.probe.program, rows)
        try:
            value = evaluate(console, 0, console.cpu.instruction, LD_D_D)
        finally:
            memoryview(console.probe.program).cast("B")[:] = armed
        is_test = name in (*_FLAGS, "nf", "hf", "ime") or program[-1][0] in _TESTS
        if is_test or name in _DECIMAL or value < 0:
            return str(value), is_test
        is_word = value > 0xFF or name in (*PAIRS, "sp", "pc")
        return f"${value:04X}" if is_word else f"${value:02X}", False

    def _variables(self) -> dict[str, int]:
        console, flags = self._console, self._cpu.flags.lower()
        to_vblank = (HEIGHT - console.ppu.line) * DOTS_PER_LINE - console.ppu.dot
        return {
            **{name: int(flag in flags) for name, flag in _FLAGS.items()},
            **{f"{name}bank": mapped_bank(console, address) for name, address in _BANKS.items()},
            "scanline": self._read(0xFF44, 1)[0],
            "totalclks": console.clock // _DOTS_PER_CLOCK,
            "lastclks": (console.clock - self.zeroed_at) // _DOTS_PER_CLOCK,
            "clks2vblank": to_vblank % DOTS_PER_FRAME // _DOTS_PER_CLOCK,
        }
