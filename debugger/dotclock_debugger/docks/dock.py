"""A dock: builds its view when first seen, and refreshes it only while it is visible."""

from importlib import import_module

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDockWidget, QHBoxLayout, QWidget

from dotclock_debugger.views.table import ViewEntry
from dotclock_debugger.views.view import Context, View
from dotclock_debugger.widgets.caption import Caption
from dotclock_debugger.widgets.text import PlainLabel, describe
from dotclock_debugger.widgets.tools import ToolButton


class TitleBar(QWidget):
    """The view's name, the moment that it shows, and its tools."""

    def __init__(self, dock: "Dock", entry: ViewEntry) -> None:
        super().__init__()
        self.setObjectName("dockTitle")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.name = PlainLabel(entry.title)
        self.name.setObjectName("dockName")
        describe(self.name, entry.title, entry.tip)
        self.caption = Caption()
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(8, 1, 2, 1)
        self._row.setSpacing(0)
        self._row.addWidget(self.name)
        self.name.setContentsMargins(0, 0, 8, 0)
        self._row.addWidget(self.caption, 1)
        for button in (
            ToolButton(
                "float",
                "Float or dock",
                "Dragging the title bar moves the view too.",
                dock.toggle_floating,
            ),
            ToolButton("close", "Close", "The View menu opens it again.", dock.close),
        ):
            self._row.addWidget(button)

    def add_tools(self, tools: list[QWidget]) -> None:
        for index, tool in enumerate(tools):
            self._row.insertWidget(2 + index, tool)


class Dock(QDockWidget):
    built = Signal(object, object)  # its entry, and its view

    def __init__(self, parent: QWidget, entry: ViewEntry, context: Context) -> None:
        super().__init__(entry.title, parent)
        self.entry = entry
        self.view: View | None = None
        self.seen = False  # open, and in front if it is a tab
        self._context = context
        self._stale = True
        self.title_bar = TitleBar(self, entry)
        self.setObjectName(entry.id)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)  # so that F1 knows which view is meant
        self.setTitleBarWidget(self.title_bar)
        blank = QWidget()
        blank.setAutoFillBackground(True)
        self.setWidget(blank)
        self.visibilityChanged.connect(self.set_seen)
        self.topLevelChanged.connect(self._floated)

    def refresh(self) -> None:
        self._stale = True
        if self.seen:
            self._show_sample()

    def build(self) -> None:
        """Have the view, and so its commands, even while it is out of sight."""
        if self.view is None:
            self._show_sample()

    def _show_sample(self) -> None:
        if (sample := self._context.controller.sample) is None:
            return
        self._stale = False
        view = self.view or self._build()
        view.sample = sample
        view.refresh()
        if view.isHidden():  # Qt would show a new widget only on its next turn
            view.show()
        self.title_bar.caption.setText(view.caption())

    def set_seen(self, seen: bool) -> None:
        self.seen = seen
        if self.view is not None:
            self.view.seen = seen
        if self._stale:
            self.refresh()

    def _floated(self, floating: bool) -> None:
        if floating:  # Qt does not count it as a change when a tab from behind comes into view so
            self.set_seen(self.isVisible())

    def _build(self) -> View:
        module, _, name = self.entry.source.partition(":")
        view: View = getattr(import_module(f"dotclock_debugger.views.{module}"), name)(
            self._context
        )
        view.setAccessibleName(self.entry.title)
        view.setAccessibleDescription(self.entry.tip)
        self.view, view.seen = view, self.seen
        blank = self.widget()
        self.setWidget(view)
        if blank:
            blank.deleteLater()
        self.title_bar.add_tools(view.tools)
        view.outdated.connect(self.refresh)
        view.recaptioned.connect(lambda: self.title_bar.caption.setText(view.caption()))
        self.built.emit(self.entry, view)
        return view

    def toggle_floating(self) -> None:
        self.setFloating(not self.isFloating())
        if self.isFloating() and (window := self.parentWidget()):
            # Away from its old place, so that it is seen to float.
            self.move(self.pos() + (window.geometry().center() - self.geometry().center()) / 4)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self._context.commands.handle_key(event)

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        self._context.commands.handle_key(event)
