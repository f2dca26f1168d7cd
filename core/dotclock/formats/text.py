"""The one place that turns a user's text file into lines, however it was saved."""

import codecs
from typing import NamedTuple

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DOS_END_OF_FILE = "\x1a"
_SAMPLE = 4096


class Text(NamedTuple):
    lines: list[str]
    guessed: bool  # the bytes are not Unicode, and were read as Windows-1252


def decode_text(data: bytes) -> Text:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252, and split at LF, CRLF or CR."""
    guessed = False
    if encoding := evident_encoding(data):
        text = data.decode(encoding, errors="replace")
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            text, guessed = data.decode("cp1252", errors="replace"), True
    # Files joined end to end carry a byte-order mark in the middle.
    text = text.replace("\ufeff", "").rstrip(_DOS_END_OF_FILE + "\0")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return Text(text.split("\n"), guessed)


def is_text(data: bytes) -> bool:
    """Whether `data` reads as text rather than as a program."""
    text = "".join(decode_text(data[:_SAMPLE]).lines)
    if any(character < " " and character not in "\t\f\x1b" for character in text):
        return False
    return sum(character.isascii() for character in text) * 4 > len(text) or data.isspace()


def excerpt(text: str, length: int = 40) -> str:
    """A piece of a file, quoted and made safe to print in a message."""
    return repr(text if len(text) <= length else text[:length] + "...")


def evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 with no mark: every other byte of mostly ASCII text is zero.
    sample = data[:_SAMPLE]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) * 4 > len(sample) and min(even, odd) * 16 < len(sample):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
