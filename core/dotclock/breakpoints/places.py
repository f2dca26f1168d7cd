"""The watches of the triggers that go by the source: a line's code, and a variable's change."""

from dataclasses import replace

from dotclock.arguments import ArgumentError
from dotclock.breakpoints.terms import Term, constant, fold, operation
from dotclock.breakpoints.watches import Program, Watch
from dotclock.errors import DotclockError
from dotclock.formats.sources import (
    Anchor,
    SourceLine,
    Sources,
    anchor_at,
    follow_anchor,
    rom_place,
)
from dotclock.hardware.probe.condition import Op
from dotclock.hardware.probe.events import ANY_BANK
from dotclock.inspection import Kind, Outcome

RAM_FOR_CODE = (0xC000, 0xFFFE)
_RAMS = (range(0xA000, 0xE000), range(0xFF80, 0xFFFF))  # which nothing but the CPU changes


def find_line(name: str, anchor: Anchor | None, sources: Sources) -> tuple[SourceLine, Anchor]:
    """With an anchor, the line that its statement has moved to, in that file or another."""
    if anchor is None:
        try:
            line = sources.line_named(name)
        except DotclockError as error:
            raise ArgumentError(str(error)) from None
        return line, anchor_at(sources, sources.files[line.path], line.line)
    path, _, number = name.rpartition(":")
    own = sources.files_named(path)
    found = follow_anchor(sources, own, anchor, int(number))
    if found is None and anchor.routine:
        others = [file for file in sources.files.values() if file not in own]
        found = follow_anchor(sources, others, anchor, 0, only_in_its_routine=True)
    if found is None:
        cause = "It has been changed or removed, or the ROM has not been built since."
        told = [text for text in sources.warnings if text.startswith(path.rpartition("/")[2])]
        cause = told[0] if told else sources.read().lack or cause
        raise ArgumentError(f"Its statement is lost. {cause}")
    file, now = found
    return SourceLine(file.path, now, file.lines[now - 1]), anchor_at(sources, file, now)


def line_watches(line: SourceLine, sources: Sources) -> list[Watch]:
    """At the start of each run of its instructions, and in any copy of its routine in RAM."""
    offsets, watches = sources.offsets_of(line.path, line.line), []
    for bank, address in map(rom_place, offsets):
        watches.append(Watch(Kind.EXECUTE, (address, address), bank=bank or None))
    if routine := sources.routine_around(offsets[0]):
        is_copy: Program = constant(1)
        for distance, byte in enumerate(routine[1], routine[0] - offsets[0]):
            is_copy += ((Op.PC, 0), *operation(Op.ADD, distance), (Op.PEEK, ANY_BANK))
            is_copy += (*operation(Op.EQUAL, byte), (Op.BOTH, 0))
        watches.append(Watch(Kind.EXECUTE, RAM_FOR_CODE, condition=is_copy))
    return watches


def change_watches(term: Term) -> list[Watch]:
    """For the writes that change a variable. None if it has no fixed place in RAM."""
    first, kind = fold(term.program), term.type
    if first is None or kind is None:
        return []
    last = first + kind.size - 1
    if not any(first in ram and last in ram and first <= last for ram in _RAMS):
        return []
    flipped: Program = ((Op.FLIPPED, 0),)
    whole = Watch(Kind.WRITE, (first, last), bank=term.bank, outcomes=(Outcome.DONE,))
    if kind.bits is None:
        return [replace(whole, condition=flipped)]
    mask = (1 << kind.bits[1]) - 1 << kind.bits[0]
    return [
        replace(whole, addresses=(at, at), condition=flipped + operation(Op.AND, byte))
        for at, byte in enumerate(mask.to_bytes(17, "little")[: kind.size], first)
    ]
