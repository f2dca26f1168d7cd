import json

import pytest

from dotclock import DotclockError, GameBoy, assemble
from tests.support.consoles import boot, without_fast_path
from tests.support.crashing import BUGS, crashing
from tests.support.rasters import put, raster

INTO_RST_38 = """
Main: ld bc, $3000 :: call Routine :: jr Main
Routine: push bc :: ld b, 9 :: ret
SECTION "vector", ROM0[$38]
    rst $38
SECTION "padding", ROM0[$3000]
    ds 16, $FF
"""
TWO_BANKS = """Main:
    {}
    jr Main
SECTION "one", ROMX[$4000], BANK[1]
One:
    {}
    ret
Own:
    inc b
    ret
SECTION "two", ROMX[$4000], BANK[2]
Two:
    dec a
    dec a
    dec a
    dec a
    ret
Other:
    dec b
    ret
"""


@pytest.mark.parametrize("bug", BUGS)
def test_a_run_stops_on_the_instruction_that_began_the_crash(bug):
    gb, labels = crashing(0, bug)
    stop = gb.run(frames=20, until="crash")
    assert (stop.reason, stop.clock, gb.cpu.pc) == ("crash", gb.clock, labels["Bug"][1])


@pytest.mark.parametrize("seed", range(4))
def test_jump_tables_and_code_in_ram_are_no_crash_and_change_no_state(seed):
    (gb, _), (plain, _) = (crashing(seed, symbols=seed % 2) for _ in range(2))
    assert gb.run(frames=10, until="crash").reason == plain.run(frames=10).reason == "done"
    assert gb.snapshot() == plain.snapshot()


@pytest.mark.parametrize("bug", ["no pop", "a call into the wrong bank", "endless recursion"])
def test_the_fast_path_hides_no_suspect(bug):
    fast, exact = crashing(1, bug)[0], without_fast_path(crashing(1, bug)[0])
    assert fast.run(frames=9, until="crash") == exact.run(frames=9, until="crash")
    assert fast.history.end == exact.history.end


def test_what_follows_a_crash_is_folded_into_it_unless_the_crash_is_ignored():
    report = boot(INTO_RST_38).check(12)
    (crash,) = report.findings
    assert (crash.kind, crash.label, crash.dangerous) == ("crash", "Routine", True)
    assert "`push bc`" in crash.first.text and "$3000, which is padding" in crash.first.text
    assert crash.followers and report.without("crash").findings == crash.followers
    assert "After the crash" in str(report) and crash.followers[0].title not in str(report)
    assert crash.followers[0].title in report.text(everything=True)
    assert json.loads(json.dumps(report.to_dict()))["findings"][0]["followers"][0]["kind"]


def test_a_frame_long_after_the_crash_still_names_its_cause():
    gb = boot("ld b, 40\n: ld c, 0\n: dec c :: jr nz, :- :: dec b :: jr nz, :--" + INTO_RST_38)
    gb.run(frames=8)
    assert gb.hazards(0).findings == ()
    crash = gb.hazards().findings[0]
    assert crash.label == "Routine" and crash.first.position.frame < 4
    assert gb.hazards(crash.first.position.frame).marks[0] == crash.first


def test_the_frame_of_a_cause_lists_a_crash_that_shows_seconds_later():
    gb = boot("""ld bc, $3000 :: call Routine
    Routine: push bc :: ld d, 100
    :   ldh a, [rLY] :: cp 144 :: jr nz, :-
    :   ldh a, [rLY] :: and a :: jr nz, :-
        dec d :: jr nz, :-- :: ret""")
    assert gb.run(frames=120, until="crash").position.frame < 2
    assert gb.hazards().findings[0].label == "Routine"


def test_a_pop_past_the_end_of_hram_is_blamed():
    gb = boot("ld sp, $FFFE :: call Routine\nRoutine: pop bc :: pop de :: ret")
    assert gb.check(1).findings[0].label == "Routine"


def test_a_lock_up_comes_first_and_a_run_stops_on_its_dot():
    gb = raster(
        put(0x9800, 1)
        + "ld a, [$C000] :: inc a :: ld [$C000], a :: cp 3 :: jr nz, :+ :: db $DD\n:",
        25,
    )
    lock_up, lost = gb.check(6).findings
    assert (lock_up.kind, lost.visible) == ("illegal-opcode", True)
    stop = gb.run(frames=6, until="crash")
    assert (stop.reason, stop.clock) == ("illegal opcode", lock_up.first.clock)


