"""Checked access to JSON that came from a file, where any value may be of any type."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from dotclock.errors import DotclockError
from dotclock.formats.files import StrPath
from dotclock.formats.text import excerpt

T = TypeVar("T")

_TYPE_NAMES = {int: "a whole number", bool: "true or false", str: "text", list: "a list"}
# The largest session, if it is all button presses, stays just below both.
_MOST_RECORDS, _MOST_VALUES = 1_150_000, 5_750_000


class DamageError(DotclockError):
    """A value is missing or impossible. Whoever knows the file's name adds it to the message."""


@contextmanager
def reporting_damage(path: StrPath) -> Iterator[None]:
    try:
        yield
    except DamageError as error:
        raise DotclockError(f"{path}: the file is damaged or cannot be used: {error}") from None


def parse_json(text: bytes) -> dict[str, Any]:
    if not text or text.isspace():
        raise DamageError("the file is empty")
    if has_too_many_values(text):
        raise DamageError("it holds more values than any file of dotclock's")
    try:
        return expect(json.loads(text), dict, "the document")
    except (ValueError, RecursionError) as error:
        raise DamageError(f"it is not valid JSON ({error})") from None


def has_too_many_values(text: bytes) -> bool:
    """Each takes up to thirty times its text in memory, so they are counted before parsing."""
    records = text.count(b"{") + text.count(b"[")
    return records > _MOST_RECORDS or text.count(b",") > _MOST_VALUES


def expect(value: object, kind: type[T], where: str) -> T:
    """`value`, if it is exactly of this type: true is no number here."""
    if type(value) is not kind:
        problem = "is missing" if value is None else f"is not {_TYPE_NAMES.get(kind, 'a record')}"
        raise DamageError(f"{where} {problem}")
    return value


def expect_integer(value: object, low: int, high: int, where: str) -> int:
    number = expect(value, int, where)
    if not low <= number <= high:
        raise DamageError(f"{where} is {str(number)[:24]}, outside {low} to {high}")
    return number


def expect_choice(value: object, choices: tuple[str, ...], where: str) -> str:
    text = expect(value, str, where)
    if text not in choices:
        raise DamageError(f"{where} is {excerpt(text)}, not one of {', '.join(choices)}")
    return text


def expect_bytes(value: object, where: str) -> bytes:
    try:
        return bytes.fromhex(expect(value, str, where))
    except ValueError:
        raise DamageError(f"{where} is not hexadecimal") from None
