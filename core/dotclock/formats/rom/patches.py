"""IPS, BPS and UPS patches, applied in memory. `hack.zip/a.ips` names one in an archive."""

import os
import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np

from dotclock.errors import DotclockError
from dotclock.formats.files import StrPath, format_size, read_file
from dotclock.formats.rom.archive import MAX_ARCHIVE_SIZE, MAX_ROM_SIZE, members, unpack
from dotclock.formats.rom.foreign import identify_foreign
from dotclock.formats.text import excerpt

PATCH_SUFFIXES = (".ips", ".bps", ".ups")
_CHECKSUMS = 12  # bytes at the end: of the ROM, of the result and of the patch


class _PatchError(Exception):
    pass


class _Reader:
    def __init__(self, data: bytes, at: int) -> None:
        self._data, self._at = data, at

    @property
    def left(self) -> int:
        return len(self._data) - self._at

    def take(self, count: int) -> bytes:
        if count > self.left:
            raise _PatchError("the patch is cut short")
        self._at += count
        return self._data[self._at - count : self._at]

    def up_to_zero(self) -> bytes:
        end = self._data.find(0, self._at)
        return self.take(self.left + 1 if end < 0 else end + 1 - self._at)

    def number(self) -> int:
        """Seven bits a byte, the lowest first. The top bit marks the last."""
        value = 0
        for shift in range(0, 63, 7):
            byte = self.take(1)[0]
            value += (byte & 0x7F) + bool(shift) << shift
            if byte & 0x80:
                return value
        raise _PatchError("the patch is damaged: a number has no end")

    def offset(self) -> int:
        number = self.number()
        return -(number >> 1) if number & 1 else number >> 1


def patches_in(archive: bytes, source: str) -> list[str]:
    """Their names. Of one patch in several formats, the one whose checksums guard it best."""
    names = [name for name in members(archive, source) if name.lower().endswith(PATCH_SUFFIXES)]
    names.sort(key=lambda name: (name.lower().endswith(".ips"), name), reverse=True)
    return sorted({name[:-4]: name for name in names}.values())


def patch_file(path: StrPath) -> Path:
    """The file on the disk: the patch itself, or the archive that it is in."""
    return next((parent for parent in Path(path).parents if os.path.isfile(parent)), Path(path))


def _read_patch(path: StrPath) -> bytes:
    file = patch_file(path)
    data = read_file(file, MAX_ARCHIVE_SIZE)
    if file != Path(path):
        wanted = Path(path).relative_to(file).as_posix()
        names = {Path(name).as_posix(): name for name in members(data, str(file))}
        return unpack(data, str(file), names.get(wanted, wanted)).data
    if not members(data, str(path)):
        return data
    found = patches_in(data, str(path))
    if not found:
        raise DotclockError(f"{path}: the archive holds no IPS, BPS or UPS patch")
    if len(found) > 1:
        listing = "".join(f"\n  {excerpt(str(file / name), 400)}" for name in found)
        raise DotclockError(f"{path}: the archive holds several patches; name one of:{listing}")
    return unpack(data, str(path), found[0]).data


def apply_patch(path: StrPath, rom: bytes) -> bytes:
    patch = _read_patch(path)
    try:
        if patch.startswith(b"PATCH"):
            return _apply_ips(_Reader(patch, 5), bytearray(rom))
        if patch.startswith((b"BPS1", b"UPS1")):
            return _apply_checked(patch, rom, _apply_bps if patch[:1] == b"B" else _apply_ups)
    except _PatchError as error:
        raise DotclockError(f"{path}: {error}") from None
    kind = identify_foreign(patch) if patch else "an empty file"
    raise DotclockError(
        f"{path}: this is {f'{kind}, ' if kind else ''}not an IPS, BPS or UPS patch"
    )


def _check_size(size: int) -> int:
    if size > MAX_ROM_SIZE:
        raise _PatchError(f"the patch makes a ROM of more than {format_size(MAX_ROM_SIZE)}")
    return size


def _apply_ips(patch: _Reader, rom: bytearray) -> bytes:
    """An offset can be spelt "EOF" too, so that ends the patch only where no record fits."""
    while (place := patch.take(3)) != b"EOF" or patch.left > 3:
        start, size = int.from_bytes(place), int.from_bytes(patch.take(2))
        data = patch.take(size) if size else int.from_bytes(patch.take(2)) * patch.take(1)
        rom += bytes(max(_check_size(start + len(data)) - len(rom), 0))
        rom[start : start + len(data)] = data
    return bytes(rom[: int.from_bytes(patch.take(3))] if patch.left == 3 else rom)


def _apply_checked(
    patch: bytes, rom: bytes, apply: Callable[[_Reader, bytes, int], bytes]
) -> bytes:
    source, result, own = np.frombuffer(patch.rjust(_CHECKSUMS)[-_CHECKSUMS:], "<u4").tolist()
    if zlib.crc32(patch[:-4]) != own:
        raise _PatchError("the patch is damaged or cut short: its own checksum is wrong")
    if (ours := zlib.crc32(rom)) != source:
        if ours == result:
            raise _PatchError("the ROM has this patch already")
        raise _PatchError(
            f"the patch is for another ROM: one with the checksum (CRC-32) {source:08X}, "
            f"where this has {ours:08X}"
        )
    reader = _Reader(patch[:-_CHECKSUMS], 4)
    reader.number()
    patched = apply(reader, rom, _check_size(reader.number()))
    if zlib.crc32(patched) != result:
        raise _PatchError("the patch is damaged: its result has the wrong checksum")
    return patched


def _apply_ups(patch: _Reader, rom: bytes, size: int) -> bytes:
    result, at = np.frombuffer(rom[:size].ljust(size, b"\0"), np.uint8).copy(), 0
    while patch.left:
        at += patch.number()
        changes = patch.up_to_zero()
        result[at : at + len(changes)] ^= np.frombuffer(changes[: max(size - at, 0)], np.uint8)
        at = min(at + len(changes), size)
    return result.tobytes()


def _apply_bps(patch: _Reader, rom: bytes, size: int) -> bytes:
    patch.take(patch.number())  # a description
    result, places = bytearray(), [0, 0]  # where the last copy from each of the two ended
    while patch.left:
        length, action = divmod(patch.number(), 4)
        if len(result) + (length := length + 1) > size:
            raise _PatchError("the patch is damaged: it writes beyond its result")
        if action < 2:
            result += patch.take(length) if action else rom[len(result) : len(result) + length]
            continue
        start = places[action - 2] + patch.offset()
        piece = (rom if action == 2 else result)[max(start, 0) : max(start, 0) + length]
        if not piece:
            raise _PatchError("the patch is damaged: it copies from beyond the ROM")
        result += (piece * -(-length // len(piece)))[:length]  # a copy may overtake its start
        places[action - 2] = start + length
    return bytes(result)
