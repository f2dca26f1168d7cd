"""The Game Boy Camera. Its sensor always sees one picture: a ball on a floor, under a pale sky.

Exposure, inversion and the dithering matrix act on it. Gain and edge enhancement do not.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.record import Array, Byte, Count, Record, compiled, inlined

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

REGISTERS = 0x36
_WIDTH, _HEIGHT, _PICTURE, _MATRIX = 128, 112, 0x100, 6
_PLAIN_EXPOSURE = 0x800  # at which the scene is as it is drawn here


class Camera(Record):
    registers: Annotated[Array[Byte], REGISTERS]
    busy_until: Count  # a clock


@inlined
def brightness(x: int, y: int) -> int:
    if (x - 64) * (x - 64) + (y - 52) * (y - 52) < 32 * 32:
        return 230 - ((x - 52) * (x - 52) + (y - 40) * (y - 40)) // 16
    return 200 - y // 2 if y < 76 else 110 + 40 * ((x >> 4 ^ y >> 3) & 1)


@compiled
def read_camera(chip: Camera, register: int, clock: int) -> int:
    return chip.registers[0] & 6 | int(clock < chip.busy_until) if register == 0 else 0


@compiled
def write_camera(gb: Console, register: int, value: int) -> None:
    """RAM is shut during a capture, so it is filled at once."""
    chip, clock, cycle = gb.cartridge.camera, gb.clock, 2 if gb.ppu.double_speed else 4
    if register < REGISTERS:
        chip.registers[register] = value
    if register == 0 and not value & 1:
        chip.busy_until = 0
    elif register == 0 and clock >= chip.busy_until:
        exposure = chip.registers[2] << 8 | chip.registers[3]
        cycles = 32446 + (0 if chip.registers[1] & 0x80 else 512) + 16 * exposure
        chip.busy_until = clock + cycle * cycles
        capture(gb, exposure)


@compiled
def capture(gb: Console, exposure: int) -> None:
    chip, ram = gb.cartridge.camera, gb.cartridge.ram
    for y in range(_HEIGHT):
        for x in range(_WIDTH):
            level = min(brightness(x, y) * exposure // _PLAIN_EXPOSURE, 255)
            level = 255 - level if chip.registers[4] & 8 else level
            thresholds, shade = _MATRIX + 3 * (4 * (y & 3) + (x & 3)), 3
            while shade and level >= chip.registers[thresholds + 3 - shade]:
                shade -= 1
            row = _PICTURE + 16 * (_WIDTH // 8 * (y >> 3) + (x >> 3)) + 2 * (y & 7)
            for plane in range(2):
                ram[row + plane] = (ram[row + plane] << 1 | shade >> plane & 1) & 0xFF
