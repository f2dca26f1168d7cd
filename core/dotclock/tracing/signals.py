"""The PPU's state on each dot as named signals, to lay beside another emulator's or an FPGA's."""

from collections.abc import Iterator, Sequence
from enum import IntEnum
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.hardware.cpu.cpu import Sleep
from dotclock.history import Replayer
from dotclock.inspection import Activity, BusUser, FetchStep, Kind, Layer, Lock, ObjectStep, Source
from dotclock.inspection import Signal as Pulse
from dotclock.tracing.recorder import record_trace
from dotclock.tracing.trace import FrameTrace

NO_VALUE = -1


class Signal(NamedTuple):
    name: str  # dots make scopes: "fetcher.step"
    bits: int
    description: str = ""


def _legend(states: type[IntEnum]) -> str:
    return ", ".join(f"{state.value} {state.name.lower()}" for state in states)


_SOURCES = {f"stat.source_{source.name.lower()}": source for source in Source}
_LOCKS = {f"lock.{lock.name.lower()}": lock for lock in Lock}
_PULSES = {
    "interrupt.vblank": Pulse.VBLANK_REQUEST,
    "interrupt.stat": Pulse.STAT_REQUEST,
    "window.start": Pulse.WINDOW_START,
    "fifo.bg_push": Pulse.BG_PUSH,
    "fifo.object_merge": Pulse.OBJECT_MERGE,
}
# Signals that are columns of `FrameTrace.dots` as they stand.
_PLAIN = {
    Signal("ppu.lcd_on", 1): "lcd_on",
    Signal("ppu.mode", 2): "mode",
    Signal("ppu.activity", 4, _legend(Activity)): "activity",
    Signal("ppu.object", 6, "the object that the pipeline is stalled for"): "object",
    Signal("fifo.bg_depth", 5): "bg_depth",
    Signal("fifo.object_depth", 4): "object_depth",
    Signal("pixel.x", 8, "of the pixel that reaches the screen"): "x",
    Signal("stat.enabled", 8, "STAT's enable bits, as they have reached the PPU"): "stat_enabled",
    Signal("stat.irq_line", 1, "the OR of the enabled sources"): "stat_line",
    Signal("dma.oam", 1): "oam_dma",
    Signal("dma.vram", 1): "vram_dma",
    Signal("cpu.sleep", 2, _legend(Sleep)): "sleep",
}
_PLANES = {
    Signal(f"fifo.{column}", 8, "the next pixel is bit 7"): column
    for column in ("bg_low", "bg_high", "object_low", "object_high")
}
_REGISTERS = {
    Signal(f"register.{name}", 8, "as the CPU would read it"): column
    for name, column in (("ly", "ly"), ("stat", "stat"), ("if", "interrupt_flags"))
}
_BUSES = (
    Signal("vram.user", 3, _legend(BusUser)),
    Signal("vram.bank", 1),
    Signal("vram.address", 16),
    Signal("vram.byte", 8),
    Signal("vram.second_byte", 8, "a map cell's attributes, in CGB mode"),
    Signal("oam.user", 3, _legend(BusUser)),
    Signal("oam.address", 16),
    Signal("oam.byte", 8),
    Signal("oam.second_byte", 8, "the next, which the PPU reads at the same time"),
)
_STEPS = {
    Signal("fetcher.step", 3, _legend(FetchStep)): "fetch_step",
    Signal("fetcher.object_step", 3, _legend(ObjectStep)): "object_step",
}
SIGNALS = (
    Signal("frame", 64),
    Signal("line", 8, "the beam's, which LY runs ahead of by a few dots"),
    Signal("dot", 9),
    *_PLAIN,
    *_STEPS,
    Signal("pixel.layer", 2, _legend(Layer)),
    Signal("pixel.color_index", 2),
    Signal("pixel.color", 15, "a DMG's shade, or BGR555"),
    Signal("cpu.pc", 16, "of the instruction whose opcode was last fetched"),
    Signal("cpu.write_address", 16, "of a write to video memory or a video register"),
    Signal("cpu.write_value", 8),
    *(Signal(name, 1) for name in (*_SOURCES, *_LOCKS, *_PULSES)),
    *_BUSES,
    *_PLANES,
    *_REGISTERS,
)

_COLUMNS = {signal.name: column for signal, column in (_PLAIN | _REGISTERS).items()}
_WHILE_WORKING = {signal.name: column for signal, column in (_STEPS | _PLANES).items()}
_OF_CPU = ("cpu.pc", "cpu.write_address", "cpu.write_value")
_BITS = {
    name: (column, int(bit))
    for column, bits in (("stat_sources", _SOURCES), ("locks", _LOCKS), ("signals", _PULSES))
    for name, bit in bits.items()
}


def signal_frames(
    replayer: Replayer, first_frame: int, names: Sequence[str]
) -> Iterator[tuple[int, NDArray[np.int32]]]:
    """Frame after frame for ever: its first clock, and [signals, dots] values.

    The replayer stands before the first frame, as for `record_trace`.
    """
    for frame in count(first_frame):
        pc = replayer.console.cpu.instruction
        trace = record_trace(replayer, frame, instructions="cpu.pc" in names)
        ran = trace.dots["ran"].copy()
        table = np.empty((len(names), np.count_nonzero(ran)), np.int32)
        for row, name in zip(table, names, strict=True):
            row[:] = _of_cpu(trace, name, pc) if name in _OF_CPU else _of_ppu(trace, name)[ran]
        yield trace.start, table


def _of_ppu(trace: FrameTrace, name: str) -> NDArray[Any]:
    """By line and dot."""
    dots, (part, _, member) = trace.dots, name.partition(".")
    if name in _COLUMNS:
        return dots[_COLUMNS[name]]
    if name in _BITS:
        column, bit = _BITS[name]
        return np.asarray(dots[column] & bit, bool)
    if name in _WHILE_WORKING:
        return _only(dots["activity"] != Activity.IDLE, dots[_WHILE_WORKING[name]])
    if part in ("vram", "oam"):
        bus = dots[f"{part}_bus"]
        return _only((bus["user"] != BusUser.NONE) | (member == "user"), bus[member])
    lines, numbers = np.indices(dots.shape, np.int32)
    if part == "pixel":
        return _only(dots["x"] >= 0, trace.pixels[member][lines % len(trace.pixels), dots["x"]])
    return {"frame": np.full(dots.shape, trace.frame), "line": lines, "dot": numbers}[name]


def _of_cpu(trace: FrameTrace, name: str, first_pc: int) -> NDArray[Any]:
    """By clock."""
    clocks = np.arange(trace.start, trace.end + 1)
    if name == "cpu.pc":
        fetched = np.searchsorted(trace.instructions["clock"], clocks, side="right")
        return np.append(first_pc, trace.instructions["pc"])[fetched]
    writes = trace.events[trace.events["kind"] == Kind.WRITE]
    column = np.full(len(clocks), NO_VALUE)
    column[writes["clock"] - trace.start] = writes[name.removeprefix("cpu.write_")]
    return column


def _only(present: NDArray[np.bool_], values: NDArray[Any]) -> NDArray[Any]:
    return np.where(present, values, np.int32(NO_VALUE))
