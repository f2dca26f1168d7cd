"""Try a change on a scratch copy, see the frame drawn again, and keep it or drop it."""

from functools import partial
from itertools import groupby
from pathlib import Path
from typing import cast

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QPushButton,
    QScrollArea,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from dotclock import DotclockError, GameBoy, Moment, WhatIf
from dotclock.analysis import Preview, SharedBytesError
from dotclock.formats.rom import RomEdit
from dotclock.inspection import HEIGHT, NOT_RECORDED, Event
from dotclock.tracing import unrecorded_pixels
from dotclock.wording import counted
from dotclock_debugger.views.answers.picture_pair import PicturePair
from dotclock_debugger.views.answers.what_if.editors import (
    CellEditor,
    Change,
    Editor,
    ObjectEditor,
    PaletteEditor,
    RegisterEditor,
    TileEditor,
)
from dotclock_debugger.views.answers.what_if.inputs import Input
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.caption import Caption
from dotclock_debugger.widgets.fields import bar
from dotclock_debugger.widgets.prose import Paragraph, Prose, Words
from dotclock_debugger.widgets.text import describe

_INVITATION = (
    "Change a value above, double-click a register, object, map cell, tile or palette in its own "
    "view, or drag a register write along the line timeline. The game is not touched until you "
    "keep the change."
)
_LISTED = 5
_CONTROLS_WIDTH = 304


class _Attempt:
    """One what-if, from its first change until it is kept or dropped. It lives on the worker."""

    def __init__(self, from_top: bool, earlier: "_Attempt | None" = None) -> None:
        """With `earlier`, it has the same changes from another dot."""
        self._from_top, self._earlier = from_top, earlier
        self._what_if: WhatIf | None = None
        self.changes: list[Change] = []
        self.clock = 0  # of the cursor, when it began

    def on(self, gb: GameBoy) -> WhatIf:
        if self._what_if is None:
            cursor = gb.clock
            self.clock = self._earlier.clock if self._earlier else cursor
            gb.seek(self.clock)
            if self._from_top and gb.position.line < HEIGHT:
                gb.seek(gb.trace().start)
            self._what_if = gb.what_if()
            gb.seek(cursor)
            for change in self._earlier.changes if self._earlier else ():
                self.make(change, gb)
        return self._what_if

    def make(self, change: Change, gb: GameBoy) -> None:
        change(self.on(gb))
        self.changes.append(change)


