"""Follows values backwards, newest first, and keeps what each was made from as a graph."""

import heapq
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from dotclock.analysis.origin.flow import ITSELF, OPERAND, READ, Inputs, flow_of
from dotclock.analysis.origin.recording import (
    PALETTES,
    Cell,
    Recording,
    Stretch,
    cell_at,
    routine_of,
)
from dotclock.analysis.writes import Writes
from dotclock.arguments import Progress
from dotclock.hardware.bus import is_register
from dotclock.hardware.io import BGP, OBP0, OBP1
from dotclock.hardware.machine import Console
from dotclock.history import Edit
from dotclock.inspection import Event, Kind, Memory, Outcome, Writer, read_stamp
from dotclock.session import Session

MOST_STEPS, MOST_FRAMES = 50_000, 200
_DMA_STRETCHES = 4  # after its start, within which a DMA has copied its last byte
_READ_BACK = (BGP, OBP0, OBP1)  # they only hold what was written, which a fade reads again

TOO_OLD = "the history does not reach back that far"
TOO_LONG = f"the limit of {MOST_STEPS:,} steps or {MOST_FRAMES} replayed frames is reached"
IMPLIED = "its opcode implies it"
ASTRAY = "something other than a write has changed the byte"


class End(NamedTuple):
    """Where a value stops being followed."""

    kind: str  # "rom", "io", "power-on", "edit" or "unknown"
    cell: Cell | None
    why: str = ""
    in_code: bool = False


@dataclass(eq=False)
class Node:
    """A value at one time. It has an `end`, or else an `event` that made it from its `inputs`."""

    cell: Cell | None = None  # that it was read from, or None if it was in a register
    end: End | None = None
    event: Event | None = None  # a write to that cell; else the instruction that set the register
    instruction: Event | None = None
    on_stack: bool = False
    is_entry: bool = False  # of a table that only decodes its index
    read: Event | None = None  # that took it from its cell
    pointer: Callable[[], list["Node"]] | None = None  # asks for what that read's address came from
    inputs: list["Node"] = field(default_factory=list)


