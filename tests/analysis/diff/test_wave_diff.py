import io
import json
import tracemalloc
from pathlib import Path

import pytest

from dotclock import DotclockError, GameBoy, assemble
from dotclock.exports import print_trace, write_trace
from dotclock.tracing import SIGNALS
from tests.support.rasters import raster
from tests.support.rom_files import damaged_copies

MODE_COUNTER = Path(__file__).with_name("samples") / "mode_counter.vcd"
STATE = {"ppu.mode": "state"}


@pytest.fixture(scope="module")
def idle():
    return GameBoy(assemble(": halt :: jr :-").rom)


@pytest.fixture(scope="module")
def scrolling():
    """Mode 3 has another length in each of eight frames."""
    return raster(vblank="ld hl, rSCX :: inc [hl]")


@pytest.fixture(scope="module")
def exported(scrolling):
    """Our own table of three lines, from the middle of a later frame."""
    later = scrolling.copy()
    later.run(frames=3)
    later.run_to(70, 100)
    print_trace(stream := io.StringIO(), later._session, 3 * 456, True)
    header, *rows = (line.split(",") for line in stream.getvalue().splitlines())
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.fixture
def diff(tmp_path):
    def compare(gb, text, name="a.vcd", frames=2, **options):
        (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return gb.diff(tmp_path / name, frames=frames, **options)

    return compare


def table(rows, names, separator=","):
    lines = [names, *([row[name] for name in names] for row in rows)]
    return "".join(separator.join(line) + "\n" for line in lines)


def modes(lines, scan=80, hblank=252, line=456):
    return ([2] * scan + [3] * (hblank - scan) + [0] * (line - hblank)) * lines


def dump(values, period=10, cycles=0, rest=0, reset=False, delay=0, scale="1ns"):
    """With `cycles` of a clock in each dot, after `rest` dots in which the state is 0."""
    text = f"$timescale {scale} $end $scope module tb $end $var reg 2 s state [1:0] $end\n"
    text += "$var wire 1 c clk $end\n" * bool(cycles) + "$var wire 1 r reset $end\n" * reset
    text += "$upscope $end $enddefinitions $end\n#0\nbx s\n1r\n"
    events, dots = [(rest * period + 1, "0r")], [0] * rest + values
    for dot, value in enumerate(dots):
        if value != [None, *dots[max(dot - 1, 0) : dot]][-1]:
            events.append((round(dot * period) + delay + 1, f"b{value:b} s"))
        for half in range(2 * cycles):
            events.append((round((dot + half / cycles / 2) * period) + 1, f"{1 - half % 2}c"))
    events.append((round(len(dots) * period) + 1, "1c"))
    return text + "".join(f"#{round(time)}\n{change}\n" for time, change in sorted(events))


def first_wrong(found):
    return found.difference and tuple(found.difference.position[1:])


def test_the_mistake_in_a_waveform_from_icarus_is_found_and_told(idle):
    gb = idle.copy()
    found = gb.diff(MODE_COUNTER, signals={"ppu.mode": "tb.ppu.state"}, frames=2, seek=True)
    assert (found.same, found.causes, gb.position) == (False, [], (1, 2, 250))
    for words in (
        "0 in theirs, and 3 in dotclock",
        "2 dots early",
        "tb.rst_n",
        "tb.clk",
        "11,815 ns",
    ):
        assert words in str(found)
    assert gb.inspect().sentence in str(found)
    assert json.loads(json.dumps(found.to_dict()))["agreed"] == 2 * 456 + 250


@pytest.mark.parametrize("name", ["a.csv", "a.vcd"])
def test_our_own_export_is_the_same_even_beyond_the_frames_that_are_searched(
    scrolling, tmp_path, name
):
    later = scrolling.copy()
    later.run(frames=5)
    later.run_to(153, 100)
    write_trace(tmp_path / name, later._session, 1000)
    found = scrolling.diff(tmp_path / name, frames=1)
    assert (found.same, found.agreed, found.start) == (True, 1000, later.clock + 1)
    assert len(found.signals) == len(SIGNALS)


@pytest.mark.parametrize(
    "names",
    [
        "clock ppu.mode",
        "fifo.bg_low vram.address interrupt.stat",
        "frame line dot pixel.x",
        "line ppu.mode",
        "register.ly pixel.color",
        "pixel.x",
    ],
)
def test_any_of_our_columns_are_the_same_until_a_cell_is_changed(scrolling, exported, diff, names):
    names, rows = names.split(), [dict(row) for row in exported]
    found = diff(scrolling, table(rows, names), "a.csv", frames=6)
    assert (found.same, found.agreed) == (True, len(rows))
    rows[500][names[-1]] = "9"
    found = diff(scrolling, table(rows, names, ";"), "a.txt", frames=6)
    assert (found.agreed, found.difference.signals) == (500, names[-1:])
    assert found.difference.place == "line 502"


def test_a_count_of_dots_is_believed_so_a_signal_that_lags_differs(scrolling, exported, diff):
    rows = [{**row, "clock": str(int(row["clock"]) + 1)} for row in exported]
    text = table(rows, ["clock", "ppu.mode"])
    assert "would fit better 1 dot earlier" in str(diff(scrolling, text, "a.csv"))
    assert diff(scrolling, text, "a.csv", frames=6, signals={"clock": ""}).same


def test_frames_may_be_numbered_in_another_way(scrolling, exported, diff):
    rows = [{**row, "frame": "0"} for row in exported]
    assert diff(scrolling, table(rows, ["frame", "line", "ppu.mode"]), "a.csv", frames=6).same


@pytest.mark.parametrize(
    "timing",
    [
        {"cycles": 1, "rest": 20, "reset": True},
        {"cycles": 4, "period": 80, "delay": 3},
        {"period": 250, "rest": 1000},
        {"period": 1e12 / 2**22, "scale": "1ps"},
    ],
    ids=range(4),
)
def test_a_mistake_is_found_on_its_dot_whatever_the_timing(idle, diff, timing):
    mistakes = {None: {}, (0, 80): {"scan": 81}, (0, 250): {"hblank": 250}, (0, 455): {"line": 455}}
    for dot, mistake in mistakes.items():
        assert first_wrong(diff(idle, dump(modes(4, **mistake), **timing), signals=STATE)) == dot


def test_a_start_in_mid_frame_is_found_by_the_vblank_after_it(idle, diff):
    values = modes(5, hblank=260)[300:] + [1] * 900
    found = diff(idle, dump(values, cycles=1), signals=STATE)
    assert first_wrong(found) == (140, 252)


def test_the_odd_line_after_the_lcd_is_switched_on_does_not_hide_a_later_mistake(diff):
    off = "xor a :: ldh [rLCDC], a\nld bc, 8000\n: dec bc :: ld a, b :: or c :: jr nz, :-"
    gb = GameBoy(assemble(f"{off}\nld a, $91 :: ldh [rLCDC], a\n: halt :: jr :-").rom)
    frame = modes(100) + modes(44, hblank=256) + [1] * 10 * 456
    found = diff(gb, dump(frame * 2, cycles=1, reset=True), frames=7, signals=STATE)
    assert first_wrong(found) == (100, 252)


def test_x_differs_once_a_signal_has_had_a_value_but_not_while_dumping_is_off(idle, diff):
    text = dump(modes(3)).replace("#5361\n", "#4701\nbx1 s\n#4711\nb10 s\n#5361\n")
    assert first_wrong(diff(idle, text, signals=STATE)) == (1, 14)
    text = text.replace("bx1 s\n#4711\nb10 s", "$dumpoff bx s $end\n#4711\n$dumpon b10 s $end")
    assert diff(idle, text, signals=STATE).same


def test_bits_may_be_chosen_inverted_or_dumped_one_by_one(idle, diff):
    header = "$var wire 8 s stat $end $var wire 1 h m [1] $end $var wire 1 l m [0] $end\n"
    text = header + "$var wire 1 n free $end $enddefinitions $end\n"
    for dot, mode in enumerate(modes(3)):
        text += f"#{dot} bx0{mode:02b} s {mode >> 1}h {mode & 1}l 1n\n"
    for signals in ({"ppu.mode": "stat[1:0]"}, {"ppu.mode": "m", "dma.oam": "!free"}):
        assert diff(idle, text, signals=signals).same
    assert not diff(idle, text, signals={"ppu.mode": "m", "dma.oam": "free"}).same


@pytest.mark.parametrize(("trigger", "step"), [("tcycle", 1), ("mcycle", 4)])
def test_moreporks_entries_by_cycle_are_a_waveform(scrolling, exported, diff, trigger, step):
    entries = [
        {"pc": 0, "pix": None, "ly": int(row["register.ly"]), "stat": int(row["register.stat"])}
        for row in exported[::step]
    ]
    header = {"_header": True, "trigger": trigger, "system": "dmg", "rom_sha256": "0" * 64}

    def compare():
        return diff(scrolling, "\n".join(map(json.dumps, [header, *entries])), "a.jsonl", frames=6)

    assert compare().same
    entries[200]["stat"] ^= 4
    found = compare()
    assert (found.agreed, found.difference.signals) == (200 * step, ["register.stat"])
    assert "another ROM" in str(found)


def test_values_that_mean_something_else_are_said_to_be_unlike_ours(idle, diff):
    found = diff(idle, dump([(mode + 2) % 4 for mode in modes(4)], cycles=1), signals=STATE)
    assert "unlike dotclock's" in str(found)
    assert not found.same


@pytest.mark.parametrize(
    ("text", "signals", "cause"),
    [
        (dump(modes(1)), {}, "no signal has a name of dotclock's.* It has tb.state"),
        (dump(modes(1)), {"ppu.mode": "stat"}, "no signal 'stat'. The nearest are tb.state"),
        (dump(modes(1)), {"mode": "state"}, "Did you mean ppu.mode"),
        (dump(modes(1)), ["ppu.mode"], "must map"),
        (dump(modes(1)) + "#5\n", STATE, "the time after #4561 is #5"),
        (dump(modes(1)) + "what?\n%\n", STATE, "line 17 is not VCD"),
        (dump(modes(1)) + f"#{10**15}\n", STATE, "over 36,000 frames"),
        (dump(modes(1)).replace("b11 s", "sDRAW s"), STATE, "'DRAW', and not bits"),
        (dump([]) + "#100\n", STATE, "no dot has a value of tb.state"),
        ("$scope module a $end\n", {}, r"ends before \$enddefinitions"),
        ("dot,line\n1,2\n2,FF\n", {}, "line 3: 'ff' is no number"),
        ("dot,line\n1,2\n2\n", {}, "line 3 has 1 of the header's 2 cells"),
        ("clock,dot\n5,2\n7,2\n6,2\n", {}, "line 4: clock goes back"),
    ],
    ids=range(13),
)
def test_a_refusal_names_the_cause(idle, diff, text, signals, cause):
    with pytest.raises(DotclockError, match=cause):
        diff(idle, text, signals=signals)


def test_a_damaged_waveform_is_compared_or_refused_by_name(idle, diff, monkeypatch):
    monkeypatch.setattr("dotclock.analysis.diff.wave_sampling.MOST_FRAMES", 2)
    refusals = []
    for data in damaged_copies(dump(modes(2), reset=True).encode(), 40):
        try:
            str(diff(idle, data, signals=STATE, frames=1))
        except DotclockError as error:
            refusals.append(str(error))
    assert 0 < len(refusals) < 40


def test_a_longer_waveform_takes_no_more_memory(idle, diff):
    peaks = []
    for frames in (6, 24):
        text = dump(modes(144) + [1] * 4560).partition("#0\n")
        changes = [line.split("\n")[:2] for line in text[2].split("#")[1:] if " s" in line]
        body = (f"#{int(at) + 702240 * n}\n{to}\n" for n in range(frames) for at, to in changes)
        tracemalloc.start()
        found = diff(idle, text[0] + "".join(body), signals=STATE)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert (found.same, found.agreed) == (True, frames * 70224 - 4560)
    assert peaks[1] < 1.2 * peaks[0]


def test_a_line_counter_called_ly_gets_a_hint_that_works(scrolling, exported, diff):
    text = table(exported, ["clock", "line"]).replace("line", "ly")
    assert "pair it as line=ly" in str(diff(scrolling, text, "a.csv", frames=6))
    assert diff(scrolling, text, "a.csv", frames=6, signals={"line": "ly"}).same