class WhatIfView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.preview: Preview | None = None
        self._attempt: _Attempt | None = None
        self._moment: Moment | None = None  # of the scratch copy
        self._problem: DotclockError | None = None
        self._requests = 0
        self._past: object = None
        self._shown_changed, self._kind_changed = Changed(), Changed()
        self.editors: dict[str, Editor] = {
            "register": RegisterEditor(),
            "object": ObjectEditor(),
            "cell": CellEditor(),
            "tile": TileEditor(),
            "palette": PaletteEditor(),
        }
        self.kind = QComboBox()
        describe(self.kind, "What to change", "Changes of several kinds add up.")
        self.start = QComboBox()
        self.start.addItems(["from this dot", "from line 0"])
        describe(self.start, "When", "Only what the PPU reads after a change can show it.")
        self.start.currentIndexChanged.connect(self._start_again)
        self.pictures = PicturePair("The frame before and after", flips=True)
        self.result = Prose("What changes")
        self.keep_button, self.drop_button = QPushButton("Keep"), QPushButton("Drop")
        describe(self.keep_button, "Keep", "Put the changes into the game. They can be undone.")
        self.rom_button = QPushButton("Keep in the ROM")
        describe(
            self.rom_button,
            "Keep in the ROM",
            "Change the bytes that the game copied these from, if a replay shows just that.",
        )
        describe(self.drop_button, "Drop", "Forget the changes. The game never had them.")
        self.summary = Caption(ink="text", margin=6)
        context.edits.changed.connect(self.outdated)
        self.keep_button.clicked.connect(self.keep)
        self.rom_button.clicked.connect(lambda: self.keep_in_rom())
        self.drop_button.clicked.connect(self.drop)
        self.highlight = self.add_menu("eye", "Show", "How the two pictures are drawn.").option(
            "whatif/highlight", "Pick Out the Changed Pixels", True
        )

        controls = QWidget()
        column = QVBoxLayout(controls)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        targets = [editor.target for editor in self.editors.values()]
        column.addWidget(bar(self.kind, *targets, self.start, stretch=self.start))
        for kind, editor in self.editors.items():
            self.kind.addItem(editor.title, kind)
            column.addWidget(editor)
            editor.changed.connect(self.attempt)
            editor.retargeted.connect(self._show_editor)
        column.addWidget(self.result, 1)
        self.kind.currentIndexChanged.connect(self._show_editor)
        scroller = QScrollArea(widgetResizable=True)
        scroller.setWidget(controls)
        scroller.setMinimumWidth(_CONTROLS_WIDTH // 2)
        splitter = self._splitter = QSplitter()
        splitter.addWidget(scroller)
        splitter.addWidget(self.pictures)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([_CONTROLS_WIDTH, _CONTROLS_WIDTH])
        self.column.addWidget(splitter, 1)
        buttons = self.keep_button, self.rom_button, self.drop_button
        self._buttons = bar(*buttons, self.summary, stretch=self.summary)
        self.column.addWidget(self._buttons)

    @property
    def _is_narrow(self) -> bool:
        side_by_side = _CONTROLS_WIDTH + self.pictures.minimumSizeHint().width() + 8
        return self.width() < max(side_by_side, self.height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a narrow dock each part has the whole width, one below the other."""
        narrow = self._is_narrow
        way = Qt.Orientation.Vertical if narrow else Qt.Orientation.Horizontal
        if way != self._splitter.orientation():
            self._splitter.setOrientation(way)
            self._splitter.setSizes([_CONTROLS_WIDTH, _CONTROLS_WIDTH])
            if narrow:
                self.column.insertWidget(1, self.summary)
            else:
                cast(QHBoxLayout, self._buttons.layout()).addWidget(self.summary, 1)

    def edit(self, kind: str, number: int) -> None:
        self.kind.setCurrentIndex(self.kind.findData(kind))
        self.editors[kind].aim(number)
        self._show_editor()

    def move_write(self, event: Event, dot: int) -> None:
        self.edit("register", event.address)
        self.attempt(lambda what_if: what_if.move_write(event, dot))

    def import_tiles(self, path: Path) -> None:
        def take(what_if: WhatIf) -> None:
            what_if.import_tiles(path)
            if not what_if.changes:
                raise DotclockError(f"No tile of {path.name} differs from the game's.")

        self.kind.setCurrentIndex(self.kind.findData("tile"))
        self.attempt(take)

    def attempt(self, change: Change) -> None:
        controller = self.controller
        controller.playback.pause()
        attempt = self._attempt = self._attempt or _Attempt(self.start.currentIndex() == 1)
        self._problem = None
        self._requests += 1

        def draw(gb: GameBoy) -> tuple[Preview, Moment]:
            return attempt.on(gb).preview(), attempt.on(gb).inspect()

        controller.jobs.ask(partial(attempt.make, change), failed=self._fail)
        controller.jobs.ask(
            draw, partial(self._show_preview, self._requests), key=self, failed=self._fail
        )

    def _start_again(self) -> None:
        if self._attempt is not None:
            self._attempt = _Attempt(self.start.currentIndex() == 1, self._attempt)
            self.attempt(lambda what_if: None)

    def keep(self) -> None:
        if (attempt := self._attempt) is not None:
            self.context.edits.keep(lambda gb: attempt.on(gb).keep())
            self.drop()

    def keep_in_rom(self, everywhere: bool = False) -> None:
        if (attempt := self._attempt) is not None:
            self.context.edits.make_in_rom(
                lambda gb, progress: attempt.on(gb).keep_in_rom(
                    everywhere=everywhere, progress=progress
                ),
                self._fail,
            )

    def drop(self) -> None:
        self._forget()
        self.outdated.emit()

    def refresh(self) -> None:
        if self._past != self.sample.past:
            self._past = self.sample.past
            self._forget()  # the scratch copy is of a history that is no more
        self._show_editor()
        self._show_result()

    def caption(self) -> str:
        if self._moment is None:
            return super().caption()
        return f"a scratch copy of {self._moment.position}"

    def _forget(self) -> None:
        self._attempt = self._moment = self.preview = self._problem = None
        self._requests += 1

    def _show_preview(self, request: int, result: tuple[Preview, Moment]) -> None:
        if request == self._requests:  # or it would undo what the user has typed since
            self.preview, self._moment = result
            if not self.preview.changes:
                self._attempt = self._moment = self.preview = None
            self.outdated.emit()

    def _fail(self, error: DotclockError) -> None:
        self._problem = error
        self._show_result()

    def _show_editor(self) -> None:
        chosen = self.editors[self.kind.currentData()]
        if self._kind_changed(chosen):
            for editor in self.editors.values():
                editor.setVisible(editor is chosen)
                editor.target.setVisible(editor is chosen)
        chosen.show_moment(self._moment or self.sample.moment)
        for each in chosen.findChildren(Input):
            each.refresh()

    def _show_result(self) -> None:
        preview, kept, highlight = self.preview, self.context.edits.undoable, self.highlight
        shown = preview or self.sample.trace
        if not self._shown_changed(shown, kept, self._problem, highlight.isChecked()):
            return
        for button in (self.keep_button, self.rom_button, self.drop_button):
            button.setEnabled(preview is not None)
        cramped = self._is_narrow and self._splitter.height() < _CONTROLS_WIDTH
        self.pictures.setVisible(not (cramped and self._problem))  # or it could not be read
        paragraphs = [Paragraph(str(self._problem), "error")] if self._problem else []
        if isinstance(self._problem, SharedBytesError):
            anyway = Words("Change those too", link=partial(self.keep_in_rom, True))
            paragraphs.append(Paragraph([anyway]))
        if preview is None:
            trace = self.sample.trace
            state = f"partly {NOT_RECORDED}" if unrecorded_pixels(trace).any() else "unchanged"
            self.pictures.show_pair((trace.picture(),), (f"Frame {trace.frame}, {state}",))
            self.summary.setText("")
            paragraphs += [] if kept else [Paragraph(_INVITATION, "dim")]
        else:
            titles = "Before", "After"
            changed = preview.changed if highlight.isChecked() else None
            self.pictures.show_pair((preview.before, preview.after), titles, changed)
            pixels = counted(int(preview.changed.sum()), "pixel")
            lengths = counted(len(preview.line_changes), "line length")
            self.summary.setText(f"Frame {preview.frame}: {pixels} and {lengths} change.")
            paragraphs += _tell(preview)
            if not preview.changed.any() and self.start.currentIndex() == 0:
                again = Words("Try it from line 0", link=lambda: self.start.setCurrentIndex(1))
                paragraphs.append(Paragraph([again, Words(", before the beam has passed.")]))
        for each in reversed(kept):
            undo = partial(self.context.edits.undo, each)
            text = each if isinstance(each, RomEdit) else "; ".join(each.changes[:_LISTED])
            paragraphs.append(Paragraph([Words("Undo", link=undo), Words(f"  {text}")], "dim"))
        self.result.tell(paragraphs)


def _tell(preview: Preview) -> list[Paragraph]:
    paragraphs = [Paragraph(note, "warning") for note in preview.overwritten]
    if not (preview.changed.any() or preview.line_changes or paragraphs):
        note = "Nothing that the PPU reads after this dot of the frame is affected."
        paragraphs.append(Paragraph(note, "warning"))
    runs = groupby(enumerate(preview.line_changes), lambda it: (it[1].line - it[0], *it[1][1:]))
    for (_, old, new), run in runs:
        first, *rest = (change.line for _, change in run)
        lines = f"Lines {first} to {rest[-1]}" if rest else f"Line {first}"
        text = f"{lines}: {old} \u2192 {new} dots of mode 3"
        paragraphs.append(Paragraph(text, "changed"))
    changes = [Paragraph(text) for text in preview.changes[-_LISTED:]]
    if (more := len(preview.changes) - _LISTED) > 0:
        changes.insert(0, Paragraph(f"{more} earlier changes, and:", "dim"))
    return changes + paragraphs
