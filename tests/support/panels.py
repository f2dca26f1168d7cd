"""Driving the debugging docks and the file dialogs, and small programs to drive them on."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QContextMenuEvent, QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QFileDialog, QLineEdit

from dotclock.assembly import assemble
from tests.support.windows import click, settle

# Each frame it scrolls on line 40, counts, and adds the buttons A, B, Select and Start to the save.
PROGRAM = """
HEADER type, $1B
HEADER ram, 2
Start:
    ld sp, $FFFE
    ld a, $0A :: ld [$0000], a
    ld a, $10 :: ldh [rP1], a
    xor a :: ld [wCount], a
    {padding}
Main:
    ldh a, [rLY] :: cp 40 :: jr nz, Main
Calling:
    call Scroll
Called:
    ldh a, [rLY] :: cp 40 :: jr z, Called
    ldh a, [rP1] :: cpl :: and $0F :: jr z, Main
    ld [$A000], a
    jr Main
Scroll:
    ld hl, wCount
    inc [hl]
    ld a, [hl]
Storing:
    ldh [rSCX], a
    ld b, b
    ret
SECTION "Variables", WRAM0[$C100]
wCount: ds 1
"""


def build(folder, source=PROGRAM, padding="", name="game.gb"):
    program = assemble(source.replace("{padding}", padding))
    path = folder / name
    path.write_bytes(program.rom)
    path.with_suffix(".sym").write_text(program.symbol_file())
    return path


def do(window, action):
    window.controller.do(action)
    settle(window)


def run_command(window, id):
    window.commands.refresh()
    window.commands[id].trigger()
    settle(window)


def moment(window):
    return window.controller.sample.moment


def label_at_pc(window):
    return moment(window).code.describe(moment(window).cpu.pc)


def dialog(window, kind=QDialog):
    (found,) = [it for it in window.findChildren(kind) if it.isVisible()]
    return found


def pick_file(window, path):
    """Answer the file dialog that is open."""
    box = dialog(window, QFileDialog)
    box.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    box.accept()
    close_dialogs(window)


def close_dialogs(window):
    settle(window)
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    window.activateWindow()
    settle(window)


def push(window, text, within=None):
    """Click the button with this text or name."""
    buttons = (within or window).findChildren(QAbstractButton)
    (button,) = [b for b in buttons if b.isVisible() and text in (b.text(), b.accessibleName())]
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)
    settle(window)


def enter(window, field, text):
    field.selectAll()
    QTest.keyClicks(field, text)
    if field.completer():
        field.completer().popup().hide()
    QTest.keyClick(field, Qt.Key.Key_Return)
    settle(window)


def click_row(window, rows, row, column=0, double=False):
    index = rows.model().index(row, column)
    rows.scrollTo(index)
    click(window, rows.viewport(), rows.visualRect(index).center())
    if double:
        click(window, rows.viewport(), rows.visualRect(index).center(), double)


def table(rows):
    return [rows.texts(item) for item in rows.items]


def choose_from_menu(window, widget, point, text):
    """Right-click, and pick the item that starts with `text`."""
    at = point.toPoint()
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, widget.mapToGlobal(at))
    QApplication.sendEvent(widget, event)
    menu = QApplication.activePopupWidget()
    action = next(action for action in menu.actions() if action.text().startswith(text))
    menu.close()
    action.trigger()
    settle(window)


def click_link(window, prose, text):
    found = prose.document().find(text)
    found.setPosition(found.selectionStart() + 1)
    prose.setTextCursor(found)
    prose.ensureCursorVisible()
    click(window, prose.viewport(), prose.cursorRect(found).center())


def drag(widget, to, modifiers=Qt.KeyboardModifier.NoModifier):
    """Move the pointer with the left button down."""
    buttons = Qt.MouseButton.NoButton, Qt.MouseButton.LeftButton
    event = QMouseEvent(QEvent.Type.MouseMove, to, widget.mapToGlobal(to), *buttons, modifiers)
    QApplication.sendEvent(widget, event)


def go_to_night(window):
    """The demo's scene with the raster bug."""

    def play(gb):
        gb.press("select")
        gb.step(frames=3)
        gb.release("select")
        gb.go_to(10, 0, frame=100)

    do(window, play)


def choose_branch(window, text):
    """Pick the first item of History > Branches that starts with `text`."""
    menu = window.commands.menus["History/Branches"]
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.text().startswith(text)).trigger()
    settle(window)
