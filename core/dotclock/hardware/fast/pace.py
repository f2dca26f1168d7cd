"""What a sprint keeps track of. None of it outlasts the sprint."""

from typing import Annotated

from dotclock.hardware.record import Array, Long, Record, inlined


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
    steady: Long  # all that the CPU has read since the last jump holds before this M-cycle
    # The last jump, which may turn out to be a loop's.
    loop_jump: Long  # its address, or -1 after a write
    loop_start: Long
    loop_place: Long
    loop_registers: Long


@inlined
def cycles_done(pace: Pace) -> int:
    return pace.cycles - pace.left


@inlined
def end_in(pace: Pace, cycles: int) -> None:
    pace.cycles, pace.left = cycles_done(pace) + cycles, cycles
