"""The program's icon, from the SVG that the window uses."""

from importlib.resources import files
from pathlib import Path

from PIL import Image
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

_SIDE = 256


def draw_icon(folder: Path) -> None:
    """Write dotclock.png, and dotclock.ico for Windows."""
    image = QImage(_SIDE, _SIDE, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(files("dotclock_resources") / "icons/dotclock.svg")).render(painter)
    image.save(str(folder / "dotclock.png"))
    with Image.open(folder / "dotclock.png") as picture:
        picture.save(folder / "dotclock.ico")
