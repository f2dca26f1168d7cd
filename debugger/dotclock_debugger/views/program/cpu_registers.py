"""The CPU's registers and flags, as the Code and CPU views show them."""

from functools import partial

from PySide6.QtCore import QPointF, QRectF, QSize
from PySide6.QtGui import QFontMetricsF, QPainter, QResizeEvent
from PySide6.QtWidgets import QSizePolicy

from dotclock import Moment
from dotclock.inspection import CpuState
from dotclock.wording import counted
from dotclock_debugger.theme import font
from dotclock_debugger.views.view import Changed, View
from dotclock_debugger.widgets.drawing import CENTER, draw_box, draw_text
from dotclock_debugger.widgets.fields import HexEdit
from dotclock_debugger.widgets.patchwork import Patch, Patchwork
from dotclock_debugger.widgets.text import tooltip

_WORDS = ("af", "bc", "de", "hl", "sp", "pc")
_FLAGS = {"Z": "Zero", "N": "Subtraction", "H": "Half carry", "C": "Carry"}
_ROW, _MARGIN, _GAP, _FLAG = 21, 8, 9, 17


class CpuRegisters(Patchwork):
    """Flows over as many rows as it needs. A click edits a register or flips a flag."""

    def __init__(self, view: View) -> None:
        super().__init__("CPU registers")
        self._view = view
        self._shown: tuple[int, CpuState] | None = None  # with its clock
        self._before: CpuState | None = None
        self._changed = Changed()
        self._digit = QFontMetricsF(font(mono=True)).horizontalAdvance("0")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_moment(self, moment: Moment) -> None:
        if self._shown != (moment.clock, moment.cpu):
            self._before = self._shown[1] if self._shown else None
            self._shown = moment.clock, moment.cpu
        self._show()

    def _show(self) -> None:
        if self._shown is None or not self._changed(self._before, self._shown[1], self.width()):
            return
        cpu, patches = self._shown[1], []
        *places, flags = self._places()
        for name, place in zip(_WORDS, places, strict=True):
            value = getattr(cpu, name)
            changed = self._before is not None and getattr(self._before, name) != value
            draw = partial(self._draw_word, place, name, value, changed)
            patches.append(
                Patch(place.adjusted(0, 0, 1, 0).toAlignedRect(), (value, changed), draw)
            )
        draw = partial(self._draw_flags, flags, cpu)
        self.show_patches([*patches, Patch(flags.toAlignedRect(), (cpu.f, cpu.ime), draw)])

    def _places(self) -> list[QRectF]:
        places = []
        x, y = float(_MARGIN), 2
        for width in [20 + 4 * self._digit] * len(_WORDS) + [4 * _FLAG + 32]:
            if x > _MARGIN and x + width > self.width():
                x, y = _MARGIN, y + _ROW
            places.append(QRectF(x, y, width, _ROW - 3))
            x += width + _GAP
        return places

    def sizeHint(self) -> QSize:
        return QSize(100, int(self._places()[-1].bottom()) + 3)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.updateGeometry()
        self._show()

    def tip_at(self, point: QPointF) -> str:
        """What a register points at can change while it does not."""
        spot = self.spot_at(point)
        if spot and self._shown and (name := spot.title.lower()) in _WORDS:
            return tooltip(self._tip(name, getattr(self._shown[1], name)), spot.title)
        return super().tip_at(point)

    def _draw_word(
        self, place: QRectF, name: str, value: int, changed: bool, painter: QPainter
    ) -> None:
        area = place.adjusted(20, 0, 1, 0)
        draw_text(painter, place, name.upper(), "dim", font(11))
        draw_text(painter, area, f"{value:04X}", "changed" if changed else "text", font(mono=True))
        self.spot(painter, place, name.upper(), "", partial(self._edit, name, area, value))

    def _draw_flags(self, flags: QRectF, cpu: CpuState, painter: QPainter) -> None:
        for number, (letter, title) in enumerate(_FLAGS.items()):
            area = QRectF(flags.left() + number * _FLAG, flags.top(), _FLAG - 2, flags.height())
            bit = 0x80 >> number
            flip = partial(self._set, "f", cpu.f ^ bit)
            self._draw_flag(painter, area, letter, bool(cpu.f & bit))
            self.spot(painter, area, f"{title} flag", "Click to flip it.", flip)
        area = flags.adjusted(4 * _FLAG + 2, 0, 0, 0)
        self._draw_flag(painter, area, "IME", cpu.ime)
        flip = partial(self._set, "ime", int(not cpu.ime))
        self.spot(painter, area, "Interrupt master enable", "Click to flip it.", flip)

    def _draw_flag(self, painter: QPainter, area: QRectF, text: str, on: bool) -> None:
        draw_box(painter, area, "accent" if on else "card")
        draw_text(painter, area, text, "on_color" if on else "dim", font(11, bold=on), CENTER)

    def _tip(self, name: str, value: int) -> str:
        moment = self._view.sample.moment
        label = moment.symbols.describe(moment.memory.bank_at(value), value)
        points = (
            f"Points at {label or f'${value:04X}'}, which holds ${moment.memory.peek(value):02X}."
        )
        return f"${value:04X} = {value}\n{'' if name == 'af' else points + chr(10)}Click to edit."

    def _edit(self, name: str, area: QRectF, value: int) -> None:
        self._view.playback.pause()
        HexEdit(self, area, value, 4, partial(self._set, name))

    def _set(self, name: str, value: int) -> None:
        text = f"{name.upper()} = ${value:02X}"
        self._view.context.edits.make(text, lambda gb: gb.set_register(name, value))


def state_text(cpu: CpuState) -> str:
    if cpu.switching_speed:
        return "switching speed"
    if cpu.state == "running":
        return f"{counted(cpu.cycle, 'M-cycle')} done"
    return "taking an interrupt" if cpu.state == "interrupted" else cpu.state
