"""One colour language, light and dark, for the Qt widgets and for all that the views draw."""

import tomllib
from functools import cache
from importlib.resources import files
from string import Template

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontDatabase, QPalette
from PySide6.QtWidgets import QApplication

CHOICES = {"system": "Follow the System", "light": "Light", "dark": "Dark"}

_BLACK, _WHITE = QColor("#000000"), QColor("#ffffff")
_Role = QPalette.ColorRole
_PALETTE = {
    "panel": (_Role.Window, _Role.Base),
    "card": (_Role.AlternateBase, _Role.Button, _Role.ToolTipBase, _Role.Midlight),
    "border": (_Role.Mid, _Role.Dark, _Role.Light),
    "text": (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText),
    "dim": (_Role.PlaceholderText,),
    "accent": (_Role.Link, _Role.LinkVisited, _Role.Accent, _Role.Highlight),
    "on_color": (_Role.HighlightedText,),
}


def _read(name: str) -> str:
    return (files("dotclock_resources") / "themes" / name).read_text(encoding="utf-8")


class Theme(QObject):
    """The theme in force. Views ask for a colour by its meaning: `color("objects")`."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.choice = "system"
        self.name = ""
        self.colors: dict[str, str] = {}
        QApplication.styleHints().colorSchemeChanged.connect(self._apply)

    def choose(self, choice: str) -> None:
        self.choice = choice if choice in CHOICES else "system"
        self._apply()

    def _apply(self) -> None:
        name = self.choice
        if name == "system":
            scheme = QApplication.styleHints().colorScheme()
            name = "light" if scheme == Qt.ColorScheme.Light else "dark"
        if name == self.name:
            return
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        if not self.name:
            application.setStyle("Fusion")
        self.name = name
        self.colors = tomllib.loads(_read(f"{name}.toml"))
        color.cache_clear()
        rgb.cache_clear()
        application.setPalette(self._palette())
        application.setStyleSheet(Template(_read("widgets.qss")).substitute(self.colors))
        self.changed.emit()

    def _palette(self) -> QPalette:
        palette = QPalette(QColor(self.colors["card"]), QColor(self.colors["panel"]))
        for name, roles in _PALETTE.items():
            for role in roles:
                palette.setColor(role, QColor(self.colors[name]))
        for role in _PALETTE["text"]:
            palette.setColor(QPalette.ColorGroup.Disabled, role, color("dim", 130))
        return palette


@cache
def theme() -> Theme:
    return Theme()


@cache
def color(name: str, alpha: int = 255) -> QColor:
    """A colour of the theme in force; the names are in `themes/dark.toml`. Do not modify it."""
    result = QColor(theme().colors[name])
    result.setAlpha(alpha)
    return result


@cache
def rgb(name: str) -> tuple[int, int, int]:
    value = color(name)
    return value.red(), value.green(), value.blue()


def readable_on(fill: QColor) -> QColor:
    """Black or white, whichever shows on a colour that the game chose."""
    brightness = 0.299 * fill.red() + 0.587 * fill.green() + 0.114 * fill.blue()
    return _BLACK if brightness > 140 else _WHITE


@cache
def font(pixels: int = 12, *, mono: bool = False, bold: bool = False) -> QFont:
    """Do not modify the result."""
    kind = QFontDatabase.SystemFont.FixedFont if mono else QFontDatabase.SystemFont.GeneralFont
    result = QFontDatabase.systemFont(kind)
    if mono:
        result.setStyleHint(QFont.StyleHint.Monospace)
    result.setPixelSize(pixels)
    result.setBold(bold)
    return result
