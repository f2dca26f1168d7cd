"""The conformance suite must be able to fail. These use ROMs of our own."""

import numpy as np
import pytest

from dotclock.assembly import assemble
from dotclock.exports.pictures import write_png
from tests.conformance import __main__ as runner
from tests.conformance.cases import Case, run_rom
from tests.conformance.verdict import score_table

FIBONACCI = "ld bc, $0305 :: ld de, $080D :: ld hl, $1522\n"
BLANK = "xor a :: ldh [rBGP], a :: ld bc, 6000\n:dec bc :: ld a, b :: or c :: jr nz, :-\n"


def printing(text):
    stores = "".join(f"ld a, {ord(letter)} :: ld [hl+], a\n" for letter in text)
    return f"xor a :: ldh [rLCDC], a :: ld hl, $9800\n{stores}"


def write_rom(folder, source):
    (folder / "own.gb").write_bytes(assemble(source + "\n:jr :-").rom)


@pytest.mark.parametrize(
    ("check", "passing", "failing"),
    [
        ("fib", FIBONACCI + "ld b, b", FIBONACCI + "inc l :: ld b, b"),
        ("fib", FIBONACCI + "ld b, b", FIBONACCI),
        ("ff82", "ld a, 1 :: ldh [$FF82], a", "ld a, $FF :: ldh [$FF82], a"),
        ("fff0", "ld a, 1 :: ldh [$FFF0], a", "ld a, 2 :: ldh [$FFF0], a"),
        ("fff0", "ld a, 1 :: ldh [$FFF0], a", "nop"),
        ("passed", printing("Passed"), printing("Failed")),
    ],
)
def test_each_check_tells_passing_from_failing(tmp_path, check, passing, failing):
    case = Case("own", "dmg", "own.gb", check, 10)
    write_rom(tmp_path, passing)
    assert run_rom(case, tmp_path, tmp_path) is None
    write_rom(tmp_path, failing)
    assert run_rom(case, tmp_path, tmp_path)


def test_one_wrong_pixel_fails_and_leaves_three_pictures(tmp_path):
    case = Case("own", "dmg", "own.gb", "screen-at-break", 10, "white.png")
    write_rom(tmp_path, BLANK + "ld b, b")
    picture = np.full((144, 160, 3), 255, np.uint8)
    picture[5, 7, 2] = 254
    write_png(tmp_path / "white.png", picture)
    assert run_rom(case, tmp_path, tmp_path) == "1 pixels differ"
    assert len(list(tmp_path.glob("own-dmg-*.png"))) == 3


@pytest.mark.parametrize("check", ["shape-at-break", "shape-ever"])
def test_a_shape_may_have_other_colours_but_no_other_pixel(tmp_path, check):
    case = Case("own", "dmg", "own.gb", check, 10, "red.png")
    write_rom(tmp_path, BLANK + "ld b, b")
    picture = np.full((144, 160, 3), (200, 0, 0), np.uint8)
    write_png(tmp_path / "red.png", picture)
    assert run_rom(case, tmp_path, tmp_path) is None
    picture[5, 7, 2] = 1
    write_png(tmp_path / "red.png", picture)
    assert run_rom(case, tmp_path, tmp_path) == "1 pixels differ"


@pytest.mark.parametrize(("model", "failure"), [("dmg", None), ("cgb-c", "prints 3")])
def test_a_gambatte_test_must_print_the_digits_in_its_name(tmp_path, model, failure):
    name = "own_dmg08_out3_cgb04c_out0.gb"
    write_rom(tmp_path, printing("\x03") + "ld hl, $8012 :: inc [hl]")
    (tmp_path / "own.gb").rename(tmp_path / name)
    assert run_rom(Case("own", model, name, "gambatte-number", 2), tmp_path, tmp_path) == failure


def test_the_run_fails_on_a_missing_rom_and_on_any_change_from_the_list(tmp_path, monkeypatch):
    known = tmp_path / "known.tsv"
    known.touch()
    monkeypatch.setattr(runner, "KNOWN_FAILURES", known)
    monkeypatch.setattr(runner, "rom_cases", lambda: [Case("own", "dmg", "own.gb", "fib", 2)])
    arguments = ["--suite=own", f"--roms={tmp_path}", f"--pictures={tmp_path}", "--jobs=1"]
    with pytest.raises(SystemExit, match="2"):
        runner.main(arguments)
    write_rom(tmp_path, "ld b, b")
    assert runner.main(arguments) == 1
    assert runner.main([*arguments, "--update"]) == runner.main(arguments) == 0
    write_rom(tmp_path, FIBONACCI + "ld b, b")
    assert runner.main(arguments) == 1


def test_the_scores_stay_apart_however_long_they_are():
    suite, counts = "a-suite-with-a-long-name", {"dmg": 1784, "cgb-c": 3221}
    results = {
        Case(suite, model, f"{number}.gb", "fib", 10): None
        for model, count in counts.items()
        for number in range(count)
    }
    heading, scores, _ = score_table(results).splitlines()
    assert scores.split() == [suite, "1784/1784", "3221/3221"]
    assert len(heading) == len(scores)
