"""Nothing that the user does in the window loses their run."""

import pytest

from tests.support.panels import choose_branch, do, moment, push, run_command
from tests.support.windows import position, press, settle, view


@pytest.fixture
def marked(scroller):
    do(scroller, lambda gb: (gb.press("a"), gb.step(frames=2), gb.add_bookmark("glitch")))
    return scroller


def paused(window):
    window.controller.playback.pause()
    settle(window)
    return window.controller.sample


def reopen(window):
    window.game.open(window.game.path)
    settle(window)


@pytest.mark.parametrize(
    "leave",
    [
        lambda window: run_command(window, "reset"),
        lambda window: run_command(window, "model-cgb-c"),
        lambda window: run_command(window, "reload"),
        lambda window: (press(window, "F2"), press(window, "F3")),
        reopen,
    ],
)
def test_the_history_dock_returns_to_the_run_that_was_left(marked, leave):
    before = position(marked)
    leave(marked)
    assert len(paused(marked).branches) == 1
    button = view(marked, "history").branches
    assert button.text().startswith("1 branch ")
    button.menu().aboutToShow.emit()
    button.menu().actions()[0].trigger()
    settle(marked)
    assert (position(marked), moment(marked).model) == (before, "dmg")
    assert [mark.name for mark in marked.controller.sample.bookmarks] == ["glitch"]


def test_a_change_of_model_offers_to_replay_the_buttons(marked):
    before = position(marked)
    run_command(marked, "model-cgb-c")
    push(marked, "Replay Its Buttons")
    assert (position(marked), moment(marked).model) == (before, "cgb-c")
    assert moment(marked).memory.peek(0xA000) == 1


def test_the_model_menu_ticks_the_model_of_the_branch(marked):
    run_command(marked, "model-cgb-c")
    choose_branch(marked, "Before the change of model")
    marked.commands.refresh()
    assert marked.commands["model-dmg"].isChecked()


def test_a_reset_says_where_the_run_went(marked):
    before = position(marked)
    run_command(marked, "reset")
    push(marked, "Bring It Back")
    assert position(marked) == before


def test_a_bookmark_of_a_branch_is_in_the_menu(marked):
    before = position(marked)
    do(marked, lambda gb: gb.step(frames=3))
    run_command(marked, "reset")
    menu = marked.commands.menus["History/Bookmarks"]
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if "glitch" in action.text()).trigger()
    settle(marked)
    assert position(marked) == before
