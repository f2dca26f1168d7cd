"""The CPU alone, M-cycle after M-cycle, for as long as its accesses disturb nothing."""

from enum import IntEnum

from dotclock.hardware.bus import HRAM, OAM
from dotclock.hardware.cartridge import ROM_BANK_SIZE, Mapper
from dotclock.hardware.cpu.cpu import (
    Sleep,
    act,
    bus_address,
    byte_out,
    current_step,
    finish_cycle,
    start_instruction,
)
from dotclock.hardware.cpu.microcode import (
    DISPATCH,
    MICROCODE,
    PREFIXED,
    STEPS,
    Access,
    Action,
    Pointer,
    Step,
)
from dotclock.hardware.fast.accesses import (
    REFUSED,
    follow_mapper,
    is_plain,
    read_code,
    read_in_sprint,
    read_rom,
    write_in_sprint,
)
from dotclock.hardware.fast.loops import follow_jump, forget_loop
from dotclock.hardware.fast.pace import cycles_done, end_in
from dotclock.hardware.fast.wide import seldom
from dotclock.hardware.interrupts import sample
from dotclock.hardware.machine import Console
from dotclock.hardware.oam_dma import oam_dma_running
from dotclock.hardware.probe.probe import only_instructions_watched
from dotclock.hardware.probe.suspects import is_suspect
from dotclock.hardware.probe.writers import beam_stamp
from dotclock.hardware.record import compiled, constants, folded, inlined, threaded

_DONE = -1
_DISPATCH, _ANY_FETCH, _PLAIN_FETCH, _ACT_AND_FETCH, _ANY_CYCLE = range(PREFIXED, PREFIXED + 5)
_ROUTINES = constants([*range(PREFIXED), DISPATCH])  # by case

# The action that shares an M-cycle with a plain fetch can come first, which leaves `fetch` little
# to do. EI's cannot, as it acts too late for that fetch.
_ACTS_BEFORE_FETCH = constants(
    int(step.access == Access.FETCH and step.pointer == Pointer.PC and step.action != Action.EI)
    for step in MICROCODE
)


def _case(place: int) -> int:
    """What runs the microcode from here on. At its first M-cycle, that is an opcode itself."""
    if place % STEPS == 0 and place < PREFIXED * STEPS:
        return place // STEPS
    if _ACTS_BEFORE_FETCH[place]:
        return _PLAIN_FETCH if MICROCODE[place].action == Action.NONE else _ACT_AND_FETCH
    return _DISPATCH if place == DISPATCH * STEPS else _ANY_CYCLE


def _length(routine: int) -> int:
    """In M-cycles, at the most."""
    steps = (MICROCODE[routine * STEPS + cycle] for cycle in range(STEPS))
    return [step.access >= Access.FETCH for step in steps].index(True) + 1


_CASES = constants(map(_case, range(len(MICROCODE))))
_LENGTHS = constants(map(_length, range(DISPATCH + 1)))


class Next(IntEnum):
    """What follows one of an instruction's M-cycles."""

    STEP = 0
    FETCH = 1  # all that is left of it is to read the next opcode
    NOTHING = 2


@compiled
def sprint(gb: Console, cycles: int, quiet: int, same_ly: int) -> int:
    """Returns how many of the M-cycles it ran. `Pace` explains the limits."""
    pace = gb.pace
    pace.cycles, pace.quiet, pace.same_ly = cycles, quiet, same_ly
    pace.left = cycles
    forget_loop(pace)
    pace.unwatched = only_instructions_watched(gb) and gb.writers.withheld <= gb.clock
    pace.lowest = HRAM if oam_dma_running(gb) else 0
    pace.rom_end = 0 if gb.booting or pace.lowest else 0x8000
    if gb.cartridge.mapper == Mapper.MBC6:
        pace.rom_end = min(pace.rom_end, ROM_BANK_SIZE)
    pace.beam = beam_stamp(gb, 0)
    follow_mapper(gb)
    sample_for(gb, 0)
    run_case(next_case(gb), gb)
    if pace.cycles == pace.sampled_for:
        gb.interrupts.latched, gb.interrupts.sampled = pace.latched, pace.sampled
    return pace.cycles


@inlined
def sample_for(gb: Console, cycle: int) -> None:
    """Every M-cycle samples the interrupts, but it matters only after IF has changed."""
    pace, interrupts = gb.pace, gb.interrupts
    pace.sampled_for, pace.latched, pace.sampled = cycle, interrupts.latched, interrupts.sampled
    sample(interrupts)


