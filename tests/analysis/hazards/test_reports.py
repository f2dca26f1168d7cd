import json

import pytest

from dotclock import DotclockError, GameBoy
from dotclock.analysis.hazards import glance_at_marks
from dotclock.assembly import assemble
from dotclock.hardware.probe.events import Kind
from dotclock.hardware.transfer import Outcome
from dotclock.session import open_session
from tests.support.busy import busy
from tests.support.consoles import MODELS, boot
from tests.support.rasters import LINE, objects, put, raster

TO_THE_NIGHT = [(8, "select", True), (11, "select", False)]


def next_frame(gb):
    return gb.hazards(gb.position.frame + 1)


def test_a_finding_names_its_instruction_and_counts_each_occurrence():
    gb = raster("ld [$9000], a", 30)
    (finding,) = gb.check(3).findings
    assert (finding.label, finding.pc, finding.count) == ("Action", gb.symbols["Action"].address, 3)
    assert finding.first.position[:2] == (gb.position.frame + 1, LINE)
    gb.seek(finding.first.clock)
    assert gb.position == finding.first.position


@pytest.mark.parametrize(
    ("action", "model", "cycles", "way"),
    [
        ("ld [$9000], a", "dmg", 20, -1),
        ("ld [$9000], a", "cgb-c", 54, 1),
        ("ld a, [$9000]", "dmg", 20, -1),
        ("ld [$FE00], a", "dmg", 54, 1),
        ("ld [$FE00], a", "cgb-d", 114, -1),
        ("ldh [rBCPD], a", "cgb-d", 20, -1),
        ("ldh [rBCPD], a", "cgb-d", 54, 1),
    ],
)
def test_moving_an_access_by_the_dots_that_it_missed_by_just_mends_it(action, model, cycles, way):
    (finding,) = next_frame(raster(action, cycles, model)).errors
    needed = -(-finding.first.missed_by // 4)
    assert next_frame(raster(action, cycles + way * (needed - 1), model)).errors
    assert not next_frame(raster(action, cycles + way * needed, model)).errors


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("action", "line", "target", "period"),
    [
        ("ld [$9000], a", LINE, "VRAM", "HBlank"),
        ("ld [$9000], a", 152, "VRAM", "VBlank"),
        ("ld [$FE9F], a", 152, "OAM", "VBlank"),
        (put("rSCY", 1), LINE, "SCY", "HBlank"),
        (put("rBGP", 0x1B), LINE, "BGP", "HBlank"),
    ],
)
def test_a_write_can_be_delayed_by_its_slack_and_no_more(action, line, target, period, model):
    def check(cycles):
        reset = put("rSCY", 0) + put("rBGP", 0xE4)
        return raster(action, cycles, model, line=line, vblank=reset, cgb_mode=False).check(2)

    (slack,) = [each for each in check(75).slack if each.label.startswith("Action")]
    assert (slack.target, slack.period, slack.count) == (target, period, 2)
    assert not check(75 + slack.dots // 4).findings
    assert check(75 + slack.dots // 4 + 1).findings


def test_an_object_on_the_line_takes_its_dots_from_an_hblank_handlers_slack():
    def slack(setup):
        wait = put("rSTAT", 0x08) + "xor a :: ldh [rIF], a :: halt :: nop :: ld [$9000], a\n"
        gb = raster(wait + put("rSTAT", 0x40), 20, "cgb-d", setup=setup)
        report = next_frame(gb)
        gb.run(frames=1)
        return report.slack[0].dots + gb.lines[LINE].mode3, gb.lines[LINE].mode3

    (plain, short), (crowded, long) = slack(""), slack(objects((LINE, 0, 1, 0), (LINE, 8, 1, 0)))
    assert long - short == 22
    assert abs(plain - crowded) < 4


def test_writes_with_the_lcd_off_or_about_to_be_have_no_slack():
    assert GameBoy(raster().rom).check(4).slack == ()


def test_a_dma_is_blamed_on_the_instruction_that_started_it():
    gb = raster("ldh [rHDMA5], a", 30, "cgb-d", vblank=put("rHDMA1", 0, 0, 0x10, 0))
    (finding,) = next_frame(gb).findings
    assert (finding.kind, finding.label, finding.count) == ("vram-dma-lost", "Action", 12)


def test_a_swallowed_interrupt_is_blamed_on_a_stat_write_of_long_ago():
    gb = raster(setup="ld a, $48\nEnable: ldh [rSTAT], a")
    gb.run(frames=5)
    (finding,) = gb.hazards().findings
    assert (finding.label, finding.count) == ("Enable", 1)
    assert finding.first.text == "The mode 0 source rises while LYC is still high."


def test_the_boot_picture_is_not_drawn_from_unwritten_vram():
    assert boot("jr @").check(3).findings == ()


def test_what_a_boot_rom_has_cleared_still_counts_as_unwritten():
    clear = assemble("ld hl, $8000\n: xor a :: ld [hl+], a :: bit 5, h :: jr z, :-").rom[
        0x150:0x15A
    ]
    boot_rom = clear.ljust(0xFC, b"\0") + bytes.fromhex("3E01E050")
    gb = boot(put("rBGP", 0xE4) + put("rLCDC", 0x91) + "jr @", boot_rom=boot_rom)
    assert [finding.kind for finding in gb.check(8).findings] == ["unwritten-vram"]
    gb.run(frames=8)
    assert "written by boot ROM $0004" in str(gb.explain(0, 0))


def test_a_loaded_state_does_not_count_as_unwritten(tmp_path):
    gb = raster(vblank=put("rLCDC", 0x93))
    gb.save_state(tmp_path / "state")
    gb.load_state(tmp_path / "state")
    assert gb.check(3).findings == ()


@pytest.mark.parametrize("model", MODELS)
def test_the_demo_has_errors_only_in_its_night_scene(model):
    gb = GameBoy(model=model)
    assert gb.check(16).errors == ()
    errors = gb.check(16, TO_THE_NIGHT).errors
    assert {(each.kind, each.label.split("+")[0]) for each in errors} == {
        ("vram-write-lost", "AuroraHBlank")
    }
    assert (gb.clock, gb.history.edits) == (0, ())


def test_a_check_of_the_past_replays_its_buttons():
    gb = GameBoy()
    expected = gb.check(16, TO_THE_NIGHT)
    for frames, act in ((8, gb.press), (3, gb.release)):
        gb.run(frames=frames)
        act("select")
    gb.run(frames=10)
    assert gb.check(16, first=0) == expected


@pytest.mark.parametrize("model", MODELS)
def test_every_lost_access_of_a_busy_program_is_a_mark_with_its_distance(model):
    gb = busy(model, 3)
    gb.run(frames=1)
    lost = 0
    for frame in range(gb.position.frame, gb.position.frame + 6):
        events, marks = gb.trace(frame).event_list, gb.hazards(frame).marks
        locked = [e for e in events if e.outcome == Outcome.LOCKED]
        found = [m for m in marks if m.kind.endswith(("-lost", "read-blocked"))]
        assert [m.clock for m in found] == [e.clock for e in locked]
        assert all(0 < m.missed_by < 200 for m in found)
        writes = {e.clock: e.pc for e in events if e.kind == Kind.WRITE}
        assert all(writes[m.clock] == m.pc for m in marks if m.kind.startswith("mid-line"))
        lost += len(found)
    assert lost


def test_progress_rises_to_one_and_can_cancel():
    fractions = []
    GameBoy().check(3, progress=fractions.append)
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    with pytest.raises(ZeroDivisionError):
        GameBoy().check(10**6, progress=lambda _: 1 / 0)


def test_a_report_reads_as_text_and_as_json():
    action = "\n".join(f"ld [$9800 + {n}], a" for n in range(10))
    report = raster(action, 16, setup=put(0x9800, *[1] * 10, 0x80)).check(1)
    assert "error: VRAM write lost [vram-write-lost]\n  Action ($" in str(report)
    assert "... and 2 more" in str(report)
    assert "... and" not in report.text(everything=True)
    assert str(report).endswith("10 errors, 1 warning in 1 frame. 10 are visible.")
    data = json.loads(json.dumps(report.to_dict()))
    assert (data["errors"], data["findings"][0]["first"]["position"]["line"]) == (10, LINE)


def test_a_kind_can_be_left_out():
    report = next_frame(raster("ld [$9000], a", 30)).without(["vram-write-lost"])
    assert (report.findings, report.marks) == ((), ())
    with pytest.raises(DotclockError, match="must be one of"):
        report.without(["vram"])


@pytest.mark.parametrize("model", MODELS)
def test_a_check_counts_what_the_single_frames_mark(model):
    gb = busy(model, 1)
    gb.seek(gb.trace().end)
    frames = [gb.trace(gb.position.frame + n) for n in range(1, 9)]
    end = gb.clock + 4 * 70224
    assert frames[-1].end >= end
    marks = [mark for each in frames for mark in gb.hazards(each.frame).marks if mark.clock <= end]
    findings = [each for each in gb.check(4).findings if each.kind.startswith("mid-line")]
    assert max(each.count for each in findings) > 4
    for finding in findings:
        own = [m for m in marks if (m.kind, m.pc) == (finding.kind, finding.pc)]
        assert (finding.count, finding.first) == (len(own), own[0])


def test_a_check_takes_a_file_of_buttons(tmp_path):
    (tmp_path / "night.txt").write_text("8-10 select\n")
    report = GameBoy().check(30, tmp_path / "night.txt")
    assert report.errors
    assert report == GameBoy().check(30, TO_THE_NIGHT)


def test_a_glance_has_every_error_of_the_frame_and_the_warnings_of_one_line():
    action = "ld [$9000], a :: ld a, 9 :: ldh [rSCY], a"
    rom = raster(action, 30, vblank="xor a :: ldh [rSCY], a").rom
    gb = GameBoy(session := open_session(rom))
    gb.run(frames=12)
    marks = gb.hazards().marks
    assert sorted(it.severity for it in marks) == ["error", "warning"]
    for line, wanted in ((LINE, marks), (0, [it for it in marks if it.severity == "error"])):
        start = gb.trace().clock_at(line, 0)
        glanced = glance_at_marks(session, range(start, start + 456))
        assert {(it.key, it.clock) for it in glanced} == {(it.key, it.clock) for it in wanted}
