"""What reaches the .sav while the user moves about in time."""

import pytest

from dotclock import GameBoy
from dotclock.assembly import assemble
from dotclock.saving.autosave import Autosave
from dotclock.saving.carrying import replay_buttons

# It counts in its save the frames on which A is held.
COUNTER = """
HEADER type, $1B
HEADER ram, 2
    ld a, $0A :: ld [$0000], a
    ld a, $10 :: ldh [rP1], a
    ld a, 1 :: ldh [rIE], a
    ld hl, $A000
:   xor a :: ldh [rIF], a
    halt
    ldh a, [rP1] :: rra :: jr c, :-
    inc [hl]
    jr :-
"""


@pytest.fixture
def save(tmp_path):
    (tmp_path / "game.gb").write_bytes(assemble(COUNTER).rom)
    (tmp_path / "game.sav").write_bytes(bytes([10]) * 0x2000)
    return tmp_path / "game.sav"


def power_on(save):
    gb = GameBoy(save.with_suffix(".gb"))
    gb.load_battery()
    return gb


def count(gb, frames):
    gb.press("a")
    gb.step(frames=frames)
    gb.release("a")


def test_the_file_follows_the_end_of_the_history_and_not_the_cursor(save):
    gb = power_on(save)
    autosave = Autosave(gb._session)
    count(gb, 5)
    gb.step(frames=-4)
    assert autosave.save()
    assert not autosave.save()
    assert save.read_bytes()[0] == 15


def test_a_new_future_replaces_the_file_only_once_the_game_saves_and_keeps_both_backups(save):
    gb = power_on(save)
    autosave = Autosave(gb._session)
    count(gb, 5)
    autosave.save()
    gb.step(frames=-4)
    gb.release("a")
    gb.step(frames=9)
    assert not autosave.save(closing=True)
    count(gb, 1)
    autosave.save()
    files = (save, save.with_suffix(".sav.rewound"), save.with_suffix(".sav.bak"))
    assert [file.read_bytes()[0] for file in files] == [12, 15, 10]


def test_a_what_if_that_is_kept_in_the_past_leaves_the_file(save):
    gb = power_on(save)
    autosave = Autosave(gb._session)
    count(gb, 5)
    autosave.save()
    gb.step(frames=-4)
    what_if = gb.what_if()
    what_if.poke(0xA000, 0)
    what_if.keep()
    assert not autosave.save(closing=True)
    assert save.read_bytes()[0] == 15


def test_a_window_leaves_the_file_to_another_that_has_written_it(save):
    consoles = power_on(save), power_on(save)
    autosaves = [Autosave(gb._session) for gb in consoles]
    for _ in range(4):
        for frames, gb, autosave in zip((2, 3), consoles, autosaves, strict=True):
            count(gb, frames)
            autosave.save()
    files = {it.name: it.read_bytes()[0] for it in save.parent.glob("*.sav*")}
    assert files == {"game.sav": 18, "game.own.sav": 22, "game.sav.bak": 10}


def replay(old, new):
    return replay_buttons(new._session, old._session.run, old.clock, old.position)


def test_a_replay_starts_from_the_save_that_the_run_started_from(save):
    old = power_on(save)
    count(old, 5)
    old.save_battery()
    new = power_on(save)
    assert replay(old, new) is None
    assert new.snapshot() == old.snapshot()


def test_a_run_that_began_with_a_state_is_not_replayed(save):
    old = power_on(save)
    old.step(frames=9)
    old.save_state(save.with_suffix(".dcstate"))
    old.load_state(save.with_suffix(".dcstate"))
    assert "does not reach back to power-on" in replay(old, power_on(save))
