"""Every control can be found, named and understood."""

import re

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QTextDocumentFragment
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QComboBox,
    QDialogButtonBox,
    QKeySequenceEdit,
    QLineEdit,
    QMenu,
    QTabBar,
    QToolBar,
    QWidget,
)

from dotclock_debugger.commands.command_list import CommandList
from dotclock_debugger.views.program.breakpoint_dialog import BreakpointDialog
from dotclock_debugger.widgets.rows import Rows
from tests.support.windows import press, settle

CONTROLS = (QAbstractButton, QAbstractSpinBox, QComboBox, QKeySequenceEdit, QLineEdit)
# Qt makes the controls inside these, and names them itself.
WHOLES = (*CONTROLS, QAbstractItemView, QDialogButtonBox, QTabBar)


def is_part(widget):
    parent = widget.parentWidget()
    return parent is not None and (isinstance(parent, WHOLES) or is_part(parent))


def controls(holder):
    found = [it for it in holder.findChildren(QWidget) if isinstance(it, CONTROLS)]
    return [it for it in found if not is_part(it) and not it.objectName().startswith("qt_")]


def is_explained(control):
    """It has a name, and a tooltip that says more than the name."""
    name = control.accessibleName()
    tip = QTextDocumentFragment.fromHtml(control.toolTip()).toPlainText()
    return bool(name) and len(re.findall(r"\w+", tip.replace(name, "", 1))) >= 3


def reachable(menu):
    for action in menu.actions():
        yield action
        yield from reachable(inner) if (inner := QMenu.menuInAction(action)) else ()


def test_every_control_has_a_name_and_a_tooltip_that_teaches(demo):
    demo.docks.build_all()
    for command in ("go-to", "new-breakpoint", "keys", "commands", "export-animation"):
        demo.commands[command].trigger()
    kinds = demo.findChild(BreakpointDialog).kind
    kinds.setCurrentIndex(kinds.findData("line"))  # each kind names its own number
    demo.game.history.add_bookmark()  # so the toast has something to offer
    settle(demo)
    found = controls(demo)
    assert len(found) > 100
    assert any(isinstance(it.parent(), QToolBar) for it in found)
    assert [
        (type(it.parent()).__name__, type(it).__name__, it.accessibleName())
        for it in found
        if not is_explained(it)
    ] == []
    headers = [rows.model() for rows in demo.findChildren(Rows)]
    assert [
        model.headerData(n, Qt.Orientation.Horizontal, Qt.ItemDataRole.DisplayRole)
        for model in headers
        for n in range(model.columnCount())
        if not model.headerData(n, Qt.Orientation.Horizontal, Qt.ItemDataRole.ToolTipRole)
    ] == []


def test_every_command_and_every_option_of_a_view_is_in_the_menu_bar(demo):
    demo.commands.menus["View/Options"].aboutToShow.emit()
    in_menus = set(reachable(demo.menuBar()))
    ids = [command.id for command in demo.commands.commands]
    assert len(ids) == len(set(ids))
    assert [id for id in ids if demo.commands[id] not in in_menus] == []
    tools = [tool for dock in demo.docks.values() for tool in dock.view.tools]
    options = {action for tool in tools if tool.menu() for action in tool.menu().actions()}
    assert options
    assert options <= in_menus


def test_the_command_list_finds_an_option_of_a_closed_view_and_opens_it(demo):
    press(demo, "Ctrl+Shift+P")
    dialog = demo.findChild(CommandList)
    QTest.keyClicks(dialog.search, "maps priority")
    QTest.keyClick(dialog.search, Qt.Key.Key_Return)
    settle(demo)
    assert demo.docks["maps"].seen
    assert demo.docks["maps"].view.priority.isChecked()


def test_a_key_given_to_an_option_works_next_time_before_its_view_is_seen(windows):
    first = windows(only=("screen",))
    first.docks.build_all()
    (grid,) = [it for it in first.commands.commands if it.id == "maps/show/grid"]
    first.commands.rebind(grid, QKeySequence("Alt+G"))
    first.close()
    second = windows()
    press(second, "Alt+G")
    assert second.docks["maps"].view.grid.isChecked()
