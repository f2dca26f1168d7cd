import gzip
import io

import pytest
from PySide6.QtCore import QRectF, Qt

from dotclock.analysis.diff import print_log
from dotclock.assembly import assemble
from dotclock.exports import write_png
from dotclock.session import open_session
from dotclock_debugger.views.timelines.line.rows import LEAST_ROW, fewest_rows, lay_out
from tests.analysis.diff.test_wave_diff import MODE_COUNTER
from tests.debugger.workflow.test_opening import drop
from tests.support.panels import do, moment
from tests.support.rasters import raster
from tests.support.windows import ask, position, settle, view

COUNTS = "HEADER cgb, $80\nld hl, rLY\n: ldh a, [rLY] :: ld d, [hl] :: add e :: ld e, a :: jr :-"


def told(window):
    return view(window, "diff").result.toPlainText()


@pytest.fixture
def counting(windows, tmp_path):
    (tmp_path / "a.gb").write_bytes(assemble(COUNTS).rom)
    return windows(rom=tmp_path / "a.gb", at=(10, 0, 3), only=("screen",))


def spoiled_log(folder, model, fixed_ly):
    """Its line 500 is wrong. Also gives the line before."""
    stream = io.StringIO()
    print_log(stream, open_session(folder / "a.gb", model), 20_000, fixed_ly)
    lines = stream.getvalue().splitlines()
    lines[499] = lines[499].replace("SP:FFFE", "SP:FFFC")
    (folder / "mine.log").write_text("\n".join(lines))
    return folder / "mine.log", lines[498]


def test_a_dropped_screenshot_takes_the_cursor_to_the_pixel(windows, tmp_path, monkeypatch):
    monkeypatch.setattr("dotclock.analysis.diff.entry.DEFAULT_FRAMES", 12)
    gb = raster(vblank="ld hl, rSCX :: inc [hl]")
    gb.run(frames=3)
    picture = gb.trace(gb.finished_frame).picture().copy()
    picture[50, 31] ^= 0xFF
    write_png(tmp_path / "mine.png", picture, 3)
    (tmp_path / "a.gb").write_bytes(gb.rom.data)
    window = windows(rom=tmp_path / "a.gb", at=(10, 0, 2), only=("screen", "pixel"))
    drop(window, tmp_path / "mine.png")
    assert not view(window, "diff").visibleRegion().isEmpty()
    assert position(window) == gb.explain(31, 50).position
    assert window.selector.selection.pixel == (31, 50)
    assert told(window).startswith("Pixel (31, 50) is the first to differ")
    do(window, lambda gb: gb.reset())
    assert told(window).startswith("Drop your emulator's screenshot")


@pytest.mark.parametrize(("model", "fixed_ly"), [("cgb-d", False), ("dmg", True)])
def test_a_dropped_log_shows_the_cpu_as_it_was_before_the_line(counting, tmp_path, model, fixed_ly):
    path, before = spoiled_log(tmp_path, model, fixed_ly)
    drop(counting, path)
    cpu = moment(counting).cpu
    assert told(counting).startswith("Line 500 is the first that differs")
    assert f"A:{cpu.a:02X} F:{cpu.f:02X}" in before
    assert f"D:{cpu.d:02X} E:{cpu.e:02X} H:FF L:44 SP:FFFE PC:{cpu.pc:04X}" in before
    assert moment(counting).model == model
    assert len(ask(counting, lambda gb: gb.history.branches)) == fixed_ly


def test_the_cursor_stays_if_the_run_cannot_follow_the_log(counting, tmp_path, monkeypatch):
    monkeypatch.setattr("dotclock.analysis.diff.visiting.MOST_EDITS", 5)
    drop(counting, spoiled_log(tmp_path, "dmg", True)[0])
    assert "The cursor has not moved" in told(counting)
    assert position(counting) == (3, 10, 0)


def test_a_file_that_is_neither_is_refused_by_name(counting, tmp_path):
    (tmp_path / "notes.txt").write_text("Passed\n")
    drop(counting, tmp_path / "notes.txt")
    assert "notes.txt: this is no waveform" in told(counting)


def test_a_waveform_is_given_its_names_and_shows_under_our_lanes(
    windows, qtbot, tmp_path, monkeypatch
):
    monkeypatch.setattr("dotclock.analysis.diff.entry.DEFAULT_FRAMES", 2)
    (tmp_path / "a.gb").write_bytes(assemble(": jr :-").rom)
    (tmp_path / "a.vcd.gz").write_bytes(gzip.compress(MODE_COUNTER.read_bytes()))
    window = windows(rom=tmp_path / "a.gb", at=(10, 0, 2), only=("line",))
    drop(window, tmp_path / "a.vcd.gz")
    assert "It has tb.clk, tb.rst_n, tb.ppu.state, tb.ppu.row" in told(window)
    qtbot.keyClicks(view(window, "diff").pairs, "line=row ppu.mode=state")
    qtbot.keyClick(view(window, "diff").pairs, Qt.Key.Key_Return)
    settle(window)
    assert position(window) == (1, 2, 250)
    assert told(window).startswith("Frame 1, line 2, dot 250 is the first dot that differs")
    lanes = view(window, "line").chart.lanes
    assert [lane.name for lane in lanes[:4]] == ["Mode", "Theirs", "line", "Theirs"]
    marked = [stretch[:2] for stretch in lanes[1].stretches() if stretch.look.ink == "error"]
    assert marked == [(250, 252)]
    for height in range(fewest_rows(lanes) * LEAST_ROW, 300):  # though two lanes share a name
        assert lay_out(lanes, QRectF(0, 0, 456, height))[-1].area.bottom() <= height
    do(window, lambda gb: gb.reset())
    assert "Theirs" not in [lane.name for lane in view(window, "line").chart.lanes]
