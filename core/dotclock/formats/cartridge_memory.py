"""Moving what a battery keeps into and out of the machine."""

import numpy as np

from dotclock.formats.battery import Clock, ClockRegisters, Save
from dotclock.hardware.cartridge import Cartridge, Mapper
from dotclock.hardware.record import view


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
