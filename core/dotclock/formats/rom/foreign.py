"""Telling a user what a file is, when it is not the Game Boy ROM they took it for."""

from dotclock.formats.text import decode_text, is_text

_SIGNATURES = (
    (0, b"NES\x1a", "an NES ROM"),
    (0, b"FDS\x1a", "an NES disk image"),
    (0x04, b"\x24\xff\xae\x51\x69\x9a", "a Game Boy Advance (GBA) ROM"),
    (0xC0, b"\x24\xff\xae\x51\x69\x9a", "a Nintendo DS ROM"),
    (0, b"\x80\x37\x12\x40", "a Nintendo 64 ROM"),
    (0x100, b"SEGA", "a Mega Drive ROM"),
    (0x7FF0, b"TMR SEGA", "a Master System or Game Gear ROM"),
    (0, b"GBS\x01", "a GBS music file"),
    (0, b"RGB9", "an RGBDS object file, which has yet to be linked"),
    (0, b"PATCH", "an IPS patch"),
    (0, b"BPS1", "a BPS patch"),
    (0, b"UPS1", "a UPS patch"),
    (0, b"7z\xbc\xaf\x27\x1c", "an archive inside an archive"),
    (0, b"Rar!\x1a\x07", "a RAR archive, which has to be unpacked first"),
    (0, b"\xfd7zXZ\0", "an xz archive, which has to be unpacked first"),
    (0x101, b"ustar", "a tar archive, which has to be unpacked first"),
    (0, b"PK\x03\x04", "an archive inside an archive"),
    (0, b"\x1f\x8b\x08", "an archive inside an archive"),
    (0, b"\x89PNG", "a PNG picture"),
    (0, b"\xff\xd8\xff", "a JPEG picture"),
    (0, b"GIF8", "a GIF picture"),
    (0, b"%PDF", "a PDF document"),
    (0, b"\x7fELF", "an ELF program"),
    (0, b"version https://git-lfs", "a Git LFS pointer (text; `git lfs pull` fetches the file)"),
)


def identify_foreign(data: bytes) -> str | None:
    """What `data` is, if it is recognisably something other than a Game Boy ROM."""
    for offset, signature, description in _SIGNATURES:
        if data.startswith(signature, offset):
            return description
    # GBA homebrew often lacks the logo, but has the ARM branch and the header's fixed byte.
    if data[3:4] == b"\xea" and data[0xB2:0xB4] == b"\x96\x00":
        return "a Game Boy Advance (GBA) ROM"
    if not is_text(data):
        return None
    start = " ".join(decode_text(data[:1024]).lines).lower()
    if any(tag in start for tag in ("<!doctype html", "<html", "<head", "<body")):
        return "a web page (HTML text; the download may have failed)"
    return "a text file"
