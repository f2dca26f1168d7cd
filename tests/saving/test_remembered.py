"""Breakpoints and names in the data folder, which two windows and a text editor may share."""

import gzip
import json
import os
import tracemalloc

import pytest

from dotclock import DotclockError, GameBoy
from dotclock.formats import write_file
from dotclock.formats.symbols import Note, Symbols, parse_notes
from dotclock.saving import load_breakpoints, load_notes, save_breakpoints, save_notes
from dotclock.saving.user_folder import breakpoints_path, notes_path
from tests.support.rom_files import make_rom


@pytest.fixture
def opened(tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path / "data")
    (tmp_path / "game.gb").write_bytes(make_rom())

    def open_one():
        gb = GameBoy(tmp_path / "game.gb")
        gb.warnings = load_breakpoints(gb._session)
        return gb

    return open_one


def add(gb, line):
    gb.add_breakpoint(line=line)
    return save_breakpoints(gb._session)


def lines(gb):
    return sorted(breakpoint.trigger["line"] for breakpoint in gb.breakpoints)


def test_two_windows_keep_each_others_breakpoints(opened):
    first, second = opened(), opened()
    add(first, 1), add(second, 2), add(first, 3), add(second, 3)
    assert lines(opened()) == [1, 2, 3]


def test_what_one_window_removes_the_other_does_not_bring_back(opened):
    add(opened(), 1)
    first, second = opened(), opened()
    first.remove_breakpoint(first.breakpoints[0])
    add(first, 2), add(second, 3), add(second, 4)
    assert lines(opened()) == [2, 3, 4]


def test_a_sessions_breakpoints_do_not_wipe_the_remembered_ones(opened, tmp_path):
    colleague = GameBoy(tmp_path / "game.gb")
    colleague.add_breakpoint(line=9)
    colleague.save_session(tmp_path / "bug.dcsession")
    add(gb := opened(), 1)
    gb.load_state(tmp_path / "bug.dcsession")
    add(gb, 2)
    assert lines(opened()) == [1, 2]


@pytest.mark.parametrize(
    "bad", [{"line": 999}, {"colour": 1}, 7, {"line": [1]}, {"line": 5, "enabled": "false"}]
)
def test_one_bad_entry_costs_no_other_and_is_kept_in_a_copy(opened, bad):
    add(gb := opened(), 0)
    path = breakpoints_path(gb.rom)
    path.write_text(text := json.dumps({"breakpoints": [{"line": 1}, bad, {"line": 2}], "x": 1}))
    gb = opened()
    assert lines(gb) == [1, 2] and "entry 2" in gb.warnings[0]
    (told,) = add(gb, 3)
    (copy,) = path.parent.glob("*.unread.json")
    assert copy.read_text() == text and str(copy) in told
    assert lines(opened()) == [1, 2, 3] and not opened().warnings
    assert json.loads(path.read_text())["x"] == 1


def test_each_file_that_is_no_json_gets_a_copy_of_its_own(opened):
    add(gb := opened(), 1)
    path, texts = breakpoints_path(gb.rom), {'{"breakpoints": [{"line": 1},]}', "[" * 99_999}
    for text in texts:
        path.write_text(text)
        assert "not valid JSON" in opened().warnings[0]
        add(gb, 2)
    assert {copy.read_text() for copy in path.parent.glob("*.unread*")} == texts
    assert lines(opened()) == [1, 2]
    path.write_text("")
    assert "empty" in opened().warnings[0]


def test_the_breakpoint_beyond_the_limit_is_refused_and_the_rest_are_read_again(opened, tmp_path):
    gb = opened()
    for address in range(4096):
        gb.add_breakpoint(execute=address)
    with pytest.raises(DotclockError, match="4,096"):
        gb.add_breakpoint(line=1)
    gb.save_session(path := tmp_path / "a.dcsession")
    document = json.loads(gzip.decompress(path.read_bytes()))
    document["session"]["breakpoints"].append({"line": 1})  # as the releases could write
    path.write_bytes(gzip.compress(json.dumps(document).encode()))
    assert gb.load_state(path) == () and len(gb.breakpoints) == 4097


@pytest.mark.parametrize(
    "line",
    ["00:c10a wScore ; BCD", "0:C10A  wScore;BCD ", "\t$C10A\twScore\t; BCD", "c10a wScore ;BCD"],
)
def test_a_name_may_be_typed_in_any_case_and_spacing(line):
    notes = parse_notes(line.encode("utf-16"))
    assert notes.by_place == {(0, 0xC10A): Note("wScore", "BCD")} and notes.is_whole


@pytest.mark.parametrize(
    "line", ["00:C1G0 wLives", "4000 Far", "00:0150 Again", "00:0200 two words", "; a remark"]
)
def test_a_line_of_names_that_is_not_understood_outlives_the_next_change(opened, line):
    rom = opened().rom
    notes_path(rom).parent.mkdir(parents=True)
    notes_path(rom).write_text(text := f"00:0150 Start\n{line}\n")
    notes = load_notes(rom)
    assert len(notes.warnings) == (line[0] != ";") and all("line 2" in w for w in notes.warnings)
    assert save_notes(rom, notes.with_note(0, 0x300, Note("New", "a\ud800"), Symbols()))
    assert [it.read_text() for it in notes_path(rom).parent.glob("*.unread.sym")] == [text]
    assert list(load_notes(rom).by_place.values()) == [Note("Start"), Note("New", "a")]
    assert load_notes(rom).is_whole


@pytest.mark.parametrize("value", [b"{},", b"[],", b'"ab",'])
def test_a_state_of_countless_values_is_refused_before_they_are_made(opened, tmp_path, value):
    gb, text = opened(), b'{"format":"dotclock-state","a":[' + value * 6_000_000 + b"0]}"
    (tmp_path / "a.dcstate").write_bytes(gzip.compress(text, 1))
    tracemalloc.start()
    with pytest.raises(DotclockError, match="more values"):
        gb.load_state(tmp_path / "a.dcstate")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200 << 20


def test_only_our_own_abandoned_drafts_are_cleared_away(tmp_path):
    old, fresh, other = (f".dotclock-{it}.tmp" for it in ("0" * 12, "1" * 12, "notes"))
    for name in (old, fresh, other):
        (tmp_path / name).touch()
    for name in (old, other):
        os.utime(tmp_path / name, (0, 0))
    write_file(tmp_path / "a", b"")
    assert {it.name for it in tmp_path.iterdir()} == {"a", fresh, other}
