"""The layout of a BESS 1.1 file: memory buffers, then blocks, then a footer."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from dotclock.formats.document import DamageError
from dotclock.formats.rom import TITLE_ADDRESS
from dotclock.formats.saves import (
    CLOCK_FOOTER_SIZE,
    HUC3_FOOTER_SIZE,
    AnyClock,
    Huc3Clock,
    encode_clock,
    parse_clock,
)
from dotclock.formats.states.bess.mappers import MBC7_BLOCK
from dotclock.formats.states.container import BESS_SIGNATURE
from dotclock.header import GLOBAL_CHECKSUM_ADDRESS

_VERSION = (1, 1)
_FOOTER = struct.Struct("<I4s")
_BLOCK_HEADER = struct.Struct("<4sI")
_CORE = struct.Struct("<HH4s6H3Bx128s14I")
_MAPPER_WRITE = struct.Struct("<HB")
_LENGTHS = {
    b"INFO": 0x12,
    b"XOAM": 0x60,
    b"RTC ": CLOCK_FOOTER_SIZE,
    b"HUC3": HUC3_FOOTER_SIZE,
    b"MBC7": MBC7_BLOCK.size,
    b"END ": 0,
}
_AFTER_CORE = (b"XOAM", b"MBC ", b"RTC ", b"HUC3", b"MBC7", b"END ")
_MAX_MAPPER_WRITES = 1024


class Execution(IntEnum):
    RUNNING = 0
    HALTED = 1
    STOPPED = 2


class Registers(NamedTuple):
    pc: int
    af: int
    bc: int
    de: int
    hl: int
    sp: int
    ime: int
    ie: int
    execution: int


class Buffers(NamedTuple):
    wram: bytes
    vram: bytes
    cartridge_ram: bytes
    oam: bytes
    hram: bytes
    bg_palettes: bytes
    object_palettes: bytes


@dataclass(frozen=True)
class Bess:
    emulator: str
    identity: bytes | None  # see `rom_identity`
    model: bytes  # family, model, revision and a space, such as b"GDB "
    registers: Registers
    io: bytes  # $FF00 to $FF7F
    buffers: Buffers
    extra_oam: bytes | None  # $FEA0 to $FEFF
    mapper_writes: tuple[tuple[int, int], ...]
    clock: AnyClock | None
    mbc7: bytes | None = None


def rom_identity(rom: bytes) -> bytes:
    """The title and the global checksum."""
    return rom[TITLE_ADDRESS:][:16] + rom[GLOBAL_CHECKSUM_ADDRESS:][:2]


def encode_bess(bess: Bess) -> bytes:
    places, offset = [], 0
    for buffer in bess.buffers:
        places += [len(buffer), offset]
        offset += len(buffer)
    blocks = {
        b"NAME": bess.emulator.encode("ascii"),
        b"INFO": bess.identity,
        b"CORE": _CORE.pack(*_VERSION, bess.model, *bess.registers, bess.io, *places),
        b"XOAM": bess.extra_oam,
        b"MBC ": b"".join(_MAPPER_WRITE.pack(*write) for write in bess.mapper_writes) or None,
        b"HUC3" if isinstance(bess.clock, Huc3Clock) else b"RTC ": encode_clock(bess.clock)
        if bess.clock
        else None,
        b"MBC7": bess.mbc7,
        b"END ": b"",
    }
    parts = [
        _BLOCK_HEADER.pack(name, len(body)) + body
        for name, body in blocks.items()
        if body is not None
    ]
    return b"".join([*bess.buffers, *parts, _FOOTER.pack(offset, BESS_SIGNATURE)])


def parse_bess(data: bytes) -> Bess:
    blocks: dict[bytes, bytes] = {}
    for name, body in _blocks(data):
        if len(body) != _LENGTHS.get(name, len(body)):
            raise DamageError(f"its {name.decode().strip()} block has the wrong length")
        if name in _AFTER_CORE and b"CORE" not in blocks:
            raise DamageError(f"no CORE block comes before its {name.decode().strip()} block")
        if name == b"CORE" and name in blocks:
            raise DamageError("it has two CORE blocks")
        blocks[name] = body
    if len(blocks[b"CORE"]) < _CORE.size:
        raise DamageError("its CORE block is too short")
    major, _, model, *values = _CORE.unpack_from(blocks[b"CORE"])
    if major != _VERSION[0]:
        raise DamageError(f"it is of BESS version {major}, and only {_VERSION[0]} is known")
    if model[:1] not in (b"G", b"S", b"C"):
        raise DamageError(f"its model, {model.decode('latin-1')!r}, is unknown")
    registers, io, places = Registers(*values[:9]), values[9], values[10:]
    if registers.execution > max(Execution):
        raise DamageError(f"its CPU is in an unknown state, {registers.execution}")
    emulator = bytes(byte for byte in blocks.get(b"NAME", b"")[:64] if 0x20 <= byte < 0x7F)
    clock = blocks.get(b"RTC ") or blocks.get(b"HUC3")
    return Bess(
        emulator=emulator.decode(),
        identity=blocks.get(b"INFO"),
        model=model,
        registers=registers,
        io=io,
        buffers=Buffers(*(_buffer(data, *places[i : i + 2]) for i in range(0, len(places), 2))),
        extra_oam=blocks.get(b"XOAM"),
        mapper_writes=_mapper_writes(blocks.get(b"MBC ", b"")),
        clock=parse_clock(clock) if clock else None,
        mbc7=blocks.get(b"MBC7"),
    )


def _blocks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    end = len(data) - _FOOTER.size
    if end < 0 or not data.endswith(BESS_SIGNATURE):
        raise DamageError("it has no BESS footer")
    offset, name = _FOOTER.unpack_from(data, end)
    while name != b"END ":
        if offset + _BLOCK_HEADER.size > end:
            raise DamageError("its blocks run past the end of the file")
        name, length = _BLOCK_HEADER.unpack_from(data, offset)
        offset += _BLOCK_HEADER.size + length
        yield name, data[offset - length : offset]


def _buffer(data: bytes, size: int, offset: int) -> bytes:
    if size and offset + size > len(data):
        raise DamageError("one of its memory buffers lies outside the file")
    return data[offset : offset + size]


def _mapper_writes(block: bytes) -> tuple[tuple[int, int], ...]:
    count, rest = divmod(len(block), _MAPPER_WRITE.size)
    if rest or count > _MAX_MAPPER_WRITES:
        raise DamageError("its MBC block has the wrong length")
    writes = tuple(_MAPPER_WRITE.iter_unpack(block))
    for address, _ in writes:
        if not (address < 0x8000 or 0xA000 <= address < 0xC000):
            raise DamageError(f"its MBC block writes to ${address:04X}, outside the cartridge")
    return writes
