"""The effects of the frame on show: which is pointed at, and which are switched off."""

from PySide6.QtCore import QObject, Signal

from dotclock import Effect, FrameTrace
from dotclock.inspection import Rgb
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.query import LABELS, PAST, Query

Name = tuple[str, tuple[str, ...], int]  # of an effect. It holds from one frame to the next.


class FrameEffects(QObject):
    changed = Signal()
    hazard_wanted = Signal(str)  # its kind, for Hazards to show

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._controller = controller
        self._search = Query[dict[Name, Effect]](controller, PAST, LABELS)
        self._search.changed.connect(self.changed)
        self.off: set[Name] = set()
        self.chosen: Name | None = None
        self._pointed: Name | None = None
        self._picture: tuple[list[Effect], Rgb | None] = [], None
        controller.playback.running_changed.connect(self._follow_running)
        controller.game_changed.connect(self.let_go)

    @property
    def found(self) -> dict[Name, Effect]:
        return self._search.result or {}

    @property
    def trace(self) -> FrameTrace | None:
        """The frame that they were found in."""
        return about[0] if isinstance(about := self._search.about, tuple) else None

    @property
    def problem(self) -> str:
        return self._search.problem

    @property
    def lit(self) -> Effect | None:
        """The one that every view picks out."""
        name = self._pointed or self.chosen
        return self.found.get(name) if name and self._current else None

    @property
    def switched_off(self) -> list[Effect]:
        return [it for name, it in self.found.items() if name in self.off and self._current]

    @property
    def picture(self) -> Rgb | None:
        """The whole frame without those that are off, if any are."""
        if (off := self.switched_off) != self._picture[0]:
            self._picture = off, off[0].without_also(off[1:]) if off else None
        return self._picture[1]

    @property
    def _current(self) -> bool:
        sample, running = self._controller.sample, self._controller.playback.running
        return sample is not None and sample.trace is self.trace and not running

    def look_at(self, trace: FrameTrace, over: int) -> None:
        """`changed` follows."""
        self._search.want(
            (trace, over), lambda task: _by_name(task.gb.effects(trace.frame, over=over))
        )

    def point_at(self, name: Name | None) -> None:
        if name != self._pointed:
            self._pointed = name
            self.changed.emit()

    def choose(self, name: Name | None) -> None:
        self.chosen = name
        self.changed.emit()

    def switch(self, name: Name, on: bool) -> None:
        self._controller.playback.pause()
        self.off = self.off - {name} if on else self.off | {name}
        self.changed.emit()

    def let_go(self) -> None:
        if self.off or self.chosen or self._pointed:
            self.off, self.chosen, self._pointed = set(), None, None
            self.changed.emit()

    def _follow_running(self) -> None:
        """The running game has all of its effects."""
        if self._controller.playback.running:
            self.let_go()


def _by_name(effects: list[Effect]) -> dict[Name, Effect]:
    found: dict[Name, Effect] = {}
    for effect in effects:
        alike = sum(name[:2] == (effect.kind, effect.targets) for name in found)
        found[effect.kind, effect.targets, alike] = effect
    return found
