"""The pipeline's left half: the OAM scan with its slots, and the two fetchers."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from PySide6.QtCore import QRectF

from dotclock import Moment
from dotclock.inspection import WIDTH, Activity, Fetch, FetchStep, ObjectFetch, Signal, Slot
from dotclock_debugger.engine.selection import Selection
from dotclock_debugger.theme import color, font
from dotclock_debugger.views.language import LINE_SLOTS
from dotclock_debugger.views.pipeline.stage import Piece, Stage, columns, draw_empty, headed, rows
from dotclock_debugger.widgets.drawing import CENTER, draw_box, draw_mark, draw_text, text_width

_OBJECTS = 40
_ROOM_FOR_FIVE = 160  # slots side by side. With less, they show only their objects' numbers.
_ROOM_FOR_THREE = 36  # lines in a slot
_PLANE_TIP = (
    "Bit {bit} of the colour index of each of the row's 8 pixels. The first dot forms the address "
    "from the registers as they are then; the second reads it."
)


class _Step(NamedTuple):
    name: str
    address: int | None
    value: str
    tip: str
    pick: Selection | int | None = None  # what a click selects; a number is an object's


def scan_pieces(dropped: list[int], moment: Moment, area: QRectF) -> Iterator[Piece]:
    ppu = moment.ppu
    tip = (
        "In mode 2 the PPU looks at each of the 40 objects for 2 dots. The first 10 whose Y puts "
        "them on this line take a slot; X plays no part."
    )
    note = f"{len(ppu.slots)} of 10 slots" + ", DMA" * bool(ppu.oam_dma)
    tip += " OAM DMA is running, so the PPU cannot read OAM." * bool(ppu.oam_dma)
    heading, area = headed(area, "OAM scan", tip, note)
    yield heading
    ticks, chosen = QRectF(area.left(), area.top(), area.width(), 9), [s.object for s in ppu.slots]
    yield Piece(ticks, _draw_scan, chosen, dropped, ppu.scanning)
    across = 5 if area.width() >= _ROOM_FOR_FIVE else 2
    lines = rows(area.adjusted(0, 13, 0, 0), LINE_SLOTS // across, 2)
    grid = [cell for row in lines for cell in columns(row, across)]
    for number, (cell, slot) in enumerate(zip_longest(grid, ppu.slots)):
        if slot is None:
            yield Piece(cell, draw_empty)
        else:
            yield Piece(cell, _draw_slot, number, slot, ppu.stalled_for == slot.object)


def _draw_scan(
    stage: Stage, area: QRectF, chosen: list[int], dropped: list[int], scanning: int | None
) -> None:
    """A tick for each object in OAM, as far as the scan has got."""
    for number, tick in enumerate(columns(area, _OBJECTS, area.width() >= _ROOM_FOR_FIVE)):
        if number in chosen:
            ink = "objects"
        elif number == scanning:
            ink = "cursor"
        elif number in dropped:
            ink = "error"
            tick = tick.adjusted(0, 4, 0, 0)
        else:
            ink = "border"
            tick = tick.adjusted(0, 3, 0, -3)
        stage.painter.fillRect(tick, color(ink))
    tip = "Tall: in a slot. Low: dropped, since the slots were full."
    tip += f"\nDropped: {', '.join(map(str, dropped))}" if dropped else ""
    stage.spot(area, "The 40 objects in OAM", tip)


def _draw_slot(stage: Stage, cell: QRectF, number: int, slot: Slot, current: bool) -> None:
    painter = stage.painter
    waiting = not (slot.fetched or slot.missed or current)
    draw_box(painter, cell, "objects" if current else "card", "objects" if waiting else None)
    ink = "on_color" if current else "text" if waiting else "dim"
    state = "now" if current else "waits" if waiting else "done" if slot.fetched else "missed"
    name = cell
    if cell.height() >= _ROOM_FOR_THREE:
        name, x, status = rows(cell.adjusted(0, 2, 0, -2), 3)
        draw_text(painter, x, f"X {slot.x}", ink, font(9), CENTER)
        draw_text(painter, status, state, "on_color" if current else "dim", font(9), CENTER)
    draw_text(painter, name, f"#{slot.object}", ink, font(11, bold=True), CENTER)
    if stage.selector.selection.object == slot.object:
        draw_mark(painter, cell.adjusted(2, 2, -2, -2), "selection", dashed=True)
    fate = "It is fetched when the pixels reach that edge."
    if slot.missed:
        why = "it is right of the screen" if slot.x - 8 >= WIDTH else "LCDC.1 was clear there"
        fate = f"It is not fetched, because {why}."
    tip = f"This line crosses its row {slot.row}, and its left edge is at x {slot.x - 8}. {fate}"
    stage.spot(cell, f"Slot {number + 1}: object {slot.object}", tip, stage.picker(slot.object))


def fetcher_pieces(moment: Moment, area: QRectF) -> Iterator[Piece]:
    ppu, fetch = moment.ppu, moment.ppu.fetcher
    layer = "window" if fetch.for_window else "background"
    tip = "Reads one row of one tile in 6 dots, then waits until the BG FIFO has room for it."
    note = "" if fetch.attributes is None else f"attr ${fetch.attributes:02X}"
    heading, area = headed(area, f"{layer.title()} fetcher", tip, note)
    yield heading
    pick = Selection("cell", cell=fetch.map_address, tile=fetch.tile_index)
    tile = _Step(
        "Tile",
        fetch.map_address,
        _byte(fetch.tile),
        "The tile's number, from the map cell that the scroll and the position point to.",
        pick if fetch.running else None,
    )
    cells = columns(area, 4)
    at = fetch.step if fetch.running else -1
    yield from _steps(cells, [tile, *_planes(moment, fetch)], at, layer)
    holding = fetch.running and fetch.step == FetchStep.PUSH
    pushed = Signal.BG_PUSH in ppu.signals
    state = "pushed" if pushed else "waiting" if holding else ""
    tip = "The 8 pixels go into the BG FIFO once that is empty. It is tried on every dot."
    yield Piece(cells[3], _draw_handover, "Push", state, layer if holding or pushed else None, tip)


def object_fetcher_pieces(moment: Moment, area: QRectF) -> Iterator[Piece]:
    ppu, fetch = moment.ppu, moment.ppu.object_fetcher
    tip = (
        "When the pixels reach an object they stop. The object waits for the background fetch to "
        "end, and then its own takes 6 dots."
    )
    note = "" if fetch is None else f"object {fetch.object}"
    if ppu.activity == Activity.OBJECT_WAIT:
        note = f"object {ppu.stalled_for} waits"
    heading, area = headed(area, "Object fetcher", tip, note)
    yield heading
    entry = _Step(
        "OAM",
        None if fetch is None else fetch.oam_address,
        "" if fetch is None or fetch.tile is None else f"{_byte(fetch.tile)} {_byte(fetch.flags)}",
        "The object's tile number and flags, read from OAM now rather than in the scan."
        + " OAM DMA steers this read to where it is writing." * bool(ppu.oam_dma),
        None if fetch is None else fetch.object,
    )
    cells = columns(area, 4)
    yield from _steps(
        cells, [entry, *_planes(moment, fetch)], fetch.step if fetch else -1, "objects"
    )
    merged = Signal.OBJECT_MERGE in ppu.signals
    tip = "The 8 pixels join the OBJ FIFO. They replace only pixels that are transparent"
    tip += ", or of an object later in OAM." if moment.cgb_mode else "."
    yield Piece(
        cells[3], _draw_handover, "Merge", "merged" * merged, "objects" if merged else None, tip
    )


def _byte(value: int | None) -> str:
    return "" if value is None else f"${value:02X}"


def _planes(moment: Moment, fetch: Fetch | ObjectFetch | None) -> list[_Step]:
    low, high = _PLANE_TIP.format(bit=0), _PLANE_TIP.format(bit=1)
    if fetch is None or fetch.tile_index is None:
        return [_Step("Low", None, "", low), _Step("High", None, "", high)]
    pick = Selection("tile", tile=fetch.tile_index)
    bank = f"\nIn bank {fetch.bank}." * moment.cgb_mode
    return [
        _Step("Low", fetch.low_address, _byte(fetch.low), low + bank, pick),
        _Step("High", fetch.high_address, _byte(fetch.high), high + bank, pick),
    ]


def _steps(cells: list[QRectF], steps: list[_Step], at: int, ink: str) -> Iterator[Piece]:
    """Each step takes two dots: one forms the address, and one reads the byte. `at` counts them."""
    for number, (cell, step) in enumerate(zip(cells, steps, strict=False)):
        yield Piece(cell, _draw_step, step, min(max(at - 2 * number, -1), 2), ink)


def _draw_step(stage: Stage, cell: QRectF, step: _Step, dot: int, ink: str) -> None:
    """`dot` is 0 or 1 during the step, -1 before it and 2 after it."""
    painter, current = stage.painter, dot in (0, 1)
    draw_box(painter, cell, color(ink, 60) if current else "card", ink if current else None)
    name, address, value = rows(cell.adjusted(2, 2, -2, -2), 3)
    draw_text(
        painter, name, step.name, "dim" if dot < 0 else "text", font(10, bold=current), CENTER
    )
    texts = ("" if step.address is None else f"${step.address:04X}", step.value)
    for half, (line, text) in enumerate(zip((address, value), texts, strict=True)):
        lit = dot == half
        if lit:
            draw_box(painter, line, ink, radius=2)
        if text:
            face = font(11, mono=True, bold=lit)
            if text_width(text, face) > line.width():  # an object's two bytes, in a narrow dock
                text = text.replace("$", "")
            draw_text(painter, line, text, "on_color" if lit else "text", face, CENTER)
    stage.spot(cell, step.name, step.tip, None if step.pick is None else stage.picker(step.pick))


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
