"""The PPU's state on each dot as named signals, to lay beside another emulator's or an FPGA's."""

from collections.abc import Iterator
from enum import IntEnum
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from dotclock.arguments import Progress
from dotclock.exports.contents import frames_ahead
from dotclock.exports.tables import Cell, print_table, replacing_text
from dotclock.exports.waveform import Signal, Stretch, print_vcd
from dotclock.formats import StrPath
from dotclock.hardware.cpu.cpu import Sleep
from dotclock.inspection import Activity, BusUser, FetchStep, Kind, Layer, Lock, ObjectStep, Source
from dotclock.inspection import Signal as Pulse
from dotclock.session import Session
from dotclock.tracing import FrameTrace, record_trace

Column = NDArray[np.int64]
_NONE = -1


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
SIGNALS = (
    Signal("frame", 64),
    Signal("line", 8, "the beam's, which LY runs ahead of by a few dots"),
    Signal("dot", 9),
    *_PLAIN,
    Signal("fetcher.step", 3, _legend(FetchStep)),
    Signal("fetcher.object_step", 3, _legend(ObjectStep)),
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


def write_trace(
    path: StrPath, session: Session, dots: int, progress: Progress | None = None
) -> None:
    """Write the next `dots` dots as CSV if the file's name ends in .csv, and else as VCD."""
    with replacing_text(path) as stream:
        print_trace(stream, session, dots, Path(path).suffix.lower() == ".csv", progress)


def print_trace(
    stream: TextIO, session: Session, dots: int, as_csv: bool, progress: Progress | None = None
) -> None:
    stretches = _stretches(session, dots, progress)
    if as_csv:
        print_table(stream, ["clock", *(s.name for s in SIGNALS)], _rows(stretches), "csv")
    else:
        print_vcd(stream, SIGNALS, stretches)


def _rows(stretches: Iterator[Stretch]) -> Iterator[list[Cell]]:
    for first, values in stretches:
        table = np.column_stack([values[signal.name] for signal in SIGNALS])
        for clock, row in enumerate(table.tolist(), first):
            yield [clock, *(None if value == _NONE else value for value in row)]


def _stretches(session: Session, dots: int, progress: Progress | None) -> Iterator[Stretch]:
    start, pc = session.clock, session.console.cpu.instruction
    for trace in frames_ahead(session, record_trace, dots, progress):
        first, end = max(start + 1, trace.start), min(start + dots, trace.end) + 1
        if first < end:
            columns = _columns(trace, pc)
            wanted = slice(first - trace.start, end - trace.start)
            yield Stretch(first, {name: column[wanted] for name, column in columns.items()})
            pc = int(columns["cpu.pc"][-1])


def _columns(trace: FrameTrace, first_pc: int) -> dict[str, Column]:
    """A value for each clock from `trace.start` to `trace.end`."""
    lines, dots = np.nonzero(trace.dots["ran"])
    rows = trace.dots[lines, dots]
    columns: dict[str, NDArray[Any]] = {
        signal.name: rows[name] for signal, name in (_PLAIN | _REGISTERS).items()
    }
    columns.update(frame=np.full(len(rows), trace.frame), line=lines, dot=dots)
    for bits, name in ((_SOURCES, "stat_sources"), (_LOCKS, "locks"), (_PULSES, "signals")):
        columns.update({signal: rows[name] & int(bit) != 0 for signal, bit in bits.items()})

    working = rows["activity"] != Activity.IDLE
    columns["fetcher.step"] = _spread(working, rows["fetch_step"][working])
    columns["fetcher.object_step"] = _spread(working, rows["object_step"][working])
    for signal, name in _PLANES.items():
        columns[signal.name] = _spread(working, rows[name][working])
    for signal in _BUSES:
        memory, name = signal.name.split(".")
        bus = rows[f"{memory}_bus"]
        known = (bus["user"] != BusUser.NONE) | (name == "user")
        columns[signal.name] = _spread(known, bus[name][known])
    drawing = rows["x"] >= 0
    pixels = trace.pixels[lines[drawing], rows["x"][drawing]]
    for name in ("layer", "color_index", "color"):
        columns[f"pixel.{name}"] = _spread(drawing, pixels[name])

    clocks = np.arange(trace.start, trace.end + 1)
    fetched = np.searchsorted(trace.instructions["clock"], clocks, side="right")
    columns["cpu.pc"] = np.append(first_pc, trace.instructions["pc"])[fetched]
    writes = trace.events[trace.events["kind"] == Kind.WRITE]
    writing = np.isin(clocks, writes["clock"])
    columns["cpu.write_address"] = _spread(writing, writes["address"])
    columns["cpu.write_value"] = _spread(writing, writes["value"])
    return {name: column.astype(np.int64) for name, column in columns.items()}


def _spread(present: NDArray[np.bool_], values: NDArray[Any]) -> Column:
    column = np.full(len(present), _NONE, np.int64)
    column[present] = values
    return column
