"""HuC3's clock: a small controller with 256 nybbles, which the CPU reaches through a mailbox."""

from typing import Annotated

from dotclock.hardware.record import Array, Byte, Record, Span, compiled
from dotclock.hardware.rtc import DOTS_PER_SECOND

MINUTES, DAYS, ALARM_MINUTES, ALARM_DAYS = 0x10, 0x13, 0x58, 0x5B  # three nybbles each
ALARM_ON = 0x5F
MINUTES_PER_DAY = 1440
COMMAND, RESPONSE, SEMAPHORE = 0xB, 0xC, 0xD  # what $0000 can select
_DOTS_PER_MINUTE = 60 * DOTS_PER_SECOND

Nybble = Annotated[int, Span(0, 15)]


class Huc3(Record):
    dots: Annotated[int, Span(0, _DOTS_PER_MINUTE - 1)]  # into this minute
    command: Annotated[int, Span(0, 0x7F)]
    result: Nybble
    address: Byte
    memory: Annotated[Array[Nybble], 256]


@compiled
def huc3_number(chip: Huc3, place: int) -> int:
    return chip.memory[place] | chip.memory[place + 1] << 4 | chip.memory[place + 2] << 8


@compiled
def set_huc3_number(chip: Huc3, place: int, number: int) -> None:
    for digit in range(3):
        chip.memory[place + digit] = number >> 4 * digit & 15


@compiled
def advance_huc3(chip: Huc3, dots: int) -> None:
    total = chip.dots + dots
    chip.dots = total % _DOTS_PER_MINUTE
    if total >= _DOTS_PER_MINUTE:
        set_time(chip, MINUTES, time_at(chip, MINUTES) + total // _DOTS_PER_MINUTE)


@compiled
def time_at(chip: Huc3, place: int) -> int:
    """In minutes. The days follow the minute of the day."""
    return huc3_number(chip, place) + MINUTES_PER_DAY * huc3_number(chip, place + 3)


@compiled
def set_time(chip: Huc3, place: int, minutes: int) -> None:
    set_huc3_number(chip, place, minutes % MINUTES_PER_DAY)
    set_huc3_number(chip, place + 3, minutes // MINUTES_PER_DAY)


@compiled
def run_huc3_command(chip: Huc3) -> None:
    """The controller is never seen busy, and its tone generator is silent."""
    command, argument = chip.command >> 4, chip.command & 15
    if command == 1:
        chip.result = chip.memory[chip.address]
    elif command == 3:
        chip.memory[chip.address] = argument
    elif command == 4:
        chip.address = chip.address & 0xF0 | argument
    elif command == 5:
        chip.address = chip.address & 0x0F | argument << 4
    elif chip.command == 0x60:
        set_time(chip, 0, time_at(chip, MINUTES))
    elif chip.command == 0x61:
        wait = time_at(chip, ALARM_MINUTES) - time_at(chip, MINUTES)
        set_time(chip, MINUTES, time_at(chip, 0))
        set_time(chip, ALARM_MINUTES, max(time_at(chip, 0) + wait, 0))
        chip.dots = 0
    elif chip.command == 0x62:
        chip.result = 1
    if command == 1 or command == 3:
        chip.address = (chip.address + 1) & 0xFF
