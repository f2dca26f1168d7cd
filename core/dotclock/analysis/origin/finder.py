"""From the graph of a value to a short chain, with its loops and plain moves folded."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from dotclock.analysis.origin.copies import Wires, copied_from, wires_of
from dotclock.analysis.origin.decoders import Decoders
from dotclock.analysis.origin.flow import flow_of
from dotclock.analysis.origin.graph import IMPLIED, End, Graph, Node, walk
from dotclock.analysis.origin.origin import Origin, OriginSource, Ranges, Step
from dotclock.analysis.origin.recording import (
    PALETTES,
    Cell,
    Recording,
    cell_at,
    routine_of,
    value_at,
)
from dotclock.analysis.origin.verdict import verdict
from dotclock.arguments import ArgumentError, Progress, whole_number
from dotclock.formats.symbols import Symbols
from dotclock.hardware.bus import OAM, is_register
from dotclock.hardware.memory import rom_offset
from dotclock.hardware.traits import Model
from dotclock.history import PALETTE_BYTES
from dotclock.inspection import Address, Event, Kind, name_place
from dotclock.registers import REGISTERS
from dotclock.session import Session
from dotclock.tracing import instruction_text
from dotclock.wording import Sentence, Span

MOST_BYTES = 0x2000
_RANKS = ("rom", "io", "edit", "power-on", "unknown")
_NEAR = 16  # bytes of ROM between two that count as one range, since a packer's commands lie there
_LOOSE = 8  # bytes of ROM for each byte made, which no format needs
_MOST_PATHS = 64  # sources that are given their steps


def find_origin(
    session: Session, where: Address, bank: int | None, count: int, progress: Progress | None
) -> Origin:
    memory = session.memory
    bank, first = memory.locate(where, bank)
    data = memory.read(first, whole_number("count", count, 1, MOST_BYTES), bank)
    places = range(first, first + len(data))
    cells = [
        cell_at(memory.bank_at(it) if bank is None or it >= OAM else bank, it) for it in places
    ]
    return OriginFinder(session, progress).of_cells(cells)


def find_palette_origin(
    session: Session, offset: int, count: int, progress: Progress | None
) -> Origin:
    if session.console.model == Model.DMG:
        raise ArgumentError("A DMG has no palette RAM: ask for the origin of BGP, OBP0 or OBP1.")
    first = whole_number("A place in palette RAM", offset, 0, PALETTE_BYTES - 1)
    places = range(first, first + whole_number("count", count, 1, PALETTE_BYTES - first))
    return OriginFinder(session, progress).of_cells([Cell(0, PALETTES + it) for it in places])


class OriginFinder:
    """For one dot. Its searches share what they replay."""

    def __init__(self, session: Session, progress: Progress | None) -> None:
        self._session, self._progress = session.copy(), progress
        self._recording = Recording(self._session)
        self._decodes = Decoders(self._session, self._recording).decodes

    def of_cells(self, cells: Sequence[Cell]) -> Origin:
        values = bytes(value_at(self._session.console, cell) for cell in cells)
        several = f"The {len(cells):,} bytes at " if len(cells) > 1 else ""
        ask = partial(self._roots, cells)
        return self._origin(several + self.name(cells[0]), ask, values, self._graph(False))

    def wires(self, cells: Sequence[Cell]) -> Wires:
        roots = self._roots(cells, graph := self._graph(False))
        graph.grow(progress=self._progress)
        return wires_of(self._session, roots, self._progress)

    def _roots(self, cells: Sequence[Cell], graph: Graph) -> list[Node]:
        console = self._session.console
        return [
            graph.byte(cell, None if is_register(cell.address) else value_at(console, cell))
            for cell in cells
        ]

    def _graph(self, indices: bool) -> Graph:
        return Graph(self._session, self._recording, indices, self._decodes)

    def _origin(
        self, subject: str, ask: Callable[[Graph], list[Node]], values: bytes, graph: Graph
    ) -> Origin:
        """`values` are those of the bytes that are asked for. A pointer has none."""
        roots = ask(graph)
        graph.grow(progress=self._progress)
        first = copied_from(self._session, roots, values, self._progress) if values else None
        copied = range(0) if first is None else range(first, first + len(values))
        sources = self._sources(roots, graph, copied)
        data = [source for source in sources if source.offset is not None and not source.in_code]
        ranges = _ranges(source for source in data if not source.in_table)
        tables = _ranges(source for source in data if source.in_table)
        if copied and not graph.follows_indices:
            ranges, tables = ((copied[0], copied[-1]),), ()
        elif not ranges:
            ranges, tables = tables, ()
        how = "copied" if copied and not graph.follows_indices else _how(sources)
        loose = sum(last + 1 - first for first, last in ranges) > _LOOSE * max(len(values), 2)
        origin = Origin(
            subject=subject,
            sources=sources,
            ranges=ranges,
            how=how,
            tables=tables,
            loose=loose,
            verdict=Sentence(),
            _with_indices=lambda: self._origin(subject, ask, values, self._graph(True)),
        )
        if len(values) > 1:
            return replace(origin, verdict=verdict(origin, self._in_rom))
        return origin

    def _sources(self, roots: list[Node], graph: Graph, copied: range) -> tuple[OriginSource, ...]:
        parents, ends = dict[Node, Node | None](), dict[End, Node]()
        for node in walk(roots, parents):
            if node.end is not None:
                ends.setdefault(node.end, node)
        decoded = {node.end for node in walk(roots, entries=False)}
        sources = {end: self._source(end, end not in decoded) for end in ends}

        def rank(end: End) -> tuple[int, ...]:
            source = sources[end]
            return source.offset not in copied, end.in_code, _RANKS.index(end.kind), source.in_table

        order = sorted(ends, key=rank)
        for end in order[:_MOST_PATHS]:
            sources[end] = replace(sources[end], steps=self._steps(ends[end], parents, graph))
        return tuple(sources[end] for end in order)

    def name(self, cell: Cell) -> str:
        bank, address = cell
        if address >= PALETTES:
            palette, byte = divmod(address - PALETTES, 8)
            side = "object" if palette >= 8 else "background"
            return f"{side} palette {palette % 8}, colour {byte // 2}, {('low', 'high')[byte % 2]}"
        label = (
            None if 0x8000 <= address < 0xA000 else self._session.symbols.describe(bank, address)
        )
        return REGISTERS.get(address) or label or str(name_place(bank, address))

    def _in_rom(self, bank: int, address: int) -> Sentence:
        label = self._session.symbols.describe(bank, address)
        place = Span(f"ROM {bank:02X}:{address:04X}", data=(bank, address, 1))
        return Sentence(place, f", {label}" if label else "")

    def _source(self, end: End, in_table: bool) -> OriginSource:
        kind, cell, why, in_code = end
        offset, name = None, "a register of the CPU" if cell is None else self.name(cell)
        if kind == "rom" and cell is not None and cell.bank < 0:
            text = name
        elif kind == "rom" and cell is not None:
            offset = rom_offset(self._session.console, *cell)
            what = "a constant in the code, " if in_code else "a table at " if in_table else ""
            text = Sentence(what, self._in_rom(*cell), f", file offset ${offset:X}")
        else:
            saved = cell is not None and cell.address >> 13 == 0xA000 >> 13
            text = {
                "io": f"a read of {name}, where {why}" if why else f"a read of {name}",
                "edit": f"your edit of {name}",
                "power-on": f"what {name} held at power-on{', or from the save' if saved else ''}",
                "unknown": f"not known beyond {name}: {why}",
            }[kind]
        bank, address = cell if cell and cell.address < PALETTES else (None, None)
        return OriginSource(
            kind, bank, address, offset, in_code, Sentence(text), (), why == IMPLIED, in_table
        )

    def _steps(
        self, last: Node, parents: dict[Node, Node | None], graph: Graph
    ) -> tuple[Step, ...]:
        path, node = list[Node](), last
        while node is not None:
            path.append(node)
            node = parents[node]  # type: ignore[assignment]
        path.reverse()
        starts = [n for n, it in enumerate(path) if n == 0 or (it.event and not it.on_stack)]
        steps: dict[object, Step] = {}
        for first, end in zip(starts, [*starts[1:], len(path) - 1], strict=True):
            if step := self._step(path[first : end + 1], graph):
                key = step.bank, step.pc, step.pc is None and step.author
                again = steps.get(key)
                steps[key] = replace(step, **_first_time(again)) if again else step
        return tuple(steps.values())

    def _step(self, nodes: list[Node], graph: Graph) -> Step | None:
        """From a store back to the load that it began with, which is the last of the nodes."""
        first, loaded = nodes[0], nodes[-1]
        if (event := first.event or first.instruction) is None:
            return None
        target = "the pointer" if first.cell is None else self.name(first.cell)
        if event.kind == Kind.DMA_WRITE:
            dma = Sentence("OAM DMA" if event.address >= OAM else "VRAM DMA")
            return Step(event.clock, event.position, target, None, None, dma, (), 1, None)
        who = event.pc_bank, event.pc
        author = Sentence(
            Span(self._session.symbols.describe(*who) or name_place(*who), address=who)
        )
        run = (node.instruction for node in reversed(nodes[:-1] or nodes) if node.instruction)
        operations = tuple(
            dict.fromkeys(_mnemonic(it) for it in run if flow_of(routine_of(it)).computes)
        )
        index = None
        if (pointer := loaded.pointer) is not None and loaded.cell is not None:
            subject = f"The pointer to {self.name(loaded.cell)}"
            index = partial(self._origin, subject, lambda _: pointer(), b"", graph)
        return Step(event.clock, event.position, target, *who, author, operations, 1, index)


def _how(sources: tuple[OriginSource, ...]) -> str:
    if any(source.kind != "rom" for source in sources):
        return ""
    return "constant" if all(source.in_code for source in sources) else "decoded"


def _first_time(step: Step) -> dict[str, Any]:
    """A loop is told by its last turn, but its index is that of the first, which left the loop."""
    kept = {name: value for name, value in vars(step).items() if name != "_index"}
    return {**kept, "times": step.times + 1}


def _ranges(sources: Iterable[OriginSource]) -> Ranges:
    offsets = np.unique([source.offset for source in sources if source.offset is not None])
    runs = np.split(offsets, np.flatnonzero(np.diff(offsets) > _NEAR) + 1)
    return tuple((int(run[0]), int(run[-1])) for run in runs if len(run))


def _mnemonic(instruction: Event) -> str:
    return instruction_text(instruction, Symbols()).split()[0]
