import gzip
import json
import random
from pathlib import Path

import pytest

from dotclock import DotclockError, GameBoy
from dotclock.formats.symbols.symbols import Symbol, Symbols
from dotclock.saving.breakpoint_files import load_breakpoints, save_breakpoints
from dotclock.saving.state_files import find_rom_of_state
from dotclock.saving.user_folder import breakpoints_path
from tests.support.rom_files import damaged_copies, make_rom


@pytest.fixture
def played():
    """The demo after some play, stepped back to a dot with history on both sides."""
    gb = GameBoy(model="dmg")
    gb.poke(0xD000, 7)
    gb.run(frames=20, dots=123)
    gb.press("select")
    gb.add_bookmark("pressed")
    gb.run(frames=50)
    gb.release("select")
    gb.run(frames=5)
    gb.step(dots=-500_001)
    gb.add_breakpoint(execute="VBlank", condition="line == 144", enabled=False)
    return gb


@pytest.fixture
def path(played, tmp_path):
    assert played.save_session(tmp_path / "bug.dcsession") == ()
    return tmp_path / "bug.dcsession"


def edit(path, change):
    document = json.loads(gzip.decompress(path.read_bytes()))
    change(document["session"])
    path.write_bytes(gzip.compress(json.dumps(document).encode(), 1))


def test_state_brings_its_model_and_starts_a_history_but_keeps_breakpoints(played, tmp_path):
    played.save_state(tmp_path / "a")
    gb = GameBoy(model="cgb-d")
    breakpoint = gb.add_breakpoint(line=10)
    assert gb.load_state(tmp_path / "a") == ()
    assert (gb.model, gb.snapshot()) == ("dmg", played.snapshot())
    assert played.clock - 3 * 70224 < gb.history.start < gb.history.end == played.clock
    assert gb.run(frames=1).breakpoints == (breakpoint,)


@pytest.mark.parametrize("write", [GameBoy.save_state, GameBoy.export_bess])
def test_tiles_that_came_with_a_state_do_not_count_as_never_written(played, tmp_path, write):
    write(played, tmp_path / "a")
    gb = GameBoy()
    gb.load_state(tmp_path / "a")
    assert "unwritten-vram" not in {finding.kind for finding in gb.check(3).findings}


def test_session_opens_on_the_very_dot_with_its_past_and_future(played, path):
    gb = GameBoy(find_rom_of_state(path))
    assert gb.load_state(path) == ()
    assert gb.snapshot() == played.snapshot()
    assert gb.history.bookmarks == played.history.bookmarks
    assert [b.settings for b in gb.breakpoints] == [b.settings for b in played.breakpoints]
    for clock in (played.history.end, played.history.bookmarks[0], 0):
        gb.seek(clock)
        played.seek(clock)
        assert gb.snapshot() == played.snapshot()


def test_breakpoint_on_a_label_works_for_someone_without_the_symbols(played, path):
    gb = GameBoy(played.rom.data)
    gb.load_state(path)
    gb.breakpoints[0].enabled = True
    assert gb.run(frames=2).reason == "breakpoint"
    assert gb.cpu.pc == played.symbols["VBlank"].address


def test_session_whose_replay_goes_astray_opens_on_its_dot_with_its_future(played, path):
    edit(path, lambda session: session["edits"].pop(0))
    gb = GameBoy()
    assert "opens on the saved dot" in gb.load_state(path)[0]
    assert (gb.snapshot(), gb.history.start) == (played.snapshot(), played.clock)
    for each in (gb, played):
        each.seek(played.history.end)
    assert (gb.snapshot(), gb.history.edits) == (played.snapshot(), played.history.edits[-1:])


def test_session_whose_replay_goes_astray_can_keep_its_past_instead(played, path):
    edit(path, lambda session: session["edits"].pop(0))
    gb = GameBoy()
    assert "This is its replay" in gb.load_state(path, replay=True)[0]
    assert (gb.clock, gb.history.start, gb.history.end) == (played.clock, 0, played.history.end)
    assert gb.history.bookmarks == played.history.bookmarks
    assert (gb.peek(0xD000), played.peek(0xD000)) == (0, 7)


