"""ROM images with a chosen header, and ways to damage a file."""

import io
import random
import zipfile

from dotclock.header import LOGO, global_checksum, header_checksum


def make_rom(size=0x8000, *, cartridge=0x00, ram=0, size_code=None, title=b"TEST", patch=None):
    """A valid ROM that loops for ever. Each bank ends with its number."""
    rom = bytearray(size)
    for bank in range(size // 0x4000):
        rom[bank * 0x4000 + 0x3FFE : bank * 0x4000 + 0x4000] = bank.to_bytes(2, "little")
    rom[0x100:0x102] = b"\x18\xfe"
    rom[0x104:0x134] = LOGO
    rom[0x134 : 0x134 + len(title)] = title
    code = max(size.bit_length() - 16, 0) if size_code is None else size_code
    rom[0x147:0x14A] = [cartridge, code, ram]
    for address, data in (patch or {}).items():
        rom[address : address + len(data)] = data
    rom[0x14D] = header_checksum(rom)
    rom[0x14E:0x150] = global_checksum(rom).to_bytes(2)
    return bytes(rom)


def make_zip(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return buffer.getvalue()


def damaged_copies(data, count, seed=0):
    """`count` copies of `data`, each cut, spliced or overwritten in a few places."""
    rng = random.Random(seed)
    for _ in range(count):
        copy = bytearray(data)
        for _ in range(rng.randint(1, 4)):
            # Headers and footers hold most of a format's structure.
            near = rng.randrange(min(len(copy), 0x200) + 1)
            at = rng.choice([near, len(copy) - near, rng.randrange(len(copy) + 1)])
            length = rng.choice([1, 1, 2, 4, 30])
            match rng.randrange(8):
                case 0:
                    del copy[at:]
                case 1:
                    del copy[at : at + length]
                case 2:
                    copy[at:at] = rng.randbytes(length)
                case 3:
                    copy[at : at + length] = rng.choice([b"\0", b"\xff", b"9"]) * length
                case _:
                    copy[at : at + length] = rng.randbytes(length)
        yield bytes(copy)
