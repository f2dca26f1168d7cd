"""The table that a raster effect takes its values from."""

from collections.abc import Sequence

import numpy as np

from dotclock.analysis.origin.graph import Graph, walk
from dotclock.analysis.origin.recording import Recording, cell_at
from dotclock.hardware.bus import OAM
from dotclock.inspection import Event
from dotclock.session import Session

_SAMPLES = 12  # of an effect's writes, which are followed to find its table


class TableFinder:
    """Finds where the values of some writes were looked up, within the frame that they are in."""

    def __init__(self, session: Session, start: int) -> None:
        self._session, self._recording = session, Recording(session, start - 1)

    def reader_of(self, writes: Sequence[Event]) -> Event | None:
        """A read, at the first step back on which the writes read different places."""
        graph = Graph(self._session, self._recording)
        chosen = np.unique(np.linspace(0, len(writes) - 1, _SAMPLES).astype(int)).tolist()
        roots = [graph.written(writes[number]) for number in chosen]
        graph.grow(frames=1 - self._recording.replayed)
        looked_up = [
            {
                node.read.pc: node.read
                for node in walk([root])
                if node.read and node.cell and not node.on_stack
            }
            for root in roots
        ]
        for pc in dict.fromkeys(pc for each in looked_up for pc in each):
            reads = [each[pc] for each in looked_up if pc in each]
            cells = {cell_at(read.bank, read.address) for read in reads}
            spread = max(cells).address - min(cells).address
            if len(cells) > min(2, len(roots) / 2) and spread < 0x1000 and min(cells).address < OAM:
                return reads[0]
        return None
