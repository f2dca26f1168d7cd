"""Battery saves: the .sav layout that emulators share, and a file that never loses progress."""

import os
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from dotclock.errors import DotclockError
from dotclock.formats.files import (
    MIB,
    StrPath,
    find_ignoring_case,
    format_size,
    keep_copy,
    move_file,
    read_file,
    write_file,
)
from dotclock.formats.rom import MBC2_RAM_SIZE, Rom
from dotclock.formats.saves.clocks import (
    CLOCK_FOOTER_SIZE,
    FOOTER_SIZES,
    HUC3_FOOTER_SIZE,
    AnyClock,
    encode_clock,
    padded_footer_size,
    parse_clock,
    parse_rtc_file,
)
from dotclock.header import LOGO, LOGO_ADDRESS

MAX_FILE_SIZE = 2 * MIB
BACKUPS = (".bak", ".bak2", ".bak3")  # newest first
_OTHER_ENDINGS = (".srm", ".ram", ".eeprom")  # of RetroArch and Mesen, PyBoy and ares

_RAM_GRAIN = 256  # every RAM size is a multiple, so the remainder of a file's size is its footer
_PADDED_RAM_SIZES = (0x2000, 0x8000, 0x10000, 0x20000)
_PACKED_MBC2_SIZE = MBC2_RAM_SIZE // 2


class Save(NamedTuple):
    """What a cartridge's battery keeps."""

    ram: bytes  # `Rom.ram_size` long; on MBC2 only the low four bits of each byte count
    clock: AnyClock | None = None


def parse_save(data: bytes, rom: Rom) -> Save:
    """Any size is accepted: missing RAM reads $FF, and what the cartridge lacks is ignored."""
    body, footer, _ = _split(data, rom)
    if _is_packed(body, rom):
        body = bytes(byte >> shift for byte in body for shift in (0, 4))
    ram = body[: rom.ram_size].ljust(rom.ram_size, b"\xff")
    if rom.mapper == "mbc2":
        ram = bytes(cell | 0xF0 for cell in ram)  # as the CPU reads them
    return Save(ram, parse_clock(footer) if footer and rom.has_clock else None)


def encode_save(save: Save, rom: Rom, existing: bytes = b"") -> bytes:
    """A .sav in the layout of the `existing` one, keeping whatever that holds beyond `save`."""
    body, footer, padding = _split(existing, rom)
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
    return body + footer + padding


def _split(data: bytes, rom: Rom) -> tuple[bytes, bytes, bytes]:
    """The RAM, the clock's footer, and what a flash cartridge has padded that with."""
    huc3, size = rom.mapper == "huc3", len(data) % _RAM_GRAIN
    starts = (rom.ram_size, *(it for it in _PADDED_RAM_SIZES if it > rom.ram_size))
    fits = not rom.has_clock or len(data) - size in starts or padded_footer_size(data[-size:], huc3)
    if fits and size in ((HUC3_FOOTER_SIZE,) if huc3 else FOOTER_SIZES):
        return data[:-size], data[-size:], b""
    for start in starts if rom.has_clock else ():
        if found := padded_footer_size(data[start:], huc3):
            return data[:start], data[start : start + found], data[start + found :]
    return data, b"", b""


def _is_rom(data: bytes) -> bool:
    """Cartridge RAM can hold a copy of a header, but not the whole ROM that it declares."""
    return data.startswith(LOGO, LOGO_ADDRESS) and len(data) >= 0x8000 << data.ljust(0x150)[0x148]


def _modified(path: Path) -> float:
    with suppress(OSError):
        return os.path.getmtime(path)
    return 0


def _is_packed(body: bytes, rom: Rom) -> bool:
    return rom.mapper == "mbc2" and len(body) == _PACKED_MBC2_SIZE