@threaded(_ANY_CYCLE + 1)
def run_case(case: int, gb: Console) -> int:
    if case == _ANY_CYCLE:
        run_cycle(gb, current_step(gb.cpu), False)
    elif case == _ANY_FETCH:
        run_cycle(gb, MICROCODE[STEPS - 1], False)
    elif case == _PLAIN_FETCH:
        return fetch(gb)
    elif case == _ACT_AND_FETCH:
        act(gb.cpu, gb.interrupts, current_step(gb.cpu))
        return fetch(gb)
    elif run_routine(_ROUTINES[case], gb) == Next.FETCH:
        return fetch(gb)
    return next_case(gb)


@inlined
def next_case(gb: Console) -> int:
    return _CASES[gb.cpu.place] if gb.pace.left else _DONE


@inlined
def run_routine(number: int, gb: Console) -> int:
    """The loop is unrolled, and each of its M-cycles compiled with its own constants."""
    for cycle in range(_LENGTHS[number]):
        then = run_step(gb, number * STEPS + cycle)
        if then != Next.STEP:
            return then
    return Next.NOTHING


@folded
def run_step(gb: Console, place: int) -> int:
    cpu, step = gb.cpu, MICROCODE[place]
    cpu.place = place
    if _ACTS_BEFORE_FETCH[place]:
        act(cpu, gb.interrupts, step)
        return Next.FETCH
    if not run_cycle(gb, step, True) or step.access >= Access.FETCH or step.action == Action.PREFIX:
        return Next.NOTHING
    return Next.FETCH if step.action == Action.REQUIRE and cpu.place != place + 1 else Next.STEP


@inlined
def fetch(gb: Console) -> int:
    """From ROM, with no interrupt due. Any other is made as a fetch with no action, if need be by
    `tick`, and always within the same quiet time."""
    cpu, pace, address = gb.cpu, gb.pace, gb.cpu.pc
    if address < pace.rom_end and is_plain(gb, Access.FETCH, address):
        opcode = read_rom(gb, address)
        if not gb.probe.opcodes[opcode] and not (cpu.ime and gb.interrupts.sampled):
            cpu.pc = address + 1
            start_instruction(cpu, False, address, opcode)
            pace.left -= 1
            if pace.left:
                return opcode
            seldom()
            return _DONE
    seldom()
    cpu.place |= STEPS - 1
    return _ANY_FETCH


@inlined
def run_cycle(gb: Console, step: Step, expects_rom: bool) -> bool:
    """Returns whether the sprint goes on. An M-cycle that must be left to `tick` ends it.

    `expects_rom` changes no result. It keeps the copy for each opcode short.
    """
    cpu, pace = gb.cpu, gb.pace
    address, data = bus_address(cpu, step), 0
    if is_suspect(gb, step):
        data, pace.barred = REFUSED, True
    elif step.action == Action.VECTOR and gb.probe.tracer.on:  # a trace shows IF on every dot
        data = REFUSED
    elif step.access == Access.NONE:
        if address >> 8 == OAM >> 8:
            data = REFUSED
    elif step.access == Access.WRITE:
        data = write_in_sprint(gb, address, byte_out(cpu, step))
    elif step.access == Access.PREFETCH:
        if step.action == Action.HALT and pace.unwatched and not pace.lowest:
            data = read_code(gb, Access.FETCH, address)
        else:
            data, pace.barred = REFUSED, True
    elif step.pointer == Pointer.PC and expects_rom:
        data = read_code(gb, step.access, address)
    else:
        data = read_in_sprint(gb, step.access, address)
    if data == REFUSED or (step.access >= Access.FETCH and gb.probe.opcodes[data]):
        seldom()
        end_in(pace, 0)
        return False
    finish_cycle(cpu, gb.interrupts, step, address, data)
    pace.left -= 1
    if step.action == Action.HALT and cpu.sleep == Sleep.HALTED:
        if gb.vram_dma.per_hblank:  # it stops looking for HBlank on this M-cycle
            end_in(pace, 0)
        pace.left = 0  # it sleeps through the rest
    if step.action == Action.VECTOR:
        sample_for(gb, cycles_done(pace))
        forget_loop(pace)
    if step.action == Action.JUMP_RELATIVE or step.action == Action.JUMP:
        follow_jump(gb)
    if pace.left == 0:
        seldom()
    return pace.left != 0
