"""Battery saves: the .sav layout that emulators share, and a file that never loses progress."""

import os
import struct
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from dotclock.errors import DotclockError
from dotclock.formats.files import MIB, StrPath, format_size, read_file, write_file
from dotclock.formats.rom import MBC2_RAM_SIZE, Rom

MAX_FILE_SIZE = 2 * MIB
BACKUPS = (".bak", ".bak2", ".bak3")  # newest first

CLOCK_FOOTER_SIZE = 48
_FOOTERS = {CLOCK_FOOTER_SIZE: struct.Struct("<10IQ"), 44: struct.Struct("<10II")}
_RAM_GRAIN = 256  # every RAM size is a multiple, so the remainder of a file's size is its footer
_CLOCK_MASKS = (0x3F, 0x3F, 0x1F, 0xFF, 0xC1)
_DAY_BIT_8, _HALTED, _DAY_CARRY = 0x01, 0x40, 0x80
_PACKED_MBC2_SIZE = MBC2_RAM_SIZE // 2


class ClockRegisters(NamedTuple):
    """MBC3's registers $08 to $0C."""

    seconds: int = 0
    minutes: int = 0
    hours: int = 0
    days: int = 0
    control: int = 0  # bit 0: bit 8 of the days; bit 6: halted; bit 7: the days overflowed


class Clock(NamedTuple):
    live: ClockRegisters
    latched: ClockRegisters
    timestamp: int  # Unix time at which `live` held

    def at(self, timestamp: int) -> "Clock":
        """The clock as its battery would have kept it running until `timestamp`."""
        seconds, minutes, hours, days, control = self.live
        if control & _HALTED or not 0 < self.timestamp < timestamp:
            return self._replace(timestamp=timestamp)
        carry, seconds = divmod(seconds + timestamp - self.timestamp, 60)
        carry, minutes = divmod(minutes + carry, 60)
        carry, hours = divmod(hours + carry, 24)
        carry, days = divmod((control & _DAY_BIT_8) * 256 + days + carry, 512)
        control = control & _DAY_CARRY | (_DAY_CARRY if carry else 0) | days >> 8
        live = ClockRegisters(seconds, minutes, hours, days & 0xFF, control)
        return Clock(live, self.latched, timestamp)


class Save(NamedTuple):
    """What a cartridge's battery keeps."""

    ram: bytes  # `Rom.ram_size` long; on MBC2 only the low four bits of each byte count
    clock: Clock | None = None


def parse_clock(footer: bytes) -> Clock:
    """A footer of 44 or 48 bytes."""
    *words, timestamp = _FOOTERS[len(footer)].unpack(footer)
    values = [word & mask for word, mask in zip(words, _CLOCK_MASKS * 2, strict=True)]
    return Clock(ClockRegisters(*values[:5]), ClockRegisters(*values[5:]), timestamp)


def encode_clock(clock: Clock, size: int = CLOCK_FOOTER_SIZE) -> bytes:
    timestamp = clock.timestamp % (1 << 8 * (size - 40))
    return _FOOTERS[size].pack(*clock.live, *clock.latched, timestamp)


def parse_save(data: bytes, rom: Rom) -> Save:
    """Any size is accepted: missing RAM reads $FF, and what the cartridge lacks is ignored."""
    body, footer = _split(data)
    if _is_packed(body, rom):
        body = bytes(byte >> shift for byte in body for shift in (0, 4))
    ram = body[: rom.ram_size].ljust(rom.ram_size, b"\xff")
    if rom.mapper == "mbc2":
        ram = bytes(cell | 0xF0 for cell in ram)  # as the CPU reads them
    return Save(ram, parse_clock(footer) if footer and rom.has_clock else None)


def encode_save(save: Save, rom: Rom, existing: bytes = b"") -> bytes:
    """A .sav in the layout of the `existing` one, keeping whatever that holds beyond `save`."""
    body, footer = _split(existing)
    ram = save.ram
    if _is_packed(body, rom):
        pairs = zip(ram[0::2], ram[1::2], strict=True)
        ram = bytes(low & 0x0F | (high & 0x0F) << 4 for low, high in pairs)
    elif rom.mapper == "mbc2":
        ram = bytes(cell | 0xF0 for cell in ram)
    body = ram + body[len(ram) :]
    if save.clock is not None:
        body += b"\xff" * (-len(body) % _RAM_GRAIN)
        footer = encode_clock(save.clock, len(footer) or CLOCK_FOOTER_SIZE)
    return body + footer


def _split(data: bytes) -> tuple[bytes, bytes]:
    size = len(data) % _RAM_GRAIN
    return (data[:-size], data[-size:]) if size in _FOOTERS else (data, b"")


def _is_packed(body: bytes, rom: Rom) -> bool:
    return rom.mapper == "mbc2" and len(body) == _PACKED_MBC2_SIZE


class BatteryFile:
    """The .sav of one cartridge. Keep one for as long as the game is open.

    Contents that this object did not write itself are copied to a backup before they are replaced.
    """

    def __init__(self, rom: Rom, path: StrPath | None = None) -> None:
        """With no `path`, the file is the one beside the ROM."""
        where = rom.beside(".sav") if path is None else Path(path)
        if where is None:
            raise DotclockError(f"{rom.name}: the ROM is not a file, so its save needs a path")
        self.rom = rom
        self.path = where.absolute()
        self.warnings: tuple[str, ...] = ()  # from the last `load`
        self._unreadable = False
        self._written: bytes | None = None

    def load(self) -> Save | None:
        """The save, or None if there is none yet. After a failure, `store` refuses to write."""
        self._unreadable = True
        data = self._read()
        self._unreadable = False
        self.warnings = ()
        if not data:
            return None
        body, _ = _split(data)
        if len(body) < self.rom.ram_size and not _is_packed(body, self.rom):
            self.warnings = (
                f"{self.path}: the save holds {format_size(len(body))} of the cartridge's "
                f"{format_size(self.rom.ram_size)}; the rest reads $FF",
            )
        return parse_save(data, self.rom)

    def store(self, save: Save) -> None:
        """Write `save` atomically. After an error, the file is as it was."""
        if self._unreadable:
            raise DotclockError(
                f"{self.path}: not overwritten, because it could not be read; save elsewhere"
            )
        existing = self._read()
        data = encode_save(save, self.rom, existing)
        if data == existing:
            return
        if existing and existing != self._written:
            self._back_up(existing)
        write_file(self.path, data)
        self._written = data

    def _read(self) -> bytes:
        return read_file(self.path, MAX_FILE_SIZE) if os.path.lexists(self.path) else b""

    def _back_up(self, data: bytes) -> None:
        backups = [self.path.with_name(self.path.name + suffix) for suffix in BACKUPS]
        with suppress(DotclockError):
            # A clock that has only run on is no new progress, and would crowd out real backups.
            if _split(read_file(backups[0], MAX_FILE_SIZE))[0] == _split(data)[0]:
                return
        for newer, older in reversed(list(pairwise(backups))):
            with suppress(OSError):
                os.replace(newer, older)
        write_file(backups[0], data)
