"""Loading a ROM as people really have it: packed, cut short, overdumped or mislabelled."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import Self

from dotclock.errors import DotclockError
from dotclock.formats.files import KIB, StrPath, find_ignoring_case, format_size, read_file
from dotclock.formats.rom.archive import (
    MAX_ARCHIVE_SIZE,
    ROM_SUFFIXES,
    Unpacked,
    check_size,
    unpack,
)
from dotclock.formats.rom.cartridge_type import (
    MMM01_TYPES,
    ROM_SIZE_ADDRESS,
    TYPE_ADDRESS,
    CartridgeType,
    Mapper,
    booting_part,
    chosen_type,
    fitted,
    read_cartridge_type,
)
from dotclock.formats.rom.foreign import identify_foreign
from dotclock.formats.rom.gbx import read_footer, split_footer
from dotclock.formats.rom.patches import apply_patch, patches_in
from dotclock.formats.rom.rom_edits import RomEdit, edited
from dotclock.header import (
    GLOBAL_CHECKSUM_ADDRESS,
    HEADER_CHECKSUM_ADDRESS,
    LOGO,
    LOGO_ADDRESS,
    global_checksum,
    header_checksum,
)

TITLE_ADDRESS = 0x0134
_CGB_FLAG_ADDRESS, _SGB_FLAG_ADDRESS, _LICENSEE_ADDRESS = 0x0143, 0x0146, 0x014B
_SMALLEST_FILE = HEADER_CHECKSUM_ADDRESS + 1  # all that the boot ROM looks at
_SMALLEST_ROM = 32 * KIB
_LARGEST_SIZE_CODE = 8
_COPIER_HEADER_SIZE = 512
_POCKET_LOGO = b"\x01\x10\xce\xef"  # its start
_LOGO_TOP_HALF = LOGO[: len(LOGO) // 2]


@dataclass(frozen=True)
class Rom:
    """A cartridge: its bytes, and the hardware that is on its board."""

    data: bytes = field(repr=False)  # a power of two long, and at least 32 KiB
    name: str  # the file's name, or the member's inside a .zip
    path: Path | None  # absolute; None for a ROM given as bytes
    member: str | None  # which file of a .zip with several ROMs
    title: str
    mapper: Mapper
    ram_size: int  # MBC2: 512, a byte for each four-bit cell
    has_battery: bool
    has_clock: bool
    has_rumble: bool
    cgb: bool  # the header asks for colour
    sha1: str  # of `unedited`, so every packing of one cartridge has the same
    warnings: tuple[str, ...]
    original: bytes = field(repr=False)  # the file, unpacked: what a patch goes on
    size: int  # of the file with its patches
    unedited: bytes = field(repr=False)  # `data` without the `edits`
    patches: tuple[Path, ...] = ()  # absolute, in the order in which they were applied
    zipped_patches: tuple[Path, ...] = ()  # those that share its archive
    edits: tuple[RomEdit, ...] = ()
    footer: bytes = field(default=b"", repr=False)  # of a GBX file
    chosen_mapper: str | None = None  # what the user asked for in place of the file's
    archive: tuple[bytes, str] | None = field(default=None, repr=False)  # with its name in there

    @property
    def board(self) -> CartridgeType:
        parts = self.has_battery, self.has_clock, self.has_rumble
        return CartridgeType(self.mapper, self.ram_size, *parts)

    def with_edits(self, edits: Sequence[RomEdit]) -> Self:
        """These take the place of any that it has."""
        data = edited(self.unedited, edits)
        return replace(self, data=data, title=_title(booting_part(data)), edits=tuple(edits))

    def refusals(self, *, cgb: bool = False) -> tuple[str, ...]:
        """Why the boot ROM of a DMG, or of a CGB, would lock up; empty if it would not."""
        return _refusals(booting_part(self.data), cgb)

    def beside(self, suffix: str) -> Path | None:
        """Where the companion file with this ending (".sav", ".sym") is, or belongs."""
        if self.path is None:
            return None
        name = Path(self.name if self.member else self.path.name)
        if name.suffix.lower() == ".gz" and Path(name.stem).suffix.lower() in ROM_SUFFIXES:
            name = Path(name.stem)
        path = self.path.with_name(name.stem + suffix)
        return find_ignoring_case(path) or path


def load_rom(
    source: StrPath | bytes | bytearray | memoryview,
    member: str | None = None,
    patch: StrPath | Sequence[StrPath] | None = None,
    mapper: str | None = None,
) -> Rom:
    """Load a ROM or an archive, in which `member` chooses among several ROMs."""
    if isinstance(source, bytes | bytearray | memoryview):
        path, label, packed = None, "ROM", bytes(source)
    else:
        path, label = Path(source).absolute(), str(source)
        packed = read_file(source, MAX_ARCHIVE_SIZE)
    file = unpack(packed, label, member)
    name = _name(file, path)
    if file.member is not None:
        label = f"{label} ({name})"

    warnings: list[str] = []
    data, footer = split_footer(file.data, label)
    data = original = _without_copier_header(data, warnings)
    check_size(len(data), label)
    _check_is_rom(data, label)
    patches = [Path(patch)] if isinstance(patch, str | os.PathLike) else [*map(Path, patch or ())]
    for each in patches:
        data, label = apply_patch(each, data), f"{label} with {each.name}"
        _check_is_rom(data, label)
    remarks, size = [], len(data)
    mapper = None if mapper is None else "".join(mapper.lower().split())
    if footer:  # the header's sizes, type and checksum need not be true
        data = data.ljust(_padded_size(data), b"\xff")
    elif (mapper or "mmm01").startswith("mmm01") and (menu := _mmm01_menu(data)):
        games = data.removesuffix(menu) if data.endswith(menu) else data[len(menu) :]
        data = games.ljust(_padded_size(data) - len(menu), b"\xff") + menu
        size = len(data)
    else:
        data = _without_overdump(data, warnings)
        warnings += _size_warnings(data)
        remarks = _global_checksum_warnings(data)
        data = data.ljust(_padded_size(data), b"\xff")
    header = booting_part(data)
    if header[_SGB_FLAG_ADDRESS] == 3 and header[_LICENSEE_ADDRESS] == 0x33:
        remarks.append("Its Super Game Boy border and colours are not shown.")
    zipped = tuple(path / inner for inner in patches_in(packed, label)) if path else ()
    if zipped and not patches:
        remarks.append(f"Its archive also holds a patch, which is not applied: {zipped[0]}")
    board = _board(data, footer, mapper, label, warnings)
    return Rom(
        data=data,
        name=name,
        path=path,
        member=None if file.alone else file.member,
        title=_title(header),
        mapper=board.mapper,
        ram_size=board.ram_size,
        has_battery=board.has_battery,
        has_clock=board.has_clock,
        has_rumble=board.has_rumble,
        cgb=bool(header[_CGB_FLAG_ADDRESS] & 0x80),
        sha1=hashlib.sha1(data, usedforsecurity=False).hexdigest(),
        warnings=(*_refusals(header, cgb=False), *warnings, *remarks),
        original=original,
        size=size,
        unedited=data,
        patches=tuple(each.absolute() for each in patches),
        zipped_patches=zipped,
        footer=footer,
        chosen_mapper=mapper,
        archive=None if file.member is None else (packed, file.member),
    )


def _board(
    data: bytes, footer: bytes, choice: str | None, label: str, warnings: list[str]
) -> CartridgeType:
    """The user's choice goes before a footer, and that before the header."""
    described = read_footer(footer, label, choice is not None) if footer else None
    if board := described if choice is None else chosen_type(choice, data, described):
        return fitted(board, data, warnings)
    try:
        return read_cartridge_type(data, label, warnings)
    except DotclockError as error:
        if data.startswith(_LOGO_TOP_HALF, LOGO_ADDRESS):
            raise
        raise DotclockError(f"{error}. It has no logo, and may be no Game Boy ROM at all") from None


