import gzip
import json
import random

import pytest

from dotclock.demo import demo_program
from dotclock.errors import DotclockError
from dotclock.formats.rom.rom import load_rom
from dotclock.formats.states import migrations
from dotclock.formats.states.container import is_state_file
from dotclock.formats.states.state import read_state, write_state
from dotclock.hardware.power import power_on
from dotclock.hardware.traits import MODELS
from tests.support.bare_consoles import advance, resumed, started, state_bytes
from tests.support.rom_files import damaged_copies, make_rom

ROM = load_rom(demo_program().rom)
MID_LINE = 10 * 70224 + 60 * 456 + 187


@pytest.fixture
def path(tmp_path):
    write_state(tmp_path / "a.dcstate", started(ROM, "dmg", MID_LINE), ROM)
    return tmp_path / "a.dcstate"


def edit(path, change):
    document = json.loads(gzip.decompress(path.read_bytes()))
    change(document)
    path.write_bytes(gzip.compress(json.dumps(document).encode(), 1))


def put(place, value):
    def change(document):
        *parents, name = place.split(".")
        for parent in parents:
            document = document[parent]
        document[name] = value

    return change


@pytest.mark.parametrize("model", MODELS)
def test_state_saved_on_any_dot_goes_on_as_the_original_does(tmp_path, model):
    console = started(ROM, model, MID_LINE)
    for dots in (0, 1, 1, 1, 30_001):
        write_state(tmp_path / "a", advance(console, dots), ROM)
        file = read_state(tmp_path / "a")
        copy = resumed(ROM, file.restore(ROM).machine)
        assert (file.model, state_bytes(copy)) == (model, state_bytes(console))
        assert state_bytes(advance(copy, 70224)) == state_bytes(advance(console, 70224))


@pytest.mark.parametrize(
    ("place", "value", "cause"),
    [
        ("version", 99, "newer dotclock"),
        ("rom.sha1", "0" * 40, "another ROM"),
        ("model", "gba", "model is 'gba'"),
        ("model", "cgb-c", "model is not cgb-c"),
        ("machine.ppu.line", 154, "machine.ppu.line is 154, outside 0 to 153"),
        ("machine.ppu.line", 1.5, "line is not a whole number"),
        ("machine.cpu.pc", None, "cpu.pc is missing"),
        ("machine.cpu.turbo", 1, "unknown field, 'turbo'"),
        ("machine.hram", "00", "hram holds 1 values"),
        ("machine.hram", "zz", "not hexadecimal"),
        ("machine.hram", [0] * 127 + [256], r"hram\[127\] is 256"),
        ("machine.booting", 1, "needs that boot ROM"),
    ],
)
def test_impossible_state_is_refused_by_name(path, place, value, cause):
    edit(path, put(place, value))
    with pytest.raises(DotclockError, match=rf"a\.dcstate: .*{cause}"):
        read_state(path).restore(ROM)


def test_state_cannot_change_the_cartridge(path):
    original = bytes(read_state(path).restore(ROM).machine)
    edit(path, put("machine.cartridge.last_rom_bank", 511))
    edit(path, put("machine.cartridge.high_bank", 300))
    assert bytes(read_state(path).restore(ROM).machine) == original


def test_state_made_during_boot_loads_with_the_same_boot_rom(path):
    boot_rom = b"\x18\xfe" + bytes(254)
    write_state(path, advance(power_on(ROM, MODELS["dmg"], boot_rom), 100), ROM, boot_rom)
    assert read_state(path).restore(ROM, boot_rom).machine.booting
    with pytest.raises(DotclockError, match="needs that boot ROM"):
        read_state(path).restore(ROM, bytes(256))


def test_older_state_goes_through_the_migrations(path, monkeypatch):
    def rename(old, new):
        return lambda machine: machine.update({new: machine.pop(old)})

    original = bytes(read_state(path).restore(ROM).machine)
    edit(path, lambda document: rename("wram", "work_ram")(document["machine"]))
    steps = [*migrations.MIGRATIONS, rename("work_ram", "ram"), rename("ram", "wram")]
    monkeypatch.setattr(migrations, "MIGRATIONS", steps)
    assert bytes(read_state(path).restore(ROM).machine) == original


def test_rom_is_found_where_it_was_or_beside_a_file_that_was_sent(tmp_path):
    for folder in ("build", "states"):
        (tmp_path / folder).mkdir()
    (tmp_path / "build/game.gb").write_bytes(make_rom())
    rom, path = load_rom(tmp_path / "build/game.gb"), tmp_path / "states/bug"
    write_state(path, started(rom, "dmg", 100), rom)
    assert is_state_file(path)
    assert not is_state_file(rom.path)
    assert read_state(path).find_rom().sha1 == rom.sha1
    rom.path.write_bytes(make_rom(title=b"NEXT BUILD"))
    assert read_state(path).find_rom() is None
    (tmp_path / "states/game.gb").write_bytes(rom.data)
    assert read_state(path).find_rom().sha1 == rom.sha1


def test_damaged_file_is_refused_or_gives_the_same_machine(path):
    original = bytes(read_state(path).restore(ROM).machine)
    for copy in damaged_copies(path.read_bytes(), 300):
        path.write_bytes(copy)
        try:
            machine = read_state(path).restore(ROM).machine
        except DotclockError as error:
            assert path.name in str(error)
        else:
            assert bytes(machine) == original


def test_any_value_in_any_place_gives_a_machine_or_our_error(path):
    rng, original = random.Random(0), path.read_bytes()

    def spoil(node):
        key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if isinstance(node[key], dict | list) and node[key] and rng.random() < 0.8:
            spoil(node[key])
        else:
            node[key] = rng.choice([None, True, -1, 1 << 70, 0.5, "", "\0", [], [[]], {}])

    refused = 0
    for _ in range(30):
        path.write_bytes(original)
        edit(path, spoil)
        try:
            file = read_state(path)
            file.find_rom()
            file.restore(ROM)
        except DotclockError:
            refused += 1
    assert refused > 15
