"""A trace's buses, FIFOs and registers, against stepping and against what memory holds."""

import numpy as np
import pytest

from dotclock.inspection import BusUser, Kind, Outcome
from dotclock.tracing import record_trace
from tests.support.busy import busy
from tests.support.scenes import objects, scene
from tests.support.timed import FRAME, fill, play, read, store, write

SCENES = [("dmg", 1), ("cgb-d", 4), ("cgb-c", 2)]


def uses(trace, bus, line, dots):
    rows = trace.dots[f"{bus}_bus"][line, dots]
    return rows[["user", "address", "byte", "second_byte"]].tolist()


def test_the_scan_and_an_objects_fetch_read_oam_two_bytes_at_a_time():
    trace = scene("dmg", objects((0, 60, 0, 0), (40, 8, 3, 0x20)), lcdc=0x93).trace()
    assert uses(trace, "oam", 8, [0, 1]) == [
        (BusUser.SCAN, 0xFE04, -1, -1),
        (BusUser.SCAN, 0xFE04, 24, 48),
    ]
    assert uses(trace, "oam", 8, [137, 138]) == [
        (BusUser.OBJECT_FETCHER, 0xFE06, -1, -1),
        (BusUser.OBJECT_FETCHER, 0xFE06, 3, 0x20),
    ]
    assert uses(trace, "vram", 8, [137, 140]) == [
        (BusUser.BG_FETCHER, 0x8001, 0, -1),
        (BusUser.OBJECT_FETCHER, 0x8030, 0xFF, -1),
    ]
    assert np.count_nonzero(trace.dots["oam_bus"]["user"] == BusUser.SCAN) == 144 * 80


def test_the_cpu_has_a_bus_only_if_it_gets_through():
    accesses = write(8, 303, 0x9000, 7), read(8, 403, 0xFE00), write(9, 203, 0x9000, 9)
    trace = play("dmg", *accesses, frames=1).trace()
    assert uses(trace, "vram", 8, [303]) == [(BusUser.CPU, 0x9000, 7, -1)]
    assert uses(trace, "oam", 8, [403]) == [(BusUser.CPU, 0xFE00, 0, -1)]
    assert BusUser.CPU not in trace.dots["vram_bus"]["user"][9]


@pytest.mark.parametrize("double", [False, True])
def test_vram_dma_moves_a_byte_every_two_dots(double):
    setup = fill(0xC000, 16, 5, 6) + "\n" + store(HDMA1=0xC0, HDMA2=0, HDMA3=0x10, HDMA4=0)
    start = write(FRAME + 145, 0, "rHDMA5", 1)
    bus = play("cgb-d", start, setup=setup, double=double).trace().dots["vram_bus"][145]
    bus = bus[bus["user"] != BusUser.NONE]
    assert set(bus["user"]) == {BusUser.VRAM_DMA}
    assert bus["address"].tolist() == [0x9000 + dot // 2 for dot in range(64)]
    assert bus["byte"].tolist() == [-1, 5, -1, 6] * 16


def planes(pixels):
    return [
        sum((pixel.color_index >> bit & 1) << 7 - place for place, pixel in enumerate(pixels))
        for bit in (0, 1)
    ]


@pytest.mark.parametrize(("model", "seed"), SCENES)
def test_a_traces_fifos_and_registers_are_those_of_stepping(model, seed):
    gb = busy(model, seed)
    gb.run(frames=2)
    gb.run_to(140, 0)
    trace = gb.trace()
    for _ in range(800):
        gb.step(dots=3)
        ppu, row = gb.ppu, trace.dots[gb.position[1:]]
        assert row[["ly", "stat", "interrupt_flags"]].item() == tuple(
            map(gb.peek, ("LY", "STAT", "IF"))
        )
        assert [row["bg_low"], row["bg_high"]] == planes(
            [ppu.held, *ppu.bg_fifo] if ppu.held else ppu.bg_fifo
        )
        assert [row["object_low"], row["object_high"]] == planes(ppu.obj_fifo)


@pytest.mark.parametrize(("model", "seed"), SCENES)
def test_the_buses_carry_what_the_events_say_and_the_fast_path_changes_no_row(model, seed):
    gb, users = busy(model, seed), set()
    for _ in range(4):
        gb.run(frames=1)
        frame, traces = gb.position.frame, []
        for exact in (False, True):
            replayer = gb.copy()._session.cursor.enter_frame(frame)
            replayer.exact = exact
            traces.append(record_trace(replayer, frame, instructions=False))
            replayer.exact = False
        quick, trace = traces
        for name in trace.dots.dtype.names:
            assert (quick.dots[name] == trace.dots[name]).all(), name
        writes = trace.events[trace.events["kind"] == Kind.WRITE]
        writes = writes[(writes["outcome"] == Outcome.DONE) & (writes["address"] >> 13 == 4)]
        bus = trace.dots["vram_bus"][writes["line"], writes["dot"]]
        assert bus[["address", "byte"]].tolist() == writes[["address", "value"]].tolist()
        users |= {*trace.dots["vram_bus"]["user"].flat, *trace.dots["oam_bus"]["user"].flat}
    assert users >= {BusUser.CPU, BusUser.OAM_DMA, BusUser.SCAN, BusUser.OBJECT_FETCHER}
