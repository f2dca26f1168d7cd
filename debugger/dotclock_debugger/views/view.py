"""What every view has in common."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

from PySide6.QtCore import Signal, SignalInstance
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.frame_effects import FrameEffects
from dotclock_debugger.engine.frame_hazards import FrameHazards
from dotclock_debugger.engine.frame_profile import FrameProfile
from dotclock_debugger.engine.playback import Playback
from dotclock_debugger.engine.query import Query
from dotclock_debugger.engine.sample import Marking, Sample
from dotclock_debugger.engine.selection import Selector
from dotclock_debugger.settings import Settings
from dotclock_debugger.theme import theme
from dotclock_debugger.views.waiting import Waiting
from dotclock_debugger.widgets.fields import KeyPasser
from dotclock_debugger.widgets.pixels import ZOOMS, PixelCanvas
from dotclock_debugger.widgets.shared_range import SharedRange
from dotclock_debugger.widgets.tools import MenuButton
from dotclock_debugger.workflow.breakpoints import Breakpoints
from dotclock_debugger.workflow.diffs import Diffs
from dotclock_debugger.workflow.edits import Edits
from dotclock_debugger.workflow.history import History
from dotclock_debugger.workflow.naming import Naming
from dotclock_debugger.workflow.notices import Notices
from dotclock_debugger.workflow.origins import Origins
from dotclock_debugger.workflow.sources import SourceCode

if TYPE_CHECKING:
    from dotclock_debugger.workflow.exporting.exports import Exports

_THROTTLE_SECONDS = 0.5


class Commands(Protocol):
    """The window's commands, by id."""

    @property
    def rebound(self) -> SignalInstance: ...
    def __getitem__(self, id: str) -> QAction: ...
    def held_key_text(self, id: str) -> str: ...
    def handle_key(self, event: QKeyEvent) -> None: ...


@dataclass(frozen=True)
class Context:
    """All that a view is given. It knows no dock, and no other view."""

    controller: Controller
    selector: Selector
    hazards: FrameHazards
    effects: FrameEffects
    profile: FrameProfile
    settings: Settings
    commands: Commands
    notices: Notices
    breakpoints: Breakpoints
    edits: Edits
    history: History
    origins: Origins
    source_code: SourceCode
    naming: Naming
    diffs: Diffs
    exports: Callable[[], "Exports"]
    shown_lines: SharedRange  # by the charts that have the frame's lines as an axis


class View(QWidget):
    """The content of a dock. It is built when first seen, once a game is open."""

    outdated = Signal()  # its dock is to refresh it, and its caption
    recaptioned = Signal()  # only its caption
    code_wanted = Signal()  # it has moved the cursor to an instruction

    # What it asks for while the game runs.
    updates_a_second = 20
    marking = Marking.NOTHING

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.context, self.controller, self.selector = context, context.controller, context.selector
        self.jobs, self.playback = self.controller.jobs, self.controller.playback
        assert self.controller.sample is not None
        # As of the last refresh. While the game runs, views take turns, and lag the controller.
        self.sample: Sample = self.controller.sample
        self.seen = False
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
        if self.playback.running:  # only the frame changes then, so it is what must have the room
            return f"frame {at.frame}"
        return f"frame {at.frame}  line {at.line}  dot {at.dot}"

    def add_waiting(self, query: Query[Any], doing: str) -> Waiting:
        """Add the progress and the Cancel of a long query. The view is refreshed as it changes."""
        query.changed.connect(self.outdated)
        self.column.addWidget(waiting := Waiting(query, doing))
        return waiting

    def add_menu(self, icon: str, name: str, tip: str) -> MenuButton:
        """Add a menu of options to the title bar. The view is refreshed when one changes."""
        button = MenuButton(self.context.settings, icon, name, tip)
        button.changed.connect(self.refresh)
        self.tools.append(button)
        return button

    def give_keys_to_the_game(self, *widgets: QWidget) -> None:
        """A list wants the arrow keys, and so does the game. It gets them whenever it runs."""
        KeyPasser(lambda: self.playback.running, *widgets)

    def add_zoom(self, canvas: PixelCanvas, key: str) -> MenuButton:
        menu = self.add_menu("zoom", "Zoom", "Ctrl and the mouse wheel zoom too.")
        zoom = menu.choice(key, ZOOMS)
        zoom.triggered.connect(lambda: canvas.set_zoom(int(zoom.value)))
        canvas.set_zoom(int(zoom.value))
        return menu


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

    def __init__(self, playback: Playback) -> None:
        self._playback = playback
        self._due = 0.0

    def allows(self) -> bool:
        now = time.perf_counter()
        if self._playback.running and now < self._due:
            return False
        self._due = now + _THROTTLE_SECONDS
        return True

    def reset(self) -> None:
        self._due = 0.0
