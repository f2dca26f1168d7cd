"""Finds the writes that split a line: its pixels used a register's values from before and after.

A fetch counts once its first pixel is on the screen. Traces and surveys both come through here.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.io import BGP, LCDC, OBP0, OBP1
from dotclock.hardware.ppu.fifo import Attribute
from dotclock.hardware.ppu.mixer import Rule
from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.hardware.ppu.timing import FIRST_VISIBLE_X
from dotclock.hardware.probe.events import Index
from dotclock.hardware.probe.tables import Addressing, Setting, SplitRow, Use
from dotclock.hardware.record import Array, Record, Table, Word, compiled, inlined

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

_USES = len(Use)
_USED = 0x100


class Splits(Record):
    rows: Table[SplitRow]  # row 0 is spare
    count: Index
    tile: Index  # the latest fetch that has reached the screen
    # By `Use`:
    values: Annotated[Array[Word], _USES]  # the latest on this line, plus `_USED`
    latest: Annotated[Array[Index], _USES]  # row
    arriving: Annotated[Array[bool], _USES]  # the last use made that row


@inlined
def dmg_palette(ppu: Ppu) -> int:
    """The register that this dot's pixel goes through, outside CGB mode."""
    if ppu.output.rule < Rule.OVER_COLOR_0:
        return BGP
    return OBP1 if ppu.output.object.flags & Attribute.DMG_PALETTE else OBP0


@inlined
def find_splits(gb: Console) -> None:
    """On a dot with a pixel."""
    ppu, tracer, splits = gb.ppu, gb.probe.tracer, gb.probe.tracer.splits
    if ppu.x == FIRST_VISIBLE_X + 1:
        for number in range(_USES):
            splits.values[number] = 0
    use(gb, Use.LCDC_IN_MIXER, tracer.settings[0], Lcdc.LCD_ON)
    if not ppu.cgb_mode:
        register = dmg_palette(ppu)
        use(gb, Use.BGP + register - BGP, tracer.settings[register - LCDC], 0)
    if tracer.queued != splits.tile and tracer.column < 8:
        splits.tile = tracer.queued
        row = tracer.fetches[tracer.queued]
        if not ppu.bg_fifo.from_window:
            use(gb, Use.SCX, row.for_tile.scx, 0)
        use_addressing(gb, row.for_tile)
        use_addressing(gb, row.for_low)
        use_addressing(gb, row.for_high)


@compiled
def use_addressing(gb: Console, addressing: Addressing) -> None:
    if addressing.lcdc.value:  # else the fetch was cut short
        use(gb, Use.LCDC_IN_FETCHER, addressing.lcdc, Lcdc.LCD_ON)
        if not gb.ppu.bg_fifo.from_window:
            use(gb, Use.SCY, addressing.scy, 0)


@inlined
def use(gb: Console, number: int, setting: Setting, ignored: int) -> None:
    splits, value = gb.probe.tracer.splits, setting.value | ignored
    if splits.values[number] != value + _USED or splits.arriving[number]:
        note_use(gb, number, value, setting.stamp)


@compiled
def note_use(gb: Console, number: int, value: int, stamp: int) -> None:
    """A write that arrives in parts, as one to a DMG's palette does, is one split."""
    splits = gb.probe.tracer.splits
    before, row = splits.values[number] - _USED, splits.rows[splits.latest[number]]
    if row.stamp == stamp and splits.arriving[number]:
        row.after = value
    splits.values[number] = value + _USED
    splits.arriving[number] = before >= 0 and before != value and row.stamp != stamp
    if splits.arriving[number]:
        splits.count = splits.latest[number] = min(splits.count + 1, len(splits.rows) - 1)
        row = splits.rows[splits.count]
        row.use, row.stamp, row.before, row.after = number, stamp, before, value  # type: ignore[assignment]
        row.line, row.x = gb.ppu.line, gb.ppu.x - 1 - FIRST_VISIBLE_X


@inlined
def awaits_background(gb: Console) -> bool:
    """Whether BGP's value has yet to be used on this line, which has begun to show."""
    ppu, tracer = gb.ppu, gb.probe.tracer
    shown = tracer.splits.values[Use.BGP] == tracer.settings[BGP - LCDC].value + _USED
    return not shown and not ppu.cgb_mode and ppu.x > FIRST_VISIBLE_X
