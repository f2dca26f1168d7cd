"""Moving what a battery keeps into and out of the machine."""

import time
from pathlib import Path

import numpy as np

from dotclock.errors import DotclockError
from dotclock.formats.files import StrPath
from dotclock.formats.rom import Rom
from dotclock.formats.saves.battery import BatteryFile, Clock, ClockRegisters, Save
from dotclock.hardware.cartridge import Cartridge, Mapper
from dotclock.hardware.record import view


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

    def save(self, cartridge: Cartridge, path: StrPath | None) -> None:
        file = self._file(path)
        file.store(get_save(cartridge, int(time.time())))
        self._current = file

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
    live, latched = bytes(cartridge.rtc.counters), bytes(cartridge.rtc.latched)
    return Save(ram.tobytes(), Clock(ClockRegisters(*live), ClockRegisters(*latched), timestamp))


def put_save(cartridge: Cartridge, save: Save) -> None:
    ram = np.frombuffer(save.ram[: cartridge.ram_size], np.uint8)
    view(cartridge.ram)[: len(ram)] = ram & ~_unwired_bits(cartridge)
    if cartridge.has_clock and save.clock is not None:
        view(cartridge.rtc.counters)[:] = save.clock.live
        view(cartridge.rtc.latched)[:] = save.clock.latched


def _unwired_bits(cartridge: Cartridge) -> np.uint8:
    return np.uint8(0xF0 if cartridge.mapper == Mapper.MBC2 else 0)
