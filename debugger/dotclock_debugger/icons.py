"""The SVG icons, drawn in the theme's text colour."""

from functools import cache
from importlib.resources import files

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QAction, QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QAbstractButton, QWidget

from dotclock_debugger.theme import color

_SIZES = (16, 20, 24, 32, 48, 64)  # 16 points at each usual display scale
_PROPERTY = "iconName"


def icon(name: str, ink: str = "text") -> QIcon:
    return _render(name, color(ink).name())


@cache
def _render(name: str, ink: str) -> QIcon:
    source = (files("dotclock_resources") / "icons" / f"{name}.svg").read_text(encoding="utf-8")
    renderer = QSvgRenderer(QByteArray(source.replace("currentColor", ink).encode()))
    result = QIcon()
    for size in _SIZES:
        pixmap = QPixmap(size, size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            renderer.render(painter)
        result.addPixmap(pixmap)
        faded = QPixmap(size, size)
        faded.fill(Qt.GlobalColor.transparent)
        with QPainter(faded) as painter:
            painter.setOpacity(0.35)
            painter.drawPixmap(0, 0, pixmap)
        result.addPixmap(faded, QIcon.Mode.Disabled)
    return result


def set_icon(target: QAction | QAbstractButton, name: str) -> None:
    """Give `target` an icon that follows the theme."""
    target.setProperty(_PROPERTY, name)
    target.setIcon(icon(name))


def recolor_icons(window: QWidget) -> None:
    targets: list[QAction | QAbstractButton] = [
        *window.findChildren(QAction),
        *window.findChildren(QAbstractButton),
    ]
    for target in targets:
        if name := target.property(_PROPERTY):
            target.setIcon(icon(name))
