"""Assembles a few instructions for an address of a program that exists."""

from collections.abc import Mapping

from dotclock.assembly.errors import AssemblyError, LineError
from dotclock.assembly.expressions import Evaluator
from dotclock.assembly.instructions import MNEMONICS, encode, match_instruction
from dotclock.assembly.text import first_word, read_lines, split
from dotclock.assembly.values import constant, to_bytes
from dotclock.registers import register_address


class _Names:
    def __init__(self, values: Mapping[str, int], address: int) -> None:
        self._values, self.address = values, address

    def value(self, name: str) -> int:
        value = self.address if name == "@" else self._values.get(name, register_address(name))
        if value is None:
            raise LineError(f"{name} is not defined")
        return value

    def bank(self, name: str) -> int:
        raise LineError("give the bank as a number")

    def is_defined(self, name: str) -> bool:
        return name in self._values


def assemble_at(source: str, address: int, values: Mapping[str, int]) -> bytes:
    """Instructions and `db`, on lines or between `::`. `values` has the labels and constants."""
    names, data = _Names(values, address), b""
    for line in read_lines(source, ""):
        for statement in filter(None, split(line.text, "::")):
            names.address = address + len(data)
            try:
                data += _encoded(statement, names)
            except (LineError, RecursionError) as error:
                raise AssemblyError(f"{statement:.80}: {error}") from None
    if not data:
        raise AssemblyError("There is no instruction to assemble.")
    return data


def _encoded(statement: str, names: _Names) -> bytes:
    word, rest = first_word(statement)
    evaluate = Evaluator(names)
    if word.lower() == "db":
        return b"".join(to_bytes(1, constant(evaluate(byte))) for byte in split(rest))
    if word.lower() not in MNEMONICS:
        raise LineError(f"{word} is not an instruction")
    opcode, expression = match_instruction(word.lower(), split(rest))
    if expression is None:
        return opcode.code
    number = constant(evaluate(expression))
    return encode(opcode, number - names.address if opcode.placeholder == "r8" else number)