def _padded_size(data: bytes) -> int:
    return max(_SMALLEST_ROM, 1 << (len(data) - 1).bit_length())


def _mmm01_menu(data: bytes) -> bytes:
    """On the board it comes last, but some dumps have it first."""
    if len(menu := booting_part(data)) < len(data):
        return menu
    is_menu = data[TYPE_ADDRESS] in MMM01_TYPES and data.startswith(LOGO, LOGO_ADDRESS)
    return data[:_SMALLEST_ROM] * (is_menu and len(data) > _SMALLEST_ROM)


def _name(file: Unpacked, path: Path | None) -> str:
    if file.member is not None:
        name = PurePosixPath(file.member.replace("\\", "/")).name
        # The name becomes part of a save's path, on any system.
        return "".join(c if c.isprintable() and c not in ':*?"<>|' else "_" for c in name)
    return path.name if path else "ROM"


def _check_is_rom(data: bytes, label: str) -> None:
    if not data:
        raise DotclockError(f"{label}: the file is empty")
    if data.startswith(_POCKET_LOGO, LOGO_ADDRESS):
        raise DotclockError(
            f"{label}: this is an Analogue Pocket build (.pocket), whose LCD registers are not a "
            "Game Boy's. Open the .gb build instead."
        )
    if not booting_part(data).startswith(_LOGO_TOP_HALF, LOGO_ADDRESS) and (
        kind := identify_foreign(data)
    ):
        raise DotclockError(f"{label}: this is {kind}, not a Game Boy ROM")
    if len(data) < _SMALLEST_FILE:
        raise DotclockError(
            f"{label}: too short for a Game Boy ROM: {format_size(len(data))}, "
            f"where the header alone takes {_SMALLEST_FILE}"
        )


