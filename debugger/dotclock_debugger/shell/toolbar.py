"""The toolbar, and the readout of where the cursor is."""

from functools import partial

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QFont, QPainter, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QToolBar, QToolButton

from dotclock_debugger.commands.actions import Actions
from dotclock_debugger.commands.running import SPEEDS
from dotclock_debugger.commands.table import TOOLBAR
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.preferences import Preferences
from dotclock_debugger.icons import set_icon
from dotclock_debugger.theme import font
from dotclock_debugger.views.language import MODE_NAMES
from dotclock_debugger.widgets.drawing import CENTER, draw_box, draw_text, text_width
from dotclock_debugger.widgets.patchwork import Patch, Patchwork
from dotclock_debugger.widgets.tools import ToolButton

_FIELDS = {
    "frame": (6, "Frames since the Game Boy was switched on."),
    "line": (3, "0 to 143 are drawn; 144 to 153 are VBlank."),
    "dot": (3, "0 to 455 on each line. The cursor is the one dot that every view shows."),
}
_ROOMY = 138  # the width of a chip that names the mode
_MODE_TIP = (
    "2: the PPU picks this line's objects.\n3: it draws the line.\n"
    "0: it rests until the next line.\n1: it rests until the next frame."
)


class Readout(Patchwork):
    background = "chrome"

    def __init__(self, controller: Controller) -> None:
        super().__init__("Cursor")
        self._controller = controller
        self.setMinimumWidth(120)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        controller.sample_changed.connect(self._refresh)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if self._controller.sample is None:
            return
        moment = self._controller.sample.moment
        patches, x, height = [], 10, self.height()
        for name, (length, _) in _FIELDS.items():
            value = str(getattr(moment.position, name))
            width = text_width(name, font()) + text_width(value.ljust(length), _digits()) + 18
            area = QRect(x, 0, round(width), height)
            if area.right() >= self.width():  # half a number would read as another
                break
            patches.append(Patch(area, value, partial(self._draw_field, area, name, value)))
            x += area.width()
        chip = QRect(x, (height - 22) // 2, _ROOMY if self.width() - x >= _ROOMY else 64, 22)
        mode = moment.ppu.mode if moment.lcd_on else None
        if chip.right() < self.width():
            patches.append(Patch(chip, mode, partial(self._draw_mode, QRectF(chip), mode)))
        self.show_patches(patches)

    def _draw_field(self, place: QRect, name: str, value: str, painter: QPainter) -> None:
        area = QRectF(place)
        draw_text(painter, area, name, "dim")
        number = area.adjusted(text_width(name, font()) + 6, 0, 0, 0)
        draw_text(painter, number, value, "text", _digits())
        self.spot(painter, area, name.title(), _FIELDS[name][1])

    def _draw_mode(self, chip: QRectF, mode: int | None, painter: QPainter) -> None:
        fill, text = "lcd_off", "LCD off"
        if mode is not None:
            fill = f"mode{mode}"
            text = f"mode {mode}" + f" · {MODE_NAMES[mode]}" * (chip.width() == _ROOMY)
        draw_box(painter, chip, fill, "border", radius=11)
        draw_text(painter, chip, text, align=CENTER)
        self.spot(painter, chip, "Mode", _MODE_TIP)


def _digits() -> QFont:
    return font(14, mono=True, bold=True)


class Toolbar(QToolBar):
    def __init__(self, commands: Actions, controller: Controller, preferences: Preferences) -> None:
        super().__init__("Toolbar")
        self._commands, self._controller, self._preferences = commands, controller, preferences
        self.setObjectName("transport")  # as stored layouts name it
        self.setMovable(False)
        self.setIconSize(QSize(16, 16))
        self.toggleViewAction().setVisible(False)
        self._steps: list[QToolButton] = []
        for group in TOOLBAR:
            for command in group:
                self._add(command)
            self.addSeparator()
        self.addWidget(Readout(controller))
        self._speed = self._add_menu(
            "Run/Speed", "speed", "Speed", "100 % is 59.7 frames a second."
        )
        self._model = self._add_menu("Machine/Model", "chip", "Model", "The hardware emulated.")
        self._layout = self._add_menu("View/Layout", "layout", "Layout", "Ready-made arrangements.")
        self.addSeparator()
        self._add("mute")
        self._add("commands")
        controller.playback.running_changed.connect(self._refresh)
        controller.jobs.searching_changed.connect(self._refresh)
        controller.game_changed.connect(self._refresh)
        preferences.changed.connect(self._refresh)
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a narrow window the words give way to the readout."""
        styles = Qt.ToolButtonStyle
        for buttons, least in (
            ([self._layout], 1500),
            (self._steps, 1200),
            ([self._speed, self._model], 1040),
        ):
            for button in buttons:
                wordy = self.width() >= least
                button.setToolButtonStyle(
                    styles.ToolButtonTextBesideIcon if wordy else styles.ToolButtonIconOnly
                )

    def _add(self, command: str) -> None:
        action = self._commands[command]
        self.addAction(action)
        button = self.widgetForAction(action)
        assert isinstance(button, QToolButton)
        button.setObjectName(command)
        button.setAccessibleName(action.text())
        unit = command.partition("-")[0]
        if unit in ("run", "dot", "line", "frame"):
            action.setIconText(unit)
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            self._steps += [button] * (unit != "run")

    def _add_menu(self, path: str, icon: str, name: str, tip: str) -> QToolButton:
        button = ToolButton(icon, name, tip)
        button.setText(name)
        button.setMenu(self._commands.menus[path])
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.addWidget(button)
        return button

    def _refresh(self) -> None:
        controller, commands = self._controller, self._commands
        stoppable = controller.playback.running or controller.jobs.searching
        commands["run"].setIconText("Pause" if stoppable else "Run")
        set_icon(commands["run"], "pause" if stoppable else "run")
        set_icon(commands["mute"], "mute" if self._preferences.muted else "sound")
        self._speed.setText(SPEEDS[self._preferences.speed])
        if controller.sample is not None:
            self._model.setText(controller.sample.moment.model.upper())
