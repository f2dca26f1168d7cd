import pytest

from dotclock import DotclockError
from dotclock.history import cursor, replayer, run
from tests.support.consoles import boot

FRAME = 70224
# Adds up the buttons, so the state depends on the dot of each press.
COUNTER = """
    ld a, $10 :: ldh [rP1], a :: ld hl, $C000
:   ldh a, [rP1] :: add [hl] :: ld [hl], a :: ldh [rBGP], a :: jr :-
"""


@pytest.fixture
def short_memory(monkeypatch):
    """A keyframe each frame, and a history of ten."""
    for module in (run, replayer):
        monkeypatch.setattr(module, "KEYFRAME_INTERVAL", FRAME)
    monkeypatch.setattr(run, "SPAN", 10 * FRAME)


def played():
    gb = boot(COUNTER)
    for change in (gb.press, gb.release):
        gb.run(frames=1)
        change("a")
    gb.run(frames=1)
    return gb


def test_going_forwards_again_replays_the_buttons():
    gb = played()
    state = gb.snapshot()
    gb.seek(5)
    gb.run(frames=1)
    assert gb.buttons == {"a"}
    gb.seek(3 * FRAME)
    assert (gb.snapshot(), gb.history.branches) == (state, ())


def test_input_in_the_past_starts_a_new_future():
    gb = played()
    gb.add_bookmark()
    gb.seek(5)
    gb.press("b")
    assert (gb.history.end, len(gb.history.branches), gb.history.bookmarks) == (5, 1, ())
    gb.run(frames=1)
    assert gb.buttons == {"b"}


def test_a_replaced_future_can_be_brought_back_and_replaced_again():
    gb = played()
    first, bookmark = gb.snapshot(), gb.add_bookmark("first")
    gb.seek(FRAME)
    gb.press("b")
    gb.run(frames=4)
    second = gb.snapshot()
    for state, bookmarks in [(first, (bookmark,)), (second, ())]:
        gb.restore_future()
        assert (gb.clock, gb.history.bookmarks) == (FRAME, bookmarks)
        gb.seek(gb.history.end)
        assert gb.snapshot() == state


def test_an_edit_can_be_undone_long_after():
    gb, untouched = played(), played()
    edit = gb.poke(0xC123, 1)
    for each in (gb, untouched):
        each.run(frames=70)
    gb.undo(edit)
    assert gb.snapshot() == untouched.snapshot()
    with pytest.raises(DotclockError, match="not in the history"):
        gb.undo(edit)


def test_the_history_keeps_its_span_and_its_size_stays_flat(short_memory):
    gb = played()
    gb.run(frames=20)
    size = gb.history.size
    gb.run(frames=60)
    assert gb.history.size < 1.1 * size
    assert gb.history.start == gb.clock - 10 * FRAME
    assert gb.history.edits == ()
    assert gb.run_back().reason == "history start"
    with pytest.raises(DotclockError, match="not in the history"):
        gb.seek(gb.clock - 1)
    with pytest.raises(DotclockError, match="no longer"):
        gb.trace(3)


def test_a_bookmark_outlives_the_span(short_memory):
    gb = played()
    gb.step(dots=77)
    state, bookmark = gb.snapshot(), gb.add_bookmark("glitch")
    gb.run(frames=1)
    gb.press("a")
    gb.run(frames=40)
    latest = gb.snapshot()
    gb.seek(bookmark)
    assert gb.snapshot() == state
    gb.run(frames=41)
    assert gb.snapshot() == latest
    gb.history.remove_bookmark(bookmark)
    gb.run(frames=1)
    with pytest.raises(DotclockError):
        gb.seek(bookmark)


def test_over_its_budget_the_history_is_thinned_and_not_cut(short_memory, monkeypatch):
    gb = played()
    gb.run(frames=20)
    monkeypatch.setattr(run, "BUDGET", gb.history.size - 100_000)
    gb.run(frames=15)
    state, clock = gb.snapshot(), gb.clock
    gb.run(frames=10)
    assert gb.history.size <= run.BUDGET
    gb.seek(clock)
    assert gb.snapshot() == state


def test_a_thumbnail_is_the_screen_of_the_keyframe_before():
    gb = boot(": jr :-")
    gb.poke("BGP", 0xFF)
    gb.run(frames=61)
    gb.poke("BGP", 0x55)
    gb.run(frames=60)
    levels = [gb.history.thumbnail(frames * FRAME + 9)[0, 0, 0] for frames in (0, 60, 120)]
    assert levels == [0xFF, 0x00, 0xAA]


def test_a_seek_that_has_far_to_replay_reports_progress_and_can_be_cancelled(short_memory):
    gb = played()
    bookmark = gb.add_bookmark()
    gb.run(frames=30)
    clock = gb.clock
    with pytest.raises(ZeroDivisionError):
        gb.seek(bookmark.clock + 15 * FRAME, progress=lambda fraction: 1 / 0)
    assert gb.clock == clock


@pytest.mark.parametrize("action", ["undo", "restore_future", "keep"])
def test_ctrl_c_while_the_past_is_changed_leaves_the_state_in_step_with_the_log(
    action, monkeypatch
):
    gb = boot(COUNTER)
    gb.run(frames=40)
    gb.press("a")
    gb.run(frames=5)
    gb.step(frames=-10)
    edit, what_if = gb.poke(0xC100, 7), gb.what_if()
    what_if.poke(0xC101, 9)
    what_if.preview()
    gb.run(frames=3)
    before = gb.snapshot(), gb.history.edits, gb.history.end, gb.history.branches
    change = {
        "undo": lambda: gb.undo(edit),
        "restore_future": gb.restore_future,
        "keep": what_if.keep,
    }[action]

    def interrupted(console):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(replayer, "run_until", interrupted)
        change()
    gb.step(frames=-8)
    gb.step(frames=8)
    assert (gb.snapshot(), gb.history.edits, gb.history.end, gb.history.branches) == before
    change()
    assert gb.history.edits != before[1]


def test_ctrl_c_between_logging_an_edit_and_making_it_loses_neither(monkeypatch):
    def interrupted(edit, console):
        raise KeyboardInterrupt

    gb = boot(COUNTER)
    gb.run(frames=2)
    monkeypatch.setattr(cursor, "apply", interrupted)
    with pytest.raises(KeyboardInterrupt):
        gb.poke(0xC100, 7)
    assert (len(gb.history.edits), gb.peek(0xC100)) == (1, 7)
