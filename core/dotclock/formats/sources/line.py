"""A file of source, and one of its lines."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dotclock.assembly import Instruction, disassemble
from dotclock.hardware.cartridge import ROM_BANK_SIZE

C = (".c", ".h")
_CODE = re.compile(r"""(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)'|[^;])*""")
_C_CODE = re.compile(r'(?:"(?:[^"\\]|\\.)*"|/(?![/*])|[^/])*')


@dataclass(frozen=True, eq=False)
class SourceFile:
    path: Path
    lines: list[str] = field(repr=False)


@dataclass(frozen=True)
class SourceLine:
    path: Path
    line: int  # from 1
    text: str
    used_at: "SourceLine | None" = None  # for a line of a macro, the line that calls the macro

    def __str__(self) -> str:
        return f"{self.path.name}:{self.line}"

    @property
    def outermost(self) -> "SourceLine":
        """For a line of a macro, the one that calls."""
        return self.used_at or self

    def to_dict(self) -> dict[str, Any]:
        used_at = self.used_at and self.used_at.to_dict()
        return {"path": str(self.path), "line": self.line, "text": self.text, "used_at": used_at}


def code_of(path: Path, text: str) -> str:
    """A line up to its comment."""
    found = (_C_CODE if path.suffix.lower() in C else _CODE).match(text)
    return found[0] if found else text


def instruction_at(rom: bytes, offset: int) -> Instruction:
    address, code = rom_place(offset)[1], rom[offset : offset + 3].ljust(3, b"\0")
    return disassemble(lambda place: code[place - address], address)


def rom_offset(bank: int | None, address: int) -> int | None:
    """A linker calls the second half of a 32 KiB cartridge bank 0, or gives it no bank."""
    if address >= 2 * ROM_BANK_SIZE or (bank or 0) < 0:
        return None
    return bank * ROM_BANK_SIZE + address % ROM_BANK_SIZE if bank else address


def rom_place(offset: int) -> tuple[int, int]:
    bank, rest = divmod(offset, ROM_BANK_SIZE)
    return bank, rest + ROM_BANK_SIZE * bool(bank)
