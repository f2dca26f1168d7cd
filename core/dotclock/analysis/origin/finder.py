"""From the graph of a value to a short chain, with its loops and plain moves folded."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from dotclock.analysis.origin.flow import flow_of
from dotclock.analysis.origin.graph import End, Graph, Node, walk
from dotclock.analysis.origin.origin import Origin, OriginSource, Step
from dotclock.analysis.origin.recording import PALETTES, Cell, Recording, cell_at, routine_of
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
from dotclock.wording import Sentence, Span, counted

MOST_BYTES = 0x2000
_RANKS = ("rom", "io", "edit", "power-on", "unknown")
_NEAR = 16  # bytes of ROM between two that count as one range, since a packer's commands lie there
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
    values = [None if is_register(it) else value for it, value in zip(places, data, strict=True)]
    return _of_cells(session, cells, values, progress)


def find_palette_origin(
    session: Session, offset: int, count: int, progress: Progress | None
) -> Origin:
    if session.console.model == Model.DMG:
        raise ArgumentError("A DMG has no palette RAM: ask for the origin of BGP, OBP0 or OBP1.")
    first = whole_number("A place in palette RAM", offset, 0, PALETTE_BYTES - 1)
    places = range(first, first + whole_number("count", count, 1, PALETTE_BYTES - first))
    data = session.inspect().video.palette_ram.tolist()
    return _of_cells(
        session, [Cell(0, PALETTES + it) for it in places], [data[it] for it in places], progress
    )


def _of_cells(
    session: Session, cells: list[Cell], values: Sequence[int | None], progress: Progress | None
) -> Origin:
    teller = _Teller(session.copy(), progress)
    subject = f"The {len(cells):,} bytes at " * (len(cells) > 1) + teller.name(cells[0])

    def ask(graph: Graph) -> list[Node]:
        return [graph.byte(cell, value) for cell, value in zip(cells, values, strict=True)]

    return teller.origin(subject, ask, len(cells) > 1)


class _Teller:
    def __init__(self, session: Session, progress: Progress | None) -> None:
        self._session, self._progress = session, progress

    def origin(
        self,
        subject: str,
        ask: Callable[[Graph], list[Node]],
        several: bool,
        graph: Graph | None = None,
    ) -> Origin:
        session, parents = self._session, dict[Node, Node | None]()
        graph = graph or Graph(session, Recording(session))
        roots = ask(graph)
        graph.grow(progress=self._progress)
        ends: dict[End, Node] = {}
        for node in walk(roots, parents):
            if node.end is not None:
                ends.setdefault(node.end, node)
        order = sorted(ends, key=lambda end: (end.in_code, _RANKS.index(end.kind)))
        sources = tuple(
            self._source(
                end, self._steps(ends[end], parents, graph) if number < _MOST_PATHS else ()
            )
            for number, end in enumerate(order)
        )
        ranges, how = _ranges(sources), self._how(roots, sources)
        summary = self._summary(subject, ranges, how, sources) if several else ""

        def with_indices() -> Origin:
            return self.origin(subject, ask, several, Graph(session, Recording(session), True))

        return Origin(subject, sources, ranges, how, summary, with_indices)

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

    def _in_rom(self, bank: int, address: int) -> str:
        label = self._session.symbols.describe(bank, address)
        return f"ROM {bank:02X}:{address:04X}" + (f", {label}" if label else "")

    def _source(self, end: End, steps: tuple[Step, ...]) -> OriginSource:
        kind, cell, why, in_code = end
        offset, name = None, "a register of the CPU" if cell is None else self.name(cell)
        if kind == "rom" and cell is not None and cell.bank < 0:
            text = name
        elif kind == "rom" and cell is not None:
            offset = rom_offset(self._session.console, *cell)
            text = f"{self._in_rom(*cell)}, file offset ${offset:X}"
            text = "a constant in the code, " * in_code + text
        else:
            saved = cell is not None and cell.address >> 13 == 0xA000 >> 13
            text = {
                "io": f"a read of {name}" + f", where {why}" * bool(why),
                "edit": f"your edit of {name}",
                "power-on": f"what {name} held at power-on" + ", or from the save" * saved,
                "unknown": f"not known beyond {name}: {why}",
            }[kind]
        bank, address = cell if cell and cell.address < PALETTES else (None, None)
        return OriginSource(kind, bank, address, offset, in_code, text, steps)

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
            index = partial(self.origin, subject, lambda _: pointer(), False, graph)
        return Step(event.clock, event.position, target, *who, author, operations, 1, index)

    def _how(self, roots: list[Node], sources: tuple[OriginSource, ...]) -> str:
        if any(source.kind != "rom" for source in sources):
            return ""
        if all(source.in_code for source in sources):
            return "constant"
        cells = [_copied_from(root) for root in roots]
        first = cells[0]
        plain = first and cells == [Cell(first.bank, first.address + n) for n in range(len(cells))]
        return "copied" if plain else "decoded"

    def _summary(
        self,
        subject: str,
        ranges: tuple[tuple[int, int], ...],
        how: str,
        sources: tuple[OriginSource, ...],
    ) -> str:
        if not ranges:
            return f"{subject}: {'constants in the code' if how else 'no data from the ROM'}."
        first = min((it for it in sources if it.offset == ranges[0][0]), key=lambda it: it.in_code)
        places = ", ".join(f"${a:X}-${b:X}" if a < b else f"${a:X}" for a, b in ranges[:4])
        places += f" and {counted(len(ranges) - 4, 'other range')}" * (len(ranges) > 4)
        words = {"copied": "copied as it is", "decoded": "decoded", "": "partly"}[how]
        assert first.bank is not None and first.address is not None
        start = self._in_rom(first.bank, first.address)
        return f"{subject}: {words} from file offsets {places}, starting at {start}."


def _first_time(step: Step) -> dict[str, Any]:
    """A loop is told by its last turn, but its index is that of the first, which left the loop."""
    kept = {name: value for name, value in vars(step).items() if name != "_index"}
    return {**kept, "times": step.times + 1}


def _copied_from(node: Node) -> Cell | None:
    """The ROM's byte, if nothing but moves lie between."""
    while node.end is None:
        if len(node.inputs) != 1 or (
            node.instruction and flow_of(routine_of(node.instruction)).computes
        ):
            return None
        node = node.inputs[0]
    return node.cell


def _ranges(sources: tuple[OriginSource, ...]) -> tuple[tuple[int, int], ...]:
    offsets = np.unique([it.offset for it in sources if it.offset is not None and not it.in_code])
    runs = np.split(offsets, np.flatnonzero(np.diff(offsets) > _NEAR) + 1)
    return tuple((int(run[0]), int(run[-1])) for run in runs if len(run))


def _mnemonic(instruction: Event) -> str:
    return instruction_text(instruction, Symbols()).split()[0]