def test_cancelled_replay_leaves_the_game_untouched(path):
    def cancel(fraction):
        raise KeyboardInterrupt

    gb = GameBoy()
    before = gb.snapshot()
    with pytest.raises(KeyboardInterrupt):
        gb.load_state(path, progress=cancel)
    assert (gb.snapshot(), gb.model, gb.breakpoints) == (before, "cgb-d", ())


def test_state_whose_rom_is_gone_says_which_it_needs(tmp_path):
    (tmp_path / "game.gb").write_bytes(make_rom())
    GameBoy(tmp_path / "game.gb").save_state(tmp_path / "a")
    (tmp_path / "game.gb").unlink()
    with pytest.raises(DotclockError, match=r"game\.gb"):
        find_rom_of_state(tmp_path / "a")


def test_any_value_in_a_session_loads_or_leaves_the_game_untouched(path):
    rng, original = random.Random(1), path.read_bytes()

    def spoil(node):
        keys = [key for key in node if key != "start"] if isinstance(node, dict) else None
        key = rng.choice(keys or range(len(node)))
        if isinstance(node[key], dict | list) and node[key] and rng.random() < 0.9:
            spoil(node[key])
        else:
            node[key] = rng.choice([None, True, -1, 1 << 70, 0.5, "", "poke", [], [[]], {}])

    gb, refused = GameBoy(), 0
    for _ in range(20):
        path.write_bytes(original)
        edit(path, spoil)
        gb.step()
        before = gb.snapshot(), gb.breakpoints, gb.history
        try:
            gb.load_state(path)
        except DotclockError:
            assert (gb.snapshot(), gb.breakpoints, gb.history) == before
            refused += 1
    assert refused > 10


def test_saved_breakpoint_follows_its_label_and_outlives_a_build_without_it(tmp_path):
    def build(*labels):
        gb = GameBoy(make_rom())
        gb.symbols = Symbols(labels)
        load_breakpoints(gb._session, tmp_path / "new/b.json")
        return gb

    first = build(Symbol("Main", 0, 0x200))
    first.add_breakpoint(execute="Main")
    save_breakpoints(first._session, tmp_path / "new/b.json")
    second = build()
    assert "Main" in second.breakpoints[0].error
    save_breakpoints(second._session, tmp_path / "new/b.json")
    assert build(Symbol("Main", 0, 0x100)).run(frames=1).reason == "breakpoint"


def test_damaged_breakpoint_file_loads_or_gives_a_warning(played, tmp_path):
    path, refused = tmp_path / "b.json", 0
    save_breakpoints(played._session, path)
    for copy in damaged_copies(path.read_bytes(), 300):
        path.write_bytes(copy)
        if warnings := load_breakpoints(played._session, path):
            assert "b.json" in warnings[0]
            refused += 1
    assert refused > 100


@pytest.mark.parametrize("line", [0, 64, 150])
def test_a_state_brings_the_whole_of_its_frame(tmp_path, line):
    gb, loaded = GameBoy(), GameBoy()
    gb.go_to(line, 201, 60)
    gb.save_state(tmp_path / "a")
    loaded.load_state(tmp_path / "a")
    for frame in (gb.finished_frame, 60):
        ours, theirs = loaded.trace(frame), gb.trace(frame)
        assert ours.recorded()
        assert ours.mode3.tolist() == theirs.mode3.tolist()
        assert (ours.picture() == theirs.picture()).all()


def test_breakpoints_remembered_by_the_first_release_still_load():
    gb = GameBoy()
    load_breakpoints(gb._session, Path(__file__).with_name("samples") / "breakpoints-1.json")
    assert [it.settings for it in gb.breakpoints] == [
        {"execute": "VBlank", "skip": 2, "log": False, "enabled": True},
        {"write": "SCX", "condition": "line == 100", "log": True, "enabled": True},
    ]


def test_every_spelling_of_a_roms_path_has_the_same_breakpoints(tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path / "data")
    (tmp_path / "sub").mkdir()
    (tmp_path / "game.gb").write_bytes(make_rom())
    plain, roundabout = (GameBoy(tmp_path / it).rom for it in ("game.gb", "sub/../game.gb"))
    assert breakpoints_path(plain) == breakpoints_path(roundabout)
