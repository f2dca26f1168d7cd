"""Whether some bytes, or each of their bits, are the ROM's own.

Arithmetic on the way may leave them as they are, as a fade does once it is over. That is found by
experiment: the ROM is changed, and the stretch of the run that made them is replayed.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from dotclock.analysis.origin.flow import flow_of
from dotclock.analysis.origin.graph import Node, walk
from dotclock.analysis.origin.recording import PALETTES, Cell, routine_of, value_at
from dotclock.arguments import Progress
from dotclock.breakpoints import WatchSet
from dotclock.hardware.memory import rom_offset
from dotclock.session import Session

Flips = Mapping[int, int]  # for each file offset, the bits that change
Wires = dict[int, int]  # from a bit of some bytes to the ROM's. Bit 0 of the second byte is 8.

_FLIPS = (0xA7, 0x58)  # between them every bit, and neither survives a swap or a rotation
_MOST_TRIALS = 2
_MOST_TRIED_SINGLY = 32  # bits, which is enough for a colour with a byte for each channel


def copied_from(
    session: Session, roots: Sequence[Node], values: bytes, progress: Progress | None
) -> int | None:
    """The file offset of the first."""
    ends = [_moved_from(root) for root in roots]
    if all(ends):
        offsets = [_offset(session, end) for end in ends if end]
        first = offsets[0]
        return (
            first if first is not None and offsets == [*range(first, first + len(ends))] else None
        )
    data = _data_behind(session, roots)
    alike = [
        first
        for first in sorted(data)
        if session.rom.data.startswith(values, first)
        and data.issuperset(range(first, first + len(values)))
    ]
    for first in alike[:_MOST_TRIALS]:
        trials = (
            {first + n: flip & _bits(root.cell) for n, root in enumerate(roots)} for flip in _FLIPS
        )
        if all(_flipped(session, roots, it, progress) == [*it.values()] for it in trials):
            return first
    return None


def wires_of(session: Session, roots: Sequence[Node], progress: Progress | None) -> Wires:
    """For each bit, the one that it follows. It is a guess where a bit depends on several."""

    def changed_by(sources: Iterable[int]) -> list[int]:
        flips = _flipped(session, roots, flips_of(sources), progress)
        return [bit for bit in range(8 * len(flips)) if flips[bit // 8] >> bit % 8 & 1]

    # The low bits come last and so count most: `or` lets the unused high bits of red into green.
    data = sorted(_data_behind(session, roots))
    sources = [8 * offset + bit for bit in reversed(range(8)) for offset in data]
    if len(sources) <= _MOST_TRIED_SINGLY:
        return {bit: source for source in sources for bit in changed_by([source])}
    # Each replay flips the sources with a 1 in one binary digit of their number, so the replays
    # in which a bit changes spell the number of its source.
    numbered, spelled = dict(enumerate(sources, 1)), Counter[int]()
    for digit in range(len(sources).bit_length()):
        for bit in changed_by(source for n, source in numbered.items() if n >> digit & 1):
            spelled[bit] += 1 << digit
    return {bit: numbered[number] for bit, number in spelled.items() if number in numbered}


def flips_of(bits: Iterable[int]) -> Flips:
    flips = Counter[int]()
    for bit in bits:
        flips[bit // 8] |= 1 << bit % 8
    return flips


def _data_behind(session: Session, roots: Sequence[Node]) -> set[int]:
    behind = walk(roots, entries=False)
    return {offset for node in behind if (offset := _offset(session, node)) is not None}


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


def _flipped(
    session: Session, roots: Sequence[Node], flips: Flips, progress: Progress | None
) -> list[int]:
    """Which bits of each root change with the ROM's. It is empty unless the game wrote them all."""
    reads = [node for node in walk(roots) if _offset(session, node) in flips]
    clocks = [event.clock for node in walk(roots) if (event := node.read or node.event)]
    writes = [(root.event.clock, root.cell) for root in roots if root.event and root.cell]
    if len(writes) < len(roots):
        return []
    rom = bytearray(session.rom.data)
    for offset, bits in flips.items():
        rom[offset] ^= bits
    replayer, end = session.scratch_replayer(), max(writes)[0]
    start = min(node.read.clock if node.read else min(clocks) for node in reads)
    replayer.seek(max(start - 1, session.run.oldest.clock))
    replayer.emulator.plug_in(bytes(rom))
    for _ in replayer.watch(end, WatchSet()):
        if progress is not None:
            progress(replayer.console.clock / end)
    return [value_at(replayer.console, it) ^ value_at(session.console, it) for _, it in writes]


def _bits(cell: Cell | None) -> int:
    """A colour has fifteen."""
    return 0x7F if cell and cell.address >= PALETTES and cell.address & 1 else 0xFF
