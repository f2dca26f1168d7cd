"""The right-click menu of anything that is some bytes: break on a write, the last write, origin."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QPoint, QPointF, Qt

from dotclock.analysis.origin import PALETTES
from dotclock_debugger.views.links import run_to
from dotclock_debugger.views.view import View
from dotclock_debugger.widgets.fields import Items, pop_up
from dotclock_debugger.widgets.pixels import PixelCanvas
from dotclock_debugger.workflow.origins import Question


class Bytes(NamedTuple):
    name: str  # to stand in a menu item, as in "This Tile"
    address: int  # from PALETTES on, in palette RAM
    size: int = 1
    bank: int | None = None


def byte_items(view: View, whole: Bytes, *others: Bytes) -> Items:
    """Only the origin is offered of the others: its parts, or what it is a part of."""
    trigger, context = _write_trigger(view, whole), view.context
    items: Items = {
        f"Break on Writes to {whole.name}": partial(context.breakpoints.add, trigger),
        "Go to the Last Write": partial(run_to, view, "write", backwards=True, **trigger),
    }
    for name, address, size, bank in (whole, *others):
        question = Question(view.sample.moment.clock, bank, address, size)
        text = "Where From?" if name == whole.name else f"Where From: {name}"
        items[text] = partial(context.origins.asked.emit, question)
    return items


def offer_on(canvas: PixelCanvas, items: Callable[[int, int], Items]) -> None:
    """`items` gets the pixel of the picture that is clicked."""

    def show(at: QPoint) -> None:
        if pixel := canvas.pixel_at(QPointF(at)):
            pop_up(canvas, canvas.viewport().mapToGlobal(at), items(*pixel))

    canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
    canvas.customContextMenuRequested.connect(show)


def _write_trigger(view: View, it: Bytes) -> dict[str, Any]:
    if it.address >= PALETTES:
        side, first = divmod(it.address - PALETTES, 64)
        port = ("BCP", "OCP")[side]
        index = f"(({port}S - ({port}S >> 7)) & 63)"  # the write may have moved it on
        return {"write": f"{port}D", "condition": f"{index} / {it.size} == {first // it.size}"}
    if it.size == 1:
        return {"write": view.context.breakpoints.name_of(it.bank, it.address)}
    banked = {"bank": it.bank} if it.bank is not None and view.sample.moment.cgb_mode else {}
    return {"write": range(it.address, it.address + it.size), **banked}
