"""The names that a source defines: labels, constants and variables."""

from collections.abc import Callable

from dotclock.assembly.errors import LineError
from dotclock.assembly.instructions import RESERVED_WORDS
from dotclock.assembly.program import Label
from dotclock.assembly.sections import Section
from dotclock.assembly.values import Deferred, Value, resolve
from dotclock.registers import ADDRESSES

_HARDWARE = {f"r{name}": address for name, address in ADDRESSES.items()}


class SymbolTable:
    def __init__(self, position: Callable[[], tuple[Section, int]]) -> None:
        self._position = position  # the section and offset of the next byte
        self._values: dict[str, Value] = {}
        self._variables: set[str] = set()
        self._labels: dict[str, tuple[Section, int]] = {}
        self._scope = ""  # the last global label, which owns the local ones after it
        self._anonymous_count = 0

    def define_constant(self, name: str, value: Value) -> None:
        if name in self._values:
            raise LineError(f"{name} is already defined")
        if name.lower() in RESERVED_WORDS:
            raise LineError(f"{name} is the name of a register or a condition")
        self._values[name] = value

    def set_variable(self, name: str, value: int) -> None:
        if name not in self._variables:
            self.define_constant(name, value)
            self._variables.add(name)
        self._values[name] = value

    def define_label(self, name: str) -> None:
        """Name the next byte. An empty name makes an anonymous label."""
        if not name:
            name = f":{self._anonymous_count}"
            self._anonymous_count += 1
        elif "." in name:
            name = self._full_name(name)
        else:
            self._scope = name
        section, offset = self._labels[name] = self._position()
        self.define_constant(name, section.address_of(offset, name))

    def is_defined(self, name: str) -> bool:
        return self._full_name(name) in self._values or name in _HARDWARE

    def value(self, name: str) -> Value:
        if name == "@":
            section, offset = self._position()
            return section.address_of(offset, name)
        if name.lower() in RESERVED_WORDS:
            raise LineError(f"{name} cannot be used in an expression")
        full_name = self._full_name(name)
        if full_name in self._values:
            return self._values[full_name]
        if name in _HARDWARE:
            return _HARDWARE[name]

        def look_up_later() -> int:
            if full_name not in self._values:
                raise LineError(f"{name} is not defined")
            return resolve(self._values[full_name])

        return Deferred(look_up_later, name)

    def bank(self, name: str) -> Value:
        full_name = self._full_name(name)
        here = self._position() if name == "@" else None

        def look_up_later() -> int:
            position = here or self._labels.get(full_name)
            if position is None:
                raise LineError(f"{name} is not a label")
            return position[0].bank

        return Deferred(look_up_later, f"the bank of {name}")

    def labels(self) -> dict[str, Label]:
        """Every named label, once the sections are placed."""
        return {
            name: Label(section.bank, section.address + offset)
            for name, (section, offset) in self._labels.items()
            if not name.startswith(":")
        }

    def _full_name(self, name: str) -> str:
        if name.startswith(":+"):
            return f":{self._anonymous_count + name.count('+') - 1}"
        if name.startswith(":-"):
            return f":{self._anonymous_count - name.count('-')}"
        return self._scope + name if name.startswith(".") else name
