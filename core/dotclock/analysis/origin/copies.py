"""Whether some bytes are the ROM's own, as they are there."""

from collections.abc import Sequence

from dotclock.analysis.origin.flow import flow_of
from dotclock.analysis.origin.graph import Node, walk
from dotclock.analysis.origin.recording import PALETTES, Cell, routine_of, value_at
from dotclock.hardware.memory import rom_offset
from dotclock.session import Session

_FLIPS = (0xA7, 0x58)  # between them every bit, and neither survives a swap or a rotation
_MOST_TRIALS = 2


def copied_from(session: Session, roots: Sequence[Node], values: bytes) -> int | None:
    """The file offset of the first.

    Arithmetic on the way may leave them as they are, as a fade does once it is over. That is
    found by experiment: other bytes are put there, and must arrive as they are too.
    """
    ends = [_moved_from(root) for root in roots]
    if all(ends):
        offsets = [_offset(session, end) for end in ends if end]
        first = offsets[0]
        return (
            first if first is not None and offsets == [*range(first, first + len(ends))] else None
        )
    behind = walk(roots, entries=False)
    data = {offset for node in behind if (offset := _offset(session, node)) is not None}
    alike = [
        first
        for first in sorted(data)
        if session.rom.data.startswith(values, first)
        and data.issuperset(range(first, first + len(values)))
    ]
    for first in alike[:_MOST_TRIALS]:
        if all(_arrives(session, roots, first, flip) for flip in _FLIPS):
            return first
    return None


def _moved_from(node: Node) -> Node | None:
    """The end of its chain, if nothing but moves lie between."""
    while node.end is None:
        computes = node.instruction and flow_of(routine_of(node.instruction)).computes
        if len(node.inputs) != 1 or computes:
            return None
        node = node.inputs[0]
    return node


def _offset(session: Session, node: Node) -> int | None:
    """Of a byte of the cartridge's data."""
    end = node.end
    if end is None or end.kind != "rom" or end.in_code or end.cell is None or end.cell.bank < 0:
        return None
    return rom_offset(session.console, *end.cell)


def _arrives(session: Session, roots: Sequence[Node], first: int, flip: int) -> bool:
    places = range(first, first + len(roots))
    reads = [node for node in walk(roots) if _offset(session, node) in places]
    clocks = [event.clock for node in walk(roots) if (event := node.read or node.event)]
    writes = [(root.event.clock, root.cell) for root in roots if root.event and root.cell]
    if len(writes) < len(roots):
        return False
    rom = bytearray(session.rom.data)
    for place, (_, cell) in zip(places, writes, strict=True):
        rom[place] ^= flip & _bits(cell)
    replayer = session.scratch_replayer()
    start = min(node.read.clock if node.read else min(clocks) for node in reads)
    replayer.seek(max(start - 1, session.run.oldest.clock))
    replayer.emulator.plug_in(bytes(rom))
    replayer.advance(max(writes)[0])
    return bytes(value_at(replayer.console, cell) for _, cell in writes) == rom[first : places.stop]


def _bits(cell: Cell) -> int:
    """A colour has fifteen."""
    return 0x7F if cell.address >= PALETTES and cell.address & 1 else 0xFF
