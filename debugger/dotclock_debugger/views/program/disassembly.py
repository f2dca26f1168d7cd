"""The Code view's listing: labels, instructions, and the gutter for breakpoints."""

import re
from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QResizeEvent,
)
from PySide6.QtWidgets import QApplication, QLineEdit

from dotclock import FrameTrace
from dotclock.inspection import LONGEST_INSTRUCTION, REGISTERS, CodeLine, Kind, name_place
from dotclock.tracing import unrecorded_text
from dotclock.wording import counted
from dotclock_debugger.theme import color, font
from dotclock_debugger.views.links import run_to
from dotclock_debugger.views.program.cpu_registers import state_text
from dotclock_debugger.views.view import Changed, View
from dotclock_debugger.widgets.dialog import Dialog
from dotclock_debugger.widgets.drawing import RIGHT, draw_box, draw_text
from dotclock_debugger.widgets.fields import pop_up
from dotclock_debugger.widgets.legend import draw_shape
from dotclock_debugger.widgets.listing import ROW, Listing
from dotclock_debugger.widgets.patchwork import Patch
from dotclock_debugger.widgets.text import PlainLabel

GUTTER = 28
_WIDE_ENOUGH_FOR_BYTES = 460
_SWITCHED = (0x0000, 0x0100, 0x4000, 0x8000, 0xA000, 0xD000)  # the boot ROM leaves $0100 free
_TOKEN = re.compile(r"[\w.@#$]+|.")
_POINTER = re.compile(r"\[(c|bc|de|hl)[+-]?\]")
_MOST_NAMED = 3
_ASSEMBLING = "A longer one overwrites the next.\nAny bytes that are left over become nop."
_PLAIN = {*"abcdehl", "af", "bc", "de", "hl", "sp", "z", "nz", "nc"}


class Row(NamedTuple):
    line: CodeLine
    label: str | None  # None: the instruction itself


class _Runs(NamedTuple):
    times: int = 0
    line: int = 0  # of the first
    dot: int = 0


@lru_cache(maxsize=1)
def _counted(trace: FrameTrace) -> dict[int, _Runs]:
    rows = trace.instructions
    places = rows["pc_bank"].astype(int) << 16 | rows["pc"]
    places, first, times = np.unique(places, return_index=True, return_counts=True)
    columns = times.tolist(), rows["line"][first].tolist(), rows["dot"][first].tolist()
    return dict(zip(places.tolist(), map(_Runs, *columns), strict=True))


@lru_cache(maxsize=1)
def _written(trace: FrameTrace) -> dict[tuple[int, int], list[str]]:
    """The registers that each instruction writes."""
    writes, names = (
        trace.events[trace.events["kind"] == Kind.WRITE],
        defaultdict[tuple[int, int], list[str]](list),
    )
    for bank, pc, address in dict.fromkeys(writes[["pc_bank", "pc", "address"]].tolist()):
        names[bank, pc] += [REGISTERS[address]] if address in REGISTERS else []
    return names


