"""Writing a changed ROM: whole, or as an IPS or BPS patch for the file that it was loaded from."""

import os
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from dotclock.errors import DotclockError
from dotclock.formats.files import StrPath, write_file
from dotclock.formats.rom.archive import ARCHIVE_SUFFIXES
from dotclock.formats.rom.cartridge_type import booting_part
from dotclock.formats.rom.patches import PATCH_SUFFIXES, patch_file
from dotclock.formats.rom.rom import Rom
from dotclock.header import HEADER_CHECKSUM_ADDRESS, HEADER_END, global_checksum, header_checksum

_IPS_END = b"EOF"
_LONGEST_IPS_RECORD = 0xFFFE  # which leaves room to start a byte early
_SOURCE_READ, _TARGET_READ = 0, 1  # two of BPS's four actions


def write_rom(path: StrPath, rom: Rom) -> None:
    if (suffix := Path(path).suffix.lower()) in (*PATCH_SUFFIXES, *ARCHIVE_SUFFIXES):
        raise DotclockError(f"{path}: this is written as a plain ROM, not as {suffix}")
    write_file(sparing_rom(path, rom), _mended(rom) + rom.footer)


def write_patch(path: StrPath, rom: Rom) -> None:
    """It holds the ROM's patches too, so it may take the place of the only one, but of no other."""
    encode = {".ips": _encode_ips, ".bps": _encode_bps}.get(Path(path).suffix.lower())
    if encode is None:
        raise DotclockError(f"{path}: a patch's name ends in .bps or .ips")
    if not rom.patches and rom.data == rom.unedited:
        raise DotclockError(f"{path}: not written, because nothing in the ROM has been changed")
    _check_is_no_input(path, rom.path, *(rom.patches if len(rom.patches) > 1 else ()))
    write_file(path, encode(rom.original, _mended(rom)))


def sparing_rom(path: StrPath, rom: Rom) -> StrPath:
    """`path`, unless writing it would destroy the ROM's file or one of its patches."""
    _check_is_no_input(path, rom.path, *map(patch_file, rom.patches))
    return path


def _check_is_no_input(path: StrPath, *inputs: Path | None) -> None:
    for file in filter(None, inputs):
        if os.path.exists(path) and os.path.exists(file) and file.samefile(path):
            raise DotclockError(
                f"{path}: not overwritten, because the open game is loaded from it. "
                "Choose another name."
            )


def _mended(rom: Rom) -> bytes:
    """With both checksums right. It is as long as its file, unless the padding was edited."""
    only_file = rom.data[rom.size :] == rom.unedited[rom.size :]
    data = bytearray(rom.data[: max(rom.size, HEADER_END)] if only_file else rom.data)
    start = len(data) - len(booting_part(bytes(data)))
    checksums = start + HEADER_CHECKSUM_ADDRESS
    data[checksums] = header_checksum(data[start:])
    data[checksums + 1 : checksums + 3] = global_checksum(data[start:]).to_bytes(2)
    return bytes(data)


def _differences(old: bytes, new: bytes) -> Iterator[tuple[int, int]]:
    """Where each stretch of changed or added bytes starts and stops.

    No unchanged byte is in one, so that two patches of neighbouring bytes can be stacked.
    """
    shared, differs = min(len(old), len(new)), np.ones(len(new), bool)
    differs[:shared] = np.frombuffer(old, np.uint8, shared) != np.frombuffer(new, np.uint8, shared)
    edges = np.flatnonzero(np.diff(differs, prepend=False, append=False)).tolist()
    return zip(edges[::2], edges[1::2], strict=True)


def _encode_ips(old: bytes, new: bytes) -> bytes:
    patch = bytearray(b"PATCH")
    for first, stop in _differences(old, new):
        for start in range(first, stop, _LONGEST_IPS_RECORD):
            end = min(start + _LONGEST_IPS_RECORD, stop)
            offset = start - 1 if start.to_bytes(3) == _IPS_END else start
            patch += offset.to_bytes(3) + (end - offset).to_bytes(2) + new[offset:end]
    return bytes(patch + _IPS_END + (len(new).to_bytes(3) if len(new) < len(old) else b""))


def _encode_bps(old: bytes, new: bytes) -> bytes:
    patch, done = bytearray(b"BPS1" + _number(len(old)) + _number(len(new)) + _number(0)), 0
    for start, stop in (*_differences(old, new), (len(new), len(new))):
        if done < start:
            patch += _number(start - done - 1 << 2 | _SOURCE_READ)
        if start < stop:
            patch += _number(stop - start - 1 << 2 | _TARGET_READ) + new[start:stop]
        done = stop
    for checked in (old, new, patch):
        patch += zlib.crc32(checked).to_bytes(4, "little")
    return bytes(patch)


def _number(value: int) -> bytes:
    rest, low = divmod(value, 0x80)
    return bytes([low]) + _number(rest - 1) if rest else bytes([low | 0x80])
