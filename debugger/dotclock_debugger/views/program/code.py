"""The program at the cursor: its registers, its instructions and the calls that led there."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QComboBox, QSizePolicy, QSplitter

from dotclock import Moment, SourceLine
from dotclock.inspection import NOT_RECORDED
from dotclock_debugger.views.links import address_text
from dotclock_debugger.views.program.address_field import address_field
from dotclock_debugger.views.program.cpu_registers import CpuRegisters
from dotclock_debugger.views.program.disassembly import Disassembly
from dotclock_debugger.views.program.idle_dots import IdleDots
from dotclock_debugger.views.program.source_listing import SourceListing
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.fields import bar
from dotclock_debugger.widgets.rows import ROW_HEIGHT, Column, Rows
from dotclock_debugger.widgets.text import describe
from dotclock_debugger.widgets.tools import CommandButton, LinkButton, ToolButton
from dotclock_debugger.workflow.sources import SourceCode

_STEPS = ("run-back", "step-back", "step-into", "step-over", "step-out")
_SHOWN = {
    "beside": "Source Beside the Disassembly",
    "source": "Source in Its Place",
    "none": "Only the Disassembly",
}
_WIDE, _HIGH = 720, 380  # enough for two listings side by side, or one above the other


class _Level(NamedTuple):
    bank: int
    address: int
    label: str
    doing: str
    source: SourceLine | None = None


_UNRECORDED = _Level(0, -1, "Calls before the state", NOT_RECORDED)


class CodeView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._followed = Changed()
        self._idle, self._calls_changed = IdleDots(), Changed()
        self.registers = CpuRegisters(self)
        self.listing = Disassembly(self)
        self.source = SourceListing(self)
        self.files, self.line = QComboBox(), LinkButton()
        self.files.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        describe(self.files, "File", "Any file that some of the ROM's code was made from.")
        self.files.activated.connect(lambda: self._show_file(self.files.currentData(), 1))
        self._file_bar = bar(self.files, self.line, stretch=self.files)
        # A file with a long name must not widen the dock.
        self._file_bar.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._place: tuple[int, int] | None = None  # the bank and address that the source follows
        self._sources_changed, self._shape_changed = Changed(), Changed()
        tip = "Where an instruction has no line of source, the disassembly always shows."
        self.shown = self.add_menu("eye", "Show", tip).choice("code/source", _SHOWN)
        self.source.picked.connect(partial(self.listing.show_address, choose=True))
        self.listing.picked.connect(self._follow_choice)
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
                    "Place",
                    "Click a row to see its code, and double-click to open it in your editor.",
                    lambda it: "" if it is _UNRECORDED else str(it.source or address_text(*it[:2])),
                    label=True,
                ),
            ],
            sortable=False,
        )
        self.calls.picked.connect(self._show_level)
        self.calls.opened.connect(
            lambda it: context.source_code.open(it.source) if it.source else None
        )
        self.give_keys_to_the_game(self.listing, self.source, self.calls)
        self.tools.append(
            ToolButton(
                "target", "Show PC", "Scroll back to the instruction under way.", self._show_pc
            )
        )
        splitter = self._splitter = QSplitter(Qt.Orientation.Vertical)
        # Side by side, they would widen a narrow dock before `_arrange` has seen its size.
        self._listings = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._listings.addWidget(self.source.holder)
        self._listings.addWidget(self.listing.holder)
        splitter.addWidget(self._listings)
        splitter.addWidget(self.calls)
        splitter.setStretchFactor(0, 1)
        self._stack_rows = -1
        buttons = [CommandButton(context.commands[command]) for command in _STEPS]
        self.column.addWidget(bar(*buttons, self.address, stretch=self.address))
        self.column.addWidget(self.registers)
        self.column.addWidget(self._file_bar)
        self.column.addWidget(splitter, 1)

    def refresh(self) -> None:
        moment = self.sample.moment
        self.registers.show_moment(moment)
        source_code = self.context.source_code
        if not self._idle(self.sample, source_code.sources):
            levels = _levels(moment, source_code) + [_UNRECORDED] * (not self.sample.since_power_on)
            if self._calls_changed(levels):
                self.calls.set_items(levels)
        writers = self._writers()
        if not self._followed(moment.clock, moment.cpu.pc, writers):
            self.listing.reread()
            self._show_source(None)
        elif writers and (moment.memory.bank_at(moment.cpu.pc), moment.cpu.pc) not in writers:
            self.listing.show_address(*writers[0][::-1], choose=True)
            self._show_source(writers[0])
        else:
            self._show_pc()

    def _writers(self) -> list[tuple[int, int]]:
        """To show in place of PC: those of the lit effect, or the one that a hazard blames."""
        if effect := self.context.effects.lit:
            return [it[:2] for it in effect.writers]
        return [culprit] if (culprit := self.selector.culprit(self.sample)) else []

    def toggle_breakpoint(self) -> None:
        moment = self.sample.moment
        if self.source.chosen is not None and self.source.holder.isVisible():
            self.source.toggle_breakpoint(self.source.chosen)
        else:
            self.listing.toggle_breakpoint(self.listing.chosen or moment.code.line(moment.cpu.pc))

    def _follow_choice(self) -> None:
        self._show_source(self.listing.chosen and self.listing.chosen[:2])

    def _show_source(self, place: tuple[int, int] | None) -> None:
        """With no place, the user's scrolling is left alone."""
        source_code = self.context.source_code
        sources = source_code.sources
        if self._sources_changed(sources):
            place = place or self._place
            self.files.clear()
            for path in sorted(sources.files if sources else (), key=lambda it: it.name.lower()):
                self.files.addItem(path.name, str(path))
            self._file_bar.setVisible(self.files.count() > 0)
            self.source.file = None
        if place is not None:
            self._place, line = place, source_code.at(*place)
            self.line.lead_to(*source_code.link(line))
            if line:
                self._show_file(str(line.path), line.line)
                return
            self.source.file = None
            self.files.setCurrentIndex(-1)
        self._arrange()
        self.source.redraw()

    def _show_file(self, path: str, number: int) -> None:
        self.files.setCurrentIndex(self.files.findData(path))
        self.source.show_line(Path(path), number)
        self._arrange()

    def _arrange(self) -> None:
        wide, choice = self.width() >= _WIDE, self.shown.value
        room = choice == "source" or (choice == "beside" and (wide or self.height() >= _HIGH))
        shown = room and self.source.file is not None
        way = Qt.Orientation.Horizontal if wide else Qt.Orientation.Vertical
        if self._shape_changed(shown, choice, way):
            self._listings.setOrientation(way)
            self.source.holder.setVisible(shown)
            self.listing.holder.setVisible(not (shown and choice == "source"))
            self._listings.setSizes([600, 400])

    def resizeEvent(self, event: QResizeEvent) -> None:
        """A low dock gives the listing all of its room. The handle still pulls the stack out."""
        self._arrange()
        rows = 0 if self.height() < 300 else 4 if self.height() < 600 else 8
        if rows != self._stack_rows:
            self._stack_rows, stack = rows, rows * (ROW_HEIGHT + 1)
            self._splitter.setSizes([self._splitter.height() - stack, stack])

    def _show_level(self, level: _Level) -> None:
        if level is not _UNRECORDED:
            self._choose(level.bank, level.address)

    def _choose(self, bank: int | None, address: int) -> None:
        self.listing.show_address(address, bank, choose=True)
        self._follow_choice()

    def _show_pc(self) -> None:
        self.calls.set_current(None)
        moment = self.sample.moment
        self.listing.show_address(moment.cpu.pc)
        self._show_source((moment.memory.bank_at(moment.cpu.pc), moment.cpu.pc))

    def _go(self, bank: int | None, address: int) -> None:
        self.playback.pause()  # or the listing would go straight back to PC
        self.jobs.ask(lambda gb: None, lambda _: self._choose(bank, address))  # once it has stopped
        self.listing.setFocus()


def _levels(moment: Moment, source_code: SourceCode) -> list[_Level]:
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
    return [level._replace(source=source_code.at(*level[:2])) for level in levels]
