"""How an effect is made: by which code, when, at what cost, and how close to being too late."""

from collections import Counter
from functools import cached_property

import numpy as np

from dotclock.analysis.effects.facts import Form, Instruction, Landing, Loss, Making, Table, Timing
from dotclock.analysis.effects.raster import Raster
from dotclock.analysis.effects.reel import REGISTER_CELLS, Chosen, addresses_of, changing, names_of
from dotclock.analysis.experiment import VRAM
from dotclock.analysis.hazards import Mark, lost_accesses, timely_writes
from dotclock.hardware.bus import IO, OAM
from dotclock.hardware.io import BCPD, BCPS, DMA, HDMA1, HDMA5, LYC, OCPD, OCPS, STAT, VBK
from dotclock.history import Rows
from dotclock.inspection import DOTS_PER_LINE, HEIGHT, Kind
from dotclock.tracing import landing_pixels

_SAME_ROUTINE = 0x100  # bytes
_SERVE_ANY = (LYC, STAT)
_SERVE = {BCPD: (BCPS,), OCPD: (OCPS,), OAM: (DMA,), VRAM: (VBK, *range(HDMA1, HDMA5 + 1))}


class Maker:
    """For the writes of one frame. Those of other frames add only their writers."""

    def __init__(self, raster: Raster) -> None:
        self._raster, self._scene, self._trace = raster, raster.scene, raster.trace
        self._timings: dict[bytes, tuple[Timing, Chosen]] = {}

    def timing(self, writes: Rows, form: Form) -> tuple[Timing, Chosen]:
        if (key := writes.tobytes()) not in self._timings:
            self._timings[key] = self._raster.timing(writes, may_count=form < Form.FADE)
        return self._timings[key]

    def making(
        self, all_writes: Rows, form: Form, table: Table | None, others: list[Chosen]
    ) -> tuple[Making, Rows]:
        """Also the writes that serve it. `others` has when the CPU is busy with each effect."""
        writes = all_writes.compress(all_writes["frame"] == self._trace.frame)
        timing, busy = self.timing(writes, form)
        addresses = addresses_of(all_writes["cell"])
        serving = [
            *_SERVE_ANY,
            *(register for address in addresses for register in _SERVE.get(address, ())),
        ]
        chores = self._scene.writes.compress(np.isin(self._scene.writes["address"], serving))
        lines = np.unique(writes["line"])
        steps = np.unique(np.diff(lines[lines < HEIGHT]))
        last_dots = self._trace.pixels["dot"][writes["line"].clip(0, HEIGHT - 1), -1]
        landing = None if form == Form.MID_LINE else self._landing(writes)
        loss = self._loss(writes, addresses)
        spare = [self._spare[clock] for clock in writes["clock"].tolist() if clock in self._spare]
        has_slack = not (landing or loss or form in (Form.MID_LINE, Form.UPDATE))
        making = Making(
            frame=self._trace.frame,
            targets=names_of(addresses),
            writers=self._writers(all_writes),
            first_clock=int((changing(writes) if len(changing(writes)) else writes)["clock"][0]),
            lines=tuple(lines.tolist()),
            step=int(steps[0]) if len(steps) == 1 else None,
            in_hblank=bool(((writes["dot"] > last_dots) | (writes["line"] >= HEIGHT)).all()),
            timing=timing,
            shares_cost=any(
                other is not busy and 2 * (busy & other).sum() > busy.sum() for other in others
            ),
            table=table,
            slack=min(spare, default=None) if has_slack else None,
            landing=landing,
            loss=loss,
        )
        return making, chores.compress(busy[chores["clock"] - self._trace.start])

    def _writers(self, writes: Rows) -> tuple[Instruction, ...]:
        describe = self._raster.archive.session.symbols.describe
        places = (
            divmod(place, 0x10000) for place, _ in Counter(writes["place"].tolist()).most_common()
        )
        return tuple(Instruction(bank, pc, describe(bank, pc)) for bank, pc in places)

    @cached_property
    def _spare(self) -> dict[int, int]:
        """By a write's clock."""
        return {
            clock: due - clock - 1
            for _, rows, dues in timely_writes(self._scene)
            for clock, due in zip(rows["clock"].tolist(), dues.tolist(), strict=True)
        }

    def _landing(self, writes: Rows) -> Landing | None:
        late = changing(writes.compress(writes["drawing"] & (writes["cell"] >= REGISTER_CELLS)))
        xs = landing_pixels(self._trace.dots, late)
        if not (inside := xs > 0).any():
            return None
        return Landing(len(np.unique(late["line"][inside])), int(xs[inside].min()), int(xs.max()))

    @cached_property
    def _lost(self) -> list[tuple[int, Mark]]:
        """Each with its register, or with VRAM or OAM."""
        return [
            (event.address if event.address >= IO else OAM if event.address >= OAM else VRAM, mark)
            for event, mark in lost_accesses(self._scene)
            if event.kind != Kind.READ
        ]

    def _loss(self, writes: Rows, addresses: list[int]) -> Loss | None:
        """By its own instructions, or by those beside them, all of whose writes may be lost."""
        places, clocks = np.unique(writes["place"]), writes["clock"]

        def is_ours(mark: Mark) -> bool:
            if mark.bank is None or mark.pc is None:
                return False
            apart = abs(places - (mark.bank << 16 | mark.pc)).min()
            soon = abs(clocks - mark.clock).min() < DOTS_PER_LINE
            return bool(apart == 0 or (apart < _SAME_ROUTINE and soon))

        marks = [mark for address, mark in self._lost if address in addresses and is_ours(mark)]
        return Loss(len(marks), marks[0].kind, marks[0].clock) if marks else None
