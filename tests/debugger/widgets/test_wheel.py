import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from dotclock_debugger.widgets.listing import Listing
from dotclock_debugger.widgets.pixels import PixelCanvas
from dotclock_debugger.widgets.wheel import Wheel

Phase = Qt.ScrollPhase


def turn(y, phase=Phase.ScrollUpdate, x=0):
    keys = Qt.MouseButton.NoButton, Qt.KeyboardModifier.ControlModifier
    return QWheelEvent(QPointF(9, 9), QPointF(9, 9), QPoint(), QPoint(x, y), *keys, phase, False)


@pytest.mark.parametrize(
    ("turns", "steps"),
    [
        ([120, -120, 360], [1, -1, 3]),
        ([50] * 5, [0, 0, 1, 0, 1]),
        ([-50] * 5, [0, 0, -1, 0, -1]),
        ([100, -120], [0, -1]),
    ],
    ids=["notches", "swipe", "swipe back", "change of mind"],
)
def test_small_turns_add_up_to_steps(turns, steps):
    wheel = Wheel()
    assert [wheel.steps(turn(each)) for each in turns] == steps


def test_a_new_swipe_starts_from_nothing():
    wheel = Wheel()
    assert [wheel.steps(e) for e in (turn(100), turn(0, Phase.ScrollBegin), turn(100))] == [0] * 3


def test_only_a_wheel_that_coasts_follows_momentum():
    flick = turn(240, Phase.ScrollMomentum)
    assert (Wheel().steps(flick), Wheel(coasts=True).steps(flick)) == (0, 2)


def test_a_swipe_of_one_notch_zooms_by_one_and_a_sideways_one_not_at_all(qtbot):
    canvas = PixelCanvas("picture")
    qtbot.addWidget(canvas)
    canvas.set_picture(np.zeros((144, 160, 3), np.uint8))
    canvas.resize(200, 200)
    canvas.show()
    canvas.set_zoom(3)
    for event in [turn(8) for _ in range(15)] + [turn(0, x=40), turn(0, Phase.ScrollEnd)]:
        QApplication.sendEvent(canvas.viewport(), event)
    assert canvas.scale == 4


def test_a_swipe_of_one_notch_scrolls_a_listing_by_three_rows(qtbot):
    listing, rows = Listing("rows"), []
    listing.scroll_rows = rows.append
    for _ in range(15):
        QApplication.sendEvent(listing, turn(-8))
    assert rows == [1, 1, 1]
