"""Tables that only decode a picture, such as one that spreads bits out or mirrors a byte."""

import numpy as np

from dotclock.analysis.origin.graph import Graph, Node, walk
from dotclock.analysis.origin.recording import Recording
from dotclock.hardware.bus import OAM
from dotclock.inspection import Event, read_events
from dotclock.session import Session

_LARGEST_TABLE = 0x200
_NEIGHBOURS = 16  # reads by one instruction, which tell whether it decodes
_WIDEST_ENTRY = 4  # bytes. Wider entries, such as a font's, are pictures themselves.


class Decoders:
    """Tells the look-ups that decode: each picks from a small table by the next byte of a stream.

    A copy also reads through a pointer, but it makes each pointer from the last.
    """

    def __init__(self, session: Session, recording: Recording) -> None:
        self._session, self._recording = session, recording
        self._known: dict[tuple[int, ...], bool] = {}

    def decodes(self, read: Event) -> bool:
        stretch = self._recording.at(read.clock)
        key = stretch.start, read.pc_bank, read.pc, read.bank, read.address >> 8
        if key not in self._known:
            rows = stretch.reads_like(read)
            here = int(np.searchsorted(rows["clock"], read.clock))
            # It may be the first or the last look-up, with other work on its other side.
            sides = rows[here : here + _NEIGHBOURS], rows[: here + 1][-_NEIGHBOURS:]
            self._known[key] = any(self._follow_a_stream(read_events(side)) for side in sides)
        return self._known[key]

    def _follow_a_stream(self, reads: list[Event]) -> bool:
        if len(reads) < _WIDEST_ENTRY:
            return False
        addresses, first, last = [read.address for read in reads], reads[0].clock, reads[-1].clock
        table = range(min(addresses), max(addresses) + 1)
        if len(table) > _LARGEST_TABLE or np.gcd.reduce(np.diff(addresses)) > _WIDEST_ENTRY:
            return False
        if table.stop > OAM or self._recording.at(last).is_written(table, first, last):
            return False  # as when an unpacker copies from its own output
        graph = Graph(self._session, self._recording)
        pointers = [graph.pointer(read) for read in reads]
        graph.grow(frames=1, since=first - (last - first) // 2)
        indices = [_reads_behind(pointer) for pointer in pointers]
        for pc in {pc for each in indices for pc in each}:
            stream = {each[pc].address for each in indices if pc in each}
            dense = max(stream) - min(stream) < _WIDEST_ENTRY * len(stream)
            if dense and len(stream) >= _NEIGHBOURS // _WIDEST_ENTRY:
                return True
        return False


def _reads_behind(nodes: list[Node]) -> dict[int, Event]:
    """For each instruction that reads data on the way, its nearest read."""
    reads: dict[int, Event] = {}
    for node in walk(nodes):
        if node.read and not node.on_stack:
            reads.setdefault(node.read.pc, node.read)
    return reads
