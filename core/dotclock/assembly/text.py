"""Cuts source text into lines, arguments and strings."""

import re

from dotclock.assembly.errors import Line, LineError

STRING = r'"(?:[^"\\]|\\.)*"'
_QUOTED = rf"{STRING}|'(?:[^'\\]|\\.)'"
_BEFORE_COMMENT = re.compile(rf"(?:{_QUOTED}|[^;])*")
_PUNCTUATION = re.compile(rf"{_QUOTED}|::|[(),]")
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t", "0": "\0"}


def read_lines(source: str, file: str) -> list[Line]:
    """The lines that hold code. One that ends in a backslash goes on in the next."""
    lines: list[Line] = []
    for number, text in enumerate(re.split(r"\r\n?|\n", source.removeprefix("\ufeff")), start=1):
        if ";" in text and (code := _BEFORE_COMMENT.match(text)):
            text = code[0]
        text = text.strip()
        if lines and lines[-1].text.endswith("\\"):
            lines[-1] = lines[-1]._replace(text=f"{lines[-1].text[:-1]} {text}".strip())
        elif text:
            lines.append(Line(text, file, number))
    return [line for line in lines if line.text]


def first_word(text: str) -> tuple[str, str]:
    """The first word of a statement, and the rest."""
    word, rest, *_ = *text.split(None, 1), "", ""
    return word, rest


def split(text: str, separator: str = ",") -> list[str]:
    """Cut at each separator that is outside quotes and parentheses. One may trail."""
    parts = []
    start = depth = 0
    for match in _PUNCTUATION.finditer(text):
        depth += (match[0] == "(") - (match[0] == ")")
        if match[0] == separator and depth == 0:
            parts.append(text[start : match.start()].strip())
            start = match.end()
    if last := text[start:].strip():
        parts.append(last)
    return parts


def is_string(text: str) -> bool:
    return text.startswith('"') and re.fullmatch(STRING, text) is not None


def string(text: str) -> str:
    """What a string literal stands for."""
    if not is_string(text):
        raise LineError(f"expected a string in double quotes, not {text or 'nothing'}")
    return re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[1]), text[1:-1])


def string_bytes(text: str) -> bytes:
    return string(text).encode(errors="replace")
