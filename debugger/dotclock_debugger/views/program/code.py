"""The program at the cursor: its registers, its instructions and the calls that led there."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QComboBox, QSizePolicy, QSplitter

from dotclock import Moment, SourceLine
from dotclock.formats.sources import every_symbol, is_line
from dotclock.inspection import NOT_RECORDED
from dotclock_debugger.views.links import address_text
from dotclock_debugger.views.program.address_field import address_field
from dotclock_debugger.views.program.cpu_registers import CpuRegisters
from dotclock_debugger.views.program.disassembly import Disassembly
from dotclock_debugger.views.program.finder import Finder, Found, lines_with, symbols_like
from dotclock_debugger.views.program.idle_dots import IdleDots
from dotclock_debugger.views.program.source_listing import SourceListing
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.fields import bar
from dotclock_debugger.widgets.rows import ROW_HEIGHT, Column, Rows
from dotclock_debugger.widgets.text import PlainLabel, describe
from dotclock_debugger.widgets.tools import CommandButton, LinkButton, ToolButton
from dotclock_debugger.workflow.sources import SourceCode

_STEPS = ("run-back", "step-back", "step-into", "step-over", "step-out")
_SHOWN = {
    "beside": "Source Beside the Disassembly",
    "source": "Source in Its Place",
    "none": "Only the Disassembly",
}
_WIDE, _HIGH = 720, 380  # enough for two listings side by side, or one above the other
_LOW = 220  # too low to spare a row
_FILES = "Any file that some of the ROM's code was made from."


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
        describe(self.files, "File", _FILES)
        self.files.activated.connect(lambda: self._show_file(self.files.currentData(), 1))
        self._file_bar = bar(self.files, self.line, stretch=self.files)
        # A file with a long name must not widen the dock.
        self._file_bar.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.why = PlainLabel(dim=True, wrap=True)  # there is no source
        self.why.setContentsMargins(8, 0, 8, 2)
        self.why.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._searched = ""
        self._place: tuple[int, int] | None = None  # the bank and address that the source follows
        self._sources_changed, self._shape_changed = Changed(), Changed()
        tip = "Where an instruction has no line of source, the disassembly always shows."
        self.shown = self.add_menu("eye", "Show", tip).choice("code/source", _SHOWN)
        self.source.picked.connect(partial(self.listing.show_address, choose=True))
        self.listing.picked.connect(self._follow_choice)
        self.address = address_field(self, "Go to a label, line or address", self._go)
        self.calls = Rows[_Level](
            "Call stack",
            [
                Column(
                    "Call stack",
                    "The routine under way, and then each that called it. A call whose return "
                    "address has been overwritten is missing.",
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
        self.column.addWidget(self.why)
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

    def run_to_choice(self) -> None:
        if self.source.chosen is not None and self.source.holder.isVisible():
            self.source.run_to(self.source.chosen)
        elif self.listing.chosen is not None:
            self.listing.run_to(self.listing.chosen)
        else:
            self.context.notices.say("Click a line or an instruction in Code first.")

    def find_text(self) -> None:
        sources = self.sample.sources
        if lack := sources.read().lack:
            self.context.notices.say(lack)
            return
        look = partial(lines_with, sources, self.source.file)
        finder = Finder(self, "Find in the Source", "Line", look, self._visit, self._searched)
        finder.search.textChanged.connect(partial(setattr, self, "_searched"))
        finder.open()

    def find_symbol(self) -> None:
        symbols = every_symbol(self.sample.moment.symbols)
        symbols.sort(key=lambda it: (it.name[0] in "._", it.name.lower()))  # a library's last
        Finder(self, "Go to a Symbol", "Symbol", partial(symbols_like, symbols), self._visit).open()

    def _visit(self, found: Found) -> None:
        """A variable goes to Watch."""
        if isinstance(target := found.target, SourceLine):
            self._once_paused(partial(self._choose_line, target))
        elif target.address < 0x8000:
            self._once_paused(partial(self._choose, target.bank or None, target.address))
        else:
            self.context.breakpoints.watch(target.name)

    def _choose_line(self, line: SourceLine) -> None:
        self.files.setCurrentIndex(self.files.findData(str(line.path)))
        self.files.setPlaceholderText(line.path.name)  # one with no code is not in the list
        self.line.lead_to(*self.context.source_code.link(line))
        self.source.choose_line(line.path, line.line)
        self._arrange()

    def _follow_choice(self) -> None:
        self._show_source(self.listing.chosen and self.listing.chosen[:2])

    def _show_source(self, place: tuple[int, int] | None) -> None:
        """With no place, the user's scrolling is left alone."""
        source_code = self.context.source_code
        sources, breakpoints = source_code.sources, self.sample.breakpoints
        if self._sources_changed(sources):
            place = place or self._place
            self.files.clear()
            for path in sorted(sources.files if sources else (), key=lambda it: it.name.lower()):
                self.files.addItem(path.name, str(path))
            self._file_bar.setVisible(self.files.count() > 0)
            self.source.file = None
        if place is not None:
            self._place, line = place, source_code.at(*place)
            if line and not any(it.source == replace(line, used_at=None) for it in breakpoints):
                line = line.outermost  # a macro's body is shown only for a breakpoint in it
            self.line.lead_to(*source_code.link(line))
            if line:
                self._show_file(str(line.path), line.line)
                return
            self.source.file = None
            self.files.setCurrentIndex(-1)
            self.files.setPlaceholderText("")
            self.why.setText(sources.why_not_at(*place) if sources else "")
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
        explains = self.source.file is None and choice != "none" and self.height() >= _LOW
        self.why.setVisible(explains and not self.playback.running)
        why = self.why.text() if self.source.file is None else ""
        describe(self.files, "File", why or _FILES)
        way = Qt.Orientation.Horizontal if wide else Qt.Orientation.Vertical
        if self._shape_changed(shown, choice, way):
            self._listings.setOrientation(way)
            self.source.holder.setVisible(shown)
            self.listing.holder.setVisible(not (shown and choice == "source"))
            self._listings.setSizes([600, 400])

    def resizeEvent(self, event: QResizeEvent) -> None:
        """A low dock gives the listing all of its room. The handle still pulls the stack out."""
        self._arrange()
        rows = 0 if self.height() < 300 else 4 if self.height() < 800 else 8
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
        if is_line(text := self.address.text()):
            self._once_paused(partial(self._choose_line, self.sample.sources.line_named(text)))
        else:
            self._once_paused(partial(self._choose, bank, address))

    def _once_paused(self, show: Callable[[], None]) -> None:
        """Or the listing would go straight back to PC."""
        self.playback.pause()
        self.jobs.ask(lambda gb: None, lambda _: show())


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
    lines = (source_code.at(*level[:2]) for level in levels)
    return [it._replace(source=at and at.outermost) for it, at in zip(levels, lines, strict=True)]
