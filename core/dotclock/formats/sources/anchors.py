"""Finds a statement again after its file has been edited, by the statements around it."""

from collections.abc import Sequence
from typing import NamedTuple

from dotclock.formats.sources.line import SourceFile, code_of, rom_place
from dotclock.formats.sources.sources import Sources

_CONTEXT = 12  # statements that are kept on each side
_SEARCHED = 4 * _CONTEXT  # and those among which they are looked for
_MOST_CHANGES = 2  # among them, for a statement that is now in a routine of another name


class Anchor(NamedTuple):
    routine: str
    before: list[str]
    statement: str
    after: list[str]

    def __str__(self) -> str:
        """As it is stored: the routine, and the statements with a mark on this one."""
        around = [f" {text}" for text in self.before], [f" {text}" for text in self.after]
        return "\n".join([self.routine, *around[0], f">{self.statement}", *around[1]])


def read_anchor(text: str) -> Anchor | None:
    routine, *lines = text.split("\n")
    texts = [line[1:] for line in lines]
    marked = [number for number, line in enumerate(lines) if line.startswith(">")]
    if len(marked) != 1 or len(lines) > 2 * _CONTEXT + 1:
        return None
    return Anchor(routine, texts[: marked[0]], texts[marked[0]], texts[marked[0] + 1 :])


def anchor_at(sources: Sources, file: SourceFile, number: int) -> Anchor:
    numbers, texts = _statements(file)
    at = sum(other < number for other in numbers)
    before, after = texts[max(at - _CONTEXT, 0) : at], texts[at + 1 : at + 1 + _CONTEXT]
    return Anchor(_routine(sources, file, number), before, "".join(texts[at : at + 1]), after)


def follow_anchor(
    sources: Sources,
    files: Sequence[SourceFile],
    anchor: Anchor,
    old_number: int,
    only_in_its_routine: bool = False,
) -> tuple[SourceFile, int] | None:
    """None if the statement is gone, or cannot be told from another like it."""
    scored = []
    for file in files:
        numbers, texts = _statements(file)
        for at, number in enumerate(numbers):
            if texts[at] != anchor.statement or not sources.has_code(file.path, number):
                continue
            same_routine = _routine(sources, file, number) == anchor.routine
            if same_routine and number == old_number and anchor_at(sources, file, number) == anchor:
                return file, number
            above, below = texts[max(at - _SEARCHED, 0) : at], texts[at + 1 : at + 1 + _SEARCHED]
            before, after = _common(anchor.before, above), _common(anchor.after, below)
            others = [*anchor.before, *anchor.after]
            # If the rest explains this line as well, it is the twin of one that was deleted.
            is_needed = before + after >= _common(others, [*above, texts[at], *below])
            renamed = before + after >= len(others) - _MOST_CHANGES > 0 and not only_in_its_routine
            if is_needed and (same_routine or renamed):
                scored.append(((same_routine, before + after), file, number))
    scored.sort(key=lambda each: each[0], reverse=True)
    if not scored or (len(scored) > 1 and scored[0][0] == scored[1][0]):
        return None
    return scored[0][1:]


def _statements(file: SourceFile) -> tuple[list[int], list[str]]:
    """The lines that hold more than a comment, and what they hold without the blanks."""
    texts = ["".join(code_of(file.path, line).split()) for line in file.lines]
    return [number for number, text in enumerate(texts, 1) if text], list(filter(None, texts))


def _routine(sources: Sources, file: SourceFile, number: int) -> str:
    """Empty for a line of a macro, which is in whatever routine uses it first."""
    offset = sources.offsets_of(file.path, number)[0]
    if function := sources.cdb and sources.cdb.function_at(offset):
        return function.name
    line = sources.read().lines[offset].outermost
    nearest = sources.symbols.nearest(*rom_place(offset))
    is_own = (line.path, line.line) == (file.path, number)
    return nearest[0].partition(".")[0] if nearest and is_own else ""


def _common(old: list[str], new: list[str]) -> int:
    """How many statements the two have in the same order."""
    row = [0] * (len(new) + 1)
    for text in old:
        last, row = row, [0]
        for index, other in enumerate(new):
            row.append(last[index] + 1 if text == other else max(last[index + 1], row[index]))
    return row[-1]
