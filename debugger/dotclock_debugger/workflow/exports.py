"""Pictures and tables of the moment at the cursor, to a file or to the clipboard."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QWidget

from dotclock import GameBoy, Moment
from dotclock.exports import contents as exports
from dotclock.exports.pictures import write_2bpp, write_png
from dotclock.exports.signals import write_trace
from dotclock.exports.tables import write_table
from dotclock_debugger.shell.window import MainWindow
from dotclock_debugger.widgets.pixels import Picture, to_image
from dotclock_debugger.workflow.dialogs import choose_new_file

_PNG = ["PNG picture (*.png)"]
_TABLES = ["CSV (*.csv)", "JSON (*.json)", "Text (*.txt)"]
_PICTURES: dict[str, Callable[[Moment], Picture]] = {
    "screen": lambda moment: moment.screen,
    "tiles": lambda moment: exports.tile_sheet(moment.video),
    "maps": lambda moment: exports.map_sheet(moment.video),
}


def grab(widget: QWidget) -> Picture:
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), image.width(), 4)
    return pixels[..., :3].copy()


class Exports:
    """Each takes what the window shows as it is asked for, however long the dialog stays open."""

    def __init__(self, window: MainWindow) -> None:
        assert window.controller.sample is not None
        self._window = window
        self._sample = window.controller.sample

    def save_picture(self, name: str) -> None:
        self._save_png(name, _PICTURES[name](self._sample.moment))

    def copy_picture(self, name: str) -> None:
        self._copy(_PICTURES[name](self._sample.moment))

    def save_view(self, id: str) -> None:
        self._save_png(id, grab(self._window.docks[id]))

    def copy_view(self, id: str) -> None:
        self._copy(grab(self._window.docks[id]))

    def save_2bpp(self) -> None:
        video = self._sample.moment.video
        tiles = video.tiles[: video.banks]
        self._save("tiles", ["Tile data (*.2bpp)"], lambda gb, path: write_2bpp(path, tiles))

    def save_events(self) -> None:
        rows = list(exports.event_rows(self._sample.trace.event_list, self._sample.moment.symbols))
        self._save(
            "events", _TABLES, lambda _, path: write_table(path, exports.EVENT_COLUMNS, rows)
        )

    def save_lines(self) -> None:
        trace = self._sample.trace
        columns = [trace.mode3, *(trace.penalties[cause] for cause in exports.LINE_COLUMNS[2:])]
        rows = [(line, *row) for line, row in enumerate(np.column_stack(columns).tolist())]
        self._save("lines", _TABLES, lambda _, path: write_table(path, exports.LINE_COLUMNS, rows))

    def save_signals(self) -> None:
        trace = self._sample.trace

        def write(gb: GameBoy, path: Path) -> None:
            twin = gb.copy()
            twin.seek(max(trace.start - 1, gb.history.start))
            write_trace(path, twin, trace.end - twin.clock, self._window.controller.check_cancelled)

        self._save("signals", ["Value change dump (*.vcd)", "CSV (*.csv)"], write)

    def _copy(self, picture: Picture) -> None:
        QApplication.clipboard().setImage(to_image(picture))
        height, width, _ = picture.shape
        self._window.status.say(f"Copied a picture of {width} \u00d7 {height}.")

    def _save_png(self, name: str, picture: Picture) -> None:
        self._save(name, _PNG, lambda gb, path: write_png(path, picture))

    def _save(self, name: str, kinds: list[str], write: Callable[[GameBoy, Path], object]) -> None:
        window = self._window

        def chosen(path: Path) -> None:
            window.controller.ask(
                lambda gb: write(gb, path), lambda _: window.status.say(f"Saved {path}")
            )

        choose_new_file(window, "Export", kinds, f"-{name}-{self._sample.trace.frame}", chosen)
