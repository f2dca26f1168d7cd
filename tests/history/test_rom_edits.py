import gzip
import json
import os
import random

import pytest

from dotclock import DotclockError, GameBoy, assemble
from dotclock.header import global_checksum, header_checksum
from tests.support.consoles import boot
from tests.support.rom_files import make_rom

# It loads a byte once, and adds the buttons to a sum for ever.
GAME = """
Main: ld a, [Data] :: ld [$C000], a
Loop: ld a, $10 :: ldh [rP1], a :: ldh a, [rP1] :: ld hl, $C001
Step: add [hl] :: ld [hl], a :: jr Loop
SECTION "data", ROM0[$1000]
Data: db 1, 2, 3
"""
ROM = assemble(GAME).rom


def played(rom=ROM, **options):
    gb = GameBoy(rom, **options)
    gb.run(frames=40)
    gb.press("a")
    gb.poke(0xC100, 9)
    gb.run(frames=25, dots=77)
    return gb


def patched(offset, data, rom=ROM):
    return rom[:offset] + data + rom[offset + len(data) :]


@pytest.mark.parametrize(("offset", "data"), [(0x1000, b"\7"), (0x100, b"\4"), (0x104, b"\0")])
def test_the_run_is_as_if_the_rom_had_always_been_so(offset, data):
    gb = played(ram_seed=3)
    before, untouched = gb.snapshot(), gb.copy()
    edit = gb.edit_rom(offset, data)
    assert gb.snapshot() == played(patched(offset, data), ram_seed=3).snapshot() != before
    assert (gb.rom_edits, gb.peek(offset), untouched.peek(offset)) == (
        (edit,),
        data[0],
        ROM[offset],
    )
    gb.undo(edit)
    assert (gb.snapshot(), gb.rom_edits, gb.rom.data) == (before, (), ROM)


def test_the_future_the_bookmarks_and_the_branches_follow():
    gb = played()
    gb.reset()
    gb.run(frames=50)
    mark, end = gb.add_bookmark("here"), gb.clock
    gb.step(frames=-20)
    gb.edit_rom(0x1000, b"\7")
    assert (gb.history.end, gb.history.bookmarks) == (end, (mark,))
    assert gb.switch_to(gb.history.branches[0]) == ()
    assert gb.snapshot() == played(patched(0x1000, b"\7")).snapshot()


def test_a_run_that_has_outgrown_its_history_is_replayed_from_power_on(monkeypatch):
    monkeypatch.setattr("dotclock.history.run.SPAN", 1_000_000)
    gb, expected = played(), played(patched(0x1000, b"\7"))
    for each in (gb, expected):
        each.run(frames=90)
    assert not gb.history.edits
    gb.edit_rom(0x1000, b"\7")
    assert gb.snapshot() == expected.snapshot()


def test_an_edit_under_a_later_one_can_be_undone():
    gb = played()
    first, second = gb.edit_rom(0x1000, b"\7\7"), gb.edit_rom(0x1001, [8, 8])
    assert [str(edit) for edit in gb.rom_edits] == ["ROM $1000 = 07 07", "ROM $1001 = 08 08"]
    gb.undo(first)
    assert (gb.rom.data[0x1000:0x1003], gb.rom_edits) == (b"\1\x08\x08", (second,))
    with pytest.raises(DotclockError, match="not one of the ROM's edits"):
        gb.undo(first)


def test_a_cancelled_or_refused_edit_changes_nothing():
    def cancel(done):
        raise KeyboardInterrupt

    gb = played()
    before = gb.snapshot()
    with pytest.raises(KeyboardInterrupt):
        gb.edit_rom(0x1000, b"\7", progress=cancel)
    for offset, data, cause in [
        (0x7FFF, b"ab", "offset"),
        (-1, b"a", "offset"),
        (0, b"", "data"),
        (0, 5, "data"),
        (0, "ff", "data"),
        (0, [256], "data"),
        ("$C000", b"a", "not in the cartridge's ROM"),
        (0x147, b"\1", "chips"),
    ]:
        with pytest.raises(DotclockError, match=cause):
            gb.edit_rom(offset, data)
    assert (gb.snapshot(), gb.rom.data, gb.rom_edits) == (before, ROM, ())


@pytest.mark.parametrize("save", [GameBoy.save_session, GameBoy.save_state])
def test_a_file_brings_its_edits_and_takes_none_away(save, tmp_path):
    gb, other, path = played(), GameBoy(ROM), tmp_path / "a"
    gb.edit_rom(0x1000, b"\7")
    save(gb, path)
    assert other.load_state(path) == ()
    assert (other.snapshot(), other.rom_edits) == (gb.snapshot(), gb.rom_edits)
    gb.edit_rom(0x1002, b"\7")
    (warning,) = gb.load_state(path)
    assert "keeps 1 edit" in warning and gb.rom.data[0x1000:0x1003] == b"\7\2\7"

    document = json.loads(gzip.decompress(path.read_bytes()))
    document["rom"]["edits"][0]["parts"][0]["offset"] = len(ROM)
    path.write_bytes(gzip.compress(json.dumps(document).encode()))
    with pytest.raises(DotclockError, match=r"damaged.*offset"):
        other.load_state(path)


