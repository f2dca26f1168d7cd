"""Which C variable a name means at a moment, and where a local one lies."""

from collections.abc import Iterator
from typing import NamedTuple

from dotclock.analysis.variables.slots import slot_of
from dotclock.breakpoints import Term, TermError, variable_term
from dotclock.formats.sources import (
    C,
    Function,
    SourceLine,
    Variable,
    c_variables,
    rom_offset,
    sources_of,
)
from dotclock.inspection import Call, Moment, Writer

_MAKE_ROOM = ("push af", "add sp", "call")


class UnknownValueError(TermError):
    """The expression is sound, but its value cannot be known on this dot."""


class _Frame(NamedTuple):
    function: Function
    offset: int  # of the instruction under way in it
    call: Call | None  # that it will return from


class Scope:
    def __init__(self, moment: Moment, line: SourceLine | None = None) -> None:
        """With a line, names mean what they mean there, wherever the program is."""
        self._moment, self._sources = moment, sources_of(moment.symbols)
        self._within = self._sources.function_of(line) if line and self._sources else None
        self._has_line = line is not None and line.path.suffix in C
        self.on_stack = False  # a variable was found whose place lasts for one call

    def __call__(self, name: str) -> Term | None:
        """The innermost function's locals come first, then globals, then its callers' locals."""
        variables, within = c_variables(name, self._moment.symbols), self._within
        if self._has_line:
            own = [it for it in variables if within and _belongs(it, within)]
            variables = own or [variable for variable in variables if not variable.function]
            if not variables:  # or a local that SDCC left out might be read as the register C
                raise TermError(f"{name} is not a variable here")
        fixed = [variable for variable in variables if variable.address is not None]
        if len(variables) == len(fixed) == 1 or not variables:
            return variable_term(fixed[0], fixed[0].address or 0) if fixed else None
        frames = list(self._frames())
        module = within.module if within else frames[0].function.module if frames else None
        outside = [variable for variable in fixed if not variable.function]
        outside.sort(key=lambda variable: (variable.module != module, variable.module != ""))
        for frame in frames[: 1 if outside else None]:
            if seen := [variable for variable in variables if _is_visible(variable, frame)]:
                return self._local(max(seen, key=lambda variable: variable.block), frame)
        if len(outside) == 1 or (outside and outside[0].module in ("", module)):
            return variable_term(outside[0], outside[0].address or 0)
        owners = " and ".join(sorted({it.function or f"{it.module}.c" for it in variables}))
        raise UnknownValueError(f"{name} is known only inside its part of {owners}")

    def _frames(self) -> Iterator[_Frame]:
        moment, cdb = self._moment, self._sources and self._sources.cdb
        place = moment.memory.bank_at(moment.cpu.pc), moment.cpu.pc
        for call in (*moment.code.call_stack, None):
            offset = rom_offset(*place)
            if cdb and (function := cdb.function_at(offset)):
                yield _Frame(function, offset or 0, call)
            place = (call.bank, call.address) if call else place

    def _local(self, variable: Variable, frame: _Frame) -> Term:
        name, call, function = variable.name, frame.call, frame.function
        if variable.address is not None:
            return variable_term(variable, variable.address)
        if variable.stack is None:
            raise UnknownValueError(
                f"SDCC keeps {name} in {variable.registers}, and does not say for how long"
                if variable.registers
                else f"SDCC has given {name} no place of its own"
            )
        if call is None or frame.offset > function.entries[-1].offset:
            cause = "is returning" if call else "was called before the history began"
            raise UnknownValueError(f"{function.name} {cause}, so {name} has no known place")
        memory, address = self._moment.memory, call.stack_address + variable.stack & 0xFFFF
        called = memory.writer(call.stack_address)
        writers = memory.writers(address, variable.type.size)
        fresh = [self._was_stored(writer, called) for writer in writers]
        is_set = any(fresh) if variable.type.size > 4 or variable.type.target else all(fresh)
        if variable.stack < 0 and (address < self._moment.cpu.sp or not is_set):
            raise UnknownValueError(f"{name} has not been set in this call of {function.name}")
        later = [it for it in writers if it and called and it.position > called.position]
        self._check_slot(variable, frame, later)
        self.on_stack = True
        return variable_term(variable, address)

    def _was_stored(self, writer: Writer | None, called: Writer | None) -> bool:
        """Since the call, and not by the `push af` or the interrupt that came as it made room."""
        if writer is None or writer.pc is None or called is None:
            return writer is not None
        bank = writer.bank if writer.pc < 0x8000 else None
        text = self._moment.code.line(writer.pc, bank).instruction.text
        return writer.position > called.position and not text.startswith(_MAKE_ROOM)

    def _check_slot(self, variable: Variable, frame: _Frame, writers: list[Writer]) -> None:
        """`writers` are those of this call."""
        assert self._sources is not None
        name, start = variable.name, frame.function.start
        if (slot := slot_of(self._sources, start, variable)) is None:
            return
        offsets = {rom_offset(it.bank, it.pc) or 0 for it in writers if it.pc is not None}
        for line, offset in slot.skipped:
            if offset is None or min(offsets, default=start) < offset <= frame.offset:
                raise UnknownValueError(f"SDCC does not store what {line} assigns to {name}")
        if not offsets <= slot.stores:
            raise UnknownValueError(f"SDCC has put another value in the place of {name}")


def _belongs(variable: Variable, function: Function) -> bool:
    return (variable.module, variable.function) == (function.module, function.name)


def _is_visible(variable: Variable, frame: _Frame) -> bool:
    """Blocks are numbered as they open, so one has ended once a later one is no deeper."""
    function = frame.function
    if not _belongs(variable, function):
        return False
    passed = [entry for entry in function.entries if entry.offset <= frame.offset]
    block = (passed or function.entries)[-1].block
    between = [entry for entry in function.entries if variable.block < entry.block <= block]
    inside = variable.block <= block and all(entry.level > variable.level for entry in between)
    return variable.level <= 1 or inside