def _without_copier_header(data: bytes, warnings: list[str]) -> bytes:
    shifted = data.startswith(LOGO, LOGO_ADDRESS + _COPIER_HEADER_SIZE)
    if not shifted or data.startswith(LOGO, LOGO_ADDRESS) or len(data) % KIB != _COPIER_HEADER_SIZE:
        return data
    warnings.append(
        "The file starts with a copier's 512-byte header, which is skipped. "
        "Real hardware would not boot it as it is."
    )
    return data[_COPIER_HEADER_SIZE:]


def _declared_size(data: bytes) -> int | None:
    code = data[ROM_SIZE_ADDRESS]
    return _SMALLEST_ROM << code if code <= _LARGEST_SIZE_CODE else None


def _without_overdump(data: bytes, warnings: list[str]) -> bytes:
    """Drop what follows the declared size, if it only repeats the ROM or is blank."""
    size = _declared_size(data)
    if size is None or len(data) <= size:
        return data
    rom, excess = data[:size], data[size:]
    repeats = (rom * (len(data) // size)).startswith(excess)
    if not repeats and excess.strip(b"\0") and excess.strip(b"\xff"):
        return data
    warnings.append(
        f"The file is an overdump: the {format_size(len(excess))} after the header's size of "
        f"{format_size(size)} hold nothing new and are left out. Real hardware would run it."
    )
    return rom


def _size_warnings(data: bytes) -> list[str]:
    size = _declared_size(data)
    if len(data) == size:
        return []
    if len(data) < _SMALLEST_ROM:
        return [
            f"The file is only {format_size(len(data))}; it is padded to 32 KiB with $FF, "
            "as real hardware would read it from an erased flash chip."
        ]
    claim = format_size(size) if size else f"an unknown code, ${data[ROM_SIZE_ADDRESS]:02X}"
    return [
        f"The file is {format_size(len(data))} but the header's ROM size is {claim}; the file is "
        "trusted. Real hardware ignores the size code too."
    ]


def _global_checksum_warnings(data: bytes) -> list[str]:
    stored = data[GLOBAL_CHECKSUM_ADDRESS : GLOBAL_CHECKSUM_ADDRESS + 2]
    if len(stored) < 2 or int.from_bytes(stored) == (actual := global_checksum(data)):
        return []
    return [
        f"The global checksum is ${stored.hex().upper()} and should be ${actual:04X}. "
        "Real hardware does not check it."
    ]


def _refusals(data: bytes, cgb: bool) -> tuple[str, ...]:
    reasons = []
    if not data.startswith(_LOGO_TOP_HALF, LOGO_ADDRESS):
        reasons.append("The header's logo is wrong. Real hardware would lock up at boot.")
    elif not cgb and not data.startswith(LOGO, LOGO_ADDRESS):
        reasons.append(
            "The lower half of the header's logo is wrong. On real hardware a DMG would lock up "
            "at boot; a CGB checks only the upper half."
        )
    stored, actual = data[HEADER_CHECKSUM_ADDRESS], header_checksum(data)
    if stored != actual:
        reasons.append(
            f"The header checksum is ${stored:02X} and should be ${actual:02X}. "
            "Real hardware would lock up at boot."
        )
    return tuple(reasons)


def _title(data: bytes) -> str:
    title = data[TITLE_ADDRESS : _CGB_FLAG_ADDRESS + 1].split(b"\0")[0]
    return "".join(chr(byte) for byte in title if 0x20 <= byte < 0x7F).strip()