def test_code_is_assembled_in_place_and_filled_up_with_nop():
    gb = boot(GAME)
    gb.name(0xC002, "wSpare", comment="unused")
    gb.run(frames=1)
    edit = gb.edit_code("Main", "ld a, LOW(Data) + 5")
    assert edit.parts == ((0x150, b"\x3e\5\0"),) and gb.peek(0xC000) == 5
    assert str(edit).startswith("ld a, LOW(Data) + 5 in place of ld a, [Data]")
    assert gb.edit_code("Step", "inc l :: jr Main").parts[0][1] == b"\x2c\x18\xee\0"
    gb.edit_code("Main+3", "ld [wSpare], a")
    assert gb.peek("wSpare") == 5
    for where, source, cause in [
        ("Main", "ld q, 1", "no ld with"),
        ("Main", "jp Nowhere", "Nowhere"),
        ("Main", "jr Data", "distance"),
        ("Main", " ; nothing", "no instruction"),
        (0x3FFF, "jp Main", "end of the bank"),
    ]:
        with pytest.raises(DotclockError, match=cause):
            gb.edit_code(where, source)


def test_a_name_is_a_label_until_it_is_taken_away():
    gb = boot(GAME)
    gb.name(0xC100, "wScore", comment="BCD")
    assert gb.symbols["wScore"].address == 0xC100
    for name, cause in (("Main", "another place"), ("1st", "cannot be a name"), (5, "text")):
        with pytest.raises(DotclockError, match=cause):
            gb.name(0xC101, name)
    gb.name("wScore")
    assert "wScore" not in gb.symbols


@pytest.mark.parametrize("kind", ["ips", "bps"])
@pytest.mark.parametrize("length", [0x2000, 0x8000, 0x10000])
def test_a_patch_makes_the_saved_rom_whose_checksums_are_right(kind, length, tmp_path):
    rom, patch, hack = (tmp_path / name for name in ("a.gb", f"a.{kind}", "b.gb"))
    rom.write_bytes((ROM * 2)[:length])  # cut short, whole, and overdumped
    gb, rng = GameBoy(rom), random.Random(length)
    for offset in (0x134, 0x1000, 0x1003, 0x7FFD):
        gb.edit_rom(offset, rng.randbytes(3))
    gb.save_patch(patch)
    gb.save_rom(hack)
    data = hack.read_bytes()
    assert data[0x150:] == gb.rom.data[0x150:] and rom.read_bytes() == (ROM * 2)[:length]
    assert data[0x14D:0x150] == bytes([header_checksum(data)]) + global_checksum(data).to_bytes(2)
    again = GameBoy(rom, patch=patch)
    assert (again.rom.data, again.rom.warnings) == (data, ())

    again.edit_rom(0x1800, b"more")
    again.save_patch(patch)
    assert GameBoy(rom, patch=patch).rom.data[0x150:] == again.rom.data[0x150:]


def test_an_ips_has_no_record_that_is_too_long_or_spells_its_end(tmp_path):
    gb = GameBoy(rom := make_rom(8 << 20, cartridge=0x19))
    gb.edit_rom(int.from_bytes(b"EOF"), b"\1" * 0x20000)
    gb.save_patch(patch := tmp_path / "a.ips")
    assert patch.read_bytes().count(b"EOF") == 1
    assert GameBoy(rom, patch=patch).rom.data[0x150:] == gb.rom.data[0x150:]


def test_the_users_rom_is_never_overwritten(tmp_path):
    (rom := tmp_path / "a.gb").write_bytes(ROM)
    os.link(rom, link := tmp_path / "link.ips")
    gb = GameBoy(rom)
    with pytest.raises(DotclockError, match="nothing in the ROM has been changed"):
        gb.save_patch(tmp_path / "a.ips")
    gb.edit_rom(0x1000, b"\7")
    for save, path, cause in [
        (gb.save_rom, tmp_path / ".." / tmp_path.name / "a.gb", "not overwritten"),
        (gb.save_patch, link, "not overwritten"),
        (gb.save_patch, rom, r"\.bps or \.ips"),
        (gb.save_rom, tmp_path / "b.zip", "plain ROM"),
    ]:
        with pytest.raises(DotclockError, match=cause):
            save(path)
    assert rom.read_bytes() == ROM


@pytest.mark.parametrize("name", ["wX", "wY", "frame", "mode", "value"])
def test_a_name_that_resembles_one_of_the_machines_means_the_users_place(name):
    gb = boot(GAME)
    gb.name(0xC100, name)
    gb.name(0xC101, "wNext")
    gb.poke(name, 77)
    assert gb.peek(0xC100) == gb.evaluate(name) == 77


@pytest.mark.parametrize("name", ["WX", "rLCDC", "hl", "A"])
def test_a_registers_own_name_is_refused(name):
    with pytest.raises(DotclockError, match="register"):
        boot(GAME).name(0xC100, name)


def test_a_label_may_be_given_again_with_a_comment():
    gb = boot(GAME)
    gb.name("Main", "Main", comment="runs once")
    assert gb.inspect().code.listing("Main", 1)[0].labels == ("Main",)


@pytest.mark.parametrize("write", ["save_state", "save_session", "export_bess", "export_tiles"])
def test_no_file_is_written_over_the_rom(tmp_path, write):
    (path := tmp_path / "game.gb").write_bytes(ROM)
    with pytest.raises(DotclockError, match="not overwritten"):
        getattr(GameBoy(path), write)(path)
    assert path.read_bytes() == ROM


def test_an_empty_picture_is_called_empty(tmp_path):
    (path := tmp_path / "empty.png").touch()
    for read in (GameBoy().diff, GameBoy().what_if().import_tiles):
        with pytest.raises(DotclockError, match="the file is empty"):
            read(path)
