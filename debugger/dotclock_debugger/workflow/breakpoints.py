"""Every change to the breakpoints and watches, each saved at once for this ROM's next opening."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QObject, Signal

from dotclock import Breakpoint, DotclockError, GameBoy, SourceLine
from dotclock.analysis.variables import read_value
from dotclock.formats.sources import rom_offset, rom_place
from dotclock.formats.symbols import is_switched
from dotclock.inspection import REGISTERS
from dotclock.saving import save_breakpoints
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.sample import Sample
from dotclock_debugger.workflow.notices import Notices


class Breakpoints(QObject):
    changed = Signal()
    watched = Signal(str)  # an expression, which Watch is to show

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
        """On an instruction. One that is all that begins a line follows that line."""
        moment, sources, where = self._sample.moment, self._sample.sources, ""
        line = sources.at(bank, address, moment.memory) if sources.ready else None
        if line and not moment.symbols.at(bank, address):
            line = line.outermost
            if sources.offsets_of(line.path, line.line) == [rom_offset(bank, address)]:
                where = sources.name_of(line.path, line.line)
        self._toggle(where or self.name_of(bank, address), lambda it: it.covers(bank, address))

    def toggle_line(self, line: SourceLine) -> None:
        """A label or a comment stands for the statement after it."""
        sources = self._sample.sources
        try:
            line = sources.line_named(sources.name_of(line.path, line.line))
        except DotclockError as error:
            self._notices.say(str(error))
            return
        self._toggle(sources.name_of(line.path, line.line), lambda it: self.is_on(it, line))

    def is_on(self, breakpoint: Breakpoint, line: SourceLine) -> bool:
        offsets = self._sample.sources.offsets_of(line.path, line.line)
        return any(breakpoint.covers(*rom_place(offset)) for offset in offsets)

    def _toggle(self, where: str, is_there: Callable[[Breakpoint], bool]) -> None:
        def change(gb: GameBoy) -> None:
            existing = list(filter(is_there, gb.breakpoints))
            for breakpoint in existing:
                gb.remove_breakpoint(breakpoint)
            if not existing:
                gb.add_breakpoint(execute=where)

        self._change(change)

    def watch(self, expression: str, replacing: str | None = None) -> None:
        def change(gb: GameBoy) -> None:
            kept = [expression if it == replacing else it for it in gb.watches]
            gb.watches = [*kept, expression]

        self._change(change)
        self._controller.jobs.ask(lambda gb: None, lambda _: self.watched.emit(expression.strip()))

    def unwatch(self, expression: str) -> None:
        self._change(lambda gb: setattr(gb, "watches", [w for w in gb.watches if w != expression]))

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

    def expression_for(self, bank: int | None, address: int, size: int = 1) -> str:
        """The one that reads a byte or a word."""
        moment, name = self._sample.moment, self.name_of(bank, address)
        for text in (name, f"[{name}]" if size == 1 else f"{{{name}}}"):
            if ((value := read_value(moment, text)).address, value.size) == (address, size):
                return text
        place = f"{bank or 0:X}:${address:04X}" if is_switched(address) else f"${address:04X}"
        return f"[{place}]" if size == 1 else f"{{{place}}}"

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
