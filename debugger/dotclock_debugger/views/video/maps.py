"""Maps: both tile maps, lit where each line of this frame really showed them."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QImage, QPainter, QResizeEvent

from dotclock import Effect
from dotclock.inspection import HEIGHT, MAP_ADDRESSES, TileMap
from dotclock.tracing import unrecorded_text
from dotclock_debugger.engine.selection import pick_cell
from dotclock_debugger.theme import color, rgb
from dotclock_debugger.views.byte_menu import Bytes, byte_items, offer_on
from dotclock_debugger.views.folding import Folding
from dotclock_debugger.views.language import tile_place
from dotclock_debugger.views.links import written_by
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.detail import Detail
from dotclock_debugger.widgets.drawing import draw_mark
from dotclock_debugger.widgets.fields import Items
from dotclock_debugger.widgets.legend import Key, Legend
from dotclock_debugger.widgets.pixels import PixelCanvas, halo, to_indexed_image

_SIDE = 256
_CELLS = 32
_PRIORITY = 0x80
_ADDRESSING = {
    "lcdc": "Tiles as LCDC.4 Says",
    "8000": "Tiles from $8000",
    "9000": "Tiles from $9000",
}
_KEYS = (
    Key("Viewport", "background", "What the background showed, line by line.", "outline"),
    Key("Window", "window", "What the window showed.", "outline"),
    Key("This line", "cursor", "The part that the cursor's line shows.", "dash"),
)


class MapsView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.canvas = PixelCanvas("Tile maps", self._draw_marks)
        self.detail = Detail()
        self.column.addWidget(self.canvas, 1)
        self.legend = Legend(_KEYS, rows=1)
        self.column.addWidget(self.legend)
        self.column.addWidget(self.detail)
        show = self.add_menu(
            "eye", "Show", "What is drawn over the maps, and where their tiles are found."
        )
        self.viewport = show.option("maps/viewport", "What the Screen Showed", True)
        self.grid = show.option("maps/grid", "Grid")
        self.priority = show.option(
            "maps/priority", "Priority (CGB)", tip="Hatches the cells that go in front of objects."
        )
        self.addressing = show.choice("maps/addressing", _ADDRESSING)
        menu = self.add_zoom(self.canvas, "maps/zoom")
        self.folding = Folding[int](self, menu, "maps/fold", "Maps")
        self.canvas.fold_clicked.connect(self.folding.option.toggle)
        self._maps: list[TileMap] = []
        self._veil = QImage()
        self._maps_changed, self._trace_changed = Changed(), Changed()
        self._marks_changed, self._room_changed = Changed(), Changed()
        self._use_changed = Changed()
        self.canvas.hovered.connect(self._tell)
        self.canvas.clicked.connect(self._select)
        self.canvas.double_clicked.connect(
            lambda x, y: self.context.edits.requested.emit("cell", _cell_at(x, y))
        )
        offer_on(self.canvas, self._menu)

    def _menu(self, x: int, y: int) -> Items:
        cell, size = _cell_at(x, y), _CELLS * _CELLS
        others = [Bytes("Its Attributes", cell, 1, 1)] * self.sample.moment.cgb_mode
        others.append(Bytes("The Whole Map", cell - cell % size, size, 0))
        return byte_items(self, Bytes("This Cell", cell, 1, 0), *others)

    def refresh(self) -> None:
        moment = self.sample.moment
        video, lcdc = moment.video, moment.ppu.registers["LCDC"]
        at_8000 = {"8000": True, "9000": False}.get(self.addressing.value)
        inputs = video.vram.tobytes(), video.palettes.tobytes(), lcdc, at_8000
        if self._maps_changed(inputs):
            self._maps = [video.tile_map(number, at_8000) for number in range(2)]
            picture = np.concatenate([tile_map.rgb for tile_map in self._maps])
            self.canvas.set_picture(picture, [_title(number, lcdc) for number in range(2)])
        folds = self.folding.option.isChecked()
        if self._use_changed(inputs, self.sample.trace, self.selector.selection, folds):
            unused = self.folding.unused(range(2), self._in_use)
            if self._room_changed(unused, folds):
                self.canvas.set_unused(unused, folds)
                self._share_room()
        effect = self.context.effects.lit
        if (self.viewport.isChecked() or effect) and self._trace_changed(self.sample.trace, effect):
            self._veil = self._paint_rows(effect) if effect else self._paint_veil()
        options = [option.isChecked() for option in (self.viewport, self.grid, self.priority)]
        fetched, line = moment.ppu.fetcher.map_address, moment.position.line
        if self._marks_changed(self.sample.trace, line, self.selector.selection, options, effect):
            self.canvas.redraw()
        self.canvas.move_mark(None if fetched is None else _pixels(fetched))
        self._tell()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._share_room()

    def _share_room(self) -> None:
        self.detail.give_way(self.canvas, self.size(), self.legend.sizeHint().height())
        self.legend.setVisible(self.detail.rows > 1)

    def _in_use(self, number: int) -> bool:
        """Whether anything is drawn in it, or it is fetched from."""
        tile_map, cell = self._maps[number], self.selector.selection.cell
        cells = np.append(self.sample.trace.fetches["tile"]["address"], cell or 0)
        fetched = (cells & -(_CELLS * _CELLS) == tile_map.address).any()
        return bool(fetched or np.ptp(tile_map.numbers) or np.ptp(tile_map.attributes))

    def caption(self) -> str:
        missing = unrecorded_text(self.sample.trace)
        return super().caption() + f", viewport {missing}" * bool(missing)

    def _paint_veil(self) -> QImage:
        """Dims what no line showed, if all are recorded, and draws a rim around what one did."""
        trace = self.sample.trace
        points, from_window = trace.map_points, trace.pixels["from_window"]
        known = points[..., 0] >= 0
        shown = np.zeros((2, 2, _SIDE, _SIDE), bool)  # by layer and map
        number, x, y = points.astype(np.int32).transpose(2, 0, 1)
        shown.reshape(-1)[(((from_window * 2 + number) * _SIDE + y) * _SIDE + x)[known]] = True
        kinds = np.full((2, _SIDE, _SIDE), int(known.any() and trace.recorded()), np.uint8)
        kinds[halo(shown[0])] = 2
        kinds[halo(shown[1])] = 3
        kinds[shown[0] | shown[1]] = 0
        inks = [
            (0, 0, 0, 0),
            (*rgb("panel"), 120),
            (*rgb("background"), 255),
            (*rgb("window"), 255),
        ]
        return to_indexed_image(kinds.reshape(-1, _SIDE), inks)

    def _paint_rows(self, effect: Effect) -> QImage:
        """Only what an effect's lines came from is bright."""
        points = self.sample.trace.map_points[list(effect.lines)].reshape(-1, 3)
        number, x, y = points[points[:, 0] >= 0].T
        shown = np.zeros((2, _SIDE, _SIDE), bool)
        shown[number, y, x] = True
        kinds = np.where(shown, 0, 1 + halo(shown)).astype(np.uint8)
        inks = [(0, 0, 0, 0), (*rgb("panel"), 190), (*rgb("selection"), 255)]
        return to_indexed_image(kinds.reshape(-1, _SIDE), inks)

    def _area(self, cell: int) -> QRectF:
        return self.canvas.area(*_pixels(cell))

    def _draw_marks(self, painter: QPainter) -> None:
        canvas, selection = self.canvas, self.selector.selection
        if self.viewport.isChecked() or self.context.effects.lit:
            canvas.draw_layer(painter, self._veil)
            self._draw_line(painter)
        if self.grid.isChecked():
            canvas.draw_grid(painter)
        if self.priority.isChecked():
            hatch = QBrush(color("objects"), Qt.BrushStyle.Dense5Pattern)
            for cell in self._cells(np.stack([m.attributes & _PRIORITY != 0 for m in self._maps])):
                painter.fillRect(self._area(cell), hatch)
        if selection.kind == "tile":
            uses = np.stack([m.tile_indices == selection.tile for m in self._maps])
            for cell in self._cells(uses):
                painter.fillRect(self._area(cell), color("selection", 150))
        if (fetched := self.sample.moment.ppu.fetcher.map_address) is not None:
            draw_mark(painter, self._area(fetched), "fetch")
        if selection.cell is not None:
            area = self._area(selection.cell).adjusted(-1, -1, 1, 1)
            draw_mark(painter, area, "selection", dashed=True)

    @staticmethod
    def _cells(chosen: np.typing.NDArray[np.bool_]) -> list[int]:
        return list((np.flatnonzero(chosen) + MAP_ADDRESSES[0]).tolist())

    def _draw_line(self, painter: QPainter) -> None:
        line = self.sample.moment.position.line
        if line >= HEIGHT:
            return
        points = self.sample.trace.map_points[line]
        breaks = np.flatnonzero((np.diff(points, axis=0) != (0, 1, 0)).any(axis=1)) + 1
        for run in np.split(points, breaks):
            number, x, y = run[0].tolist()
            if number >= 0:
                area = self.canvas.area(x, number * _SIDE + y, len(run), 1)
                painter.fillRect(area.adjusted(0, -1, 0, 1), color("well", 150))
                painter.fillRect(area, color("cursor"))

    def _locate(self, cell: int) -> tuple[TileMap, int, int]:
        row, column = divmod(cell - MAP_ADDRESSES[0], _CELLS)
        return self._maps[row // _CELLS], row % _CELLS, column

    def _select(self, x: int, y: int) -> None:
        self.selector.select(pick_cell(self.sample.moment, _cell_at(x, y)))

    def _tell(self) -> None:
        moment = self.sample.moment
        candidates = (
            (self.canvas.pointer and _cell_at(*self.canvas.pointer), "Cell", "text"),
            (self.selector.selection.cell, "Selected: cell", "selection"),
            (moment.ppu.fetcher.map_address, "Being fetched: cell", "fetch"),
        )
        for cell, heading, ink in candidates:
            if cell is not None:
                tile_map, row, column = self._locate(cell)
                place = tile_place(int(tile_map.tile_indices[row, column]), moment)
                lines = (
                    f"{heading} ${cell:04X}, column {column}, row {row}"
                    + written_by(moment, cell, 1, 0),
                    f"Tile ${tile_map.numbers[row, column]:02X}, at {place}",
                    _attributes(int(tile_map.attributes[row, column])) if moment.cgb_mode else "",
                )
                self.detail.tell(lines, tile_map.rgb[8 * row :, 8 * column :][:8, :8], ink)
                return
        self.detail.tell(
            ("", "Point at a cell for its address and tile.", "Click to find it on the screen.")
        )


def _pixels(cell: int) -> tuple[int, int, int, int]:
    row, column = divmod(cell - MAP_ADDRESSES[0], _CELLS)
    return 8 * column, 8 * row, 8, 8


def _cell_at(x: int, y: int) -> int:
    return MAP_ADDRESSES[0] + y // 8 * _CELLS + x // 8


def _title(number: int, lcdc: int) -> str:
    users = ["background"] * (lcdc >> 3 & 1 == number) + ["window"] * (lcdc >> 6 & 1 == number)
    return f"${MAP_ADDRESSES[number]:04X}  {' and '.join(users)}"


def _attributes(value: int) -> str:
    flags = ((0x20, "flipped in X"), (0x40, "flipped in Y"), (_PRIORITY, "in front of objects"))
    words = [f"palette {value & 7}", *(word for bit, word in flags if value & bit)]
    return f"Attributes ${value:02X}: {', '.join(words)}"
