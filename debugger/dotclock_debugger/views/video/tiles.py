"""Tiles: every 8 x 8 picture in VRAM."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QResizeEvent

from dotclock.inspection import TILES_PER_BANK, to_rgb
from dotclock_debugger.engine.selection import Selection
from dotclock_debugger.theme import rgb
from dotclock_debugger.views.byte_menu import Bytes, byte_items, offer_on
from dotclock_debugger.views.folding import Folding
from dotclock_debugger.views.language import (
    CGB_PALETTES,
    DMG_PALETTES,
    fetched_tile,
    palette_names,
    tile_place,
)
from dotclock_debugger.views.links import written_by
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.detail import Detail
from dotclock_debugger.widgets.drawing import draw_mark
from dotclock_debugger.widgets.fields import Items
from dotclock_debugger.widgets.pixels import Picture, PixelCanvas

_ACROSS = 16
_BLOCKS = (0x8000, 0x8800, 0x9000)
_TILES_A_BLOCK = 128
_GREYS, _EMPTY = 16, 17  # after the 16 palettes


class TilesView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.canvas = PixelCanvas("Tiles", self._draw_marks)
        self.detail = Detail()
        self.column.addWidget(self.canvas, 1)
        self.column.addWidget(self.detail)
        palettes = {"last": "As Last Drawn", "greys": "Greys, by Colour Index"}
        palettes |= {str(number): _both_names(number) for number in CGB_PALETTES}
        tip = "A tile holds only colour indices. By default each has the palette it was drawn with."
        self.palette_choice = self.add_menu("palette", "Palette", tip).choice(
            "tiles/palette", palettes
        )
        self.grid = self.add_menu(
            "grid", "Grid", "Lines between the tiles, from twice their size on."
        ).option("tiles/grid", "Grid", True)
        menu = self.add_zoom(self.canvas, "tiles/zoom")
        self.folding = Folding[int](self, menu, "tiles/fold", "Blocks")
        self.canvas.fold_clicked.connect(self.folding.option.toggle)
        self._last_palettes = np.full(2 * TILES_PER_BANK, -1)
        self._last_bytes = np.zeros((2 * TILES_PER_BANK, 16), np.uint8)  # as they were then
        self._tiles = np.zeros((0, 8, 8, 3), np.uint8)
        self._game_changed, self._room_changed = Changed(), Changed()
        self._frame_changed, self._picture_changed = Changed(), Changed()
        self._marks_changed = Changed()
        self.canvas.hovered.connect(self._tell)
        self.canvas.clicked.connect(
            lambda x, y: self.selector.select(Selection("tile", tile=_tile_at(x, y)))
        )
        self.canvas.double_clicked.connect(
            lambda x, y: self.context.edits.requested.emit("tile", _tile_at(x, y))
        )
        offer_on(self.canvas, self._menu)

    def _menu(self, x: int, y: int) -> Items:
        bank, index = divmod(_tile_at(x, y), TILES_PER_BANK)
        tile, row = 0x8000 + 16 * index, 0x8000 + 16 * index + 2 * (y % 8)
        planes = (Bytes(f"Row {y % 8}, ${it:04X}", it, 1, bank) for it in (row, row + 1))
        return byte_items(self, Bytes("This Tile", tile, 16, bank), *planes)

    def refresh(self) -> None:
        moment, trace = self.sample.moment, self.sample.trace
        if self._game_changed(self.sample.future, moment.model, moment.cgb_mode):
            self._last_palettes[:] = -1
            self._frame_changed, self._picture_changed = Changed(), Changed()
            names = palette_names(moment)
            for number in CGB_PALETTES:
                self.palette_choice.items[str(number)].setVisible(number in names)
        video = moment.video
        inputs = video.vram.tobytes(), video.palettes.tobytes(), self.palette_choice.value
        selection, folds = self.selector.selection, self.folding.option.isChecked()
        if more_than_the_dot := self._frame_changed(trace, inputs, selection, folds):
            self._remember_palettes()
        if self._picture_changed(self._last_palettes.tobytes(), inputs):
            self._paint_tiles()
        if more_than_the_dot:
            self._fold()
        if self._marks_changed(selection, self.grid.isChecked()):
            self.canvas.redraw()
        fetched = fetched_tile(moment)
        self.canvas.move_mark(None if fetched is None else _pixels(fetched))
        self._tell()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.detail.give_way(self.canvas, self.size())

    def _fold(self) -> None:
        """A block is in use if it has a pixel, or if a blank tile of it is fetched."""
        blocks = range(len(self._tiles) // _TILES_A_BLOCK)

        def in_use(block: int) -> bool:
            tiles = np.s_[block * _TILES_A_BLOCK : (block + 1) * _TILES_A_BLOCK]
            picked = self.selector.selection.tile in range(tiles.start, tiles.stop)
            return bool(
                picked or self._last_bytes[tiles].any() or self._last_palettes[tiles].max() >= 0
            )

        unused, folds = self.folding.unused(blocks, in_use), self.folding.option.isChecked()
        if self._room_changed(blocks, unused, folds):
            self.canvas.set_unused(unused, folds)
            self.detail.give_way(self.canvas, self.size())

    def _remember_palettes(self) -> None:
        """A palette stays with a tile only until other pixels take its place."""
        now = self.sample.moment.video.vram[:, : 16 * TILES_PER_BANK].reshape(-1, 16)
        self._last_palettes[(now != self._last_bytes).any(axis=1)] = -1
        self._last_bytes = now
        used = self.sample.trace.tile_palettes.reshape(-1)
        self._last_palettes[used >= 0] = used[used >= 0]

    def _paint_tiles(self) -> None:
        moment, choice = self.sample.moment, self.palette_choice.value
        video = moment.video
        tiles = video.tiles[: video.banks].reshape(-1, 8, 8)
        if choice == "last":
            unused = np.where(tiles.any(axis=(1, 2)), _GREYS if moment.cgb_mode else 0, _EMPTY)
            last = self._last_palettes[: len(tiles)]
            palettes = np.where(last < 0, unused, last)
        else:
            palettes = np.full(len(tiles), _GREYS if choice == "greys" else int(choice))
        greys, empty = to_rgb(np.arange(4), False), np.array([rgb("card")], np.uint8)
        colors = np.concatenate([video.palettes.reshape(-1, 3), greys, empty])
        before = self._tiles
        self._tiles = colors.take(tiles + (4 * palettes).astype(np.uint8)[:, None, None], axis=0)
        sheet = self._tiles.reshape(-1, _ACROSS, 8, 8, 3).swapaxes(1, 2).reshape(-1, 8 * _ACROSS, 3)
        titles = [
            f"${block:04X}" + (f"  bank {bank}" if moment.cgb else "")
            for bank in range(video.banks)
            for block in _BLOCKS
        ]
        self.canvas.set_picture(sheet, titles, _changed_rows(before, self._tiles))

    def _area(self, tile: int) -> QRectF:
        return self.canvas.area(*_pixels(tile))

    def _draw_marks(self, painter: QPainter) -> None:
        if self.grid.isChecked() and self.canvas.scale >= 2:
            self.canvas.draw_grid(painter)
        if (tile := fetched_tile(self.sample.moment)) is not None:
            draw_mark(painter, self._area(tile), "fetch")
        if (tile := self.selector.selection.tile) is not None:
            draw_mark(painter, self._area(tile).adjusted(-1, -1, 1, 1), "selection", dashed=True)

    def _tell(self) -> None:
        moment = self.sample.moment
        candidates = (
            (self.canvas.pointer and _tile_at(*self.canvas.pointer), "Tile", "text"),
            (self.selector.selection.tile, "Selected: tile", "selection"),
            (fetched_tile(moment), "Being fetched: tile", "fetch"),
        )
        for tile, heading, ink in candidates:
            if tile is not None and tile < len(self._tiles):
                bank, index = divmod(tile, TILES_PER_BANK)
                unsigned = f"${index:02X}" if index < 256 else "out of reach"
                signed = f"${index & 0xFF:02X} ({index - 256})" if index >= 128 else "out of reach"
                lines = (
                    f"{heading} at {tile_place(tile, moment)}"
                    + written_by(moment, 0x8000 + 16 * index, 16, bank),
                    f"From $8000: {unsigned}    From $9000: {signed}",
                    moment.video.vram[bank, 16 * index :][:16].tobytes().hex(" ", 2).upper(),
                )
                self.detail.tell(lines, self._tiles[tile], ink)
                return
        self.detail.tell(
            ("", "Point at a tile for its address and bytes.", "Click to see where it is used.")
        )


def _changed_rows(before: Picture, tiles: Picture) -> range | None:
    """Of the sheet, from the first to the last in which a tile differs."""
    if before.shape != tiles.shape:
        return None
    rows = (before != tiles).reshape(len(tiles) // _ACROSS, -1).any(axis=1).nonzero()[0].tolist()
    return range(8 * rows[0], 8 * rows[-1] + 8) if rows else range(0)


def _both_names(palette: int) -> str:
    on_dmg = f" ({DMG_PALETTES[palette]})" if palette in DMG_PALETTES else ""
    return CGB_PALETTES[palette] + on_dmg


def _pixels(tile: int) -> tuple[int, int, int, int]:
    return tile % _ACROSS * 8, tile // _ACROSS * 8, 8, 8


def _tile_at(x: int, y: int) -> int:
    return y // 8 * _ACROSS + x // 8
