"""Every change to the breakpoints, each saved at once for the next time that this ROM is opened."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QObject, Signal

from dotclock import Breakpoint, DotclockError, GameBoy
from dotclock.formats.symbols import is_switched
from dotclock.inspection import REGISTERS
from dotclock.saving import save_breakpoints
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.sample import Sample
from dotclock_debugger.workflow.notices import Notices


class Breakpoints(QObject):
    changed = Signal()

    def __init__(self, controller: Controller, notices: Notices) -> None:
        super().__init__(controller)
        self._controller, self._notices = controller, notices
        self.are_stored = True  # not the tour's, which would replace the user's own for the demo

    @property
    def _sample(self) -> Sample:
        assert self._controller.sample is not None
        return self._controller.sample

    def add(self, settings: Mapping[str, Any], replacing: Breakpoint | None = None) -> None:
        def change(gb: GameBoy) -> None:
            gb.add_breakpoint(**settings)
            if replacing in gb.breakpoints:
                gb.remove_breakpoint(replacing)

        self._change(change)

    def remove(self, *breakpoints: Breakpoint) -> None:
        def change(gb: GameBoy) -> None:
            for breakpoint in set(breakpoints) & set(gb.breakpoints):
                gb.remove_breakpoint(breakpoint)

        self._change(change)

    def enable(self, breakpoint: Breakpoint, enabled: bool) -> None:
        self._change(lambda gb: setattr(breakpoint, "enabled", enabled))

    def reset_hits(self) -> None:
        def reset(gb: GameBoy) -> None:
            for breakpoint in gb.breakpoints:
                breakpoint.hits = 0

        self._controller.do(reset)

    def toggle(self, bank: int, address: int) -> None:
        """On an instruction."""
        self.toggle_all([(bank, address)])

    def toggle_all(self, places: Sequence[tuple[int, int]]) -> None:
        """On the instructions that a line of source has become, each a bank and an address."""
        names = [self.name_of(*place) for place in places]

        def change(gb: GameBoy) -> None:
            covering = [it for it in gb.breakpoints if any(it.covers(*place) for place in places)]
            for breakpoint in covering:
                gb.remove_breakpoint(breakpoint)
            for where in () if covering else names:
                gb.add_breakpoint(execute=where)

        self._change(change)

    def on_ld_b_b(self) -> list[Breakpoint]:
        sample = self._controller.sample
        listed = sample.breakpoints if sample else ()
        return [it for it in listed if "ld_b_b" in it.trigger and it.enabled]

    def toggle_ld_b_b(self) -> None:
        if existing := self.on_ld_b_b():
            self.remove(*existing)
        else:
            self.add({"ld_b_b": True})

    def name_of(self, bank: int | None, address: int) -> str:
        """A place by its label if it can be, so that a breakpoint follows it into a new build."""
        moment = self._sample.moment
        bank = moment.memory.bank_at(address) if bank is None else bank
        if name := REGISTERS.get(address) or moment.symbols.describe(bank, address):
            with suppress(DotclockError):
                if moment.memory.locate(name) in ((None, address), (bank, address)) and bank >= 0:
                    return name
        return f"{bank:X}:${address:04X}" if is_switched(address) or bank < 0 else f"${address:04X}"

    def _change(self, change: Callable[[GameBoy], object]) -> None:
        self._controller.do(change, lambda _: self.changed.emit())
        if not self.are_stored:
            return
        self._controller.jobs.ask(
            lambda gb: save_breakpoints(self._controller.jobs.session),
            self._notices.warn,
            key=self,
            failed=lambda error: self._notices.warn([f"The breakpoints are not saved: {error}"]),
        )
