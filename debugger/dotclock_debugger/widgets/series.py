"""What a chart can show, each drawn by one kind of pyqtgraph's items. Inks are the theme's."""

from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike, NDArray
from PySide6.QtCore import QRectF
from PySide6.QtGui import QBrush, QPen

from dotclock_debugger.theme import color
from dotclock_debugger.widgets.pixels import Picture


class _Filling:
    """An item that claims all that is shown. Its own bounds take longer than painting it."""

    shown = QRectF()

    def boundingRect(self) -> QRectF:
        return self.shown


_CurveItem = type("CurveItem", (_Filling, pg.PlotCurveItem), {})
_BarItem = type("BarItem", (_Filling, pg.BarGraphItem), {})


class Curve(NamedTuple):
    """A line through points, with a gap at each NaN."""

    ink: str
    xs: ArrayLike
    ys: ArrayLike

    @staticmethod
    def new_item() -> Any:
        return _CurveItem(connect="finite")

    def fill(self, item: Any) -> None:
        pen = QPen(color(self.ink), 0)  # one pixel wide at any zoom
        item.setData(np.asarray(self.xs, float), np.asarray(self.ys, float), pen=pen)


class Bars(NamedTuple):
    """Rectangles. Each side is an array, or one number for them all."""

    ink: str
    x0: ArrayLike
    x1: ArrayLike
    y0: ArrayLike
    y1: ArrayLike
    alpha: int = 255

    @staticmethod
    def new_item() -> Any:
        return _BarItem(x0=[], x1=[], y0=[], y1=[], pen=pg.mkPen(None))

    def fill(self, item: Any) -> None:
        x0, x1, y0, y1 = map(np.atleast_1d, self[1:5])
        item.setOpts(x0=x0, x1=x1, y0=y0, y1=y1, brush=QBrush(color(self.ink, self.alpha)))


class Cells(NamedTuple):
    """A picture, stretched over an area."""

    picture: Picture
    area: QRectF
    opacity: float = 1

    @staticmethod
    def new_item() -> Any:
        return pg.ImageItem(axisOrder="row-major")

    def fill(self, item: Any) -> None:
        item.setImage(self.picture, autoLevels=False)
        item.setRect(self.area)
        item.setOpacity(self.opacity)


Series = Curve | Bars | Cells


def steps(edges: ArrayLike, values: ArrayLike) -> tuple[NDArray[Any], NDArray[Any]]:
    """A curve's places and values, where each value holds between two edges."""
    return np.repeat(edges, 2)[1:-1], np.repeat(values, 2)
