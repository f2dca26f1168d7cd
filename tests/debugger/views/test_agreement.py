"""At random dots of random scenes, each view's data agrees with the others' and with stepping."""

import random

import numpy as np
import pytest

from dotclock.exports.contents import traced_lines
from dotclock.hardware.ppu.lcd import HEIGHT
from dotclock.hardware.ppu.signals import Mode
from dotclock.hardware.ppu.timing import DOTS_PER_LINE
from dotclock.hardware.probe.events import Kind
from dotclock_debugger.engine.sample import take_sample
from dotclock_debugger.engine.selection import pick_pixel
from dotclock_debugger.theme import theme
from dotclock_debugger.views.language import dropped_so_far
from dotclock_debugger.views.timelines.line.lanes import line_lanes
from tests.support.busy import busy

SCENES = [("dmg", True), ("cgb-c", True), ("cgb-d", True), ("cgb-d", False)]


def load(gb, rng, folder):
    gb.save_state(folder / "state")
    gb.load_state(folder / "state")


def load_bess(gb, rng, folder):
    gb.export_bess(folder / "state")
    gb.load_state(folder / "state")


def edit(gb, rng, folder):
    gb.seek(max(gb.clock - rng.randrange(2000), gb.history.start))
    gb.poke(rng.choice(["SCX", "SCY", "BGP", "WX", 0xFE00, 0x9800]), rng.randrange(160))


def keep_a_moved_write(gb, rng, folder):
    trace, what_if = gb.trace(), gb.what_if()
    writes = [
        it
        for it in trace.event_list
        if it.kind == Kind.WRITE and it.address in (0xFF42, 0xFF43, 0xFF47)
        if trace.dots["ran"][it.position.line].all() and not gb.history.edits
    ]
    if writes:
        what_if.move_write(rng.choice(writes), rng.randrange(DOTS_PER_LINE))
    what_if.set_object(rng.randrange(40), x=rng.randrange(168))
    what_if.keep()


def switch(gb, rng, folder):
    if gb.history.branches:
        gb.switch_to(rng.choice(gb.history.branches))


def check_dot(sample):
    """Registers and Pipeline show the moment. The timelines, OAM and the charts show the trace."""
    moment, trace = sample.moment, sample.trace
    ppu, (_, line, dot) = moment.ppu, moment.position
    row = trace.dots[line, dot]
    edited = any(it.clock == moment.clock for it in sample.edits)  # the row is from before that
    if not row["ran"] or edited or trace.clock_at(line, dot) != moment.clock:
        return False
    assert (row["mode"], row["activity"], row["lcd_on"]) == (ppu.mode, ppu.activity, ppu.on)
    assert (row["locks"], row["stat_line"]) == (sum(ppu.locks), ppu.stat_line)
    assert (row["oam_dma"], row["vram_dma"]) == (bool(ppu.oam_dma), bool(ppu.vram_dma))
    assert ("OAM DMA" in moment.sentence) == row["oam_dma"]
    lanes = {lane.name: lane.look_at(dot) for lane in line_lanes(trace, moment)}
    assert bool(lanes["OAM DMA"]) == bool(ppu.oam_dma)
    if ppu.on and not lanes["Mode"].text.startswith(str(ppu.registers["STAT"] & 3)):
        assert "a read of STAT gives mode 0" in moment.sentence
    shown = ppu.output is not None and ppu.output.x >= 0 and line < HEIGHT
    assert bool(lanes["Pixel out"]) == shown
    if shown:
        pixel = trace.pixels[line, ppu.output.x]
        assert (pixel["dot"], pixel["color"]) == (dot, ppu.output.color)
        assert (moment.drawn[line, ppu.output.x] == trace.picture()[line, ppu.output.x]).all()
        picked = pick_pixel(trace, ppu.output.x, line)
        assert picked.object == (ppu.output.object.object if ppu.output.layer == "object" else None)
    if ppu.on and ppu.mode != Mode.OAM_SCAN and dot < 450 and trace.slots(line) is not None:
        assert [slot.object for slot in ppu.slots] == trace.slots(line)
        assert dropped_so_far(trace, moment) == trace.dropped(line)
    return True


def check_line(gb):
    """Mode 3 length against counting dots, and the Events lane against the registers."""
    trace, twin, line = gb.trace(), gb.copy(), gb.position.line
    clocks = [trace.clock_at(line, dot) for dot in (0, DOTS_PER_LINE - 1)]
    if line >= HEIGHT or None in clocks or clocks[0] < gb.history.start:
        return
    events = {it.clock: it for it in trace.event_list if it.kind in (Kind.WRITE, Kind.EDIT)}
    twin.seek(clocks[0])
    drawing, scy = 0, twin.ppu.registers["SCY"]
    while twin.clock < clocks[1]:
        twin.step()
        drawing += twin.ppu.mode == Mode.DRAWING
        if scy != (scy := twin.ppu.registers["SCY"]):
            near = [events.get(twin.clock + n) for n in range(-2, 3)]
            assert (0xFF42, scy) in [(it.address, it.value) for it in near if it]
    assert trace.mode3[line] == drawing


def check_frame(gb):
    """The table of lines, the Screen and Pixel, against the finished frame's trace."""
    first = gb.copy()
    first.seek(gb.history.start)
    if gb.finished_frame <= first.position.frame:
        return
    trace = gb.trace(gb.finished_frame)
    if trace.pixels["drawn"].all() and len(np.unique(gb.screen)) > 1:
        assert tuple(traced_lines(trace)) == gb.lines
        assert (trace.picture() == gb.screen).all()
        assert gb.explain(77, 77).rgb == tuple(gb.screen[77, 77])


@pytest.mark.parametrize(("model", "cgb_mode"), SCENES)
@pytest.mark.parametrize("seed", [1, 4])
def test_the_views_agree(model, cgb_mode, seed, tmp_path, qapp):
    theme().choose("dark")
    rng, gb, checked = random.Random(f"{model}{seed}"), busy(model, seed, cgb_mode), 0
    for action in (keep_a_moved_write, load, edit, switch, load_bess, edit, keep_a_moved_write):
        gb.step(dots=rng.randrange(150_000))
        action(gb, rng, tmp_path)
        check_line(gb)
        check_frame(gb)
        for _ in range(12):
            checked += check_dot(take_sample(gb._session))
            gb.step(dots=rng.randrange(1, 900))
    assert checked > 50
