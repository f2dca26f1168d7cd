"""One dot of the whole machine. This is the truth that every faster path must match.

An M-cycle is four dots, or two in double speed. The CPU's side of it has three moments:

    first dot   the divider and OAM DMA move on
    middle      the CPU samples its interrupts, and then a write reaches its register
    last dot    a read or a write to memory completes, and the instruction acts

The middle and the end fall between the two halves of the PPU's dot.
"""

from dotclock.hardware.bus import (
    HRAM,
    OAM,
    conflicts_with_dma,
    is_register,
    peek,
    read,
    read_in_conflict,
    steered_by_dma,
    write,
    write_in_conflict,
)
from dotclock.hardware.cpu.cpu import Sleep, bus_address, byte_out, current_step, finish_cycle
from dotclock.hardware.cpu.microcode import STEPS, Access, Action, Step
from dotclock.hardware.divider import set_divider
from dotclock.hardware.interrupts import sample
from dotclock.hardware.io import is_sound
from dotclock.hardware.joypad import low_lines
from dotclock.hardware.machine import Console
from dotclock.hardware.meddling import Pardon, pardoned
from dotclock.hardware.oam_dma import clock_oam_dma, copy_oam_byte, oam_dma_running
from dotclock.hardware.ppu.locks import vram_in_use
from dotclock.hardware.ppu.oam_bug import COUNT, READ, corrupt_oam
from dotclock.hardware.ppu.ppu import begin_dot, end_dot
from dotclock.hardware.probe.writers import note_write, stamp
from dotclock.hardware.record import compiled, inlined
from dotclock.hardware.stop import count_speed_switch, execute_stop
from dotclock.hardware.timer import DIVIDER_STEP, reload_tima
from dotclock.hardware.traits import traits
from dotclock.hardware.transfer import Outcome, clear_transfer
from dotclock.hardware.vram_dma import take_over, vram_dma_cycle, watch_hblank


@inlined
def last_phase(gb: Console) -> int:
    return 1 if gb.ppu.double_speed else 3


@inlined
def tick(gb: Console) -> None:
    last = last_phase(gb)
    gb.clock += 1
    gb.phase = 0 if gb.phase >= last else gb.phase + 1
    clear_transfer(gb.transfer)
    if gb.phase == 0:
        begin_cycle(gb)
    begin_dot(gb.ppu)
    collect_requests(gb)
    gb.interrupts.held_low = 0
    if gb.phase == last >> 1:
        middle_of_cycle(gb)
    elif gb.phase == last:
        end_cycle(gb)
    end_dot(gb.ppu)
    collect_requests(gb)


@inlined
def collect_requests(gb: Console) -> None:
    if gb.ppu.requests:
        gb.interrupts.flags |= gb.ppu.requests & ~gb.interrupts.held_low
        gb.ppu.requests = 0


@inlined
def begin_cycle(gb: Console) -> None:
    if gb.cpu.sleep == Sleep.STOPPED:
        return
    reload_tima(gb.timer, gb.interrupts)
    set_divider(gb, (gb.timer.divider + DIVIDER_STEP) & 0xFFFF)
    if gb.cpu.sleep != Sleep.HALTED:
        clock_oam_dma(gb)


@inlined
def cpu_runs(gb: Console) -> bool:
    return gb.cpu.sleep == Sleep.AWAKE and not gb.vram_dma.copying


@inlined
def written_early(address: int) -> bool:
    return is_register(address) and not is_sound(address)


@inlined
def middle_of_cycle(gb: Console) -> None:
    sample(gb.interrupts)
    if gb.cpu.sleep == Sleep.AWAKE:
        watch_hblank(gb)
    if gb.vram_dma.copying:
        gb.vram_dma.blocked_early = vram_in_use(gb.ppu)
    if cpu_runs(gb):
        step = current_step(gb.cpu)
        if step.access == Access.WRITE and written_early(bus_address(gb.cpu, step)):
            cpu_write(gb, bus_address(gb.cpu, step), byte_out(gb.cpu, step))
        elif gb.ppu.scan.dots_left and bus_address(gb.cpu, step) >> 8 == OAM >> 8:
            gb.ppu.scan.shut_out = has_oam_bug(gb)  # DocBoy oam_scan_blocked_by_cpu_write