class BatteryFile:
    """The .sav of one cartridge. Keep one for as long as the game is open.

    What it finds there goes to a backup before it is replaced. What another program writes there
    meanwhile gets a copy that no later backup pushes out.
    """

    def __init__(self, rom: Rom, path: StrPath | None = None) -> None:
        """With no `path`, the file is the one beside the ROM."""
        where = rom.beside(".sav") if path is None else Path(path)
        if where is None:
            raise DotclockError(f"{rom.name}: the ROM is not a file, so its save needs a path")
        self.rom, self._is_default = rom, path is None
        self.path = where.absolute()
        self.warnings: tuple[str, ...] = ()  # from the last `load`
        self._unreadable = False
        self._seen: bytes | None = None  # as last read or written
        self._backed_up = False

    def load(self) -> Save | None:
        """The save, or None if there is none yet. After a failure, `store` refuses to write."""
        self._unreadable = True
        path, data, warnings = self.path, self._read(self.path), list[str]()
        self._seen, self._backed_up = data, False
        others = [it for ending in _OTHER_ENDINGS * self._is_default for it in self._named(ending)]
        for other in sorted(others, key=_modified, reverse=True):
            if not data:
                path, data = other, self._read(other)
                if data:
                    told = f"the save is read from here, and written to {self.path.name}"
                    warnings.append(f"{other}: {told}")
            elif _modified(other) > _modified(path) and self._read(other) != data:
                told = f"this save is newer than {path.name}, which is the one used"
                warnings.append(f"{other}: {told}")
        if not data and self.rom.ram_size:
            empty = filter(os.path.lexists, (self.path, *others))
            warnings += [
                f"{it}: the file is empty, so the game starts with no save" for it in empty
            ]
        self._unreadable = False
        save = parse_save(data, self.rom) if data else None
        body = _split(data, self.rom)[0]
        if data and len(body) < self.rom.ram_size and not _is_packed(body, self.rom):
            warnings.append(
                f"{path}: the save holds {format_size(len(body))} of the cartridge's "
                f"{format_size(self.rom.ram_size)}; the rest reads $FF"
            )
        lacks_clock = self.rom.has_clock and not (save and save.clock)
        if lacks_clock and (
            clock := self._clock_elsewhere(path, body[self.rom.ram_size :], warnings)
        ):
            save = Save((save or parse_save(b"", self.rom)).ram, clock)
        self.warnings = tuple(warnings)
        return save

    def _clock_elsewhere(self, path: Path, excess: bytes, warnings: list[str]) -> AnyClock | None:
        """In a .rtc, or after the RAM in a .rtc's form. The .rtc is never written."""
        where, data = path, excess if set(excess) - {0x00, 0xFF} else b""
        if found := self._named(".rtc"):
            rtc = max(
                found, key=lambda rtc: (rtc.stem == path.stem != self.path.stem, _modified(rtc))
            )
            try:
                where, data = rtc, read_file(rtc, MAX_FILE_SIZE)
                warnings += (
                    [] if data else [f"{rtc}: the file is empty; the clock starts from zero"]
                )
            except DotclockError as error:
                warnings.append(str(error))
        clock = data and parse_rtc_file(data, int(_modified(where)), self.rom.mapper == "huc3")
        if data and not clock:
            warnings.append(
                f"{where}: {format_size(len(data))} may hold the cartridge's clock, in a form that "
                "dotclock does not know; the clock starts from zero"
            )
        return clock or None

    def _named(self, suffix: str) -> list[Path]:
        """The files with this ending. PyBoy adds it to the ROM's whole name."""
        paths = self.path.with_suffix(suffix), self.path.with_name(self.rom.name + suffix)
        return list(filter(None, map(find_ignoring_case, paths[: 1 + self._is_default])))

    def has_other_writer(self) -> bool:
        """Whether another program has put its own progress in the file since the last look."""
        return self._is_foreign(self._read(self.path))

    def _is_foreign(self, data: bytes) -> bool:
        if self._seen is None or not data:
            return False
        return parse_save(data, self.rom).ram != parse_save(self._seen, self.rom).ram

    def store(self, save: Save) -> tuple[str, ...]:
        """Write `save` atomically, and return warnings. After an error, the file is as it was."""
        if self._unreadable:
            raise DotclockError(
                f"{self.path}: not overwritten, because it could not be read; save elsewhere"
            )
        existing, copy = self._read(self.path), None
        data = encode_save(save, self.rom, existing)
        if len(data) > MAX_FILE_SIZE:
            raise DotclockError(f"{self.path}: it would pass {format_size(MAX_FILE_SIZE)}")
        if data != existing:
            if self._is_foreign(existing):
                copy = keep_copy(self.path, existing, "other")
            found = existing if self._seen is None else self._seen
            if found and not self._backed_up:
                self._back_up(found)
            write_file(self.path, data)
            self._backed_up = True
        self._seen = data
        told = f"{self.path}: another program had changed it; that save is kept as"
        return (f"{told} {copy.name}",) if copy else ()

    def _read(self, path: Path) -> bytes:
        data = read_file(path, MAX_FILE_SIZE) if os.path.lexists(path) else b""
        if _is_rom(data):
            raise DotclockError(f"{path}: this is a Game Boy ROM, not a save")
        return data

    def _back_up(self, data: bytes) -> None:
        backups = [self.path.with_name(self.path.name + suffix) for suffix in BACKUPS]
        with suppress(DotclockError):
            # A clock that has only run on is no new progress, and would crowd out real backups.
            if (
                _split(read_file(backups[0], MAX_FILE_SIZE), self.rom)[0]
                == _split(data, self.rom)[0]
            ):
                return
        for newer, older in reversed(list(pairwise(backups))):
            with suppress(OSError):
                move_file(newer, older)
        write_file(backups[0], data)
