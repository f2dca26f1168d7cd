import io
import zipfile
import zlib
from contextlib import suppress

import py7zr
import pytest

from dotclock import DotclockError, GameBoy
from dotclock.formats.rom.archive import SeveralRomsError
from dotclock.formats.rom.rom import load_rom
from dotclock_debugger.cli.dispatch import main
from tests.support.rom_files import damaged_copies, make_rom

ROM = make_rom()
HACK = ROM[:0x200] + b"ababab" + ROM[0x206:0x7000] + ROM[0x104:0x108] + ROM[0x7004:]


def number(value):
    low, rest = value & 0x7F, value >> 7
    return bytes([low]) + number(rest - 1) if rest else bytes([low | 0x80])


def sealed(body, source=ROM):
    body += b"".join(zlib.crc32(it).to_bytes(4, "little") for it in (source, HACK))
    return body + zlib.crc32(body).to_bytes(4, "little")


def action(kind, length):
    return number(length - 1 << 2 | kind)


def xor(start, end):
    return bytes(a ^ b for a, b in zip(ROM[start:end], HACK[start:end], strict=True)) + b"\0"


SIZES = number(len(ROM)) * 2
BODIES = {
    "bps": b"".join(
        [
            b"BPS1" + SIZES + number(2) + b"hi",
            action(0, 0x200) + action(1, 2) + b"ab" + action(3, 4) + number(0x200 << 1),
            action(0, 0x7000 - 0x206) + action(2, 4) + number(0x104 << 1) + action(0, 0xFFC),
        ]
    ),
    "ups": b"UPS1"
    + SIZES
    + number(0x200)
    + xor(0x200, 0x206)
    + number(0x6DF9)
    + xor(0x7000, 0x7004),
}
PATCHES = {
    "ips": b"PATCH\0\2\0\0\0\0\6a"
    + b"".join(bytes([0, 2, it, 0, 1]) + b"b" for it in (1, 3, 5))
    + b"\0\x70\0\0\4"
    + ROM[0x104:0x108]
    + b"EOF",
    **{name: sealed(body) for name, body in BODIES.items()},
}


@pytest.mark.parametrize("kind", PATCHES)
def test_a_patch_is_applied_in_memory_and_a_state_finds_it_again(kind, tmp_path):
    rom, patch, state = (tmp_path / it for it in ("game.gb", f"hack.{kind}", "a.dcstate"))
    rom.write_bytes(ROM)
    patch.write_bytes(PATCHES[kind])
    gb = GameBoy(rom, patch=patch)
    assert gb.rom.data == HACK and rom.read_bytes() == ROM
    gb.save_state(state)
    assert main(["lines", str(state), "--frames", "2"]) == 0
    assert main(["lines", str(rom), "--patch", str(patch), "--state", str(state)]) == 0


@pytest.mark.parametrize("kind", BODIES)
def test_a_patch_for_another_rom_is_refused(kind, tmp_path):
    (patch := tmp_path / "hack").write_bytes(PATCHES[kind])
    for rom, cause in ((make_rom(title=b"OTHER"), "for another ROM"), (HACK, "already")):
        with pytest.raises(DotclockError, match=f"hack: .*{cause}"):
            GameBoy(rom, patch=patch)


@pytest.mark.parametrize("kind", PATCHES)
def test_a_damaged_patch_is_refused_or_gives_a_rom(kind, tmp_path):
    refused = 0
    for data in damaged_copies(BODIES.get(kind, PATCHES[kind]), 300):
        (patch := tmp_path / "hack").write_bytes(sealed(data) if kind in BODIES else data)
        try:
            assert load_rom(ROM, None, patch).data == HACK or kind == "ips"
        except DotclockError as error:
            refused += 1
            assert "hack" in str(error)
    assert refused


def seven_zip(files, **options):
    buffer = io.BytesIO()
    with py7zr.SevenZipFile(buffer, "w", **options) as archive:
        for name, data in files.items():
            archive.writestr(data, name)
    return buffer.getvalue()