class Graph:
    """Ask for values with `byte`, and then `grow` finds what is behind them all."""

    def __init__(
        self,
        session: Session,
        recording: Recording,
        indices: bool = False,
        decodes: Callable[[Event], bool] = lambda read: False,
    ) -> None:
        """The pointer of a read is followed too with `indices`, or if that read `decodes`."""
        self._session, self._recording = session, recording
        self.follows_indices, self._decodes = indices, decodes
        self._writes = Writes(session.cursor, session.symbols)
        self._waiting: list[tuple[int, int, Callable[[], None], Node]] = []
        self._order = count()
        self._made: dict[tuple[int, int], list[Node]] = {}  # by instruction and result
        self._registers: dict[tuple[int, int], Node] = {}

    def grow(
        self, frames: int = MOST_FRAMES, progress: Progress | None = None, since: int = -1
    ) -> None:
        """What was made before the clock `since` is left open."""
        first, steps = self._recording.replayed, 0
        while self._waiting and -self._waiting[0][0] >= since:
            *_, follow, node = heapq.heappop(self._waiting)
            steps, used = steps + 1, self._recording.replayed - first
            if steps > MOST_STEPS or used > frames:
                node.end = End("unknown", node.cell, TOO_LONG)
                continue
            follow()
            if progress is not None and (
                steps % 512 == 0 or self._recording.replayed - first > used
            ):
                progress(min(max(steps / MOST_STEPS, used / frames), 1))

    def _later(self, clock: int, node: Node, follow: Callable[[], None]) -> Node:
        heapq.heappush(self._waiting, (-clock, next(self._order), follow, node))
        return node

    # Memory

    def byte(self, cell: Cell, value: int | None) -> Node:
        """As it is at the cursor. `value` is what its last write must have put there."""
        node, session = Node(cell), self._session
        if cell.address < 0x8000:
            node.end = End("rom", cell)
            return node
        return self._later(
            session.clock, node, lambda: self._by_stamp(node, session.console, session.clock, value)
        )

    def written(self, write: Event) -> Node:
        node = Node(cell_at(write.bank, write.address))
        return self._later(write.clock, node, lambda: self._stored(node, write, None))

    def _read(self, cell: Cell, clock: int, value: int, in_code: bool = False) -> Node:
        node = Node(cell)
        if cell.address < 0x8000:
            node.end = End("rom", cell, in_code=in_code)
        elif is_register(cell.address) and cell.address not in _READ_BACK:
            node.end = End("io", cell)
        else:
            self._later(clock, node, lambda: self._find_write(node, clock, value))
        return node

    def _find_write(self, node: Node, clock: int, value: int) -> None:
        assert node.cell is not None
        stretch = self._recording.at(clock)
        if found := stretch.write_to(node.cell, stretch.start, clock - 1, True):
            self._stored(node, found, value)
        else:
            self._by_stamp(node, stretch.console, stretch.start, value)

    def _by_stamp(self, node: Node, console: Console, until: int, value: int | None) -> None:
        """The stamp says when, so that nothing in between is replayed."""
        assert node.cell is not None
        cell, writer = node.cell, _writer(console, self._session, node.cell)
        if writer is None and is_register(cell.address):
            node.end = End("io", cell)
        elif writer is None and self._session.run.since_power_on:
            node.end = End("power-on", cell)
        elif writer is not None and writer.pc is None:
            node.end = End("edit", cell)
        elif writer is None or (clock := self._writes.clock_at(writer.position)) is None:
            node.end = End("unknown", cell, TOO_OLD)
        else:
            self._later(clock, node, lambda: self._from(node, clock, until, value))

    def _from(self, node: Node, clock: int, until: int, value: int | None) -> None:
        """A DMA's stamp is that of its start, and a moved write's a dot after its edit."""
        assert node.cell is not None
        at = max(clock, self._recording.first + 1)
        for _ in range(_DMA_STRETCHES):
            stretch = self._recording.at(at)
            if found := stretch.write_to(node.cell, clock - 1, until, False):
                self._stored(node, found, value)
                return
            at = stretch.end + 1
        node.end = End("unknown", node.cell, TOO_OLD if clock <= self._recording.first else ASTRAY)

    def _stored(self, node: Node, write: Event | Edit, value: int | None) -> None:
        assert node.cell is not None
        bits = 0x0F if node.cell.address >> 13 == 0xA000 >> 13 else 0xFF  # all that an MBC2 holds
        if value is not None and (write.value ^ value) & bits:
            node.end = End("unknown", node.cell, ASTRAY)
        elif isinstance(write, Edit):
            node.end = End("edit", node.cell)
        elif write.kind == Kind.DMA_WRITE:
            source = self._recording.at(write.clock).source_of(write)
            node.event, node.inputs = write, [self._read(source, write.clock, write.value)]
        else:
            node.event = write
            self._find_instruction(node, write.clock, None)

    # The CPU

    def register(self, number: int, clock: int) -> Node:
        """As an instruction that begins on this clock finds it."""
        if (node := self._registers.get((number, clock))) is None:
            node = self._registers[number, clock] = made = Node()
            self._later(clock, made, lambda: self._find_instruction(made, clock, number))
        return node

    def pointer(self, read: Event) -> list[Node]:
        """What the address of a read was made from."""
        instruction = self._recording.at(read.clock).instruction_before(read.clock)
        if not isinstance(instruction, Event):
            return []
        uses = flow_of(routine_of(instruction)).reads
        return self._nodes(instruction, uses[0].pointer) if uses else []

    def _find_instruction(self, node: Node, clock: int, register: int | None) -> None:
        recording = self._recording
        stretch: Stretch | None = recording.at(clock - 1) if clock - 1 > recording.first else None
        found = stretch and stretch.instruction_before(clock, register)
        if isinstance(found, Edit):
            node.end = End("edit", None)
        elif found:
            node.instruction, node.inputs = found, self._inputs(node, found, register)
        elif stretch and stretch.start > recording.first:
            self._later(
                stretch.start,
                node,
                lambda: self._find_instruction(node, stretch.start + 1, register),
            )
        else:
            node.end = (
                End("unknown", node.cell, TOO_OLD) if recording.first else End("power-on", None)
            )

    def _inputs(self, node: Node, instruction: Event, register: int | None) -> list[Node]:
        flow = flow_of(routine_of(instruction))
        if register is not None:
            key = instruction.clock, register
            if key not in self._made:
                self._made[key] = self._nodes(instruction, flow.results[register])
            return self._made[key]
        assert node.event is not None
        accesses = self._recording.accesses(instruction, len(flow.reads) + len(flow.writes))
        if node.event not in accesses[len(flow.reads) :]:  # an interrupt pushes its return address
            node.on_stack = True
            return [self._constant(node.event)]
        use = flow.writes[accesses.index(node.event) - len(flow.reads)]
        node.on_stack = use.on_stack
        return self._nodes(
            instruction, use.value | (use.pointer if self.follows_indices else Inputs())
        )

    def _nodes(self, instruction: Event, inputs: Inputs) -> list[Node]:
        nodes = []
        for each in sorted(inputs):
            if each < OPERAND:
                nodes.append(self.register(each, instruction.clock))
            elif each < READ:
                nodes.append(self._operand(instruction, each - OPERAND))
            elif each < ITSELF:
                nodes += self._loaded(instruction, each - READ)
            else:
                nodes.append(self._constant(instruction))
        return nodes

    def _operand(self, instruction: Event, number: int) -> Node:
        address = instruction.pc + 1 + number & 0xFFFF
        value = instruction.detail >> 8 * number & 0xFF
        return self._read(cell_at(instruction.pc_bank, address), instruction.clock, value, True)

    def _constant(self, event: Event) -> Node:
        cell = cell_at(event.pc_bank, event.pc)
        if event.pc >= 0x8000 and event.kind == Kind.EXECUTE:
            return self._read(cell, event.clock, event.value, True)
        return Node(
            cell,
            End("rom", cell, IMPLIED, in_code=True)
            if event.pc < 0x8000
            else End("unknown", cell, "it is the address that an interrupt returns to"),
        )

    def _loaded(self, instruction: Event, number: int) -> list[Node]:
        flow = flow_of(routine_of(instruction))
        reads, use = self._recording.accesses(instruction, len(flow.reads)), flow.reads[number]
        if len(reads) <= number or reads[number].kind != Kind.READ:
            return [Node(end=End("unknown", None, "the instruction reads its own bytes"))]
        read = reads[number]
        cell = cell_at(read.bank, read.address)
        if read.outcome != Outcome.DONE:
            node = Node(cell, End("io", cell, "the read was blocked"))
        else:
            node = self._read(cell, read.clock, read.value)
        node.read = read
        if not use.on_stack and min(use.pointer) < OPERAND:
            node.pointer = lambda: self._nodes(instruction, use.pointer)
            node.is_entry = self._decodes(read)
        follows = self.follows_indices or node.is_entry
        return [node, *(self._nodes(instruction, use.pointer) if follows else ())]


def walk(
    roots: Sequence[Node], parents: dict[Node, Node | None] | None = None, entries: bool = True
) -> Iterator[Node]:
    """Each node behind the roots, the nearest first. `parents` gets the way back to them.

    Without `entries`, the tables that only decode are passed by.
    """
    parents = {} if parents is None else parents
    parents.update(dict.fromkeys(roots))
    waiting = deque(roots)
    while waiting:
        yield (node := waiting.popleft())
        for each in node.inputs:
            if each not in parents and (entries or not each.is_entry):
                parents[each] = node
                waiting.append(each)


def _writer(console: Console, session: Session, cell: Cell) -> Writer | None:
    if cell.address >= PALETTES:
        return read_stamp(console.writers.palettes[cell.address - PALETTES], console.ppu.frame)
    memory = Memory(console, session.symbols)
    return memory.writer(
        cell.address, cell.bank if memory.has_bank(cell.bank, cell.address) else None
    )
