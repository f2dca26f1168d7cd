"""One line of the Registers view."""

from collections.abc import Iterable
from typing import NamedTuple

from dotclock.inspection import BitField


class Row(NamedTuple):
    id: str
    kind: str  # "register", "bit", "heading" or "counter"
    name: str
    value: str
    note: str
    tip: str
    address: int | None = None


Groups = list[list[Row]]  # the rows of each stay together in a column


def heading(name: str, tip: str, value: str = "") -> Row:
    return Row(name, "heading", name, value, "", tip)


def counter(name: str, value: object, tip: str) -> Row:
    return Row(name, "counter", name, str(value), "", tip)


def register_tip(address: int, text: str, fields: Iterable[BitField]) -> str:
    bits = "".join(f"\n{field.bits}  {field.name}: {field.meaning}" for field in fields)
    return f"${address:04X}. {text}{bits}"