def test_a_7z_opens_as_a_zip_does():
    assert load_rom(seven_zip({"a.txt": b"hi", "dir/game.gb": ROM})).name == "game.gb"
    assert load_rom(seven_zip({"a.bin": bytes(999), "b.bin": ROM})).data == ROM
    both = seven_zip({"a.gb": ROM, "b.gb": HACK})
    assert load_rom(both, "b.gb").data == HACK
    with pytest.raises(SeveralRomsError):
        load_rom(both)
    with pytest.raises(DotclockError, match="encrypted"):
        load_rom(seven_zip({"a.gb": ROM}, password="x"))
    with pytest.raises(DotclockError, match="too large"):
        load_rom(seven_zip({"a.gb": bytes(9 << 20)}, filters=[{"id": py7zr.FILTER_DEFLATE}]))


def test_a_damaged_7z_gives_the_rom_or_a_message():
    for data in damaged_copies(seven_zip({"a.gb": ROM}), 60):
        with suppress(DotclockError):
            assert load_rom(data).data == ROM or not data.startswith(b"7z")


def test_a_pocket_build_is_refused_by_name_and_a_super_game_boy_game_gets_a_note():
    with pytest.raises(DotclockError, match=r"Analogue Pocket.*\.gb build"):
        load_rom(ROM[:0x104] + b"\x01\x10\xce\xef" + ROM[0x108:])
    (note,) = load_rom(make_rom(patch={0x146: b"\x03", 0x14B: b"\x33"})).warnings
    assert "Super Game Boy" in note


def ips(offset, data):
    return b"PATCH" + offset.to_bytes(3) + len(data).to_bytes(2) + data + b"EOF"


def zipped(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return path


def test_several_patches_apply_in_order_and_a_state_finds_them_all(tmp_path, capsys):
    rom, first, second, state = (tmp_path / it for it in ("a.gb", "1.ips", "2.ips", "a.dcstate"))
    rom.write_bytes(ROM)
    first.write_bytes(ips(0x3000, b"ab"))
    second.write_bytes(ips(0x3001, b"cd"))
    assert GameBoy(rom, patch=(second, first)).rom.data[0x3000:0x3003] == b"abd"
    gb = GameBoy(rom, patch=[first, second])
    assert gb.rom.data[0x3000:0x3003] == b"acd"
    gb.save_state(state)
    assert main(["lines", str(state), "--frames", "2"]) == 0
    both = ["lines", str(rom), "--patch", str(first), "--patch", str(second)]
    assert main([*both, "--state", str(state)]) == 0
    assert main([*both, "-o", str(first)]) == 2


def test_a_patch_is_taken_from_an_archive(tmp_path):
    one = zipped(tmp_path / "one.zip", {"a.txt": "", "h.ips": b"", "h.bps": PATCHES["bps"]})
    assert GameBoy(ROM, patch=one).rom.data == HACK
    two = zipped(tmp_path / "two.zip", {"in/a.ips": PATCHES["ips"], "b.ips": ips(0, b"x")})
    with pytest.raises(DotclockError, match=r"several patches(?s:.*)b\.ips"):
        GameBoy(ROM, patch=two)
    assert GameBoy(ROM, patch=two / "in" / "a.ips").rom.data == HACK
    with pytest.raises(DotclockError, match="no file named"):
        GameBoy(ROM, patch=two / "c.ips")
    with pytest.raises(DotclockError, match="holds no IPS"):
        GameBoy(ROM, patch=zipped(tmp_path / "none.zip", {"a.txt": ""}))


def test_a_patch_that_is_zipped_with_the_rom_is_mentioned(tmp_path):
    both = zipped(tmp_path / "game.zip", {"game.gb": ROM, "hack.ips": PATCHES["ips"]})
    (warning,) = GameBoy(both).rom.warnings
    assert warning.endswith(str(both / "hack.ips"))
    assert GameBoy(both, patch=both).rom.data == HACK
