import pytest

from dotclock import DotclockError, GameBoy
from dotclock.history import tree
from dotclock.saving.carrying import carry_history, replay_branch, replay_buttons
from tests.history.test_history import COUNTER, FRAME, played, short_memory
from tests.support.consoles import boot

__all__ = ["short_memory"]


def load_a_state(gb, folder):
    other = gb.copy()
    other.run(frames=9)
    other.save_state(folder / "state")
    gb.load_state(folder / "state")


def edit_the_past(gb, folder):
    gb.seek(5)
    gb.press("b")


@pytest.mark.parametrize("leave", [lambda gb, _: gb.reset(), load_a_state, edit_the_past])
def test_a_run_that_is_left_is_a_branch_with_its_past_and_bookmarks(leave, tmp_path):
    gb = played()
    mark, state, edits = gb.add_bookmark("glitch"), gb.snapshot(), gb.history.edits
    leave(gb, tmp_path)
    gb.run(frames=2)
    left, (branch,) = gb.snapshot(), gb.history.branches
    assert (branch.bookmarks, branch.end, gb.history.bookmarks) == ((mark,), 3 * FRAME, ())
    assert gb.switch_to(branch) == ()
    gb.seek(mark)
    assert (gb.snapshot(), gb.history.edits, gb.history.start) == (state, edits, 0)
    gb.switch_to(*gb.history.branches)
    assert gb.snapshot() == left
    with pytest.raises(DotclockError, match="not one of the history's branches"):
        gb.switch_to(branch)


def test_every_replaced_future_is_kept():
    gb, ends = played(), []
    for button in ("b", "start", "select"):
        gb.seek(gb.history.end)
        ends.append(gb.snapshot())
        gb.seek(FRAME // 2)
        gb.press(button)
        gb.run(frames=2)
    for branch, state in zip(gb.history.branches, ends, strict=True):
        gb.switch_to(branch)
        gb.seek(gb.history.end)
        assert gb.snapshot() == state


def test_a_state_of_another_model_leaves_a_branch_of_the_first(tmp_path):
    GameBoy(model="cgb-c").save_state(tmp_path / "state")
    gb = GameBoy(model="dmg")
    gb.run(frames=3)
    state = gb.snapshot()
    gb.load_state(tmp_path / "state")
    gb.switch_to(*gb.history.branches)
    assert (gb.model, gb.snapshot()) == ("dmg", state)


def test_over_the_budget_branches_without_a_bookmark_go_first(monkeypatch):
    gb = played()
    gb.add_bookmark("keep")
    gb.reset()
    monkeypatch.setattr(tree, "BRANCH_BUDGET", 3 * gb.history.size // 2)
    for _ in range(8):
        gb.run(frames=3)
        gb.reset()
    first, *rest = gb.history.branches
    assert ([mark.name for mark in first.bookmarks], 0 < len(rest) < 8) == (["keep"], True)
    assert gb._session.tree.branch_size <= tree.BRANCH_BUDGET


def test_a_session_keeps_its_branches(tmp_path):
    gb = played()
    gb.add_bookmark("first run")
    gb.reset()
    gb.run(frames=4)
    gb.add_bookmark("second run")
    edit_the_past(gb, tmp_path)
    gb.run(frames=1)
    gb.save_session(tmp_path / "session")
    twin = GameBoy(gb.rom.data)
    assert twin.load_state(tmp_path / "session") == ()
    assert [*map(str, twin.history.branches)] == [*map(str, gb.history.branches)]
    for _ in range(2):
        for each in (gb, twin):
            assert each.switch_to(each.history.branches[0]) == ()
            each.seek(each.history.end)
        assert (twin.snapshot(), twin.history.bookmarks) == (gb.snapshot(), gb.history.bookmarks)


def test_buttons_are_replayed_and_compared_however_long_the_game_has_run(short_memory, tmp_path):
    gb = played()
    gb.run(frames=40)
    assert gb.history.start > 3 * FRAME
    gb.save_session(tmp_path / "session")
    stored, rebuilt = GameBoy(gb.rom.data), boot(COUNTER)
    stored.load_state(tmp_path / "session")
    assert replay_buttons(rebuilt._session, stored._session.run, gb.clock, gb.position) is None
    assert rebuilt.snapshot() == gb.snapshot()
    assert gb.compare("cgb-c").frames > 35


def test_another_model_replays_a_branchs_buttons_to_the_same_moment():
    old, new = played(), boot(COUNTER, "cgb-c", cgb_mode=False)
    old.step(dots=-999)
    assert carry_history(old._session, new._session, "Before") == []
    assert replay_branch(new._session, *new.history.branches, None) is None
    assert (new.model, new.position, new.history.edits) == (
        "cgb-c",
        old.position,
        old.history.edits,
    )
    assert [branch.model for branch in new.history.branches] == ["dmg"]


def test_a_new_build_says_which_bookmarks_it_cannot_reach(tmp_path):
    old, new = played(), boot(COUNTER + "\ninc a")
    old.add_bookmark("by buttons")
    load_a_state(old, tmp_path)
    old.add_bookmark("by a state")
    (warning,) = carry_history(old._session, new._session, "Before")
    assert "'by a state' is gone" in warning
    assert [mark.name for it in new.history.branches for mark in it.bookmarks] == ["by buttons"]
