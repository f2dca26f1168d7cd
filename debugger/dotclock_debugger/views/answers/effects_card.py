"""One row of Effects: its name, a sentence and a plot, and then how it is made."""

import html
from collections.abc import Sequence

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QEnterEvent, QMouseEvent, QPixmap
from PySide6.QtWidgets import (
    QCheckBox,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QVBoxLayout,
    QWidget,
)

from dotclock import Effect
from dotclock.inspection import HEIGHT, WIDTH
from dotclock.wording import Span
from dotclock_debugger.engine.frame_effects import Name
from dotclock_debugger.theme import color, font
from dotclock_debugger.views.links import linked, visit
from dotclock_debugger.views.view import View
from dotclock_debugger.widgets.chart import Axis, Chart
from dotclock_debugger.widgets.pixels import to_image
from dotclock_debugger.widgets.prose import Words
from dotclock_debugger.widgets.series import Bars, Curve, steps
from dotclock_debugger.widgets.text import PlainLabel, describe

_ROOM_FOR_THE_PLOT, _ROOM_FOR_THE_PICTURE, _ROOM_FOR_DETAILS = 290, 440, 600  # the view's width
_TOP = Qt.AlignmentFlag.AlignTop


class Card(QFrame):
    def __init__(self, view: View) -> None:
        super().__init__()
        self._view, self._effects = view, view.context.effects
        self._name: Name = "", (), 0
        self.setObjectName("effect")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.switch, self.text, self.details = QCheckBox(), PlainLabel(wrap=True), _Details()
        self.heading = PlainLabel(wrap=True)  # not the box's own text, which a click would untick
        self.heading.setObjectName("effectHeading")
        self.switch.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.switch.clicked.connect(lambda on: self._effects.switch(self._name, on))
        self.switch.installEventFilter(self)
        self.chart, self.small = Chart("The effect's values", Axis(0, 1), Axis(0, 1)), QLabel()
        self.chart.setFixedSize(self.chart.minimumSizeHint())
        self.chart.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)  # the list scrolls
        self.small.setFixedSize(WIDTH // 2, self.chart.height())
        describe(self.small, "Without it", "The frame as it would be without this effect.")
        self.plot, self.picture = _Figure(self.chart), _Figure(self.small, "Without it")
        title, self._grid = QHBoxLayout(), QGridLayout(self)
        title.setSpacing(2)
        title.addWidget(self.switch)
        title.addWidget(self.heading, 1)
        self._grid.setContentsMargins(8, 5, 6, 6)
        self._grid.setVerticalSpacing(3)
        self._grid.addLayout(title, 0, 0)
        self._grid.addWidget(self.text, 1, 0, _TOP)
        self._grid.setColumnStretch(0, 1)
        self._grid.setRowStretch(1, 1)

    def show_effect(self, name: Name, effect: Effect) -> None:
        self._name, self._effect = name, effect
        self.heading.setText(effect.heading)
        describe(
            self.switch, effect.heading, "Untick it, and the Screen shows the frame without it."
        )
        self.text.setText(effect.summary)
        self.details.tell(linked(self._view, effect.details, self._follow))
        self._draw_plot(effect)
        ratio, smooth = self.devicePixelRatioF(), Qt.TransformationMode.SmoothTransformation
        small = QPixmap(to_image(effect.without).scaledToWidth(round(WIDTH / 2 * ratio), smooth))
        small.setDevicePixelRatio(ratio)
        self.small.setPixmap(small)

    def _draw_plot(self, effect: Effect) -> None:
        """Lines run down, as on the screen, and the effect's own are shaded. Frames run across."""
        curve = effect.curve
        least, most = min(curve.values), max(curve.values)
        margin = (most - least) / 10 or 1
        marks = {end: f"{end:.0f}" for end in (least, most)}
        value_axis = Axis(least - margin, most + margin, marks=marks)
        first, end = curve.first, curve.first + len(curve.values)
        time_axis = Axis(first, end, marks={first: str(first), end - 1: str(end - 1)})
        times, values = steps(range(first, end + 1), curve.values)
        if curve.along == "line":
            self.chart.set_axes(value_axis, time_axis._replace(downward=True))
            below = [min(line + 1, HEIGHT) for line in effect.lines]
            shade = Bars("selection", value_axis.low, value_axis.high, effect.lines, below, 40)
            self.chart.plot(shade, Curve("accent", values, times))
        else:
            self.chart.set_axes(time_axis, value_axis)
            self.chart.plot(Curve("accent", times, values))
        self.plot.label.setText(f"{curve.name} by {curve.along}")

    def show_state(self) -> None:
        self.switch.setChecked(self._name not in self._effects.off)
        if self.property("chosen") != (chosen := self._name == self._effects.chosen):
            self.setProperty("chosen", chosen)
            self.style().polish(self)

    def fit(self, width: int) -> None:
        """In a narrow view, the details run on under the figures."""
        rows, columns = (3, 1) if width >= _ROOM_FOR_DETAILS else (2, 3)
        self._grid.addWidget(self.details, 2, 0, 1, columns)
        self._grid.addWidget(self.plot, 0, 1, rows, 1, _TOP)
        self._grid.addWidget(self.picture, 0, 2, rows, 1, _TOP)
        self.plot.setVisible(width >= _ROOM_FOR_THE_PLOT)
        self.picture.setVisible(width >= _ROOM_FOR_THE_PICTURE)

    def _follow(self, span: Span) -> None:
        """A link leads to the first write, or to the first that is lost."""
        lost = self._effect.lost
        if lost and span.moment == lost.clock:
            visit(self._view, lost.clock)
            self._effects.hazard_wanted.emit(lost.hazard)
        else:
            self._choose()

    def _choose(self) -> None:
        moments = (span.moment for span in self._effect.details.spans)
        self._effects.choose(self._name)
        visit(self._view, next(moment for moment in moments if isinstance(moment, int)))

    def enterEvent(self, event: QEnterEvent) -> None:
        self._effects.point_at(self._name)

    def leaveEvent(self, event: QEvent) -> None:
        self._effects.point_at(None)

    def eventFilter(self, watched: object, event: QEvent) -> bool:
        """With the keyboard, the switch that has the focus is pointed at."""
        if event.type() in (QEvent.Type.FocusIn, QEvent.Type.FocusOut):
            self._effects.point_at(self._name if event.type() == QEvent.Type.FocusIn else None)
        return False

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.details.over_a_link:  # a label passes on even the press that starts a link's click
            return
        if self._effects.chosen == self._name:
            self._effects.choose(None)
        else:
            self._choose()


class _Figure(QWidget):
    def __init__(self, content: QWidget, text: str = "") -> None:
        super().__init__()
        self.label = PlainLabel(text, dim=True)
        self.label.setFont(font(11))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.label, 0, Qt.AlignmentFlag.AlignHCenter)
        column.addWidget(content)


class _Details(QLabel):
    """Dim text with links. Unlike `Prose`, it is as tall as its text."""

    def __init__(self) -> None:
        super().__init__()
        self.words: Sequence[Words] = ()
        self.over_a_link = False
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setWordWrap(True)
        flags = Qt.TextInteractionFlag
        self.setTextInteractionFlags(flags.LinksAccessibleByMouse | flags.LinksAccessibleByKeyboard)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.linkHovered.connect(self._hover)
        self.linkActivated.connect(self._follow)

    def tell(self, words: Sequence[Words]) -> None:
        self.words, parts = words, []
        for number, (text, ink, link) in enumerate(words):
            look = f"color:{color(ink or ('accent' if link else 'dim')).name()}"
            target = f' href="{number}"' if link else ""
            parts.append(f'<a{target} style="{look}">{html.escape(text)}</a>')
        self.setText("".join(parts).replace(" %", "&nbsp;%"))

    def _hover(self, target: str) -> None:
        self.over_a_link = bool(target)

    def _follow(self, target: str) -> None:
        if link := self.words[int(target)].link:
            link()

    def leaveEvent(self, event: QEvent) -> None:
        self.over_a_link = False
