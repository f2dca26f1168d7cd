"""Each lesson is played with keys and clicks. Each figure in its text is built from the machine."""

from functools import partial
from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from dotclock.hardware.ppu.fifo import Attribute
from dotclock.inspection import DOTS_PER_SECOND, Activity, Layer, Lock, Signal, Source
from tests.support.panels import push
from tests.support.touring import Student, read, rest
from tests.support.windows import open_window, spot, wait_until


@pytest.fixture(scope="module")
def lesson(qapp, tmp_path_factory):
    """One window for all, so that each lesson follows on from the one before, as for a user."""
    folder = tmp_path_factory.mktemp("tour")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("platformdirs.user_data_path", lambda *_, **__: folder)
        patch.setattr("dotclock_debugger.commands.mac_keys.IS_MAC", False)
        window = open_window(folder, size=(1366, 730), only=("screen",))
        yield partial(Student, window)
        window.close()
        window.deleteLater()


def first(where):
    return int(np.flatnonzero(where)[0])


def click_event(s, event):
    chart = s.view("line").chart
    lane = next(area for lane, area in chart.lane_areas() if lane.name == "Events")
    s.click(chart, QPointF(chart.x_of(event.position.dot + 0.5), lane.center().y()))


def test_the_four_modes(lesson):
    s = lesson("modes")
    drawn, clock = s.moment.drawn_pixels, s.moment.clock
    s.press()
    assert s.moment.drawn_pixels == drawn + 4 * 160
    s.says(f"has {DOTS_PER_SECOND:,} of them", f"lasts {(s.moment.clock - clock) // 4} dots")
    s.next()

    assert s.ppu.mode == 2 and s.trace.slots(s.line) == []
    s.press()
    count = len(s.moment.video.objects)
    s.says(f"the {count} objects", f"spends {s.dot // count} dots", f"starts on dot {s.dot}")
    s.next()

    assert s.ppu.mode == 3
    out = s.dots["x"] >= 0
    s.says(f"takes {first(out) - s.dot} dots", f"has {out.sum()}", f"least {s.trace.mode3.min()}")
    s.press()
    s.says(f"This is mode {s.ppu.mode:d},", f"on dot {s.dot}", f"the {456 - s.dot} dots")
    s.next()

    plot = s.view("frame").plot
    s.click(plot, plot.point(200, 63.5))
    (length,) = set(s.trace.mode3[60:67])
    assert set(s.trace.mode3 - sum(s.trace.penalties.values())) == {172}
    s.says(f"lasts {length} dots", f"to {(s.dots['mode'] == 0).sum()} dots")
    s.next()

    s.says(f"HBlank of line {s.line}")
    s.press()
    dots, resting = s.trace.end - s.trace.start + 1, (s.trace.dots["mode"][:, 9] == 1).sum()
    s.says(f"This is mode {s.ppu.mode:d},", f"For {resting} lines", f"{dots // 456} lines")
    s.says(f"{dots:,} dots", f"{DOTS_PER_SECOND / dots:.1f} frames")
    s.next()

    s.says(f"reads {s.ppu.registers['LY']} for most of line {s.line}")
    mode = s.code()["mode"]
    for line in (0, 60, 93, 143, 144, 152):
        row = s.trace.dots[line]
        out = np.cumsum(row["x"] >= 0) - (row["x"] >= 0)
        assert [mode(line, dot, out[dot]) for dot in range(456)] == row["mode"].tolist()
    s.next()


