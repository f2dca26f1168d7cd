"""A widget painted by hand, whose parts have tooltips and can be clicked."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFont,
    QFontMetricsF,
    QHelpEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QRegion,
    QStaticText,
)
from PySide6.QtWidgets import QScrollArea, QToolTip, QWidget

from dotclock_debugger.theme import color, font
from dotclock_debugger.widgets.fields import Items, pop_up
from dotclock_debugger.widgets.text import tooltip

_Align = Qt.AlignmentFlag
LEFT = int(_Align.AlignLeft | _Align.AlignVCenter)
RIGHT = int(_Align.AlignRight | _Align.AlignVCenter)
CENTER = int(_Align.AlignCenter)
WRAPPED = LEFT | int(Qt.TextFlag.TextWordWrap)
UNCLIPPED = int(Qt.TextFlag.TextDontClip)
_ROOM_ON_THE_LEFT = {LEFT: 0.0, CENTER: 0.5, RIGHT: 1.0}

Ink = str | QColor  # a name of the theme, or a colour that the game chose


class Spot(NamedTuple):
    area: QRectF
    title: str
    tip: str
    click: Callable[[], object] | None
    double_click: Callable[[], object] | None
    menu: Callable[[], Items] | None = None


def resolve(ink: Ink) -> QColor:
    return color(ink) if isinstance(ink, str) else ink


def draw_text(
    painter: QPainter,
    area: QRectF,
    text: str,
    ink: Ink = "text",
    face: QFont | None = None,
    align: int = LEFT,
) -> None:
    face = font() if face is None else face
    painter.setPen(resolve(ink))
    painter.setFont(face)
    if (share := _ROOM_ON_THE_LEFT.get(align & ~UNCLIPPED)) is not None and "\n" not in text:
        glyphs, width, height = laid_out(text, face)
        left, top, room, depth = area.left(), area.top(), area.width(), area.height()
        if width <= room:
            corner = QPointF(left + (room - width) * share, top + (depth - height) / 2)
            painter.drawStaticText(corner, glyphs)
            return
    painter.drawText(area, align, text)


def text_width(text: str, face: QFont) -> float:
    return laid_out(text, face)[1]


def elided(
    text: str, face: QFont, width: float, mode: Qt.TextElideMode = Qt.TextElideMode.ElideRight
) -> str:
    if text_width(text, face) <= width:
        return text
    return QFontMetricsF(face).elidedText(text, mode, width)


@lru_cache(maxsize=4096)
def laid_out(text: str, face: QFont) -> tuple[QStaticText, float, float]:
    """With its width and height. Laying a word out costs more than painting it, and most recur."""
    glyphs = QStaticText(text)
    glyphs.setTextFormat(Qt.TextFormat.PlainText)
    glyphs.prepare(font=face)
    return glyphs, glyphs.size().width(), QFontMetricsF(face).height()


def draw_box(
    painter: QPainter,
    area: QRectF,
    fill: Ink | None,
    outline: Ink | None = None,
    *,
    radius: float = 3,
    width: float = 1,
) -> None:
    painter.setBrush(Qt.BrushStyle.NoBrush if fill is None else resolve(fill))
    if outline is None:
        painter.setPen(Qt.PenStyle.NoPen)
    else:
        painter.setPen(QPen(resolve(outline), width))
        area = area.adjusted(width / 2, width / 2, -width / 2, -width / 2)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.drawRoundedRect(area, radius, radius)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


def draw_fold(painter: QPainter, area: QRectF, count: int, folded: bool, align: int) -> None:
    """The link that unfolds the unused parts of a view, or folds them again."""
    text = f"Show {count} unused" if folded else f"Fold {count} unused"
    draw_text(painter, area, text, "accent", font(10), align)


def draw_mark(painter: QPainter, area: QRectF, ink: Ink, *, dashed: bool = False) -> None:
    """Outline `area` with a halo, so that the mark shows on any picture."""
    painter.setBrush(Qt.BrushStyle.NoBrush)
    area = area.adjusted(-1, -1, 1, 1)
    pen = QPen(color("well", 210), 4, j=Qt.PenJoinStyle.MiterJoin)
    painter.setPen(pen)
    painter.drawRect(area)
    pen.setColor(resolve(ink))
    pen.setWidth(2)
    if dashed:
        pen.setDashPattern([1, 2])
    painter.setPen(pen)
    painter.drawRect(area)


class Drawing(QWidget):
    """Subclasses implement `draw`, and call `spot` there for each part that explains itself."""

    background: str | None = "panel"  # None if `draw` covers all of it

    def __init__(self, name: str) -> None:
        super().__init__()
        self.spots: list[Spot] = []
        self.exposed = QRegion()  # the part that the paint under way has to fill
        self.setAccessibleName(name)
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    def spot(
        self,
        painter: QPainter,
        area: QRectF,
        title: str,
        tip: str,
        click: Callable[[], object] | None = None,
        double_click: Callable[[], object] | None = None,
        menu: Callable[[], Items] | None = None,
    ) -> None:
        self.spots.append(
            Spot(painter.transform().mapRect(area), title, tip, click, double_click, menu)
        )

    def spot_at(self, point: QPointF) -> Spot | None:
        return next((spot for spot in reversed(self.spots) if spot.area.contains(point)), None)

    def paintEvent(self, event: QPaintEvent) -> None:
        self.spots, self.exposed = [], event.region()
        with QPainter(self) as painter:
            if self.background:
                painter.fillRect(event.rect().adjusted(-1, -1, 1, 1), color(self.background))
            self.draw(painter)

    def tip_at(self, point: QPointF) -> str:
        """Markup, from `tooltip`. Override it for parts too many to be spots."""
        spot = self.spot_at(point)
        return tooltip(spot.tip, spot.title) if spot else ""

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QPaintEvent):  # by way of Qt, it would enter Python a second time
            self.paintEvent(event)
            return True
        if not isinstance(event, QHelpEvent):
            return super().event(event)
        point = QPointF(event.pos())
        within = spot.area.toAlignedRect() if (spot := self.spot_at(point)) else QRect()
        QToolTip.showText(event.globalPos(), self.tip_at(point), self, within)
        return True

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        spot = self.spot_at(event.position())
        shapes = Qt.CursorShape
        self.setCursor(shapes.PointingHandCursor if spot and spot.click else shapes.ArrowCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        spot = self.spot_at(event.position())
        if spot and spot.click and event.button() == Qt.MouseButton.LeftButton:
            spot.click()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        spot = self.spot_at(event.position())
        if spot and spot.double_click:
            spot.double_click()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if (spot := self.spot_at(QPointF(event.pos()))) and spot.menu:
            pop_up(self, event.globalPos(), spot.menu())
        else:
            event.ignore()


class Scroller(QScrollArea):
    """Gives a drawing scroll bars when the dock is too small for it."""

    def __init__(self, drawing: QWidget) -> None:
        super().__init__()
        self.setWidget(drawing)
        self.setWidgetResizable(True)
        self.setAccessibleName(drawing.accessibleName())

    def keyPressEvent(self, event: QEvent) -> None:
        event.ignore()  # the arrow keys play the game
