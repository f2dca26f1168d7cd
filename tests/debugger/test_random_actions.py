"""A thousand seeded actions, while running too. pytest-qt fails the test on any exception."""

import random

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QAction, QHelpEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QWidget

from dotclock_debugger.commands.table import COMMANDS, HELD_KEYS
from tests.support.windows import ask, position, press, settle

ACTIONS = 1000
LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
PLAIN, CONTROL = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ControlModifier


class Monkey:
    def __init__(self, window, seed):
        self.window = window
        self.random = random.Random(seed)

    def act(self):
        weights = {
            self.transport: 6,
            self.command: 3,
            self.option: 2,
            self.button: 1,
            self.mouse: 8,
            self.game_key: 1,
            self.rearrange: 0.5,
        }
        self.random.choices(list(weights), list(weights.values()))[0]()
        QApplication.processEvents()
        while popup := QApplication.activePopupWidget() or QApplication.activeModalWidget():
            assert popup.close()

    def transport(self):
        self.trigger([c for c in COMMANDS if c.repeats or c.id == "run"])

    def command(self):
        commands = self.window.commands.commands
        self.trigger([c for c in commands if c.id != "quit" and not c.id.startswith("theme")])

    def trigger(self, commands):
        self.window.commands[self.random.choice(commands).id].trigger()

    def dock(self):
        docks = [dock for dock in self.window.docks.values() if dock.seen and dock.view]
        if not docks:
            self.window.docks.show("screen")
        return self.random.choice(docks or [self.window.docks["screen"]])

    def option(self):
        if options := [a for a in self.dock().findChildren(QAction) if a.isCheckable()]:
            self.random.choice(options).trigger()

    def button(self):
        buttons = self.dock().findChildren(QAbstractButton)
        button = self.random.choice(buttons)
        if not (hasattr(button, "menu") and button.menu()):
            button.click()

    def mouse(self):
        view = self.dock().view
        point = self.point(view)
        target = view.childAt(point) or view
        if isinstance(target, QAbstractButton):
            return
        point, other = target.mapFrom(view, point), self.point(target)
        match self.random.randrange(6):
            case 0 | 1:
                QTest.mouseClick(target, LEFT, pos=point)
            case 2:
                QTest.mouseDClick(target, LEFT, pos=point)
            case 3:
                button = self.random.choice((LEFT, RIGHT))
                QTest.mousePress(target, button, pos=point)
                QTest.mouseMove(target, other * 2 - point)
                QTest.mouseRelease(target, button, pos=other)
            case 4:
                turn = QPoint(0, self.random.choice((-360, 120, 600)))
                keys = Qt.MouseButton.NoButton, self.random.choice((PLAIN, CONTROL))
                where = QPointF(point), QPointF(point), QPoint()
                wheel = QWheelEvent(*where, turn, *keys, Qt.ScrollPhase.NoScrollPhase, False)
                QApplication.sendEvent(target, wheel)
            case 5:
                QTest.mouseMove(target, point)
                QApplication.sendEvent(target, QHelpEvent(QHelpEvent.Type.ToolTip, point, point))

    def point(self, widget: QWidget):
        return QPoint(*(self.random.randrange(max(side, 1)) for side in widget.size().toTuple()))

    def game_key(self):
        self.random.choice(HELD_KEYS).hold(self.window, self.random.random() < 0.4)

    def rearrange(self):
        if self.random.random() < 0.5:
            self.window.resize(self.random.randrange(500, 1400), self.random.randrange(400, 800))
        else:
            self.window.docks.show(self.random.choice(list(self.window.docks)))


def test_a_thousand_random_actions_raise_nothing_and_leave_the_window_working(windows):
    window = windows(size=(1366, 730))
    monkey = Monkey(window, seed=456)
    for number in range(ACTIONS):
        monkey.act()
        if number % 25 == 0:  # let the worker catch up, which also ends any endless search
            window.controller.playback.pause()
            settle(window)
            if monkey.random.random() < 0.5:
                window.controller.playback.run()
    for held in HELD_KEYS:
        held.hold(window, False)
    window.controller.playback.pause()
    window.activateWindow()
    settle(window)
    clock = window.controller.sample.moment.clock
    press(window, "F6")
    assert ask(window, lambda gb: (gb.clock, tuple(gb.position))) == (clock + 1, position(window))
