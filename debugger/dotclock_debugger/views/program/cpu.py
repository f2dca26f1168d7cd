"""The CPU's registers, its stack and the instructions that it ran last."""

from typing import NamedTuple

from PySide6.QtWidgets import QStackedWidget, QTabBar

from dotclock import Moment
from dotclock.inspection import Writer
from dotclock_debugger.views.links import visit, writer_text
from dotclock_debugger.views.program.cpu_registers import CpuRegisters, state_text
from dotclock_debugger.views.program.idle_dots import IdleDots
from dotclock_debugger.views.program.last_instructions import LastInstructionsList
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.caption import Caption
from dotclock_debugger.widgets.rows import Column, Rows
from dotclock_debugger.widgets.text import PlainLabel

_STACK_WORDS = 32


class _Word(NamedTuple):
    address: int
    value: int
    writer: Writer | None
    written_by: str


class CpuView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.registers = CpuRegisters(self)
        self._idle, self._stack_changed = IdleDots(), Changed()
        self.state = Caption(margin=8)
        self.fault = PlainLabel(wrap=True)
        self.fault.setContentsMargins(8, 2, 8, 2)
        self.stack = Rows[_Word](
            "Stack",
            [
                Column(
                    "Stack",
                    "The addresses from SP upwards.",
                    lambda word: f"${word.address:04X}",
                    5,
                    mono=True,
                ),
                Column(
                    "Value",
                    "The 16-bit word there.",
                    lambda word: f"${word.value:04X}",
                    5,
                    mono=True,
                ),
                Column(
                    "Written by",
                    "The instruction that pushed it.",
                    lambda word: word.written_by,
                    label=True,
                ),
            ],
            "The stack is empty.",
            tip=lambda word: "Double-click to go to the write." if word.writer else "",
            identity=lambda word: word.address,
            sortable=False,
        )
        self.stack.opened.connect(
            lambda word: visit(self, word.writer.position) if word.writer else None
        )
        self.give_keys_to_the_game(self.stack)
        self.last = LastInstructionsList(self)
        self.tabs, self._pages = QTabBar(expanding=False), QStackedWidget()
        self.tabs.setAccessibleName("Stack or last instructions")
        for title, page in (("Stack", self.stack), ("Last instructions", self.last)):
            self.tabs.addTab(title)
            self._pages.addWidget(page)
        self.tabs.currentChanged.connect(self._pages.setCurrentIndex)
        self.tabs.currentChanged.connect(lambda: self.outdated.emit())
        self.column.addWidget(self.registers)
        self.column.addWidget(self.state)
        self.column.addWidget(self.fault)
        self.column.addWidget(self.tabs)
        self.column.addWidget(self._pages, 1)

    def show_last_instructions(self) -> None:
        self.tabs.setCurrentIndex(self._pages.indexOf(self.last))
        self.last.rows.setFocus()

    def refresh(self) -> None:
        moment = self.sample.moment
        cpu = moment.cpu
        self.registers.show_moment(moment)
        lists_last = self._pages.currentWidget() is self.last
        if self._idle(self.sample, lists_last) and not lists_last:
            return
        instruction = moment.code.line(cpu.pc).instruction.text
        speed = ", at double speed" if moment.double_speed else ""
        self.state.setText(
            f"{moment.code.describe(cpu.pc)}: {instruction} ({state_text(cpu)}{speed})"
        )
        self.fault.setText(cpu.fault or "")
        self.fault.setVisible(bool(cpu.fault))
        if lists_last:
            self.last.refresh()
            return
        end = min(cpu.sp + 2 * _STACK_WORDS, 0xE000 if cpu.sp <= 0xE000 else 0xFFFE)
        words = _words(moment, range(cpu.sp, end, 2))
        if self._stack_changed(words):
            self.stack.set_items(words)


def _words(moment: Moment, addresses: range) -> list[_Word]:
    """Up to the last that anything wrote. After a state is loaded, no writer is known."""
    stretch = addresses.start, 2 * len(addresses)
    data, writers = moment.memory.read(*stretch), moment.memory.writers(*stretch)[::2]
    count = max((n + 1 for n, writer in enumerate(writers) if writer), default=len(writers))
    return [
        _Word(addresses[n], data[2 * n] | data[2 * n + 1] << 8, it, writer_text(moment, it))
        for n, it in enumerate(writers[:count])
    ]
