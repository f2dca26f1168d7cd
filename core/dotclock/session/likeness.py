"""Whether a replay has arrived where a saved run stood."""

from dotclock.hardware.machine import Machine
from dotclock.hardware.record import raw, view


def same_but_for_pixels(first: bytes, second: bytes) -> bool:
    """Of two snapshots. No program can read a pixel, whether it is drawn or on its way. So if an
    older version only made other pixels, its run is still this one, and a replay corrects them."""
    return first == second or _without_pixels(first) == _without_pixels(second)


def _without_pixels(snapshot: bytes) -> bytes:
    machine = Machine.from_buffer_copy(snapshot)
    ppu = machine.ppu
    for part in (ppu.fetcher, ppu.object_fetcher, ppu.bg_fifo, ppu.object_fifo, ppu.output):
        raw(part)[:] = 0
    for picture in ppu.lcd.pictures:
        view(picture.pixels)[:] = 0
        for cost in picture.lines:
            raw(cost)[:] = 0
    ppu.scan.even = ppu.scan.odd = ppu.window.column = ppu.signals = 0
    return bytes(machine)
