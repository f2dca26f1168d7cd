"""The user's choices about how the game is played and shown, applied and remembered."""

from PySide6.QtCore import QObject, Signal

from dotclock.inspection import DOTS_PER_LINE, LINES_PER_FRAME
from dotclock_debugger.engine.playback import DEFAULT_SAMPLE_POINT, Playback
from dotclock_debugger.settings import Settings
from dotclock_debugger.theme import theme


class Preferences(QObject):
    changed = Signal()

    def __init__(self, settings: Settings, playback: Playback) -> None:
        super().__init__(playback)
        self._settings = settings
        self._playback = playback
        self.speed = 1.0  # not remembered: a game that opens at a crawl looks broken
        self.set_theme(settings.get("theme", "system"))
        self.set_muted(settings.get("muted", False))
        self.set_volume(min(max(settings.get("volume", 80), 0), 100))
        line, dot = DEFAULT_SAMPLE_POINT
        self.set_sample_point(settings.get("sample/line", line), settings.get("sample/dot", dot))

    def set_theme(self, choice: str) -> None:
        theme().choose(choice)
        self._keep("theme", choice)

    def set_speed(self, speed: float) -> None:
        self.speed = self._playback.speed = speed
        self.changed.emit()

    def set_muted(self, muted: bool) -> None:
        self.muted = muted
        self._playback.audio.set_muted(muted)
        self._keep("muted", muted)

    def set_volume(self, percent: int) -> None:
        self.volume = percent
        self._playback.audio.set_volume(percent / 100)
        self._keep("volume", percent)

    def set_sample_point(self, line: int, dot: int) -> None:
        self._playback.sample_point = line % LINES_PER_FRAME, dot % DOTS_PER_LINE
        self._settings.set("sample/line", line)
        self._keep("sample/dot", dot)

    def _keep(self, key: str, value: object) -> None:
        self._settings.set(key, value)
        self.changed.emit()
