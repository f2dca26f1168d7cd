"""The pipeline's left half: the OAM scan with its slots, and the two fetchers."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QRectF

from dotclock.debug.ppu_state import Activity, Fetch, FetchStep, ObjectFetch, Signal, Slot
from dotclock_debugger.selection import Selection
from dotclock_debugger.theme import color, font
from dotclock_debugger.views.pipeline_stage import Stage, columns, rows
from dotclock_debugger.widgets.drawing import CENTER, draw_box, draw_mark, draw_text

_OBJECTS, _SLOTS = 40, 10
_PLANE_TIP = (
    "Bit {bit} of the colour index of each of the row's 8 pixels. The first dot forms the address "
    "from the registers as they are then; the second reads it."
)


class _Step(NamedTuple):
    name: str
    address: int | None
    value: str
    tip: str
    click: Callable[[], object] | None = None


def draw_slots(stage: Stage, area: QRectF) -> None:
    ppu = stage.ppu
    tip = (
        "In mode 2 the PPU looks at each of the 40 objects for 2 dots. The first 10 whose Y puts "
        "them on this line take a slot; X plays no part."
    )
    note = f"{len(ppu.slots)} of 10 slots"
    area = stage.title(area, "OAM scan", tip, note)
    _draw_scan(stage, QRectF(area.left(), area.top(), area.width(), 9))
    grid = [cell for row in rows(area.adjusted(0, 13, 0, 0), 2, 2) for cell in columns(row, 5)]
    for number, cell in enumerate(grid):
        if number < len(ppu.slots):
            _draw_slot(stage, cell, number, ppu.slots[number])
        else:
            draw_box(stage.painter, cell, None, "border")


def _draw_scan(stage: Stage, area: QRectF) -> None:
    """A tick for each object in OAM, as far as the scan has got."""
    ppu, position = stage.ppu, stage.moment.position
    chosen = {slot.object for slot in ppu.slots}
    dropped = stage.trace.dropped(position.line) if len(chosen) == _SLOTS else []
    for number, tick in enumerate(columns(area, _OBJECTS, 1)):
        if number in chosen:
            ink = "objects"
        elif number == ppu.scanning:
            ink = "cursor"
        elif number in dropped and (ppu.scanning is None or number < ppu.scanning):
            ink = "error"
            tick = tick.adjusted(0, 4, 0, 0)
        else:
            ink = "border"
            tick = tick.adjusted(0, 3, 0, -3)
        stage.painter.fillRect(tick, color(ink))
    tip = "Tall: in a slot. Low: dropped, since the slots were full."
    tip += f"\nDropped: {', '.join(map(str, dropped))}" if dropped else ""
    stage.spot(area, "The 40 objects in OAM", tip)


def _draw_slot(stage: Stage, cell: QRectF, number: int, slot: Slot) -> None:
    painter = stage.painter
    current = stage.ppu.stalled_for == slot.object
    waiting = not slot.fetched and not current
    draw_box(painter, cell, "objects" if current else "card", "objects" if waiting else None)
    ink = "on_color" if current else "text" if waiting else "dim"
    state = "now" if current else "waits" if waiting else "done"
    name, x, status = rows(cell.adjusted(0, 3, 0, -3), 3)
    draw_text(painter, name, f"#{slot.object}", ink, font(11, bold=True), CENTER)
    draw_text(painter, x, f"X {slot.x}", ink, font(9), CENTER)
    draw_text(painter, status, state, "on_color" if current else "dim", font(9), CENTER)
    if stage.controller.selection.object == slot.object:
        draw_mark(painter, cell.adjusted(2, 2, -2, -2), "selection", dashed=True)
    tip = (
        f"This line shows its row {slot.row}. It is fetched when the pixels reach its left edge, "
        f"at x {slot.x - 8} on the screen."
    )
    stage.spot(cell, f"Slot {number + 1}: object {slot.object}", tip, stage.picker(slot.object))


def draw_fetcher(stage: Stage, area: QRectF) -> None:
    ppu, fetch = stage.ppu, stage.ppu.fetcher
    layer = "window" if fetch.for_window else "background"
    tip = "Reads one row of one tile in 6 dots, then waits until the BG FIFO has room for it."
    note = "" if fetch.attributes is None else f"attr ${fetch.attributes:02X}"
    area = stage.title(area, f"{layer.title()} fetcher", tip, note)
    pick = Selection("cell", cell=fetch.map_address, tile=fetch.tile_index)
    tile = _Step(
        "Tile",
        fetch.map_address,
        _byte(fetch.tile),
        "The tile's number, from the map cell that the scroll and the position point to.",
        partial(stage.controller.select, pick) if fetch.running else None,
    )
    cells = columns(area, 4)
    _draw_steps(
        stage, cells, [tile, *_planes(stage, fetch)], fetch.step if fetch.running else -1, layer
    )
    holding = fetch.running and fetch.step == FetchStep.PUSH
    pushed = Signal.BG_PUSH in ppu.signals
    state = "pushed" if pushed else "waiting" if holding else ""
    tip = "The 8 pixels go into the BG FIFO once that is empty. It is tried on every dot."
    _draw_handover(stage, cells[3], "Push", state, layer if holding or pushed else None, tip)


def draw_object_fetcher(stage: Stage, area: QRectF) -> None:
    ppu, fetch = stage.ppu, stage.ppu.object_fetcher
    tip = (
        "When the pixels reach an object they stop. The object waits for the background fetch to "
        "end, and then its own takes 6 dots."
    )
    note = "" if fetch is None else f"object {fetch.object}"
    if ppu.activity == Activity.OBJECT_WAIT:
        note = f"object {ppu.stalled_for} waits"
    area = stage.title(area, "Object fetcher", tip, note)
    entry = _Step(
        "OAM",
        None if fetch is None else 0xFE02 + 4 * fetch.object,
        "" if fetch is None or fetch.tile is None else f"{_byte(fetch.tile)} {_byte(fetch.flags)}",
        "The object's tile number and flags, read from OAM now rather than in the scan.",
        None if fetch is None else stage.picker(fetch.object),
    )
    cells = columns(area, 4)
    _draw_steps(
        stage, cells, [entry, *_planes(stage, fetch)], fetch.step if fetch else -1, "objects"
    )
    merged = Signal.OBJECT_MERGE in ppu.signals
    tip = "The 8 pixels join the OBJ FIFO. They replace only pixels that are transparent"
    tip += ", or of an object later in OAM." if stage.moment.cgb_mode else "."
    _draw_handover(stage, cells[3], "Merge", "merged" * merged, "objects" if merged else None, tip)


def _byte(value: int | None) -> str:
    return "" if value is None else f"${value:02X}"


def _planes(stage: Stage, fetch: Fetch | ObjectFetch | None) -> list[_Step]:
    low, high = _PLANE_TIP.format(bit=0), _PLANE_TIP.format(bit=1)
    if fetch is None or fetch.tile_index is None:
        return [_Step("Low", None, "", low), _Step("High", None, "", high)]
    pick = partial(stage.controller.select, Selection("tile", tile=fetch.tile_index))
    bank = f"\nIn bank {fetch.bank}." * stage.moment.cgb_mode
    return [
        _Step("Low", fetch.low_address, _byte(fetch.low), low + bank, pick),
        _Step("High", fetch.high_address, _byte(fetch.high), high + bank, pick),
    ]


def _draw_steps(stage: Stage, cells: list[QRectF], steps: list[_Step], at: int, ink: str) -> None:
    """Each step takes two dots: one forms the address, and one reads the byte. `at` counts them."""
    painter = stage.painter
    for number, (cell, step) in enumerate(zip(cells, steps, strict=False)):
        current, reached = at // 2 == number, at >= 2 * number
        draw_box(painter, cell, color(ink, 60) if current else "card", ink if current else None)
        name, address, value = rows(cell.adjusted(2, 2, -2, -2), 3)
        draw_text(
            painter, name, step.name, "text" if reached else "dim", font(10, bold=current), CENTER
        )
        texts = ("" if step.address is None else f"${step.address:04X}", step.value)
        for half, (line, text) in enumerate(zip((address, value), texts, strict=True)):
            lit = at == 2 * number + half
            if lit:
                draw_box(painter, line, ink, radius=2)
            if text:
                face = font(11, mono=True, bold=lit)
                draw_text(painter, line, text, "on_color" if lit else "text", face, CENTER)
        stage.spot(cell, step.name, step.tip, step.click)


def _draw_handover(
    stage: Stage, cell: QRectF, name: str, state: str, ink: str | None, tip: str
) -> None:
    draw_box(stage.painter, cell, color(ink, 60) if ink else "card", ink)
    heading, line, _ = rows(cell.adjusted(2, 2, -2, -2), 3)
    draw_text(
        stage.painter, heading, name, "text" if ink else "dim", font(10, bold=bool(ink)), CENTER
    )
    draw_text(stage.painter, line, state, "text", font(10), CENTER)
    stage.spot(cell, name, tip)
