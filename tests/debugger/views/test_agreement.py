"""At random dots of random scenes, each view's data agrees with the others' and with stepping."""

import random

import numpy as np
import pytest

from dotclock.exports.contents import traced_lines
from dotclock.hardware.ppu.lcd import HEIGHT
from dotclock.hardware.ppu.signals import Mode, Signal
from dotclock.hardware.ppu.timing import DOTS_PER_LINE
from dotclock.hardware.probe.events import Kind
from dotclock_debugger.engine.sample import take_sample
from dotclock_debugger.engine.selection import pick_pixel
from dotclock_debugger.theme import theme
from dotclock_debugger.views.language import dropped_so_far
from dotclock_debugger.views.timelines.line.lanes import line_lanes
from tests.support.busy import busy
from tests.support.scenes import maps, objects, scene
from tests.support.timed import FRAME, Access, fill, put, store, write, writes
from tests.support.two_accounts import check_line_of_pixels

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


def lcdc(dot, value, line=8):
    return write(FRAME + line, dot, "rLCDC", value)


OBJECT, STRIPES = objects((40, 8, 3, 0)), fill(0x9C20, 16, 1, 2)
DMA = put(0xFF80, 0xE0, 0x46, 0x3E, 40, 0x3D, 0x20, 0xFD, 0xC9), fill(0xC000, 160, 3)
START_DMA = Access(FRAME + 8, 103 + 4 * 167, "ld a, $C0 :: call $FF80", 176)
INSERTED = "no fetch brought", "No fetch brought"
LATCHED = "takes what the fetcher held", "took what the fetcher held"
# The model, the setup, LCDC, what happens on line 8, and the words of Pipeline and of Pixel for it.
QUIRKS = {
    "fine scroll": ("dmg", [store(SCX=3)], 0x91, [], "stands still", "Fine scroll moved"),
    "leftovers": ("dmg", [objects((157, 1, 3, 0))], 0x93, [], "leftovers", "Object 0 wins"),
    "WX met again": (
        "dmg", [store(WX=7)], 0xF1, [write(FRAME + 8, 133, "rWX", 87)], *INSERTED
    ),
    "WX met under an object": (
        "cgb-c", [store(WX=7), objects((79, 8, 3, 0x80))], 0xF3,
        [write(FRAME + 8, 133, "rWX", 87)], "the window has colour 0", "the window has colour 0",
    ),
    "WX met while disabled": (
        "dmg", [maps(1, 3), store(WX=87)], 0xF1, [lcdc(400, 0xD1, line=2)], *INSERTED
    ),
    "WX rewritten as it matches": (
        "dmg", [objects((1, 8, 0, 0)), store(WX=55)], 0xF3, [write(FRAME + 8, 149, "rWX", 200)],
        "the map at $9C21", "$9C21 (column 1",
    ),
    "WX 0": ("dmg", [STRIPES, store(WX=0, SCX=3)], 0xF1, [], "window starts", "WX is 0"),
    "WX 166": ("dmg", [STRIPES, store(WX=166)], 0xF1, [], "from the window", "WX is 166"),
    "skipped read": (
        "cgb-e", [STRIPES, store(WX=7)], 0xF1, [write(FRAME + 8, 133, "rWX", 88)],
        "skip this read", "skip that read",
    ),
    **{
        f"window cut short at WX {wx}": (
            "cgb-e", [maps(2, 1), store(WX=wx)], 0xF1, [lcdc(133, 0xD1)], *LATCHED
        )
        for wx in (46, 47, 49, 50)
    },
    "LCDC.4 under a read": (
        "cgb-c", [maps(3, 3)], 0x91, [lcdc(133, 0x81)], "another byte", "another byte"
    ),
    "LCDC.4 between planes": (
        "dmg", [maps(3, 3), objects((2, 8, 0, 0))], 0x93, [lcdc(145, 0x83)],
        "with colour 1", "do not belong together",
    ),
    "LCDC.0": ("dmg", [maps(3, 3)], 0x91, [lcdc(133, 0x90)], "LCDC.0 blanks", "LCDC.0 is clear"),
    "LCDC.1 in a fetch": (
        "dmg", [OBJECT], 0x93, [writes(FRAME + 8, 141, "rLCDC", 0x91, 2, 0x93)],
        "but not its fetch", "LCDC.1 ended its stall",
    ),
    "OAM DMA": ("dmg", [OBJECT, *DMA], 0x93, [START_DMA], "where OAM DMA", "OAM DMA is running"),
    "palette blend": (
        "dmg", [maps(1, 1)], 0x91, [write(FRAME + 8, 133, "rBGP", 0x08)], "gets $EC", "BGP is $EC"
    ),
    "palette delay": (
        "cgb-c", [maps(1, 1)], 0x91, [write(FRAME + 8, 133, "rBGP", 0x08)], "gets $E4", "BGP is $E4"
    ),
}  # fmt: skip


@pytest.mark.parametrize("quirk", QUIRKS)
def test_pipeline_and_pixel_agree_on_a_quirk_and_both_tell_of_it(quirk):
    model, parts, first_lcdc, accesses, pipeline_words, pixel_words = QUIRKS[quirk]
    gb = scene(model, *parts, lcdc=first_lcdc, accesses=accesses)
    sentences, stories = check_line_of_pixels(gb, gb.finished_frame, 8)
    assert pipeline_words in sentences
    assert pixel_words in stories


@pytest.mark.parametrize(("model", "cgb_mode"), SCENES[:2])
def test_pipeline_and_pixel_agree_on_the_busiest_lines_of_a_random_scene(model, cgb_mode):
    gb, checked = busy(model, 2, cgb_mode), 0
    while checked < 2:
        gb.run(frames=2)
        trace = gb.trace(gb.finished_frame)
        if trace.pixels["drawn"].all():
            odd = (trace.dots["signals"][:HEIGHT] >= Signal.OBJECT_ABORT).sum(axis=1)
            for line in np.argsort(odd + trace.mode3[:HEIGHT] / 100)[-2:].tolist():
                check_line_of_pixels(gb, trace.frame, line)
                checked += 1
