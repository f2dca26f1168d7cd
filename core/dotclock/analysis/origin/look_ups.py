"""The table that a raster effect takes its values from."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dotclock.analysis.origin.graph import Graph, walk
from dotclock.analysis.origin.recording import Cell, Recording, cell_at
from dotclock.hardware.bus import OAM
from dotclock.inspection import Event
from dotclock.session import Session

_LEAST_TABLE, _LARGEST_TABLE = 3, 0x200
_SAMPLES = 12  # of an effect's writes, which are followed to find its table


class Table(NamedTuple):
    """From the first to the last byte that is read in the frame."""

    bank: int
    address: int
    size: int


class TableFinder:
    """Finds where the values of some writes were looked up, within the frame that they are in."""

    def __init__(self, session: Session, start: int) -> None:
        self._session, self._recording = session, Recording(session, start - 1)

    def table_of(self, writes: Sequence[Event]) -> Cell | None:
        table = self.table_at(writes)
        return table and Cell(table.bank, table.address)

    def table_at(self, writes: Sequence[Event]) -> Table | None:
        """What is read at the first step back on which the writes read different ones."""
        if len(writes) < _LEAST_TABLE:
            return None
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
            if 2 * len(cells) > len(roots) and spread < 0x1000 and min(cells).address < OAM:
                return self._extent(reads)
        return None

    def _extent(self, samples: list[Event]) -> Table:
        """The samples are some of the reads, and the same code may read other tables too."""
        rows = self._recording.at(samples[0].clock).reads_like(samples[0])
        clocks = [read.clock for read in samples]
        rows = rows[(rows["clock"] >= min(clocks)) & (rows["clock"] <= max(clocks))]
        bank, lowest = min((read.bank, read.address) for read in samples)
        near = {at for at in rows["address"].tolist() if abs(at - lowest) < _LARGEST_TABLE}
        near |= {read.address for read in samples}
        return Table(bank, min(near), max(near) + 1 - min(near))
