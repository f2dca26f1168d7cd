"""The program at the cursor: its registers, its instructions and the calls that led there."""

from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter

from dotclock import Moment
from dotclock.inspection import NOT_RECORDED
from dotclock_debugger.views.links import address_text
from dotclock_debugger.views.program.address_field import address_field
from dotclock_debugger.views.program.cpu_registers import CpuRegisters
from dotclock_debugger.views.program.disassembly import Disassembly
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.fields import bar
from dotclock_debugger.widgets.rows import ROW_HEIGHT, Column, Rows
from dotclock_debugger.widgets.tools import CommandButton, ToolButton

_STEPS = ("run-back", "step-back", "step-into", "step-over", "step-out")


class _Level(NamedTuple):
    bank: int
    address: int
    label: str
    doing: str


_UNRECORDED = _Level(0, -1, "Calls before the state", NOT_RECORDED)


class CodeView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._followed = Changed()
        self._calls_changed = Changed()
        self.registers = CpuRegisters(self)
        self.listing = Disassembly(self)
        self.address = address_field(self, "Go to a label or address", self._go)
        self.calls = Rows[_Level](
            "Call stack",
            [
                Column(
                    "Call stack",
                    "The routine under way, and then each that called it.",
                    lambda level: level.label,
                    label=True,
                ),
                Column(
                    "", "What it is waiting on.", lambda level: level.doing, ink=lambda level: "dim"
                ),
                Column(
                    "Address",
                    "Click a row to see its code.",
                    lambda it: "" if it is _UNRECORDED else address_text(it.bank, it.address),
                    7,
                    mono=True,
                ),
            ],
            sortable=False,
        )
        self.calls.picked.connect(self._show_level)
        self.give_keys_to_the_game(self.listing, self.calls)
        self.tools.append(
            ToolButton(
                "target", "Show PC", "Scroll back to the instruction under way.", self._show_pc
            )
        )
        splitter = self._splitter = QSplitter(Qt.Orientation.Vertical)
        splitter.addWidget(self.listing.holder)
        splitter.addWidget(self.calls)
        splitter.setStretchFactor(0, 1)
        self._stack_rows = -1
        buttons = [CommandButton(context.commands[command]) for command in _STEPS]
        self.column.addWidget(bar(*buttons, self.address, stretch=self.address))
        self.column.addWidget(self.registers)
        self.column.addWidget(splitter, 1)

    def refresh(self) -> None:
        moment = self.sample.moment
        self.registers.show_moment(moment)
        levels = _levels(moment) + [_UNRECORDED] * (not self.sample.since_power_on)
        if self._calls_changed(levels):
            self.calls.set_items(levels)
        effect = self.context.effects.lit
        writers = [it[:2] for it in effect.writers] if effect else []
        if not self._followed(moment.clock, moment.cpu.pc, writers):
            self.listing.reread()
        elif writers and (moment.memory.bank_at(moment.cpu.pc), moment.cpu.pc) not in writers:
            self.listing.show_address(*writers[0][::-1])
        else:
            self._show_pc()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """A low dock gives the listing all of its room. The handle still pulls the stack out."""
        rows = 0 if self.height() < 300 else 4 if self.height() < 600 else 8
        if rows != self._stack_rows:
            self._stack_rows, stack = rows, rows * (ROW_HEIGHT + 1)
            self._splitter.setSizes([self._splitter.height() - stack, stack])

    def _show_level(self, level: _Level) -> None:
        if level is not _UNRECORDED:
            self.listing.show_address(level.address, level.bank, choose=True)

    def _show_pc(self) -> None:
        self.calls.set_current(None)
        self.listing.show_address(self.sample.moment.cpu.pc)

    def _go(self, bank: int | None, address: int) -> None:
        self.playback.pause()  # or the listing would go straight back to PC
        self.jobs.ask(
            lambda gb: None, lambda _: self.listing.show_address(address, bank, choose=True)
        )
        self.listing.setFocus()


def _levels(moment: Moment) -> list[_Level]:
    code, pc = moment.code, moment.cpu.pc
    levels = [_Level(moment.memory.bank_at(pc), pc, code.describe(pc), "here")]
    for call in code.call_stack:
        label = code.describe(call.address, call.bank)
        doing = "was interrupted"
        if call.target is not None:
            doing = code.line(
                call.address, call.bank if call.address < 0x8000 else None
            ).instruction.text
        levels.append(_Level(call.bank, call.address, label, doing))
    return levels
