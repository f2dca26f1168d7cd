"""The transport, and the readout of where the cursor is."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QFontMetricsF, QPainter, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QToolBar, QToolButton

from dotclock_debugger.commands.table import TOOLBAR
from dotclock_debugger.commands.transport import SPEEDS
from dotclock_debugger.controller import Controller
from dotclock_debugger.icons import set_icon
from dotclock_debugger.theme import MODE_NAMES, color, font
from dotclock_debugger.widgets.drawing import CENTER, Drawing, draw_box, draw_text
from dotclock_debugger.widgets.tools import ToolButton

if TYPE_CHECKING:
    from dotclock_debugger.shell.window import MainWindow

_FIELDS = {
    "frame": (6, "Frames since the Game Boy was switched on."),
    "line": (3, "0 to 143 are drawn; 144 to 153 are VBlank."),
    "dot": (3, "0 to 455 on each line. The cursor is the one dot that every view shows."),
}
_MODE_TIP = (
    "2: the PPU picks this line's objects.\n3: it draws the line.\n"
    "0: it rests until the next line.\n1: it rests until the next frame."
)


class Readout(Drawing):
    def __init__(self, controller: Controller) -> None:
        super().__init__("Cursor")
        self._controller = controller
        self.setMinimumWidth(120)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        controller.sample_changed.connect(self.update)

    def draw(self, painter: QPainter) -> None:
        painter.fillRect(self.rect(), color("chrome"))
        if self._controller.sample is None:
            return
        moment = self._controller.sample.moment
        digits = font(14, mono=True, bold=True)
        x, height = 10.0, self.height()
        for name, (length, tip) in _FIELDS.items():
            label = QFontMetricsF(font()).horizontalAdvance(name) + 6
            value = str(getattr(moment.position, name))
            width = QFontMetricsF(digits).horizontalAdvance(value.ljust(length)) + 12
            draw_text(painter, QRectF(x, 0, label, height), name, "dim")
            draw_text(painter, QRectF(x + label, 0, width, height), value, "text", digits)
            self.spot(painter, QRectF(x, 0, label + width, height), name.title(), tip)
            x += label + width
        mode, lit = moment.ppu.mode, moment.lcd_on
        roomy = self.width() - x >= 138
        chip = QRectF(x, (height - 22) // 2, 138 if roomy else 64, 22)
        if chip.right() > self.width():
            return
        draw_box(painter, chip, f"mode{mode}" if lit else "lcd_off", "border", radius=11)
        text = f"mode {mode}" + f" · {MODE_NAMES[mode]}" * roomy if lit else "LCD off"
        draw_text(painter, chip, text, align=CENTER)
        self.spot(painter, chip, "Mode", _MODE_TIP)


class Toolbar(QToolBar):
    def __init__(self, window: MainWindow) -> None:
        super().__init__("Transport", window)
        self._window = window
        self.setObjectName("transport")
        self.setMovable(False)
        self.setIconSize(QSize(16, 16))
        self.toggleViewAction().setVisible(False)
        self._steps: list[QToolButton] = []
        for group in TOOLBAR:
            for command in group:
                self._add(command)
            self.addSeparator()
        self.addWidget(Readout(window.controller))
        self._speed = self._add_menu(
            "Run/Speed", "speed", "Speed", "100 % is 59.7 frames a second."
        )
        self._model = self._add_menu("Machine/Model", "chip", "Model", "The hardware emulated.")
        self._layout = self._add_menu("View/Layout", "layout", "Layout", "Ready-made arrangements.")
        self.addSeparator()
        self._add("mute")
        self._add("commands")
        window.controller.running_changed.connect(self._refresh)
        window.controller.game_changed.connect(self._refresh)
        window.preferences.changed.connect(self._refresh)
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a narrow window the words give way to the readout."""
        styles = Qt.ToolButtonStyle
        for buttons, least in (([self._layout], 1500), (self._steps, 1200)):
            for button in buttons:
                wordy = self.width() >= least
                button.setToolButtonStyle(
                    styles.ToolButtonTextBesideIcon if wordy else styles.ToolButtonIconOnly
                )

    def _add(self, command: str) -> None:
        action = self._window.commands[command]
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
        button.setMenu(self._window.commands.menus[path])
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.addWidget(button)
        return button

    def _refresh(self) -> None:
        controller, commands = self._window.controller, self._window.commands
        stoppable = controller.running or controller.searching
        commands["run"].setIconText("Pause" if stoppable else "Run")
        set_icon(commands["run"], "pause" if stoppable else "run")
        set_icon(commands["mute"], "mute" if self._window.preferences.muted else "sound")
        self._speed.setText(SPEEDS[self._window.preferences.speed])
        if controller.sample is not None:
            self._model.setText(controller.sample.moment.model.upper())