def test_a_tile_through_the_fetcher_and_the_fifo(lesson):
    s = lesson("fetcher")
    start = s.dot
    s.press()
    fetch, video = s.ppu.fetcher, s.moment.video
    s.says("{} by {} pixels".format(*video.tiles.shape[-2:]), "map of 32 by 32 cells")
    assert fetch.map_address == 0x9800 + 32 * (s.line // 8) + 56 // 8
    s.says(f"takes {s.dot - start} dots", f"${fetch.map_address:04X}", f"number ${fetch.tile:02X}")
    s.next()

    s.press()
    fetch = s.ppu.fetcher
    tile, row = divmod(fetch.low_address, 16)
    s.says(f"takes 16 bytes, so tile ${fetch.tile:02X} starts at ${tile * 16:04X}")
    s.says(f"Line {s.line} crosses its row {row // 2}", f"at ${fetch.low_address:04X}")
    s.says(f"is ${fetch.low:02X} and the high byte is ${fetch.high:02X}")
    s.says("high " + " ".join(f"{fetch.high:08b}"), "low " + " ".join(f"{fetch.low:08b}"))
    indices = s.trace.pixels["color_index"][s.line, 56:64].tolist()
    s.says("index " + " ".join(map(str, indices)))
    s.next()

    s.says(f"holds {len(s.ppu.bg_fifo)} pixels", f"takes {s.dot - start} dots")
    s.press()
    assert [it.color_index for it in (s.ppu.output, *s.ppu.bg_fifo)] == indices
    s.says(f"last for {s.dot - start - 1}")
    s.next()

    s.press()
    index, shade = s.ppu.output.color_index, s.ppu.output.color
    s.says(f"index is {index}. BGP is ${s.ppu.registers['BGP']:02X}", f"the shade {shade}, white")
    s.says(f"bits {2 * index + 1} and {2 * index}")
    assert {event.address for event, _ in s.trace.mid_line_writes} >= {0xFF47}
    s.next()

    s.says(f"begins on dot {first(s.dots['activity'] != Activity.IDLE)}")
    s.press()
    assert s.ppu.output.x == 0
    once, again = s.trace.fetches[s.trace.fetches["line"] == s.line][:2]
    assert once["tile"]["address"] == again["tile"]["address"]
    unseen = (s.dots["activity"] == Activity.OFF_SCREEN).sum()
    s.says(f"on dot {s.dot}", f"took {again['dot'] - once['dot']} dots, and its {unseen} pixels")
    s.says(f"comes {s.dot - first(s.dots['mode'] == 3)} dots")
    s.next()

    code = s.code()
    for lcdc in (0xF3, 0xE3):
        gb = s.console()
        gb.go_to(75, 400)
        gb.poke("LCDC", lcdc)
        vram, pixels = gb.inspect().memory.read(0, 0xA000), gb.trace().pixels[76]
        row = [it for n in range(20) for it in code["fetch"](vram, lcdc, 0x9920 + n, 4)]
        assert row == pixels["color_index"].tolist()
        assert [code["shade"](gb.peek("BGP"), it) for it in row] == pixels["color"].tolist()
    gb.go_to(76, 81)
    s.says("bit 4 of", f"from ${gb.ppu.fetcher.low_address - 16 * gb.ppu.fetcher.tile - 8:04X}")
    s.next()


def test_fine_scroll(lesson):
    s = lesson("fine-scroll")
    s.press()
    scx, cell = s.ppu.registers["SCX"], s.ppu.fetcher.map_address
    cells = s.trace.fetches["tile"]["address"][s.trace.fetches["line"] == s.line]
    s.says(f"SCX is ${scx:02X}, or {scx}", f"{scx} is {scx // 8} tiles and {scx % 8} pixels")
    s.says(f"${cell:04X}, which is column {cell % 32}", f"comes column {cells[2] % 32}")
    s.next()

    s.press()
    stopped = np.flatnonzero(s.dots["activity"] == Activity.FINE_SCROLL)
    assert stopped[-1] == s.dot and len(s.ppu.bg_fifo) == 7 and s.ppu.held
    s.says(f"leaves {len(stopped)} pixels", f"for {len(stopped)} dots", f"last {s.ppu.surplus} pix")
    assert [it.title for it in s.view("pipeline").diagram.spots].count("Lost pixel") == len(stopped)
    s.next()

    s.press()
    unseen = s.dots["activity"] == Activity.OFF_SCREEN
    assert Signal.BG_PUSH in s.ppu.signals and cells[0] == cells[1]
    s.says(f"first {unseen.sum()} pixels", f"Only {unseen[: s.dot].sum()} pixels")
    s.says(f"other {unseen[s.dot :].sum()}", f"that {len(stopped)} pixels")
    shown, usual = (first(s.trace.dots["x"][line] == 0) for line in (s.line, 76))
    s.says(f"on dot {shown}, and not on dot {usual}")
    s.next()

    lengths, scrolls = s.trace.mode3, s.trace.register("SCX")
    s.says(f"line {s.line} is {lengths[s.line]} dots")
    s.press()
    s.says(f"line 94, SCX is {scrolls[94]} and mode 3 lasts {lengths[94]} dots")
    s.says(f"line {s.line}, SCX is {scrolls[95]} and it is back to {lengths[95]}")
    s.says(f"by {lengths[94] - lengths[95]} dots")
    s.next()

    code = s.code()
    for line in range(40, 128):
        scx, fetches = int(scrolls[line]), s.trace.fetches
        cells = fetches["tile"]["address"][(fetches["line"] == line) & (fetches["object"] < 0)]
        assert [code["cell"](0xF3, scx, 0, line, n) for n in range(20)] == cells[1:21].tolist()
        assert code["fine_scroll"](scx) == s.trace.penalties["scx"][line]
    s.next()


def test_the_window_restarts_the_fetcher(lesson):
    s = lesson("window")
    assert not s.ppu.window.armed
    s.press()
    assert s.ppu.window.armed and s.line == s.ppu.registers["WY"]
    s.says(f"here {s.line}")
    s.next()

    wx, edge = s.ppu.registers["WX"], first(s.trace.pixels["from_window"][s.line])
    s.says(f"plus {wx - edge}", f"WX to {wx}", f"at pixel {edge}", f"Pixel {s.ppu.output.x} has")
    s.says(f"holds {len(s.ppu.bg_fifo)} pixels")
    s.press()
    assert s.ppu.bg_fifo == () and s.ppu.fetcher.step.name == "TILE_ADDRESS"
    s.says(f"at ${s.ppu.fetcher.map_address:04X}")
    s.next()

    start = s.dot
    s.press()
    assert s.ppu.output.x == edge and set(s.trace.penalties["window"][128:]) == {s.dot - start}
    s.says(f"took {s.dot - start} dots", f"lasts {s.trace.mode3[s.line]}")
    s.next()

    hidden = [line for line in range(128, 144) if not s.trace.penalties["window"][line]]
    s.says(f"lines {hidden[0]} to {hidden[-1]}")
    s.says(f"Line {s.line} draws the window's row {s.ppu.window.row}")
    s.press()
    s.says(f"will line {s.line}", f"row {s.ppu.window.row}, and not row {s.line - 128}")
    s.next()

    lines = zip(*(s.trace.register(it)[:144].tolist() for it in ("LCDC", "WY", "WX")), strict=True)
    starts = [it for line in range(144) for it in s.events("WINDOW_START", line=line)]
    rows = list(s.code()["window_rows"](enumerate(lines)))
    assert rows == [(it.position.line, it.detail) for it in starts] and len(rows) == 12
    s.says(f"WX - {wx - edge}")
    s.next()


def test_an_object_stalls_the_line_and_the_eleventh_is_dropped(lesson):
    s = lesson("objects")
    s.press()
    slots, dropped = s.trace.slots(s.line), s.trace.dropped(s.line)
    assert s.events("OBJECT_DROPPED")[0].position.dot == s.dot
    s.says(f"of {len(slots + dropped)} objects", f"line {s.line}", f"of {len(s.ppu.slots)} slots")
    s.says(f"Object {dropped[0]} is on", f"object {dropped[1]} will")
    s.next()

    start, number = s.dot, s.ppu.stalled_for
    assert s.ppu.fetcher.step.name == "TILE_ADDRESS"
    s.says(f"pixel {s.ppu.x}, where object {number}")
    s.press()
    assert first(s.dots["activity"][start:] == Activity.OBJECT_FETCH) == s.dot - start
    s.says(f"waited {s.dot - start} dots")
    s.next()

    start, costs = s.dot, s.trace.object_costs(s.line)
    s.press()
    assert s.ppu.obj_fifo and s.ppu.output.layer == "background" and s.ppu.output.object is None
    s.says("index is 0", f"took {s.dot - start} dots", f"cost {costs[number]}")
    s.next()

    objects, cards = s.moment.video.objects, s.view("oam").cards
    assert all(objects[a].x <= objects[b].x for a, b in pairwise(costs))
    assert objects[number].x % 8 == 0 and costs[number] == max(costs.values())
    s.click(cards, spot(cards, "Object 0,").area.center())
    s.says(f"Object {number} starts", "object 0 in", f"Object 0 starts {objects[0].x % 8} pixels")
    s.says(f"only {costs[0]} dots", f"cost {sum(costs.values())}", f"last {s.trace.mode3[s.line]}")
    s.next()

    code, boat = s.code(), objects[12]
    for line, scx in enumerate(s.trace.register("SCX")[:128].tolist()):
        chosen = code["scan"](objects, line, 8)
        assert [it.number for it in chosen] == s.trace.slots(line)
        assert code["stall"](chosen, scx) == s.trace.penalties["objects"][line]
    top = first([12 in s.trace.slots(line) for line in range(144)])
    left = s.trace.fetches["x"][s.trace.fetches["object"] == 12][0]
    s.says(f"Y is {boat.y - top} more", f"X is {boat.x - left} more")
    s.next()


def test_the_stat_line_and_blocking(lesson):
    s = lesson("stat")
    bits = sorted(source.bit_length() - 1 for source in Source)
    assert s.ppu.registers["STAT"] & 0x78 == Source.HBLANK and not s.ppu.stat_line
    before = s.moment.memory.peek("IF")
    s.press()
    assert s.ppu.stat_line and s.dots["x"][s.dot] == 159
    s.says(f"Bits {bits[0]} to {bits[-1]}", f"on dot {s.dot}")
    s.says(f"sets bit {(s.moment.memory.peek('IF') ^ before).bit_length() - 1}")
    s.next()

    start = s.dot
    assert s.dots["sleep"][start - 1]
    s.press()
    s.says(f"to ${s.moment.cpu.pc:04X}", f"on dot {s.dot}", f"So {s.dot - start} dots")
    s.next()

    assert s.ppu.stat_line
    s.press()
    s.says(f"LYC to {s.ppu.registers['LYC']}", f"LY is {s.line}")
    assert [it.position.dot for it in s.events("STAT_BLOCKED", "STAT_REQUEST")] == [s.dot]
    assert Source.HBLANK in s.ppu.stat_sources and not s.moment.memory.peek("IF") & 2
    s.next()

    s.press()
    (blocked,), (request,) = s.events("STAT_BLOCKED"), s.events("STAT_REQUEST")
    assert s.dots["stat_line"][request.position.dot :].all() and s.dots["stat_enabled"][9] == 0x28
    last = np.flatnonzero(s.dots["stat_sources"] & int(Source.HBLANK))[-1]
    s.says(f"rises on dot {blocked.position.dot}", f"only on dot {last + 1}")
    s.next()

    stat_line, high = s.code()["stat_line"], False
    for line in range(74, 79):
        requests = [it.position.dot for it in s.events("STAT_REQUEST", line=line)]
        for dot, sources in enumerate(s.trace.dots["stat_sources"][line].tolist()):
            high, request = stat_line(sources, s.ppu.registers["STAT"], high)
            assert request == (dot in requests)
    s.next()


def test_the_locks(lesson):
    s = lesson("locks")
    assert set(s.ppu.locks) == {Lock.OAM_READ, Lock.OAM_WRITE}
    s.press()
    assert len(s.ppu.locks) == 4
    s.next()

    s.says(f"Line {s.line} is", f"open on dot {first(s.dots['locks'] == 0)}", f"By dot {s.dot}")
    assert s.ppu.locks == ()
    s.press()
    assert len(s.ppu.locks) == 4
    s.says(f"of line {s.line}", f"until dot {first(s.dots['locks'] == 0)}")
    s.next()

    arrives, lost = s.events("WRITE")
    assert (arrives.mode, arrives.outcome.name, lost.mode) == (2, "DONE", 3)
    click_event(s, lost)
    assert s.moment.memory.peek(lost.address) != lost.value
    s.says(f"dot {arrives.position.dot} comes", f"mark on dot {s.dot}")
    s.says(f"${lost.value:02X} to ${lost.address:04X}")
    gb = s.console()
    gb.poke(0xC100, 0x7E)  # ld a, [hl]
    gb.set_register("pc", 0xC100)
    gb.step(instructions=1)
    s.says(f"given ${gb.cpu.a:02X}")
    s.next()

    is_locked, modes = s.code()["is_locked"], s.dots["mode"].tolist()
    wrong = {
        dot
        for dot, locks in enumerate(s.dots["locks"].tolist())
        for address, lock in zip((0x8000, 0x9FFF, 0xFE00, 0xFE9F), Lock, strict=False)
        if is_locked(address, modes[dot]) != bool(locks & lock)
    }
    s.says(f"up to {max(min(abs(dot - edge) for edge in (80, 252, 456)) for dot in wrong)} dots")
    s.next()


def test_how_the_wave_is_made(lesson):
    s = lesson("wave")
    box = next(it.switch for it in s.view("effects").cards if "Wave" in it.heading.text())
    s.click(box, QPointF(6, box.height() / 2))
    (wave,) = s.window.effects.switched_off
    assert wave.targets == ("SCX",) and not np.array_equal(wave.without, wave.picture)
    s.next()

    start, scrolls = s.line, s.trace.register("SCX")
    s.press()
    sea = scrolls.view(np.int8)[89:127]
    period = next(n for n in range(1, 30) if (sea[n:] == sea[:-n]).all())
    s.says(f"went {', '.join(map(str, scrolls[start : s.line + 1]))}", f"every {period} lines")
    s.says(f"{scrolls[start]} works as {sea[start - 89]}", f"over {np.ptp(sea)} pixels")
    s.next()

    (write,) = [it for it in s.events("WRITE") if it.address == 0xFF43]
    click_event(s, write)
    assert s.ppu.mode == 0 and s.moment.code.describe(s.moment.cpu.pc).startswith("SeaHBlank")
    s.says(f"writes {write.value} for line {s.line + 1}")
    s.next()
    s.next()


def test_the_game_boy_color(lesson):
    s = lesson("color")
    s.press()
    fetch, memory = s.ppu.fetcher, s.moment.memory
    assert [memory.peek(fetch.map_address, n) for n in (0, 1)] == [fetch.tile, fetch.attributes]
    assert s.trace.mode3[s.line] == 172
    s.says("Bank 0 has the map's", "bank 1 has that", f"read ${fetch.map_address:04X}")
    s.says(f"${fetch.tile:02X} and the attributes ${fetch.attributes:02X}")
    s.says(f"palette {fetch.attributes & 7}")
    s.next()

    s.press()
    out, (count, colors, _) = s.ppu.output, s.moment.video.palettes.shape
    assert s.console().explain(out.x, s.line, beam=True).map_address == fetch.map_address
    s.says(f"{count // 2} palettes of {colors} colours", f"have {count // 2} more")
    palette, channels = out.background.palette, (out.color >> n & 31 for n in (0, 5, 10))
    s.says(f"as p{palette}", f"index is {out.color_index}", f"{palette} is ${out.color:04X}")
    s.says("are {}, {} and {}".format(*channels))
    s.next()

    start = s.line
    s.press()
    sky = s.trace.pixels[start : s.line + 1, 0]
    s.says(f"colour {sky['color_index'].max()} of palette {sky['palette'].max()}")
    s.says("from ${:04X} to ${:04X} and then to ${:04X}".format(*sky["color"]))
    low, high = (it for it in s.events("WRITE") if it.address == 0xFF69)
    assert low.mode == high.mode == 0 and Lock.PALETTE_WRITE in s.ppu.locks
    s.says(f"dots {low.position.dot} and {high.position.dot}")
    s.next()

    s.press()
    row = s.console().explain(s.ppu.output.x, s.line, beam=True).background
    assert [it.color_index for it in (s.ppu.output, *s.ppu.bg_fifo)] == [0] * 3 + [1] * 5
    s.says(f"${row.flags:02X}: palette {s.ppu.output.background.palette}", f"bank {row.low.bank}")
    s.says(f"still ${row.tile.value:02X}", f"was ${row.low.value:02X}", "Bank 1 also")
    bits = (Attribute.BANK, Attribute.FLIP_X, Attribute.FLIP_Y, Attribute.PRIORITY)
    bank, x, y, priority = (bit.bit_length() - 1 for bit in bits)
    s.says(f"Bit {bank} of", f"bits {x} and {y}")
    s.next()

    s.says(f"Bit {priority} of", "colours 1 to 3")
    code, gb = s.code(), s.console()
    for flags in (0x2B, 0x49, 0x02):
        gb.go_to(76, 10)
        gb.poke(0x9927, flags, bank=1)
        moment, shown = gb.inspect(), gb.trace().pixels["color"][76, 56:64].tolist()
        banks = [bytes(0x8000) + bytes(moment.memory.read(0x8000, 0x2000, n)) for n in (0, 1)]
        palette, indices = code["fetch"](banks, 0x9927, 4)
        ram = moment.video.palette_ram.tobytes()
        assert [code["color"](ram, palette, index) for index in indices] == shown
    s.next()


def build(s, text):
    s.panel.editor.selectAll()
    for number, line in enumerate(text.splitlines()):
        if number:
            QTest.keyClick(s.panel.editor, Qt.Key.Key_Return)
        QTest.keyClicks(s.panel.editor, line)
    push(s.window, "Build and Run")
    rest(s.window)
    return read(s.panel.hint)


def test_finding_and_fixing_the_bug_of_the_night(lesson):
    s = lesson("night")

    def aurora_writes():
        writes = (it for line in range(144) for it in s.events("WRITE", line=line))
        return [it for it in writes if it.address < 0xA000]

    lost = [it for it in aurora_writes() if it.outcome.name != "DONE"]
    assert {it.position.line for it in lost} == set(range(26, 33))
    canvas = s.view("screen").canvas
    layers = s.trace.pixels["layer"][29, 32:]
    s.click(canvas.viewport(), canvas.area(32 + first(layers == Layer.OBJECT), 29).center())
    assert read(s.panel.hint) == "That is one of the balls."
    s.click(canvas.viewport(), canvas.area(32 + first(layers == Layer.BACKGROUND), 29).center())
    assert "LOST" in s.view("pixel").story.toPlainText()
    s.says(f"from {29 - s.view('pixel').explanation.background.low.write.line} lines before")
    s.next()

    findings = s.view("hazards").findings
    s.click(
        findings.viewport(), QPointF(findings.visualRect(findings.model().index(0, 0)).center())
    )
    assert s.moment.clock == lost[0].clock
    assert all(s.moment.code.describe(it.pc).startswith("AuroraHBlank") for it in lost)
    free = np.flatnonzero(s.dots["locks"][: s.dot] & int(Lock.VRAM_WRITE) == 0)[-1]
    s.says(f"loses {len(lost)} writes", f"comes {s.dot - free} dots")
    s.next()

    def landings():
        return "on dots {} and {}".format(*(it.position.dot for it in s.events("WRITE")))

    s.says(f"On line {s.line}", landings())
    s.press()
    s.says(f"line {s.line - 1} last {s.trace.mode3[s.line - 1]} dots, and not {s.trace.mode3[19]}")
    s.says(landings())
    early = s.events("WRITE", line=20)[0].position.dot
    s.next()

    assert "does not build or run: aurora.asm" in build(s, "stor_aurora_row")
    assert build(s, "nop\nchoose_aurora_row\nstore_aurora_row").startswith("The frame still loses")
    assert "no longer gets a row" in build(s, "store_aurora_row") and not s.tour.done
    assert build(s, "store_aurora_row\nchoose_aurora_row") == ""
    wait_until(lambda: [it.kind for it in findings.items] == ["objects-dropped"])
    assert {it.outcome.name for it in aurora_writes()} == {"DONE"}
    s.says(f"All {len(aurora_writes())} of")
    s.says(f"takes {456 + early - s.events('WRITE', line=19)[0].position.dot} dots")
    s.next()
    s.next()
    assert s.tour.place is None and s.panel.choices[-1].text().endswith("\u2713")
