from tests.support.panels import moment, push, run_command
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
