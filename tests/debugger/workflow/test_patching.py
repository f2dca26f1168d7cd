import zipfile

from dotclock import GameBoy
from tests.support.panels import do, moment, pick_file, push, run_command
from tests.support.windows import settle, wait_until


def ips(value):
    return b"PATCH\0\x30\0\0\1" + bytes([value]) + b"EOF"


def test_a_patch_beside_the_rom_is_offered_watched_and_can_be_removed(windows, rom):
    (patch := rom.with_suffix(".ips")).write_bytes(ips(7))
    window = windows(rom=rom, at=(10, 0, 5), only=("screen",))
    assert moment(window).memory.peek(0x3000) == 0
    push(window, "Apply It")
    assert moment(window).memory.peek(0x3000) == 7
    patch.write_bytes(ips(8) + b"\0\x80\0")
    wait_until(lambda: moment(window).memory.peek(0x3000) == 8)
    run_command(window, "remove-patch")
    window.controller.playback.pause()
    settle(window)
    assert moment(window).memory.peek(0x3000) == 0


def test_a_patch_zipped_with_the_rom_is_offered_and_another_goes_on_top(windows, rom):
    with zipfile.ZipFile(both := rom.with_suffix(".zip"), "w") as archive:
        archive.write(rom, "game.gb")
        archive.writestr("hack.ips", ips(7))
    window = windows(rom=both, at=(10, 0, 5), only=("screen",))
    push(window, "Apply It")
    (second := rom.with_name("more.ips")).write_bytes(ips(9).replace(b"\x30\0", b"\x30\1"))
    run_command(window, "apply-patch")
    pick_file(window, second)
    assert moment(window).memory.read(0x3000, 2) == b"\7\x09"
    assert window.windowTitle() == "game.gb + hack.ips + more.ips - dotclock"


def test_a_patched_game_has_its_own_save_which_starts_as_a_copy(windows, rom):
    (patch := rom.with_name("hack.ips")).write_bytes(ips(7))
    (original := rom.with_suffix(".sav")).write_bytes(saved := b"\5\6" * 0x1000)
    window = windows(rom=rom, patches=(patch,), at=(10, 0, 5), only=("screen",))
    own = rom.with_name("game+hack.sav")
    assert own.read_bytes() == saved
    do(window, lambda gb: (gb.press("a"), gb.run(frames=2)))
    window.close()
    assert (own.read_bytes()[:2], original.read_bytes()) == (b"\1\6", saved)
    again = windows(rom=rom, patches=(patch,), only=("screen",))
    assert moment(again).memory.peek(0xA000, 0) == 1
    (script := GameBoy(rom, patch=patch)).load_battery()
    assert script.peek(0xA000, 0) == 5
