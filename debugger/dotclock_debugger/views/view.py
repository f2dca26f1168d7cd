"""What every view has in common."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QVBoxLayout, QWidget

from dotclock_debugger.theme import theme
from dotclock_debugger.widgets.pixels import ZOOMS, PixelCanvas
from dotclock_debugger.widgets.tools import MenuButton

if TYPE_CHECKING:
    from dotclock_debugger.engine.controller import Controller, Sample
    from dotclock_debugger.shell.window import MainWindow

_THROTTLE_SECONDS = 0.5


class View(QWidget):
    """The content of a dock. It is built when first seen, once a game is open."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self.shell = window
        self.controller = window.controller
        self.settings = window.settings
        assert window.controller.sample is not None
        # As of the last refresh. While the game runs, views take turns, and lag the controller.
        self.sample: Sample = window.controller.sample
        self.tools: list[QWidget] = []  # go into the dock's title bar, and into View > Options
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(0)
        self.setAutoFillBackground(True)

    def refresh(self) -> None:
        """Show `self.sample`. Called while visible, when the sample, selection or theme changes."""
        raise NotImplementedError

    def caption(self) -> str:
        """The moment that the view shows, for its title bar."""
        at = self.sample.moment.position
        return f"frame {at.frame}  line {at.line}  dot {at.dot}"

    def add_menu(self, icon: str, name: str, tip: str) -> MenuButton:
        """Add a menu of options to the title bar. The view is refreshed when one changes."""
        button = MenuButton(self.settings, icon, name, tip)
        button.changed.connect(self.refresh)
        self.tools.append(button)
        return button

    def add_zoom(self, canvas: PixelCanvas, key: str) -> None:
        menu = self.add_menu("zoom", "Zoom", "Ctrl and the mouse wheel zoom too.")
        zoom = menu.choice(key, ZOOMS)
        zoom.triggered.connect(lambda: canvas.set_zoom(int(zoom.value)))
        canvas.set_zoom(int(zoom.value))


class Changed:
    """Tells a view when to redo costly work: `if self._picture(trace, zoom): ...`.

    Most steps are of one dot, and leave nearly all that a view shows as it was.
    """

    def __init__(self) -> None:
        self._inputs: tuple[object, ...] | None = None

    def __call__(self, *inputs: object) -> bool:
        inputs = (*inputs, theme().name)
        changed, self._inputs = inputs != self._inputs, inputs
        return changed


class Throttle:
    """Holds a list to two changes a second while the game runs: nobody reads faster."""

    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._due = 0.0

    def allows(self) -> bool:
        now = time.perf_counter()
        if self._controller.running and now < self._due:
            return False
        self._due = now + _THROTTLE_SECONDS
        return True

    def reset(self) -> None:
        self._due = 0.0
