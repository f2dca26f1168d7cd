"""The whole machine as one block of plain data."""

from typing import Annotated

from dotclock.hardware.apu.apu import Apu
from dotclock.hardware.apu.speaker import Speaker
from dotclock.hardware.cartridge import Cartridge
from dotclock.hardware.cpu.cpu import Cpu
from dotclock.hardware.fast.pace import Pace
from dotclock.hardware.interrupts import Interrupts
from dotclock.hardware.joypad import Joypad
from dotclock.hardware.meddling import Meddling
from dotclock.hardware.oam_dma import OamDma
from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.probe.probe import Probe
from dotclock.hardware.probe.writers import Writers
from dotclock.hardware.record import Array, Byte, Count, Record, Span, Table
from dotclock.hardware.serial import Serial
from dotclock.hardware.timer import Timer
from dotclock.hardware.traits import Model
from dotclock.hardware.transfer import Transfer
from dotclock.hardware.vram_dma import VramDma


class Machine(Record):
    """Everything that a snapshot holds."""

    model: Model
    clock: Count  # dots since the start
    # Which dot of its M-cycle has just run. Negative while the CPU's clock changes speed.
    phase: Annotated[int, Span(-2, 3)]
    transfer: Transfer
    cpu: Cpu
    interrupts: Interrupts
    timer: Timer
    serial: Serial
    joypad: Joypad
    oam_dma: OamDma
    vram_dma: VramDma
    apu: Apu

    booting: bool  # the boot ROM is mapped
    key0: Byte
    speed_switch_armed: bool
    speed_switch_wait: Annotated[int, Span(0, 0x8001)]  # M-cycles until the CPU wakes by itself
    vram_bank: Annotated[int, Span(0, 1)]
    wram_bank: Annotated[int, Span(0, 7)]  # as written: 0 selects bank 1
    spare: Annotated[Array[Byte], 6]  # RP, OPRI and $FF72-$FF75, which only hold what is written

    hram: Annotated[Array[Byte], 0x80]
    wram: Annotated[Array[Byte], 0x8000]
    ppu: Ppu
    cartridge: Cartridge


class Console(Machine):
    """The machine with all that is plugged into it, none of which is part of its state."""

    rom: Table[Byte]
    boot_rom: Table[Byte]
    caught_up: Count  # the clock that the APU and the cartridge's clock have reached
    pace: Pace
    speaker: Speaker
    probe: Probe
    writers: Writers
    meddling: Meddling
