"""Coming into the tour, moving about in it, and getting everything back."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from dotclock import DotclockError
from dotclock_debugger.options import WindowOptions
from dotclock_debugger.settings import Settings
from dotclock_debugger.shell.app import start
from dotclock_debugger.shell.window import MainWindow
from dotclock_debugger.tour.lessons import LESSONS
from tests.support.panels import build, close_dialogs, dialog, do, push, run_command
from tests.support.touring import Student, read, rest
from tests.support.windows import ask, messages, position, press, settle, view


def layout(window):
    return {id: dock.geometry() for id, dock in window.docks.items() if dock.seen}


def test_the_game_its_run_its_options_and_the_layout_come_back(scroller, rom):
    do(scroller, lambda gb: gb.poke("SCY", 9))
    press(scroller, "F9")
    view(scroller, "registers").chip.items["sound"].trigger()
    rest(scroller)

    def everything():
        run = ask(scroller, lambda gb: (gb.snapshot(), gb.history.edits, gb.breakpoints))
        game, chip = scroller.game, scroller.settings.get("registers/chip", "")
        return run, layout(scroller), scroller.windowTitle(), game.held, chip

    before = everything()
    student = Student(scroller, "locks")
    assert student.moment.model == "dmg" and scroller.controller.sample.breakpoints == ()
    press(scroller, "Alt+Q")
    rest(scroller)
    assert everything() == before and not student.panel.isVisible()
    assert not scroller.controller.playback.running and scroller.notices.toast.isHidden()


def test_it_does_not_start_while_the_games_progress_cannot_be_saved(scroller, monkeypatch):
    def refuse(closing=False):
        if closing:
            raise DotclockError("The disk is full.")

    before = scroller.game.held, position(scroller)
    with monkeypatch.context() as patch:
        patch.setattr(scroller.game.saves.autosave, "save", refuse)
        run_command(scroller, "tour")
    assert messages(scroller) == ["The tour cannot start.\n\nThe disk is full."]
    assert (scroller.game.held, position(scroller)) == before and not scroller.tour.can("next")


def test_a_running_game_runs_on_and_a_rom_that_is_opened_ends_the_tour(scroller, tmp_path):
    press(scroller, "F5")
    run_command(scroller, "tour")
    assert not scroller.controller.playback.running
    push(scroller, "Leave the Tour")
    assert scroller.controller.playback.running and scroller.game.path.name == "game.gb"
    run_command(scroller, "tour")
    scroller.game.open(build(tmp_path, name="other.gb"))
    settle(scroller)
    assert scroller.windowTitle().startswith("other") and not scroller.tour.panel.isVisible()
    assert layout(scroller).keys() == {"screen", "code"}


def test_closing_during_the_tour_keeps_the_users_layout_and_breakpoints(windows):
    window = windows(only=("screen", "code"))
    press(window, "F9")
    Student(window, "modes")
    window.game.breakpoints.add({"line": 3})
    window.close()
    window = windows()
    assert layout(window).keys() == {"screen", "code"} and not window.tour.panel.isVisible()
    assert [list(it.trigger) for it in window.controller.sample.breakpoints] == [["execute"]]


def test_the_keyboard_alone_does_the_tasks_that_ask_for_a_click_in_a_tiny_window(windows):
    window = windows(size=(910, 512), only=("screen",))
    tour = window.tour
    run_command(window, "tour")
    QTest.keyClick(window.focusWidget(), Qt.Key.Key_Return)
    assert tour.place == (0, 0)
    for place in ((0, 3), (4, 3), (7, 0), (9, 0), (9, 3)):
        tour.go(place)
        settle(window)
        press(window, "Alt+I")
        assert tour.done and window.size().toTuple() == (910, 512), tour.step.title


def test_a_user_who_strays_is_told_the_way_back(demo):
    student = Student(demo, "fetcher")
    start, hint = position(demo), student.panel.hint
    assert read(hint) == "The cursor has 2 dots to go."
    press(demo, "F7")
    assert read(hint) == "The cursor is 1 line past it. Shift+F7 steps back."
    press(demo, "F8")
    assert "Alt+A brings it back" in read(hint) and student.tour.lights.isHidden()
    press(demo, "Alt+A")
    assert position(demo) == start
    run_command(demo, "model-cgb-d")
    push(demo, "Do It for Me")
    rest(demo)
    assert student.tour.done and student.moment.model == "dmg"
    push(demo, "Back")
    assert student.tour.step is LESSONS[0].steps[-1]


def test_a_lesson_names_the_users_own_keys(demo):
    panel, commands = Student(demo, "modes").panel, demo.commands
    row = next(it for it in commands.commands if it.id == "line-forward")
    commands.rebind(row, commands["dot-forward"].shortcut())
    assert read(panel.task).startswith("Press F6 four times")
    press(demo, "Alt+Q")
    Student(demo, "fetcher")
    assert read(panel.task).startswith("Press Run > Next Dot twice")


def test_it_is_offered_once_and_needs_no_game(windows, tmp_path, rom):
    def launch(path):
        options = WindowOptions(rom=path)
        window = MainWindow(options, Settings(tmp_path / "settings.ini"))
        window.show()
        start(window, options)
        settle(window)
        return window

    first = launch(rom)
    assert first.controller.playback.running and first.notices.toast.isVisible()
    first.apply_preset("fixing")
    settle(first)
    offer = first.notices.toast
    assert not any(
        dock.seen and dock.geometry().intersects(offer.geometry()) for dock in first.docks.values()
    )
    assert offer.isAncestorOf(first.childAt(offer.geometry().center()))
    assert first.focusWidget() is first and not first.tour.panel.isVisible()
    push(first, "Take the Tour")
    assert first.tour.panel.isVisible()
    first.close()
    second = launch(rom)  # maximized, with a layout that is too wide until the window has opened
    assert second.notices.toast.isHidden()
    second.close()
    third = launch(tmp_path / "missing.gb")
    dialog(third).close()
    close_dialogs(third)
    Student(third, "modes")
    push(third, "Leave the Tour")
    assert third.controller.sample.moment.model == "cgb-d"
    third.close()
    for window in (first, second, third):
        window.deleteLater()