def test_a_stack_over_a_variable_is_a_crash_only_if_that_is_read():
    source = """ld sp, $C106 :: ld [$C100], a
    Main: call Deep :: {} :: jr Main
    Deep: push bc
    Bug: push de :: pop de :: pop bc :: ret"""
    assert not boot(source.format("nop")).check(2).errors
    (crash,) = boot(source.format("ld a, [$C100]")).check(2).errors
    assert crash.label == "Bug" and "over $C100, which Main+$3" in crash.first.text


def test_a_bank_switched_under_the_running_code_is_blamed():
    source = """jp Near
    SECTION "one", ROMX[$4000], BANK[1]
    Near: ld a, 2
    Bug: ld [$2000], a :: jr Near
    SECTION "two", ROMX[$4000], BANK[2]
        ds 32, $FF"""
    assert boot(source).check(2).findings[0].label == "Bug"


@pytest.mark.parametrize(
    ("main", "one", "errors"),
    [
        ("call Two", "inc a", ["crash"]),
        ("call One", "inc a", []),
        ("call One\n    call Two", "inc a", ["crash"]),
        ("call One", "call Other", ["crash"]),
        ("call One", "call Own", []),
    ],
)
def test_the_source_tells_which_of_two_labels_at_one_address_is_meant(main, one, errors, tmp_path):
    program = assemble(source := TWO_BANKS.format(main, one))
    (tmp_path / "game.asm").write_text(source)
    (tmp_path / "game.sym").write_text(program.symbol_file())
    (tmp_path / "game.gb").write_bytes(program.rom)
    assert [it.kind for it in GameBoy(tmp_path / "game.gb").check(2).errors] == errors


def test_code_in_ram_is_no_crash_after_a_state_is_loaded(tmp_path):
    gb, _ = crashing(0)
    gb.run(frames=3, lines=1)
    gb.save_state(tmp_path / "game.dcstate")
    gb.load_state(tmp_path / "game.dcstate")
    assert gb.run(frames=5, until="crash").reason == "done"


@pytest.mark.parametrize(
    ("place", "left"), [("Routine", 0), ("Main", 1), ("$0158", 0), ("00:0158", 0), ("$0159", 1)]
)
def test_a_kind_can_be_ignored_at_one_label_or_address(place, left):
    report = boot(INTO_RST_38).check(1).without(f"crash@{place}")
    assert [it.kind for it in report.findings].count("crash") == left
    with pytest.raises(DotclockError, match="'Nowhere' is not a label"):
        report.without("crash@Nowhere")


def test_a_function_of_c_is_ignored_by_its_name_in_the_source():
    report = boot(INTO_RST_38.replace("Routine", "_draw")).check(1)
    assert report.findings[0].label == "_draw"
    assert "crash" not in [each.kind for each in report.without("crash@draw").findings]


@pytest.mark.parametrize(
    ("wait", "named"), [(": ldh a, [rSTAT] :: and 2 :: jr nz, :-", True), ("", False)]
)
def test_a_write_that_an_interrupt_made_late_names_it(wait, named):
    source = f"""
        {put("rTMA", 0xF9, 4)} {put("rIE", 4)} ei :: ld hl, $9800
    Cell:
        {wait}
        ld [hl], 1 :: inc l :: jr Cell
    SECTION "timer", ROM0[$50]
        push af :: ld a, 14
    :   dec a :: jr nz, :-
        pop af :: reti"""
    (lost,) = boot(source).check(8).errors
    assert ("Timer interrupt" in lost.explanation, "`di`" in lost.remedy) == (named, named)


@pytest.mark.parametrize("bit", range(4))
def test_the_seed_of_an_uninitialised_picture_shows_it(bit):
    gb = raster(vblank=f"ld a, [$C800] :: and {1 << bit} :: jr z, :+ :: ld a, 1\n: ldh [rSCX], a")
    (found,) = gb.check(3).findings
    screens = []
    for seed in (None, found.ram_seed):
        (again := GameBoy(gb.rom, ram_seed=seed)).go_to(144, 0, found.visible_frame)
        screens.append(again.screen)
    assert (screens[0] != screens[1]).any() and f"--ram-seed {found.ram_seed}" in found.verdict
