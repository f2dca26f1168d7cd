"""Looking for bytes or text in memory."""

import re
from collections.abc import Sequence

from dotclock import DotclockError
from dotclock.inspection import Memory

_BYTES = re.compile(r"[0-9a-f]{2}|\?\?", re.IGNORECASE)
TIP = 'Bytes such as 3E 01, with ?? for any, or "text" in quotes. Enter finds the next.'


def find_all(
    memory: Memory, text: str, span: range, banks: Sequence[int | None]
) -> list[tuple[int | None, int]]:
    """The bank and the address of each match."""
    pattern = re.compile(b"(?=" + _pattern(text.strip()) + b")", re.DOTALL)
    return [
        (bank, span.start + found.start())
        for bank in banks
        for found in pattern.finditer(memory.read(span.start, len(span), bank))
    ]


def _pattern(text: str) -> bytes:
    if text.startswith('"') and text.strip('"'):
        return re.escape(text[1:].removesuffix('"').encode())
    digits = re.sub(r"[\s,$]|0x", "", text)
    if not digits or _BYTES.sub("", digits):
        raise DotclockError(f"{text!r} is not something to find. {TIP}")
    parts = _BYTES.findall(digits)
    return b"".join(b"." if part == "??" else re.escape(bytes.fromhex(part)) for part in parts)