class Disassembly(Listing):
    picked = Signal()  # the user has chosen another instruction

    def __init__(self, view: View) -> None:
        super().__init__("Disassembly")
        self._view = view
        self.rows: list[Row] = []
        self.chosen: CodeLine | None = None
        self._top = 0
        self._bank: int | None = None  # a ROM bank to show in place of the mapped one
        self._anchor: int | None = None  # kept in sight until the user scrolls
        self._code_changed = Changed()
        self.bar.setRange(0, 0xFFFF)
        self.bar.setPageStep(48)
        self.bar.actionTriggered.connect(lambda: self._scroll_to(self.bar.sliderPosition()))

    def show_address(self, address: int, bank: int | None = None, *, choose: bool = False) -> None:
        """Scroll only if the address is out of sight."""
        self._bank = bank if address >> 14 == 1 else None
        self._anchor = address
        self.chosen = self._code_line(address) if choose else None
        self.reread()

    def reread(self) -> None:
        self._read()
        whole = self.rows[: max(self.height() // ROW - 1, 1)]
        anchor = self._anchor
        above = 0 if self.chosen else rows_above(len(whole))
        in_sight = any(row.line.address == anchor and not row.label for row in whole[above:])
        if anchor is not None and not in_sight:
            before = self._listing(anchor, 1, self.height() // ROW // 3)
            while sum(len(line.labels) + 1 for line in before) > len(whole) and len(before) > 1:
                before = before[1:]
            self._top = before[0].address
            self._read()
        self.bar.setValue(self._top)
        self._show_rows()

    def _show_rows(self) -> None:
        sample = self._view.sample
        moment, cpu = sample.moment, sample.moment.cpu
        here, chosen = (moment.memory.bank_at(cpu.pc), cpu.pc), self.chosen and _place(self.chosen)
        marks = [(it, str(it), it.enabled, it.log) for it in sample.breakpoints]
        common = marks, sample.trace, moment.symbols.labels, sample.notes
        patches, width = [], self.width()
        for number, row in enumerate(self.rows):
            place, area = _place(row.line), QRect(0, number * ROW, width, ROW)
            state = state_text(cpu) if place == here else None
            shows = (
                row,
                state,
                place == chosen,
                self._operand(row.line),
                self._is_lit(row.line),
                common,
            )
            patches.append(Patch(area, shows, partial(self._draw_row, area, row, state)))
        self.show_patches(patches)

    def scroll_rows(self, count: int) -> None:
        if count < 0:
            self._scroll_to(self._listing(self._top, 1, -count)[0].address)
        else:
            self._scroll_to(self._listing(self._top, count + 1)[-1].address)

    def _scroll_to(self, address: int) -> None:
        self._top, self._anchor = address, None
        self.reread()

    def _bank_for(self, address: int) -> int | None:
        exists = self._bank is not None and self._bank < len(self._view.sample.rom.data) >> 14
        return self._bank if exists and address >> 14 == 1 else None

    def _code_line(self, address: int) -> CodeLine:
        return self._view.sample.moment.code.line(address, self._bank_for(address))

    def _listing(self, address: int, count: int, before: int = 0) -> tuple[CodeLine, ...]:
        code = self._view.sample.moment.code
        return code.listing(address, count, self._bank_for(address), before)

    def _read(self) -> None:
        sample, count = self._view.sample, self.height() // ROW + 1
        memory, labels = sample.moment.memory, sample.moment.symbols.labels
        code = memory.read(self._top, LONGEST_INSTRUCTION * count)
        banks = [memory.bank_at(start) for start in _SWITCHED]
        if not self._code_changed(
            self._top, self._bank, count, code, banks, labels, sample.rom.data
        ):
            return
        self.rows, address = [], self._top
        while len(self.rows) < count and address <= 0xFFFF:
            line = self._code_line(address)
            self.rows += [Row(line, label) for label in (*line.labels, None)]
            address += line.instruction.length

    def _operand(self, line: CodeLine) -> int | None:
        """The byte of RAM or the register that an instruction names."""
        address = line.instruction.operand_address
        if address is None or address < 0x8000:
            return None
        return self._view.sample.moment.memory.peek(address)

    def _behind_pointer(self, line: CodeLine, under_way: bool) -> str:
        """The registers that `[c]` or `[hl]` stands for: now, or when this frame writes there."""
        sample, found = self._view.sample, _POINTER.search(line.instruction.text)
        if found is None:
            return ""
        cpu = sample.moment.cpu
        if under_way and cpu.cycle == 0:
            return REGISTERS.get(0xFF00 | cpu.c if found[1] == "c" else getattr(cpu, found[1]), "")
        names = _written(sample.trace).get(_place(line), [])
        return ", ".join(names[:_MOST_NAMED]) + "…" * (len(names) > _MOST_NAMED)

    def _is_lit(self, line: CodeLine) -> bool:
        effect = self._view.context.effects.lit
        return effect is not None and any(it[:2] == _place(line) for it in effect.writers)

    def draw(self, painter: QPainter) -> None:
        painter.fillRect(0, 0, GUTTER, self.height(), color("card"))
        super().draw(painter)

    def _draw_row(self, place: QRect, row: Row, state: str | None, painter: QPainter) -> None:
        area = QRectF(place).adjusted(GUTTER, 0, 0, 0)
        if row.label is None:
            self._draw_instruction(painter, area, row.line, state)
        else:
            face = font(mono=True, bold=True)
            draw_text(painter, area.adjusted(6, 0, 0, 0), f"{row.label}:", "accent", face)

    def _draw_instruction(
        self, painter: QPainter, area: QRectF, line: CodeLine, state: str | None
    ) -> None:
        """`state` is the CPU's, for the instruction under way."""
        sample = self._view.sample
        moment, instruction = sample.moment, line.instruction
        if self._is_lit(line):
            painter.fillRect(area, color("selection", 70))
        if state:
            painter.fillRect(area, color("accent_soft"))
            draw_shape(painter, "right", QPointF(GUTTER - 7, area.center().y()), 4.5, "accent")
        if self.chosen and _place(self.chosen) == _place(line):
            draw_box(painter, area, None, "selection", radius=2)
        if marks := [b for b in sample.breakpoints if b.covers(line.bank, line.address)]:
            stops = any(b.enabled and not b.log for b in marks)
            dot = QRectF(4, area.top() + 3.5, 10, 10)
            draw_box(painter, dot, "error" if stops else None, "error", radius=5, width=1.5)

        bank = "boot" if line.bank < 0 else f"{line.bank:02X}"
        lead = f"{bank}:{line.address:04X}".rjust(7) + " "
        if self.width() >= _WIDE_ENOUGH_FOR_BYTES:
            lead += f" {instruction.data.hex(' ').upper():9}"
        x = self._write(painter, area, area.left() + 6, lead + " ", "dim")
        for number, token in enumerate(_TOKEN.findall(instruction.text)):
            x = self._write(painter, area, x, token, _ink(token) if number else "text")
        if comment := sample.notes.at(line.bank, line.address).comment:
            x = self._write(painter, area, x, f" ; {comment}", "selection")
        elif (value := self._operand(line)) is not None:
            x = self._write(painter, area, x, f" ; ${value:02X}", "dim")
        elif names := self._behind_pointer(line, state is not None):
            x = self._write(painter, area, x, f" ; {names}", "accent")

        runs = _counted(sample.trace).get(line.bank << 16 | line.address, _Runs())
        whole = sample.trace.recorded()
        note = state or (f"{runs.times}\u00d7" if runs.times and whole else "")
        free = area.adjusted(x - area.left() + 8, 0, -6, 0)
        if free.width() > len(note) * 6:
            draw_text(painter, free, note, "dim", font(11), RIGHT)
        tip = "Does not run in this frame."
        if not whole:
            tip = f"How often it runs in this frame is {unrecorded_text(sample.trace)}."
        elif runs.times:
            times = "once" if runs.times == 1 else f"{runs.times} times"
            tip = f"Runs {times} in this frame, first at line {runs.line}, dot {runs.dot}."
        title = f"{moment.code.describe(line.address, line.bank)}:  {instruction.text}"
        self.spot(painter, area, title, tip)
        gutter = QRectF(0, area.top(), GUTTER, ROW)
        tip = "\n".join(map(str, marks)) or "Click to set one."
        self.spot(painter, gutter, "Breakpoint", tip, partial(self.toggle_breakpoint, line))

    def _write(self, painter: QPainter, row: QRectF, x: float, text: str, ink: str) -> float:
        draw_text(painter, QRectF(x, row.top(), row.width(), ROW), text, ink, font(mono=True))
        return x + len(text) * self.digit

    def toggle_breakpoint(self, line: CodeLine) -> None:
        self._view.context.breakpoints.toggle(line.bank, line.address)

    def run_to(self, line: CodeLine, backwards: bool = False) -> None:
        where = f"{line.bank:X}:${line.address:04X}"
        run_to(self._view, "run of this instruction", backwards=backwards, execute=where)

    def _choose_at(self, y: float) -> CodeLine | None:
        number = int(y // ROW)
        self.chosen = self.rows[number].line if 0 <= number < len(self.rows) else None
        self.reread()
        self.picked.emit()
        return self.chosen

    def _follow(self, line: CodeLine) -> None:
        if (target := line.instruction.target) is not None:
            self.show_address(target, self._bank, choose=True)
            self.picked.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.reread()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.position().x() >= GUTTER:
            self._choose_at(event.position().y())
        super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.position().x() < GUTTER:
            super().mousePressEvent(event)
        elif line := self._choose_at(event.position().y()):
            self._follow(line)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, page = event.key(), max(self.height() // ROW - 2, 1)
        line = self.chosen or self._code_line(self._view.sample.moment.cpu.pc)
        if key in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            near = self._listing(line.address, 2, 1)
            line = near[0] if key == Qt.Key.Key_Up else near[-1]
            if line.address < self._top:
                self._top = line.address
            self.show_address(line.address, self._bank, choose=True)
            self.picked.emit()
        elif key in (Qt.Key.Key_PageUp, Qt.Key.Key_PageDown):
            self.scroll_rows(page if key == Qt.Key.Key_PageDown else -page)
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._follow(line)
        elif key == Qt.Key.Key_Insert and line.address < 0x8000:
            self._assemble(line)
        elif event.matches(QKeySequence.StandardKey.Copy):
            QApplication.clipboard().setText(line.instruction.text)
        else:
            event.ignore()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if (line := self._choose_at(event.pos().y())) is None:
            return
        view, address = self._view, line.address
        run = partial(self.run_to, line)
        items: dict[str, Callable[[], object]] = {
            "Toggle Breakpoint": partial(self.toggle_breakpoint, line),
            "Run to Here": partial(run, backwards=False),
            "Run Back to Here": partial(run, backwards=True),
            "Name or Comment…": partial(view.context.naming.ask, line.bank, address),
            "Copy the Listing": self._copy,
        }
        if address < 0x8000:
            items["Assemble Here…"] = partial(self._assemble, line)
        if line.bank == view.sample.moment.memory.bank_at(address):
            items["Set PC Here"] = partial(
                view.context.edits.make,
                f"PC = ${address:04X}",
                lambda gb: gb.set_register("pc", address),
            )
        pop_up(self, event.globalPos(), items)

    def _assemble(self, line: CodeLine, source: str = "", problem: str = "") -> None:
        """After a mistake it asks again, with what was typed."""
        dialog = Dialog(self.window(), f"Assemble at {name_place(*_place(line))}")
        field = QLineEdit(source or line.instruction.text)
        field.setFont(font(mono=True))
        field.setMinimumWidth(320)
        field.selectAll()
        dialog.add_field("&Instruction", field, "It can use labels. Join several with ::")
        room = f"This one has {counted(line.instruction.length, 'byte')}. {_ASSEMBLING}"
        dialog.form.addRow(PlainLabel(problem or room, dim=not problem))

        def assemble() -> None:
            text = field.text()
            self._view.context.edits.make_in_rom(
                lambda gb, progress: gb.edit_code(line.address, text, line.bank, progress=progress),
                lambda error: self._assemble(line, text, str(error)),
            )

        dialog.add_buttons(assemble)
        dialog.open()

    def _copy(self) -> None:
        texts = (f"{r.label}:" if r.label else f"    {r.line.instruction.text}" for r in self.rows)
        QApplication.clipboard().setText("\n".join(texts) + "\n")


def rows_above(count: int) -> int:
    """How many of a listing's rows are kept above PC."""
    return min(count // 3, 4)


def _place(line: CodeLine) -> tuple[int, int]:
    return line.bank, line.address


def _ink(token: str) -> str:
    if token[0] == "$" or token.isdigit():
        return "fetch"
    return "text" if token in _PLAIN or len(token) == 1 else "accent"
