"""Effects: how each effect of the frame is made, with a switch to see the frame without it."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QToolButton, QVBoxLayout, QWidget

from dotclock.wording import counted
from dotclock_debugger.views.answers.effects_card import Card
from dotclock_debugger.views.view import Changed, Context, Throttle, View
from dotclock_debugger.widgets.drawing import Scroller
from dotclock_debugger.widgets.text import PlainLabel, describe

_NONE = "No effect shows in this frame."
_HINT = "Point at an effect to light it up everywhere. Click it to go to its first write."
_SPANS = {
    "60": "Over the Last Second",
    "300": "Over the Last 5 Seconds",
    "0": "Raster Effects Only",
}


class EffectsView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.cards: list[Card] = []
        self.note = PlainLabel(dim=True, wrap=True)
        self.note.setContentsMargins(4, 2, 4, 2)
        self.updates = QToolButton()
        self.updates.setCheckable(True)
        self.updates.setObjectName("link")
        self.updates.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        describe(self.updates, "Updates", "Loading, printing text, and whatever missed VBlank.")
        self.updates.toggled.connect(self.outdated)
        tip = "How far back to look for fades, animated tiles, flicker and double buffering."
        self.over = self.add_menu("filter", "From Frame to Frame", tip).choice(
            "effects/over", _SPANS
        )
        self._changed, self._throttle = Changed(), Throttle(self.playback)
        holder = QWidget()
        holder.setAccessibleName("The frame's effects")
        self._list = QVBoxLayout(holder)
        self._list.setContentsMargins(4, 2, 4, 4)
        self._list.setSpacing(4)
        self._list.addWidget(self.note)
        self._list.addWidget(self.updates, 0, Qt.AlignmentFlag.AlignLeft)
        self._list.addStretch(1)
        self.column.addWidget(Scroller(holder))

    def refresh(self) -> None:
        effects, sources = self.context.effects, self.context.source_code.sources
        if self._throttle.allows():
            effects.look_at(self.sample.trace, int(self.over.value))
        if self._changed(effects.found, effects.trace, sources, self.updates.isChecked()):
            self._fill()
        for card in self.cards:
            card.show_state()

    def _fill(self) -> None:
        effects, unfolded = self.context.effects, self.updates.isChecked()
        shown = [row for row in effects.found.items() if unfolded or not row[1].is_update]
        while len(self.cards) < len(shown):
            self._list.insertWidget(len(self.cards), card := Card(self))
            self.cards.append(card)
        for number, card in enumerate(self.cards):
            if number < len(shown):
                card.show_effect(*shown[number])
            card.fit(self.width())
            card.setVisible(number < len(shown))
        looked = effects.problem or (_HINT if shown else _NONE)
        self.note.setText("Looking…" if effects.trace is None else looked)
        count = sum(effect.is_update for effect in effects.found.values())
        action = "Hide" if unfolded else "Show"
        self.updates.setText(f"{action} {counted(count, 'update')} outside VBlank")
        self.updates.setVisible(count > 0)

    def caption(self) -> str:
        effects = self.context.effects
        if effects.trace is None or effects.problem:
            return f"frame {self.sample.trace.frame}"
        count = sum(not effect.is_update for effect in effects.found.values())
        return f"frame {effects.trace.frame}: {counted(count, 'effect')}"

    def resizeEvent(self, event: QEvent) -> None:
        for card in self.cards:
            card.fit(self.width())

    def hideEvent(self, event: QEvent) -> None:
        self.context.effects.let_go()
