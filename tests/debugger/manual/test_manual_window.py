import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QTextDocument
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QTabBar

from dotclock_debugger.manual.window import ManualWindow
from dotclock_debugger.theme import color
from tests.support.windows import click, click_pixel, position, press, settle, wait_until


@pytest.fixture
def small(windows):
    return windows(at=(64, 172, 8), only=("screen", "pipeline"))


def open_manual(window):
    window.activateWindow()
    wait_until(window.isActiveWindow)
    press(window, "F1")
    manual = window.findChild(ManualWindow)
    wait_until(manual.isActiveWindow)
    return manual


def top_line(manual):
    return manual.reader.cursorForPosition(QPoint(40, 10)).block().text()


def click_link(window, reader, text):
    found = reader.document().find(text, reader.cursorForPosition(QPoint()))
    found.setPosition(found.selectionStart() + 2)
    reader.setTextCursor(found)
    click(window, reader.viewport(), reader.cursorRect(found).center())


def test_f1_opens_the_index_and_then_the_view_that_was_clicked(small):
    manual = open_manual(small)
    assert manual.windowTitle().startswith("The dotclock manual")
    for id, title in (("pipeline", "Pipeline"), ("screen", "Screen")):
        small.activateWindow()
        wait_until(small.isActiveWindow)
        bar = small.docks[id].title_bar
        QTest.mouseClick(
            small.windowHandle(), Qt.MouseButton.LeftButton, pos=bar.mapTo(small, QPoint(20, 8))
        )
        assert top_line(open_manual(small)) == title


def test_a_view_opened_by_its_key_is_the_one_that_f1_means(small):
    press(small, "Alt+9")
    assert top_line(open_manual(small)) == "Palettes"


def test_a_click_on_a_tab_moves_the_focus_and_a_view_that_comes_forward_does_not(windows):
    window = windows(at=(64, 172, 8), only=("screen", "registers", "pixel"))
    click_pixel(window, window.docks["screen"].view.canvas, 80, 20)
    assert (window.docks["pixel"].seen, window.docks.focused().entry.id) == (True, "screen")
    bar = next(
        it for it in window.findChildren(QTabBar) if (it.count(), it.tabText(0)) == (2, "Registers")
    )
    click(window, bar, bar.tabRect(0).center())
    assert top_line(open_manual(window)) == "Registers"


def test_links_back_and_forward_move_between_pages(small, monkeypatch):
    manual = open_manual(small)
    reader = manual.reader
    assert not manual.back.isEnabled()
    manual.open("views.md#screen")
    click_link(small, reader, "ask about it")
    assert top_line(manual) == "Pixel"
    click_link(small, reader, "Explain a raster effect")
    assert manual.windowTitle().startswith("Explain a raster effect")
    press(small, "Alt+Left", reader)
    assert reader.source() == QUrl("views.md#pixel")
    manual.forward.click()
    assert manual.places.currentItem().text() == "Explain a raster effect"

    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    manual.open("glossary.md")
    click_link(small, reader, "Pan Docs")
    assert ([url.host() for url in opened], reader.source().path()) == (["gbdev.io"], "glossary.md")


def test_a_search_goes_to_a_section_and_marks_the_words(small):
    manual = open_manual(small)
    press(small, "Ctrl+F", manual.reader)
    QTest.keyClicks(QApplication.focusWidget(), "SLACK")
    assert manual.reader.source() == QUrl("index.md")
    press(small, "Return", manual.field)
    assert manual.reader.source() == QUrl("hazards.md#slack")
    marked = {it.cursor.selectedText().lower() for it in manual.reader.extraSelections()}
    assert marked == {"slack"}
    QTest.keyClicks(manual.field, " zebra")
    press(small, "Return", manual.field)
    assert manual.places.item(0).text() == "Nothing was found."
    press(small, "Esc", manual.field)
    assert manual.places.item(0).text() == "Contents"
    press(small, "Esc", manual.field)
    assert not manual.isVisible()


def test_the_debuggers_keys_work_while_reading_and_a_new_theme_keeps_the_place(small):
    manual = open_manual(small)
    manual.open("views.md#maps")
    press(small, "F6", manual.reader)
    assert position(small) == (8, 64, 173)
    for name in ("light", "dark"):
        small.preferences.set_theme(name)
        settle(small)
        link = manual.reader.document().find("find it in the ROM")
        assert link.charFormat().foreground().color() == color("accent")
        assert top_line(manual) == "Maps"


def test_pictures_shrink_to_a_narrow_window_and_the_page_keeps_its_place(small):
    manual = open_manual(small)
    manual.resize(1200, 600)
    manual.open("views.md#maps")
    reader = manual.reader

    def width():
        kind, name = QTextDocument.ResourceType.ImageResource, QUrl("pictures/view-line.png")
        return reader.document().resource(kind, name).width()

    wait_until(lambda: width() == 880)
    manual.resize(700, 600)
    wait_until(lambda: width() < reader.viewport().width() < 880)
    assert top_line(manual) == "Maps"
