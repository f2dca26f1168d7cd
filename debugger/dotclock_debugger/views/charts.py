"""Saving a view's chart as a picture or a table."""

from functools import partial

from PySide6.QtCore import QBuffer, QRect, QSize
from PySide6.QtGui import QImage, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator

from dotclock_debugger.theme import color
from dotclock_debugger.views.view import View
from dotclock_debugger.widgets.chart import Chart
from dotclock_debugger.widgets.legend import Legend

_PNG_SCALE = 2


def add_exports(view: View, chart: Chart, name: str, legend: Legend | None = None) -> None:
    """Call it once the chart has its `table`. `name` goes into the name of the file."""

    def save_picture(kind: str) -> None:
        size = chart.size() + QSize(0, legend.height() if legend else 0)
        file = QBuffer()
        if kind == "PNG":
            image = QImage(size * _PNG_SCALE, QImage.Format.Format_RGB32)
            image.setDevicePixelRatio(_PNG_SCALE)
            _paint(image, size, chart, legend)
            image.save(file, "PNG")  # type: ignore[call-overload]
        else:
            drawing = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the first that clips
            drawing.setOutputDevice(file)
            drawing.setTitle(chart.accessibleName())
            drawing.setResolution(chart.logicalDpiX())
            drawing.setViewBox(QRect(0, 0, size.width(), size.height()))
            _paint(drawing, size, chart, legend)
        data = bytes(file.data().data())
        if kind == "SVG":  # smoothing would leave seams between bars
            data = data.replace(b"<svg ", b'<svg shape-rendering="crispEdges" ', 1)
        kinds = [f"{kind} picture (*.{kind.lower()})"]
        view.context.exports().save_bytes(name, kinds, data)

    chart.exports = {f"Export as {kind}…": partial(save_picture, kind) for kind in ("PNG", "SVG")}
    if table := chart.table:
        chart.exports["Export as CSV…"] = lambda: view.context.exports().save_table(name, *table())


def _paint(device: QPaintDevice, size: QSize, chart: Chart, legend: Legend | None) -> None:
    with QPainter(device) as painter:
        painter.fillRect(0, 0, size.width(), size.height(), color("panel"))
        chart.draw_afresh(painter)
        if legend:
            painter.translate(0, chart.height())
            legend.draw(painter)