@inlined
def end_cycle(gb: Console) -> None:
    if gb.cpu.sleep == Sleep.HALTED or gb.cpu.sleep == Sleep.STOPPED:
        sleep_cycle(gb)
        return
    switching, steered = gb.speed_switch_wait != 0, False
    if gb.vram_dma.copying:
        steered = vram_dma_cycle(gb)
    elif gb.cpu.sleep == Sleep.AWAKE:
        cpu_cycle(gb, current_step(gb.cpu))
    if oam_dma_running(gb) and gb.transfer.outcome != Outcome.DMA_CONFLICT and not steered:
        copy_oam_byte(gb, gb.ppu.dma_byte)
    if switching:  # with no wait, since an interrupt was pending
        count_speed_switch(gb)
        gb.speed_switch_wait = 0


@inlined
def sleep_cycle(gb: Console) -> None:
    """A halted DMG looks at its interrupts at the end of the M-cycle, a CGB in the middle."""
    if gb.cpu.sleep == Sleep.STOPPED:
        wakes = low_lines(gb.joypad) != 0
    elif traits(gb.ppu).wakes_late:
        wakes = gb.interrupts.sampled != 0
    else:
        wakes = gb.interrupts.flags & gb.interrupts.enable != 0
    if gb.speed_switch_wait:
        count_speed_switch(gb)
        wakes = wakes or gb.speed_switch_wait == 0
    if wakes:
        gb.cpu.sleep = Sleep.AWAKE
        gb.speed_switch_wait = 0
        gb.ppu.cut_off = False
        if gb.vram_dma.due:
            take_over(gb)


@inlined
def cpu_cycle(gb: Console, step: Step) -> None:
    address, data = bus_address(gb.cpu, step), 0
    if address >> 8 == OAM >> 8:
        disturb_oam(gb, step, address)
    if step.access == Access.WRITE:
        if not written_early(address):
            cpu_write(gb, address, byte_out(gb.cpu, step))
    elif step.access != Access.NONE:
        data = cpu_read(gb, step.access, address)
    finish_cycle(gb.cpu, gb.interrupts, step, address, data)
    if step.action == Action.STOP:
        execute_stop(gb, data)
    if gb.vram_dma.due and step.access >= Access.FETCH:
        yield_to_vram_dma(gb, address, data)


@inlined
def yield_to_vram_dma(gb: Console, address: int, opcode: int) -> None:
    """The opcode just fetched waits for the DMA. So after HALT, which did not move PC, it runs
    twice, and the byte that STOP would skip runs (Gambatte dma/hdma_late_m3halt_m2unhalt_inc)."""
    if gb.cpu.sleep == Sleep.AWAKE:
        take_over(gb)
    elif gb.cpu.sleep == Sleep.HALTED and (gb.speed_switch_wait or not gb.cpu.ime):
        gb.cpu.instruction, gb.cpu.place = address, opcode * STEPS


@inlined
def cpu_read(gb: Console, access: Access, address: int) -> int:
    if conflicts_with_dma(gb, address):
        data = read_in_conflict(gb, address)
    else:
        data = read(gb, steered_by_dma(gb, address), gb.phase)
    gb.transfer.access, gb.transfer.address, gb.transfer.data = access, address, data
    return data


@compiled
def cpu_write(gb: Console, address: int, value: int) -> None:
    if gb.clock == gb.writers.withheld:
        return
    gb.transfer.access, gb.transfer.address, gb.transfer.data = Access.WRITE, address, value
    if conflicts_with_dma(gb, address):
        write_in_conflict(gb, address, value)
        return
    address, when = steered_by_dma(gb, address), stamp(gb, 0)
    if gb.probe.active and (0xA000 <= address < OAM or address >= HRAM):
        gb.probe.before.byte = peek(gb, address)
    if write(gb, address, value, gb.phase):
        note_write(gb, address, when)


@compiled
def has_oam_bug(gb: Console) -> bool:
    if not traits(gb.ppu).corrupts_oam or oam_dma_running(gb):
        return False
    return not pardoned(gb, Pardon.OAM_BUG, 0)


@compiled
def disturb_oam(gb: Console, step: Step, address: int) -> None:
    if has_oam_bug(gb):
        value = COUNT if step.access == Access.NONE else READ
        if step.access == Access.WRITE:
            value = byte_out(gb.cpu, step)
        if corrupt_oam(gb.ppu, address & 0xFF, value):
            gb.transfer.corrupted_oam = True
            gb.transfer.address = address
