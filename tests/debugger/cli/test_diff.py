import io
import json
from pathlib import Path

import pytest
from PIL import Image

from dotclock.assembly import assemble
from tests.analysis.diff.test_wave_diff import MODE_COUNTER


def test_a_screenshot_gives_0_if_it_is_the_same_and_1_with_the_pixel_if_not(dotclock):
    dotclock("screenshot --model dmg --frames 20 --scale 2 -o mine.png")
    assert dotclock("diff mine.png --model dmg").status == 0
    picture = Image.open("mine.png").convert("RGB")
    picture.paste((255, 0, 0), (20, 60, 22, 62))
    picture.save("mine.png")
    status, out, _ = dotclock("diff mine.png --model dmg --frames 25 --picture both.png --json")
    difference = json.loads(out)["difference"]
    assert (status, difference["x"], difference["y"], difference["total"]) == (1, 10, 30, 1)
    assert Image.open("both.png").size == (480, 144)


def test_a_log_that_trace_writes_is_the_same_on_the_model_of_its_first_line(dotclock):
    Path("a.gb").write_bytes(assemble("HEADER cgb, $80\n: ldh a, [rLY] :: jr :-").rom)
    dotclock("trace a.gb --model dmg --format doctor --fixed-ly -o mine.log")
    assert Path("mine.log").read_text().startswith("A:01 F:B0 B:00 C:13 D:00 E:D8 H:01 L:4D")
    assert dotclock("diff a.gb mine.log --fixed-ly").status == 0
    status, out, err = dotclock("diff a.gb mine.log --json")
    assert (status, json.loads(out)["difference"]["before"]["text"]) == (1, "ldh a, [rLY]")
    assert "give --fixed-ly" in err


def test_a_log_from_a_pipe_that_starts_at_0101_chooses_the_model(dotclock, monkeypatch):
    Path("a.gb").write_bytes(assemble("HEADER cgb, $80\n: inc a :: jr :-").rom)
    log = dotclock("trace a.gb --model dmg --format doctor --dots 400").out.partition("\n")[2]
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(log.encode())))
    status, out, _ = dotclock("diff a.gb - --json")
    assert (status, json.loads(out)["model"]) == (0, "dmg")


def test_a_waveform_gives_0_if_it_is_the_same_and_1_with_the_dot_if_not(dotclock):
    Path("a.gb").write_bytes(assemble(": jr :-").rom)
    dotclock("trace a.gb --skip 3 --dots 500 -o a.vcd")
    assert dotclock("diff a.gb a.vcd").status == 0
    Path("b.vcd").write_bytes(MODE_COUNTER.read_bytes())
    status, out, _ = dotclock("diff a.gb b.vcd --signal ppu.mode=tb.ppu.state --frames 2 --json")
    difference = json.loads(out)["difference"]
    assert (status, difference["line"], difference["dot"]) == (1, 2, 250)
    assert difference["signals"] == [{"name": "ppu.mode", "theirs": 0, "ours": 3}]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("diff none.log", "none.log: no such file"),
        ("diff a.gb", "after the ROM"),
        ("diff a.txt", "a.txt: this is no waveform, and no CPU log"),
        ("diff a.png --fixed-ly", "--fixed-ly is for a log"),
        ("diff a.png --picture a.png", "one of the inputs"),
        ("diff a.png --signal dot=x", "--signal is for a waveform"),
        ("diff a.png --signal dot", "not ours=theirs"),
        ("trace --fixed-ly", "give --format doctor"),
    ],
)
def test_bad_input_gives_2_and_the_cause(dotclock, line, message):
    Path("a.txt").write_text("Passed\n")
    Image.new("L", (160, 144)).save("a.png")
    status, _, err = dotclock(line)
    assert status == 2
    assert message in err
