"""A cartridge's clock as emulators store it: after the RAM in a .sav, or in a .rtc beside it."""

import struct
from typing import NamedTuple

from dotclock.hardware.boards.huc3 import MINUTES_PER_DAY

CLOCK_FOOTER_SIZE, HUC3_FOOTER_SIZE = 48, 17
_FOOTERS = {CLOCK_FOOTER_SIZE: struct.Struct("<10IQ"), 44: struct.Struct("<10II")}
FOOTER_SIZES = tuple(_FOOTERS)
_HUC3_FOOTER = struct.Struct("<Q4HB")  # SameBoy's, which BESS shares
_GAMBATTE_SPEEDRUN = struct.Struct(">Q5B4x5B")  # each five from the days' high bits to the seconds
_PYBOY = struct.Struct("<10x7B8xd")  # registers, with the last one's bits a byte each, and the time
_OLD_PYBOY = {6: struct.Struct("<f2?"), 10: struct.Struct("<d2?")}  # zero time, halt and carry
_REGISTERS_AND_TIME = 13  # bytes: ares has seconds, little-endian, and Mesen milliseconds, big
_CLOCK_MASKS = (0x3F, 0x3F, 0x1F, 0xFF, 0xC1)
_DAY_BIT_8, _HALTED, _DAY_CARRY = 0x01, 0x40, 0x80
_LATEST = 1 << 33  # no real timestamp is later


class ClockRegisters(NamedTuple):
    """MBC3's registers $08 to $0C."""

    seconds: int = 0
    minutes: int = 0
    hours: int = 0
    days: int = 0
    control: int = 0  # bit 0: bit 8 of the days; bit 6: halted; bit 7: the days overflowed


class Clock(NamedTuple):
    live: ClockRegisters
    latched: ClockRegisters
    timestamp: int  # Unix time at which `live` held

    def at(self, timestamp: int) -> "Clock":
        """The clock as its battery would have kept it running until `timestamp`."""
        seconds, minutes, hours, days, control = self.live
        if control & _HALTED or not 0 < self.timestamp < timestamp:
            return self._replace(timestamp=timestamp)
        carry, seconds = divmod(seconds + timestamp - self.timestamp, 60)
        carry, minutes = divmod(minutes + carry, 60)
        carry, hours = divmod(hours + carry, 24)
        carry, days = divmod((control & _DAY_BIT_8) * 256 + days + carry, 512)
        control = control & _DAY_CARRY | (_DAY_CARRY if carry else 0) | days >> 8
        live = ClockRegisters(seconds, minutes, hours, days & 0xFF, control)
        return Clock(live, self.latched, timestamp)


class Huc3Clock(NamedTuple):
    timestamp: int
    minutes: int
    days: int
    alarm_minutes: int
    alarm_days: int
    alarm_on: int

    def at(self, timestamp: int) -> "Huc3Clock":
        passed = timestamp // 60 - self.timestamp // 60 if 0 < self.timestamp < timestamp else 0
        days, minutes = divmod(self.minutes + passed, MINUTES_PER_DAY)
        return self._replace(timestamp=timestamp, minutes=minutes, days=self.days + days & 0xFFF)


AnyClock = Clock | Huc3Clock


def parse_clock(footer: bytes) -> AnyClock:
    """A footer of 44 or 48 bytes, or HuC3's of 17."""
    if len(footer) == HUC3_FOOTER_SIZE:
        return Huc3Clock(*_HUC3_FOOTER.unpack(footer))
    *words, timestamp = _FOOTERS[len(footer)].unpack(footer)
    return Clock(_registers(words[:5]), _registers(words[5:]), timestamp)


def encode_clock(clock: AnyClock, size: int = CLOCK_FOOTER_SIZE) -> bytes:
    if isinstance(clock, Huc3Clock):
        return _HUC3_FOOTER.pack(*clock)
    timestamp = clock.timestamp % (1 << 8 * (size - 40))
    return _FOOTERS[size].pack(*clock.live, *clock.latched, timestamp)


def padded_footer_size(tail: bytes, huc3: bool) -> int:
    """Of the footer that `tail` starts with, if only padding follows it; or else 0."""
    for size in (HUC3_FOOTER_SIZE,) if huc3 else FOOTER_SIZES:
        footer, padding = tail[:size], tail[size:]
        if len(footer) == size and any(footer) and set(padding) <= {0x00, 0xFF}:
            has_bytes = huc3 or not any(footer[n] for n in range(40) if n % 4)
            if has_bytes and parse_clock(footer).timestamp < _LATEST:
                return size
    return 0


def parse_rtc_file(data: bytes, written: int, huc3: bool) -> AnyClock | None:
    """Some hold only the time at which the clock read zero, so they need the file's own time."""
    if size := padded_footer_size(data, huc3):
        return parse_clock(data[:size])
    if huc3:
        return None
    if len(data) == _GAMBATTE_SPEEDRUN.size:
        timestamp, *values = _GAMBATTE_SPEEDRUN.unpack(data)
        live, latched = ([*five[:1:-1], five[1], five[0]] for five in (values[:5], values[5:]))
        return (
            Clock(_registers(live), _registers(latched), timestamp) if timestamp < _LATEST else None
        )
    if len(data) == _REGISTERS_AND_TIME:
        times = int.from_bytes(data[5:], "little"), int.from_bytes(data[5:], "big") // 1000
        return _clock_at(list(data[:5]), min(times))
    if len(data) == _PYBOY.size:
        *values, high, halted, carry, when = _PYBOY.unpack(data)
        return _clock_at([*values, high & 1 | halted << 6 | carry << 7], when)
    zero, carry = 0.0, False
    if len(data) in (4, 8):  # Gambatte, and its RetroArch core
        zero = int.from_bytes(data, "big" if len(data) == 4 else "little")
    elif len(data) in _OLD_PYBOY:
        zero, _, carry = _OLD_PYBOY[len(data)].unpack(data)
    if (start := _clock_at([0, 0, 0, 0, _DAY_CARRY * carry], zero)) is None:
        return None
    clock = start.at(max(written, start.timestamp))
    return clock._replace(latched=clock.live)


def _clock_at(values: list[int], timestamp: float) -> Clock | None:
    registers = _registers(values)
    return Clock(registers, registers, int(timestamp)) if 1 <= timestamp < _LATEST else None


def _registers(values: list[int]) -> ClockRegisters:
    return ClockRegisters(*(value & mask for value, mask in zip(values, _CLOCK_MASKS, strict=True)))
