import numpy as np
import pytest

from dotclock.hardware.ppu.signals import Activity
from tests.support.windows import click, go, press, screen_alone, spot, view

window = pytest.fixture(screen_alone)


def test_the_pipeline_follows_an_object_from_its_slot_to_the_lcd(window):
    diagram, dots = view(window, "pipeline").diagram, window.controller.sample.trace.dots[64]
    start = int(np.flatnonzero(dots["activity"] == Activity.OBJECT_FETCH)[0])
    number = dots["object"][start]
    go(window, 64, start)
    assert f"Stalled for object {number}" in spot(diagram, "This dot").tip
    for _ in range(8):
        press(window, "F6")
    click(window, diagram, spot(diagram, f"Pixel of object {number}").area.center())
    assert window.selector.selection.object == number
