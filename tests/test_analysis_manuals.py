import re
import shlex
from pathlib import Path

from dotclock import GameBoy
from dotclock.analysis.hazards.catalog import HAZARDS
from dotclock_debugger.cli.dispatch import main

DOCS = Path(__file__).parents[1] / "docs"
WALK_THROUGH = (DOCS / "raster-bugs.md").read_text("utf-8")


def blocks(page):
    return re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL)


def without_figures(text):
    return re.sub(r"[$%][0-9A-F]+|\d[\d,]*", "#", text)


def test_the_walk_through_finds_the_bug_and_fixes_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    statuses, printed = [], ""
    for language, block in blocks(WALK_THROUGH):
        if language == "python":
            exec(block, {})
            continue
        for line in block.splitlines():
            if line.startswith("$ echo"):
                text, name = line.removeprefix("$ echo ").split(" > ")
                Path(name).write_text(text)
            elif line.startswith("$ dotclock"):
                statuses.append(main(shlex.split(line)[2:]))
                printed = without_figures(capsys.readouterr().out)
            elif line != "...":
                assert without_figures(line) in printed
    assert statuses == [1, 0, 0]


def test_the_reference_lists_each_hazard_under_its_severity():
    reference = (DOCS / "hazards.md").read_text("utf-8")
    for severity, section in re.findall(r"## (Error|Warning)s\n(.*?)\n#", reference, re.DOTALL):
        cells = "".join(re.findall(r"^\| (`.*?) \|", section, re.MULTILINE))
        kinds = {kind for kind, hazard in HAZARDS.items() if hazard.severity == severity.lower()}
        assert set(re.findall("`(.*?)`", cells)) == kinds
    assert "## Errors" in reference
    assert "## Warnings" in reference


def test_the_examples_of_the_calls_hold():
    exec("".join(block for _, block in blocks((DOCS / "analysis.md").read_text("utf-8"))), {})


def test_the_example_of_a_hack_makes_its_patch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (gb := GameBoy()).run(frames=60)
    exec(blocks((DOCS / "origins.md").read_text("utf-8"))[0][1], {"gb": gb})
    assert gb.inspect().memory.read(0x8010, 2, 0) == b"\xff\x00"
    assert Path("hack.bps").read_bytes().startswith(b"BPS1")
