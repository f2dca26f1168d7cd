"""Whether a local's slot on the stack holds its value.

SDCC names one slot for a variable. But it lends that slot to other values, and leaves an
assignment in registers if nothing reads it from the slot later. So the source's assignments are
held against the code that was made of them.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from dotclock.assembly import Flow
from dotclock.formats.sources import (
    Form,
    Function,
    SourceLine,
    Sources,
    Variable,
    code_of,
    instruction_at,
)

_ASSIGNS = r"(?<![\w.>])(?:{0}\s*(?:(?:[-+*/%&|^]|<<|>>)?=(?!=)|\+\+|--)|(?:\+\+|--)\s*{0}\b)"
_WRITES_THROUGH_HL = re.compile(r"(ld|inc|dec|s[lr][al]|r[lr]c?|swap) \[hl|(set|res) \d, \[hl")
_REPLACES_HL = re.compile(r"(ld|add|pop|inc|dec) (h|l|hl)\b|call|rst")
_ADD_SP, _LD_HL_SP, _POP_TO_PUSH = 0xE8, 0xF8, 4
_PROLOGUE = 24  # bytes
_SLIP = 4  # bytes. The optimiser may count the end of a store to the next line.


class Slot(NamedTuple):
    stores: frozenset[int]  # the offsets of the code that may put the variable there
    # The assignments that do not reach it, each with its offset unless it is in a loop.
    skipped: tuple[tuple[SourceLine, int | None], ...] = ()


@lru_cache(maxsize=64)
def slot_of(sources: Sources, start: int, variable: Variable) -> Slot | None:
    """For the function at `start`. None if the variable is always in memory."""
    lines, function = sources.read().lines, sources.cdb and sources.cdb.function_at(start)
    if variable.type.form in (Form.ARRAY, Form.STRUCT) or not function:
        return None
    if (first := lines.get(start)) is None:
        return Slot(frozenset())
    path, name = first.outermost.path, re.escape(variable.name)
    numbers = [entry.line for entry in function.entries if entry.file == function.entries[0].file]
    texts = sources.files[path].lines[min(numbers) - 1 : max(numbers)]
    codes = {number: code_of(path, text) for number, text in enumerate(texts, min(numbers))}
    if any(re.search(rf"([(,=]\s*&\s*|volatile[^;]*\b){name}\b", it) for it in codes.values()):
        return None
    # An argument that came in registers is put there first of all.
    is_argument = re.search(rf"\b{name}\b", " ".join(codes.values()).partition("{")[0])
    stores, skipped = set(range(start, start + _PROLOGUE) if is_argument else ()), []
    written, loops = _read_code(sources, function)
    offset = function.end
    for number, code in reversed(codes.items()):
        starts = sources.offsets_of(path, number)
        offset = starts[0] if starts else offset
        if re.search(_ASSIGNS.format(name), code):
            own = {at for run in starts for at in range(run, _end_of_run(sources, run) + _SLIP)}
            stores |= own
            if not any(variable.stack in written.get(at, ()) for at in own):
                repeats = any(at in loop for loop in loops for at in (offset, *starts))
                skipped.append((SourceLine(path, number, code), None if repeats else offset))
    return Slot(frozenset(stores), tuple(skipped))


def _end_of_run(sources: Sources, start: int) -> int:
    lines, end = sources.read().lines, start
    while end in lines and lines[end].outermost == lines[start].outermost:
        end += 1
    return end


def _read_code(sources: Sources, function: Function) -> tuple[dict[int, set[int]], list[range]]:
    """The slots that each instruction writes, counted as `Variable.stack` is, and the loops."""
    offset, body = function.start, _end_of_run(sources, function.start)
    depth = room = 0  # of the stack: now, and between two lines
    hl, hl_after_jump = set[int](), dict[int, set[int]]()
    written, loops = dict[int, set[int]](), list[range]()
    while offset < function.end:
        instruction = instruction_at(sources.rom, offset)
        text, data, hl = instruction.text, instruction.data, hl_after_jump.get(offset, hl)
        room = depth if offset <= body else room
        depth = room if sources.starts_line(offset) else depth
        written[offset] = hl if _WRITES_THROUGH_HL.match(text) else set()
        step = (text == "inc hl" or "[hl+]" in text) - (text == "dec hl" or "[hl-]" in text)
        if data[0] == _LD_HL_SP:  # a function that was called may have popped its arguments
            hl = {data[1] - depth, data[1] - room}
        elif step:
            hl = {slot + step for slot in hl}
        elif _REPLACES_HL.match(text):
            hl = set()
        if text.startswith("push"):
            depth += 2
            only_reads = sources.rom[offset - 1] == data[0] - _POP_TO_PUSH  # `pop de`, `push de`
            written[offset] = set() if only_reads else {-depth, 1 - depth}
        depth += (text == "dec sp") - (text == "inc sp") - 2 * text.startswith("pop")
        depth -= int.from_bytes(data[1:], signed=True) if data[0] == _ADD_SP else 0
        if instruction.flow is Flow.JUMP and instruction.target is not None:
            target = offset + instruction.target - instruction.address
            hl_after_jump[target] = hl
            loops.append(range(max(target, function.start), offset + 1))
        offset += instruction.length
    return written, loops
