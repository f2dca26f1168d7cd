"""Pictures and tables of the moment at the cursor, to a file or to the clipboard."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QWidget

from dotclock import Moment
from dotclock.exports import (
    EVENT_COLUMNS,
    LINE_COLUMNS,
    Cell,
    event_rows,
    line_rows,
    map_sheet,
    tile_sheet,
    traced_lines,
    write_2bpp,
    write_png,
    write_table,
    write_trace,
)
from dotclock.formats import write_file
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.query import Task
from dotclock_debugger.widgets.pixels import Picture, to_image
from dotclock_debugger.workflow.dialogs import Dialogs
from dotclock_debugger.workflow.exporting.writing import Write, Writing
from dotclock_debugger.workflow.notices import Notices

_PNG = ["PNG picture (*.png)"]
_TABLES = ["CSV (*.csv)", "JSON (*.json)", "Text (*.txt)"]
_PICTURES: dict[str, Callable[[Moment], Picture]] = {
    "screen": lambda moment: moment.screen,
    "tiles": lambda moment: tile_sheet(moment.video),
    "maps": lambda moment: map_sheet(moment.video),
}


def grab(widget: QWidget) -> Picture:
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), image.width(), 4)
    return pixels[..., :3].copy()


class Exports:
    """Each takes what the window shows as it is asked for, however long the dialog stays open."""

    def __init__(
        self, controller: Controller, notices: Notices, dialogs: Dialogs, writing: Writing
    ) -> None:
        assert controller.sample is not None
        self._notices, self._dialogs, self._writing = notices, dialogs, writing
        self._sample = controller.sample

    def save_picture(self, name: str) -> None:
        self._save_png(name, _PICTURES[name](self._sample.moment))

    def copy_picture(self, name: str) -> None:
        self._copy(_PICTURES[name](self._sample.moment))

    def save_view(self, id: str, view: QWidget) -> None:
        self._save_png(id, grab(view))

    def copy_view(self, view: QWidget) -> None:
        self._copy(grab(view))

    def save_2bpp(self) -> None:
        video = self._sample.moment.video
        tiles = video.tiles[: video.banks]
        self._save("tiles", ["Tile data (*.2bpp)"], lambda _, path: write_2bpp(path, tiles))

    def save_events(self) -> None:
        rows = event_rows(self._sample.trace.event_list, self._sample.moment.symbols)
        self.save_table("events", EVENT_COLUMNS, rows)

    def save_lines(self) -> None:
        self.save_table("lines", LINE_COLUMNS, line_rows(traced_lines(self._sample.trace)))

    def save_table(self, name: str, columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
        kept = list(rows)
        self._save(name, _TABLES, lambda _, path: write_table(path, columns, kept))

    def save_bytes(self, name: str, kinds: list[str], data: bytes) -> None:
        self._save(name, kinds, lambda _, path: write_file(path, data))

    def save_signals(self) -> None:
        trace = self._sample.trace

        def write(task: Task, path: Path) -> None:
            task.gb.seek(max(trace.start - 1, task.gb.history.start))
            write_trace(path, task.session, trace.end - task.gb.clock, task.progress)

        self._save("signals", ["Value change dump (*.vcd)", "CSV (*.csv)"], write)

    def save_names(self) -> None:
        def write(task: Task, path: Path) -> None:
            write_file(path, task.session.notes.symbol_file(task.session.linked).encode())

        self._save("names", ["Symbols (*.sym)"], write)

    def _copy(self, picture: Picture) -> None:
        QApplication.clipboard().setImage(to_image(picture))
        height, width, _ = picture.shape
        self._notices.say(f"Copied a picture of {width} \u00d7 {height}.")

    def _save_png(self, name: str, picture: Picture) -> None:
        self._save(name, _PNG, lambda _, path: write_png(path, picture))

    def _save(self, name: str, kinds: list[str], write: Write) -> None:
        chosen = partial(self._writing.start, write)
        self._dialogs.choose_new_file(
            "Export", kinds, f"-{name}-{self._sample.trace.frame}", chosen
        )
