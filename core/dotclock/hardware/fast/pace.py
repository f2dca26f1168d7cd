"""What a sprint keeps track of. None of it outlasts the sprint."""

from typing import Annotated

from dotclock.hardware.record import Array, Long, Record, inlined

KEPT_WRITES = 128


class Pace(Record):
    cycles: Long  # where it ends
    left: Long  # M-cycles until then
    shift: Long  # from M-cycles to dots
    ppu_dots: Long  # how far the PPU has been brought along
    unwatched: bool  # the probe needs to see no more than `gates` and `opcodes` say
    quiet: Long  # the PPU may be looked at before this M-cycle
    same_ly: Long  # and LY before this one
    lowest: Long  # of the addresses that the CPU may use, which OAM DMA raises to HRAM
    rom_end: Long  # plain reads reach the cartridge's ROM below this address
    rom_offsets: Annotated[Array[Long], 2]  # from an address in either half to its place in the ROM
    rom_places: Annotated[Array[Long], 2]  # the bank in either half, as in a stamp
    beam: Long  # a stamp's frame and dot, as the sprint began
    barred: bool  # it has come to an access that only `tick` may make
    # What `sample` replaced, and for which M-cycle. If that one is not run, it is put back.
    sampled_for: Long
    latched: Long
    sampled: Long
    # What `loops` needs.
    steady: Long  # all that the CPU has read since the marked jump holds before this M-cycle
    last_jump: Long
    waiting: bool  # the marked jump has come round with the same registers
    patience: Long  # jumps until another is marked
    loop_jump: Long  # the address of the marked one, or -1. The next four are as they were then.
    loop_start: Long
    loop_place: Long
    loop_registers: Long
    loop_writes: Long
    write_count: Long
    writes: Annotated[Array[Long], KEPT_WRITES]  # the latest, in a ring


@inlined
def cycles_done(pace: Pace) -> int:
    return pace.cycles - pace.left


@inlined
def end_in(pace: Pace, cycles: int) -> None:
    pace.cycles, pace.left = cycles_done(pace) + cycles, cycles
