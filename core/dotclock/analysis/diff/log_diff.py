"""What the comparison of a CPU log found, and its story."""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from dotclock.analysis.diff.result import Diff
from dotclock.analysis.diff.steps import word
from dotclock.analysis.pixel import Section, StoryLine
from dotclock.analysis.writes import Write
from dotclock.formats import FIELDS, format_states
from dotclock.hardware.io import DIV, IF, LY, STAT, TIMA
from dotclock.inspection import HANDLERS, Event, Kind, Position
from dotclock.wording import Sentence, Span, counted, plain

_FLAGS = {"Z": 0x80, "N": 0x40, "H": 0x20, "C": 0x10}
TIMED = (DIV, TIMA, IF, STAT)


class Executed(NamedTuple):
    """The last instruction that ran before a line."""

    state: bytes  # as it began
    clock: int | None  # None if the history does not hold it
    position: Position
    place: str
    text: str
    accesses: tuple[Event, ...]


class Mismatch(NamedTuple):
    number: int  # of the line in the file
    theirs: bytes
    ours: bytes | None  # None if the CPU runs no further instruction
    clock: int  # by which our state is reached
    before: Executed | None
    vector: int | None  # of an interrupt that was taken since the last line that agrees
    logged: list[str]  # the fields that their lines have
    last_writes: dict[int, Write | None]  # by address

    @property
    def fields(self) -> list[str]:
        ours = self.ours or self.theirs
        return [name for name in self.logged if ours[FIELDS[name]] != self.theirs[FIELDS[name]]]

    @property
    def wrong_code(self) -> list[int]:
        """The addresses of the bytes in PCMEM that differ, if both are at the same PC."""
        if self.ours is None or "PCMEM" not in self.fields or "PC" in self.fields:
            return []
        pairs = zip(self.ours[FIELDS["PCMEM"]], self.theirs[FIELDS["PCMEM"]], strict=True)
        addressed = enumerate(pairs, word(self.ours, "PC"))
        return [address & 0xFFFF for address, (here, there) in addressed if here != there]

    @property
    def follows_ly(self) -> bool:
        return self.reads(LY)

    def reads(self, address: int) -> bool:
        """Whether the instruction before the line does."""
        accesses = self.before.accesses if self.before else ()
        return any(it.kind == Kind.READ and it.address == address for it in accesses)


@dataclass(frozen=True)
class LogDiff(Diff):
    model: str
    fixed_ly: bool
    agreed: int  # lines
    mismatch: Mismatch | None
    notes: tuple[str, ...] = ()

    @property
    def same(self) -> bool:
        return self.mismatch is None

    @property
    def story(self) -> tuple[Section, ...]:
        machine = f"the {self.model.upper()}" + ", with LY fixed at $90" * self.fixed_ly
        notes, found = tuple(map(StoryLine, self.notes)), self.mismatch
        if found is None:
            return (Section(f"The same on {machine}: {counted(self.agreed, 'line')}", notes),)
        title = f"Line {found.number:,} is the first that differs on {machine}"
        sections = [Section(title, (*map(StoryLine, _differences(found)), *notes))]
        if found.before is not None:
            told = _tell(found, found.before, self.fixed_ly)
            sections.append(Section("The instruction before it", tuple(told)))
        return tuple(sections)

    def _details(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in ("model", "fixed_ly", "agreed")}
        difference = self.mismatch and _as_dict(self.mismatch)
        return {"kind": "log", **values, "difference": difference, "notes": list(self.notes)}


def _line(state: bytes, logged: Container[str] = FIELDS) -> str:
    fields = format_states(np.frombuffer(state, np.uint8).reshape(1, -1)).split()
    return " ".join(text for name, text in zip(FIELDS, fields, strict=True) if name in logged)


def _as_dict(found: Mismatch) -> dict[str, Any]:
    before = found.before
    return {
        "line": found.number,
        "theirs": _line(found.theirs, found.logged),
        "ours": found.ours and _line(found.ours),
        "fields": found.fields,
        "interrupt": found.vector,
        "last_writes": [
            {"address": address, "write": write and write.to_dict()}
            for address, write in found.last_writes.items()
        ],
        "before": before
        and {
            **plain(before),
            "state": _line(before.state),
            "accesses": [event.text for event in before.accesses],
        },
    }


def _differences(found: Mismatch) -> Iterator[str]:
    theirs, ours = found.theirs, found.ours
    yield f"theirs    {_line(theirs, found.logged)}"
    if ours is None:
        yield "In dotclock the CPU runs no further instruction: it sleeps, or has locked up."
        return
    yield f"dotclock  {_line(ours)}"
    for name in found.fields:
        here, there = (state[FIELDS[name]].hex().upper() for state in (ours, theirs))
        changed = word(ours, "F") ^ word(theirs, "F") if name == "F" else 0
        flags = ", ".join(flag for flag, bit in _FLAGS.items() if changed & bit)
        if name != "PCMEM":
            yield f"{name} is ${there} in theirs, and ${here} in dotclock" + (
                f" (they differ in {flags})." if flags else "."
            )
    for address in found.wrong_code[:1]:
        if address in found.last_writes:
            yield f"The byte at ${address:04X} differs. {_last_write(found.last_writes[address])}"
        else:
            yield f"The byte at ${address:04X} differs: check the ROM and its bank."
    if found.vector is not None:
        name = HANDLERS.get(found.vector, "cancelled")
        yield f"In dotclock the {name} interrupt has just been taken, to ${found.vector:04X}."
    elif "PC" in found.fields and (name := HANDLERS.get(word(theirs, "PC"), "")):
        yield f"Theirs is at the {name} interrupt's vector, and dotclock is not."
    if found.reads(IF) and found.fields == ["A"] and word(ours, "A") == word(theirs, "A") | 0xE0:
        yield "IF's top three bits read as 1 on hardware, though not in Gameboy Doctor's logs."
    if found.before is None:
        yield "No instruction has run yet, so the two start differently."
        if word(theirs, "PC") == 0 != word(ours, "PC"):
            yield "Theirs starts in a boot ROM, so give dotclock the same one."


def _last_write(write: Write | None) -> Sentence:
    if write is None:
        return Sentence("The program has not written it.")
    return Sentence("It was last ", write.text, ".")


def _tell(found: Mismatch, before: Executed, fixed_ly: bool) -> Iterator[StoryLine]:
    when = Span(str(before.position), before.clock)
    yield StoryLine(Sentence(f"{before.text}, at {before.place}, fetched at ", when, "."))
    yield StoryLine(f"from      {_line(before.state)}")
    for event in before.accesses:
        timed = event.kind == Kind.READ and event.address in TIMED + (LY,) * (not fixed_ly)
        remark = " It changes with time, so the cause may lie earlier." * timed
        yield StoryLine(f"{event.text}.{remark}")
        if event.kind == Kind.READ and event.address in found.last_writes:
            text = _last_write(found.last_writes[event.address])
            yield StoryLine(str(text) if before.clock is None else text, depth=1)
