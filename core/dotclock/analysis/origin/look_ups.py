"""The table that a raster effect takes its values from."""

from collections.abc import Sequence

import numpy as np

from dotclock.analysis.origin.graph import Graph, walk
from dotclock.analysis.origin.recording import Cell, Recording
from dotclock.hardware.bus import OAM
from dotclock.inspection import Event
from dotclock.session import Session

_LEAST_TABLE = 3
_SAMPLES = 12  # of an effect's writes, which are followed to find its table


class TableFinder:
    """Finds where the values of some writes were looked up, within the frame that they are in."""

    def __init__(self, session: Session, start: int) -> None:
        self._session, self._recording = session, Recording(session, start - 1)

    def table_of(self, writes: Sequence[Event]) -> Cell | None:
        """The lowest place read, at the first step back on which the writes read different ones."""
        if len(writes) < _LEAST_TABLE:
            return None
        graph = Graph(self._session, self._recording)
        chosen = np.unique(np.linspace(0, len(writes) - 1, _SAMPLES).astype(int)).tolist()
        roots = [graph.written(writes[number]) for number in chosen]
        graph.grow(frames=1 - self._recording.replayed)
        looked_up = [
            {
                node.read.pc: node.cell
                for node in walk([root])
                if node.read and node.cell and not node.on_stack
            }
            for root in roots
        ]
        for pc in dict.fromkeys(pc for each in looked_up for pc in each):
            cells = {each[pc] for each in looked_up if pc in each}
            spread = max(cells).address - min(cells).address
            if 2 * len(cells) > len(roots) and spread < 0x1000 and min(cells).address < OAM:
                return min(cells)
        return None
