"""The lines of C that SDCC notes in the .asm that it generates.

They are more exact than the .cdb, which has one address for a line that is in several pieces,
and none for most lines that call an inline function, such as GBDK's `move_sprite`.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from dotclock.formats.sources.line import SourceFile, SourceLine, code_of, instruction_at

_COMMENT = re.compile(r";(.+\.[ch]):(\d{1,9}):(.*)")
_INSTRUCTION = re.compile(r"\s+([a-z]{2})")
_INLINE = re.compile(r"\binline\b[^(]*?(\w+)\s*\(")
_LONGEST_INLINE = 200  # lines


class Note(NamedTuple):
    offset: int  # of the first instruction after it
    file: str
    line: int
    text: str


def read_notes(assembly: SourceFile, offsets: Mapping[int, int], rom: bytes) -> list[Note]:
    """`offsets` are by the number of a line of `assembly`. Empty if it is from another build."""
    notes, waiting = list[Note](), list[re.Match[str]]()
    for number, text in enumerate(assembly.lines, 1):
        if comment := _COMMENT.fullmatch(text):
            waiting.append(comment)
        elif number in offsets and (mnemonic := _INSTRUCTION.match(text)):
            if not instruction_at(rom, offsets[number]).text.startswith(mnemonic[1]):
                return []
            notes += [Note(offsets[number], it[1], int(it[2]), it[3].strip()) for it in waiting]
            waiting = []
    return notes


def noted_lines(
    notes: Sequence[Note], file: SourceFile, header: Callable[[str], SourceFile | None]
) -> Iterator[tuple[int, SourceLine]]:
    """For one function, whose heading is the first note. Inline code is its caller's."""
    own = [note for note in notes if note.file == notes[0].file and note.line >= notes[0].line]
    if any(_text(file, note.line).strip() != note.text for note in own):
        return
    noted, user, farthest = {note.line for note in own}, notes[0].line, 0
    entered: list[tuple[str, int]] = []  # the lines of inline functions that `user` has run
    for note in notes:
        body, before = file if note.file == notes[0].file else header(note.file), user
        name = None
        if body is file and note.line in noted:
            user = note.line
        elif name := body and _inline_around(body, note.line):
            earlier = [line for other, line in entered if other == name]
            is_new = not earlier or note.line <= earlier[-1]
            if is_new and _statement(file, user).count(name) <= earlier.count(note.line):
                user = _next_caller(file, name, farthest + 1, noted) or user
        entered = [*(entered if user == before else []), (name or "", note.line)]
        line, farthest = SourceLine(file.path, user, _text(file, user)), max(farthest, user)
        if body is file and note.line not in noted:
            line = SourceLine(file.path, note.line, _text(file, note.line), line)
        if line.text.strip() != "}":  # the optimiser moves a last call past that note
            yield note.offset, line


def _text(file: SourceFile, number: int) -> str:
    return "".join(file.lines[number - 1 : number])


def _inline_around(file: SourceFile, number: int) -> str | None:
    above = reversed(file.lines[max(number - _LONGEST_INLINE, 0) : number])
    headings = (_INLINE.search(code_of(file.path, text)) for text in above)
    return next((heading[1] for heading in headings if heading), None)


def _statement(file: SourceFile, number: int) -> list[str]:
    """The words of a line, and of those above it that it continues."""
    code = code_of(file.path, _text(file, number))
    while number > 1 and code_of(file.path, _text(file, number - 1)).rstrip().endswith((",", "(")):
        number -= 1
        code += " " + code_of(file.path, _text(file, number))
    return re.findall(r"\w+", code)


def _next_caller(file: SourceFile, name: str, first: int, noted: set[int]) -> int | None:
    """A call with constant arguments has no note, so it comes no later than the next that has."""
    last = min((number for number in noted if number >= first), default=0)
    return next((n for n in range(first, last + 1) if name in _statement(file, n)), None)
