"""Effects: how each raster effect of the frame is made, with a switch to see it without."""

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
from dotclock.wording import counted
from dotclock_debugger.engine.frame_effects import Name
from dotclock_debugger.views.links import visit
from dotclock_debugger.views.view import Changed, Context, Throttle, View
from dotclock_debugger.widgets.drawing import Scroller
from dotclock_debugger.widgets.pixels import to_image
from dotclock_debugger.widgets.text import PlainLabel, describe
from dotclock_debugger.widgets.tools import LinkButton

_NONE = (
    "This frame has no raster effect: nothing that is written while it is drawn changes a pixel."
)
_HINT = "Point at an effect to light it up everywhere. Click it to go to its first write."
_ROOM_FOR_PICTURES = 420


class Card(QFrame):
    def __init__(self, view: "EffectsView") -> None:
        super().__init__()
        self._view, self._effects = view, view.context.effects
        self._name: Name = "", (), 0
        self._first_write = 0
        self.setObjectName("effect")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.switch, self.text, self.small = QCheckBox(), PlainLabel(wrap=True), QLabel()
        self.heading = PlainLabel(wrap=True)  # not the box's own text, which a click would untick
        self.heading.setObjectName("effectHeading")
        self.switch.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.switch.clicked.connect(lambda on: self._effects.switch(self._name, on))
        self.switch.installEventFilter(self)
        describe(self.small, "Without it", "The frame as it would be without this effect.")
        grid = QGridLayout(self)
        grid.setContentsMargins(8, 5, 6, 6)
        grid.setVerticalSpacing(2)
        top = QHBoxLayout()
        top.setSpacing(2)
        top.addWidget(self.switch)
        top.addWidget(self.heading, 1)
        grid.addLayout(top, 0, 0)
        grid.addWidget(self.text, 1, 0, Qt.AlignmentFlag.AlignTop)
        grid.addWidget(self.small, 0, 1, 3, 1, Qt.AlignmentFlag.AlignTop)
        self.source = LinkButton()
        grid.addWidget(self.source, 2, 0, Qt.AlignmentFlag.AlignLeft)
        grid.setColumnStretch(0, 1)
        grid.setRowStretch(1, 1)

    def show_effect(self, name: Name, effect: Effect) -> None:
        heading, _, rest = effect.text.partition(". ")
        moments = (span.moment for span in effect.text.spans if isinstance(span.moment, int))
        self._name, self._first_write = name, next(moments, effect.clocks[0])
        self.heading.setText(heading)
        describe(self.switch, heading, "Untick it, and the Screen shows the frame without it.")
        self.text.setText(rest)
        source_code = self._view.context.source_code
        line = source_code.at(*effect.writers[0][:2]) if effect.writers else None
        self.source.lead_to(*source_code.link(line))
        ratio, smooth = self.devicePixelRatioF(), Qt.TransformationMode.SmoothTransformation
        small = QPixmap(to_image(effect.without).scaledToWidth(round(WIDTH / 2 * ratio), smooth))
        small.setDevicePixelRatio(ratio)
        self.small.setPixmap(small)
        self.small.setFixedSize(WIDTH // 2, HEIGHT // 2)

    def show_state(self) -> None:
        self.switch.setChecked(self._name not in self._effects.off)
        if self.property("chosen") != (chosen := self._name == self._effects.chosen):
            self.setProperty("chosen", chosen)
            self.style().polish(self)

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
        if self._effects.chosen == self._name:
            self._effects.choose(None)
        else:
            self._effects.choose(self._name)
            visit(self._view, self._first_write)


class EffectsView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.cards: list[Card] = []
        self.note = PlainLabel(dim=True, wrap=True)
        self.note.setContentsMargins(4, 2, 4, 2)
        self._changed, self._throttle = Changed(), Throttle(self.playback)
        holder = QWidget()
        holder.setAccessibleName("The frame's effects")
        self._list = QVBoxLayout(holder)
        self._list.setContentsMargins(4, 2, 4, 4)
        self._list.setSpacing(4)
        self._list.addWidget(self.note)
        self._list.addStretch(1)
        self.column.addWidget(Scroller(holder))

    def refresh(self) -> None:
        effects = self.context.effects
        if self._throttle.allows():
            effects.look_at(self.sample.trace)
        if self._changed(effects.found, effects.trace, self.context.source_code.sources):
            while len(self.cards) < len(effects.found):
                self._list.insertWidget(len(self.cards), card := Card(self))
                self.cards.append(card)
            for card, (name, effect) in zip(self.cards, effects.found.items(), strict=False):
                card.show_effect(name, effect)
            for number, card in enumerate(self.cards):
                card.setVisible(number < len(effects.found))
            looked = effects.problem or (_HINT if effects.found else _NONE)
            self.note.setText("Looking…" if effects.trace is None else looked)
            self._fit()
        for card in self.cards:
            card.show_state()

    def caption(self) -> str:
        effects = self.context.effects
        if effects.trace is None or effects.problem:
            return f"frame {self.sample.trace.frame}"
        return f"frame {effects.trace.frame}: {counted(len(effects.found), 'effect')}"

    def resizeEvent(self, event: QEvent) -> None:
        self._fit()

    def hideEvent(self, event: QEvent) -> None:
        self.context.effects.let_go()

    def _fit(self) -> None:
        for card in self.cards:
            card.small.setVisible(self.width() >= _ROOM_FOR_PICTURES)
