"""From the machine to a BESS file, which knows only whole instructions and registers."""

from dotclock.errors import DotclockError
from dotclock.formats.rom import Rom
from dotclock.formats.saves import get_save
from dotclock.formats.states.bess.blocks import Bess, Buffers, Execution, Registers, rom_identity
from dotclock.formats.states.bess.mappers import encode_mbc7, mapper_writes
from dotclock.hardware.apu.apu import NR10, NR14, NR24, NR34, NR44, NR52, WAVE_RAM
from dotclock.hardware.apu.channel import TRIGGER
from dotclock.hardware.bus import IO, peek
from dotclock.hardware.cartridge import Mapper
from dotclock.hardware.cpu.cpu import Cpu, Sleep, pair, routine
from dotclock.hardware.cpu.microcode import PREFIXED, STEPS, A, B, D, F, H
from dotclock.hardware.io import BANK, HDMA1, KEY0, LY
from dotclock.hardware.machine import Console, Machine
from dotclock.hardware.oam_dma import OAM_SIZE, oam_dma_running
from dotclock.hardware.power import power_on
from dotclock.hardware.ppu.lcd import HEIGHT
from dotclock.hardware.ppu.timing import DOTS_PER_FRAME
from dotclock.hardware.record import raw, size_of
from dotclock.hardware.run import run
from dotclock.hardware.tick import last_phase
from dotclock.hardware.traits import Model

_MODEL_NAMES = {
    Model.DMG: b"GDB ",
    Model.CGB_C: b"CCC ",
    Model.CGB_D: b"CCD ",
    Model.CGB_E: b"CCE ",
}
_EXECUTION = {Sleep.HALTED: Execution.HALTED, Sleep.STOPPED: Execution.STOPPED}
_LONGEST_WAIT = 2 * DOTS_PER_FRAME  # a speed switch takes most of this


def export_bess(machine: Machine, rom: Rom, timestamp: int) -> tuple[Bess, list[str]]:
    """The state at the next moment that BESS can hold, and notes on what it loses."""
    if machine.booting:
        raise DotclockError("a BESS state cannot be made while the boot ROM is running")
    gb = power_on(rom, Model(machine.model))
    raw(gb)[: size_of(Machine)] = raw(machine)[: size_of(Machine)]
    notes = _losses(gb)
    while not _at_rest(gb) and gb.clock < machine.clock + _LONGEST_WAIT:
        gb.probe.until = gb.clock + 1
        run(gb)

    cgb, ppu = gb.model != Model.DMG, gb.ppu
    save = get_save(gb.cartridge, timestamp)
    bess = Bess(
        emulator="dotclock",
        identity=rom_identity(rom.data),
        model=_MODEL_NAMES[Model(gb.model)],
        registers=_registers(gb.cpu, gb.interrupts.enable),
        io=_io_registers(gb),
        buffers=Buffers(
            wram=bytes(gb.wram)[: None if cgb else 0x2000],
            vram=bytes(ppu.vram)[: None if cgb else 0x2000],
            cartridge_ram=save.ram,
            oam=bytes(ppu.oam)[:OAM_SIZE],
            hram=bytes(gb.hram)[:0x7F],
            bg_palettes=bytes(ppu.bg_palettes.data) if cgb else b"",
            object_palettes=bytes(ppu.object_palettes.data) if cgb else b"",
        ),
        extra_oam=bytes(peek(gb, address) for address in range(0xFEA0, IO)) if cgb else None,
        mapper_writes=mapper_writes(gb.cartridge),
        clock=save.clock,
        mbc7=encode_mbc7(gb.cartridge.mbc7) if gb.cartridge.mapper == Mapper.MBC7 else None,
    )
    return bess, notes


def _losses(gb: Console) -> list[str]:
    notes = []
    if gb.ppu.on and gb.ppu.line < HEIGHT:
        notes.append(
            f"BESS cannot hold a mid-line position: the beam is on line {gb.ppu.line}, dot "
            f"{gb.ppu.dot}, and another emulator will not resume on that dot. For an undisturbed "
            "frame, export during VBlank."
        )
    if gb.vram_dma.per_hblank:
        notes.append("BESS cannot hold the HBlank DMA that is under way; it will not resume.")
    return notes


def _at_rest(gb: Console) -> bool:
    """Between two instructions, with no transfer half done."""
    cpu = gb.cpu
    if gb.phase != last_phase(gb) or gb.speed_switch_wait or gb.vram_dma.copying:
        return False
    if cpu.sleep != Sleep.AWAKE:
        return True
    copying = oam_dma_running(gb) or gb.oam_dma.starting or gb.vram_dma.due
    fetched = cpu.place % STEPS == 0 and routine(cpu) < PREFIXED
    halt_bug = cpu.pc == cpu.instruction
    return fetched and not copying and not halt_bug


def _registers(cpu: Cpu, ie: int) -> Registers:
    execution = _EXECUTION.get(Sleep(cpu.sleep), Execution.RUNNING)
    # A running CPU has already fetched the opcode that BESS's PC points at.
    pc = cpu.instruction if execution == Execution.RUNNING else cpu.pc
    af = cpu.registers[A] << 8 | cpu.registers[F]
    bc, de, hl = (pair(cpu, high) for high in (B, D, H))
    return Registers(pc, af, bc, de, hl, cpu.sp, cpu.ime, ie, execution)


def _io_registers(gb: Console) -> bytes:
    """What was written, where reading would hide it."""
    io = {address: peek(gb, address) for address in range(IO, IO + 0x80)}
    io.update(zip(range(NR10, NR52), bytes(gb.apu.written), strict=True))
    for address in (NR14, NR24, NR34, NR44):
        io[address] &= ~TRIGGER
    io.update(enumerate(bytes(gb.apu.wave.ram), WAVE_RAM))
    io[LY] = gb.ppu.line if gb.ppu.on else 0
    io[BANK] = 1
    if gb.model != Model.DMG:
        io[KEY0] = 0x80 if gb.ppu.cgb_mode else 0x04
        dma = gb.vram_dma
        io.update(enumerate(dma.source.to_bytes(2) + dma.destination.to_bytes(2), HDMA1))
    return bytes(io.values())
