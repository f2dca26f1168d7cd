"""Moving what a battery keeps into and out of the machine."""

import time
from pathlib import Path

import numpy as np

from dotclock.errors import DotclockError
from dotclock.formats.files import StrPath
from dotclock.formats.rom import Rom
from dotclock.formats.saves.battery import BatteryFile, Save
from dotclock.formats.saves.clocks import Clock, ClockRegisters, Huc3Clock
from dotclock.hardware.boards.huc3 import (
    ALARM_DAYS,
    ALARM_MINUTES,
    ALARM_ON,
    DAYS,
    MINUTES,
    huc3_number,
    set_huc3_number,
)
from dotclock.hardware.cartridge import Cartridge, Mapper
from dotclock.hardware.record import view

_HUC3_NUMBERS = (MINUTES, DAYS, ALARM_MINUTES, ALARM_DAYS)


class Battery:
    """Ties a cartridge to its .sav files."""

    def __init__(self, rom: Rom) -> None:
        self._rom = rom
        self._files: dict[Path, BatteryFile] = {}  # each remembers whether it could be read
        self._current: BatteryFile | None = None

    def load(self, cartridge: Cartridge, path: StrPath | None, real_time: bool) -> tuple[str, ...]:
        """With no `path`, having no battery or no save yet is no error."""
        if path is None and not (self._rom.has_battery and (self._rom.path or self._current)):
            return ()
        file = self._file(path)
        save = file.load()
        if save is None and path is not None and not file.path.exists():
            raise DotclockError(f"{path}: no such file")
        if save is not None:
            if real_time and save.clock:
                save = save._replace(clock=save.clock.at(int(time.time())))
            put_save(cartridge, save)
        self._current = file
        return file.warnings

    def save(self, cartridge: Cartridge, path: StrPath | None) -> tuple[str, ...]:
        file = self._file(path)
        warnings = file.store(get_save(cartridge, int(time.time())))
        self._current = file
        return warnings

    def has_other_writer(self, path: StrPath) -> bool:
        return self._file(path).has_other_writer()

    def _file(self, path: StrPath | None) -> BatteryFile:
        if not self._rom.has_battery:
            raise DotclockError(
                f"{self._rom.name}: the cartridge has no battery, so it has no save"
            )
        file = self._current if path is None and self._current else BatteryFile(self._rom, path)
        return self._files.setdefault(file.path, file)


def get_save(cartridge: Cartridge, timestamp: int) -> Save:
    """`timestamp` is the Unix time to record with the cartridge's clock."""
    ram = view(cartridge.ram)[: cartridge.ram_size] | _unwired_bits(cartridge)
    if not cartridge.has_clock:
        return Save(ram.tobytes())
    if cartridge.mapper == Mapper.HUC3:
        numbers = [huc3_number(cartridge.huc3, place) for place in _HUC3_NUMBERS]
        clock = Huc3Clock._make([timestamp, *numbers, cartridge.huc3.memory[ALARM_ON] & 1])
        return Save(ram.tobytes(), clock)
    live, latched = bytes(cartridge.rtc.counters), bytes(cartridge.rtc.latched)
    return Save(ram.tobytes(), Clock(ClockRegisters(*live), ClockRegisters(*latched), timestamp))


def put_save(cartridge: Cartridge, save: Save) -> None:
    ram = np.frombuffer(save.ram[: cartridge.ram_size], np.uint8)
    view(cartridge.ram)[: len(ram)] = ram & ~_unwired_bits(cartridge)
    if cartridge.mapper == Mapper.HUC3 and isinstance(save.clock, Huc3Clock):
        for place, number in zip(_HUC3_NUMBERS, save.clock[1:], strict=False):
            set_huc3_number(cartridge.huc3, place, number)
        cartridge.huc3.memory[ALARM_ON] = save.clock.alarm_on & 1
    elif cartridge.has_clock and isinstance(save.clock, Clock):
        view(cartridge.rtc.counters)[:] = save.clock.live
        view(cartridge.rtc.latched)[:] = save.clock.latched


def _unwired_bits(cartridge: Cartridge) -> np.uint8:
    return np.uint8(0xF0 if cartridge.mapper == Mapper.MBC2 else 0)
