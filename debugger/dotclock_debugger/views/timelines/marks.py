"""Marks for events, on the frame timeline and the line timeline alike."""

from collections.abc import Iterable
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter, QPixmap

from dotclock import FrameTrace
from dotclock.inspection import CATEGORIES, Event, Kind, Outcome, read_events
from dotclock.tracing import describe_landing
from dotclock_debugger.engine.sample import Sample
from dotclock_debugger.theme import theme
from dotclock_debugger.widgets.legend import Key, draw_shape

_UNKNOWN = -2
# By kind, and by the page of the address or else the register. It is filled as events are met.
_CATEGORY = np.full((len(Kind), 0x200), _UNKNOWN, np.intp)


@lru_cache(maxsize=2)
def categories(trace: FrameTrace) -> NDArray[np.intp]:
    """Each event's place in CATEGORIES. It is -1 for reads that went well, which get no mark."""
    events = trace.events
    kinds, addresses = events["kind"].copy(), events["address"].copy()
    places = np.where(addresses >= 0xFF00, addresses - 0xFE00, addresses >> 8)
    if (new := _CATEGORY[kinds, places] == _UNKNOWN).any():
        met = [CATEGORIES.index(it.category) for it in read_events(events[new])]
        _CATEGORY[kinds[new], places[new]] = met
    plain_read = (kinds == int(Kind.READ)) & (events["outcome"] == int(Outcome.DONE))
    return np.where(plain_read, -1, _CATEGORY[kinds, places])


def event_tip(event: Event, sample: Sample) -> str:
    text, trace = event.text, sample.trace
    if event.kind in (Kind.READ, Kind.WRITE, Kind.HALT, Kind.STOP):
        label = sample.moment.symbols.describe(event.pc_bank, event.pc)
        text += f", by ${event.pc:04X}" + (f" {label}" if label else "")
    lands = next((x for write, x in trace.mid_line_writes if write == event), None)
    return text if lands is None else f"{text}: {describe_landing(lands, trace.first_shown(event))}"


def draw_marks(
    painter: QPainter, key: Key, xs: Iterable[int], ys: Iterable[int], radius: int
) -> None:
    sprite = _sprite(key, radius, painter.device().devicePixelRatioF(), theme().name)
    draw = painter.drawPixmap
    for x, y in zip(xs, ys, strict=True):
        draw(x - radius, y - radius, sprite)


@cache
def _sprite(key: Key, radius: int, ratio: float, theme_name: str) -> QPixmap:
    side = 2 * radius + 1
    sprite = QPixmap(round(side * ratio), round(side * ratio))
    sprite.setDevicePixelRatio(ratio)
    sprite.fill(Qt.GlobalColor.transparent)
    with QPainter(sprite) as painter:
        draw_shape(painter, key.shape, QPointF(side, side) / 2, side / 2, key.ink, rim=radius > 2)
    return sprite
