"""How the assembler reports a mistake in its source."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from dotclock.errors import DotclockError


class Line(NamedTuple):
    """A line of source without its comment, and where it comes from."""

    text: str
    file: str
    number: int
    caller: "Line | None" = None  # the line that called the macro which holds this one

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.number}"


class AssemblyError(DotclockError):
    """A mistake in assembly source. The message names the file and the line."""


class LineError(Exception):
    """A mistake found by code that does not know which line it is reading."""

    def at(self, line: Line) -> AssemblyError:
        message = f"{line.place}: {self}\n    {line.text}"
        origin = line
        while origin.caller is not None:
            origin = origin.caller
        if origin is not line:
            message += f"\nin a macro called from {origin.place}"
        return AssemblyError(message)


@contextmanager
def blame(line: Line) -> Iterator[None]:
    """Report a mistake found inside this block as one in `line`."""
    try:
        yield
    except LineError as error:
        raise error.at(line) from None
    except RecursionError:
        raise LineError("this line is nested too deeply").at(line) from None
