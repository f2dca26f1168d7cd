"""The colours that a view really shows."""

import numpy as np
from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor

from dotclock.hardware.probe.tables import Layer


def shown(widget, point):
    return widget.grab().toImage().pixelColor(QPoint(int(point.x()), int(point.y())))


def shown_pixel(canvas, x, y):
    return shown(canvas.viewport(), canvas.area(x, y).center())


def painted_with(image, ink):
    return np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), -1) == ink.rgb()


def raw(picture, x, y):
    return QColor(*picture[y, x].tolist())


def object_pixel(window):
    """One that is out already, away from the beam's marks."""
    pixels = window.controller.sample.trace.pixels[:63]
    y, x = np.argwhere(pixels["layer"] == Layer.OBJECT)[-1].tolist()
    return x, y, int(pixels[y, x]["object"])
