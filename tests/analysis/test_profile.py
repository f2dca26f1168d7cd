import json

import pytest

from dotclock import GameBoy
from dotclock.analysis.profile.profile import frame_shares
from tests.support.consoles import boot

FRAME = 70224
PROGRAM = """
Main: ld a, 1 :: ldh [rIE], a :: xor a :: ldh [rIF], a :: ei
Loop: halt
    call Outer
    jr Loop
Outer: call Inner :: call Inner :: ret
Inner: ld a, [$C000] :: ld b, a :: inc b
.wait: ds 90 :: dec b :: jr nz, .wait
    ret
Handler: ld [$8000], a :: {extra} :: reti
SECTION "vblank", ROM0[$40]
VBlank: jp Handler
"""


def started(model="dmg", extra="nop"):
    gb = boot(PROGRAM.format(extra=extra), model)
    gb.run(frames=3)
    gb.run_to(10)
    return gb


def by_label(profile):
    return {it.label: it for it in profile.routines}


def test_own_dots_totals_and_calls_are_those_of_the_instructions():
    gb = started()
    before, profile = gb.snapshot(), gb.profile(frames=2)
    rows, inner = by_label(profile), 4 * (4 + 1 + 1 + 90 + 1 + 2 + 4)
    assert (rows["Inner"].dots, rows["Inner"].calls) == (4 * inner, 4)
    assert (rows["Outer"].dots, rows["Outer"].total) == (2 * 64, 2 * 64 + 4 * inner)
    assert (rows["Handler"].dots, rows["Handler"].calls) == (2 * 36, 2)
    assert (rows["Interrupt dispatch"].dots, rows["VBlank"].dots) == (40, 32)
    assert rows["Loop"].total == rows["Loop"].dots + rows["Outer"].total
    assert profile.routines[0].label == "HALT" and gb.snapshot() == before
    assert 4480 < profile.vblank_left < 4520
    assert json.loads(json.dumps(profile.to_dict()))["dots"] == 2 * FRAME


@pytest.mark.parametrize("model", ["dmg", "cgb-d"])
def test_own_dots_add_up_from_any_dot(model):
    gb = GameBoy(model=model)
    for dots in (0, 1, 5 * FRAME + 3, 456 * 144 + 9, 17):
        gb.step(dots)
        assert sum(it.dots for it in gb.profile(2).routines) == 2 * FRAME


def test_a_start_inside_a_call_or_a_dispatch_gives_the_same_totals():
    gb = started()
    wanted = {it.label: (it.dots, it.total) for it in gb.profile(1).routines}
    gb.run_to(144)
    for _ in range(60):
        gb.step(3)
        assert {it.label: (it.dots, it.total) for it in gb.profile(1).routines} == wanted


def test_vram_dma_is_a_row_and_takes_nothing_from_its_routine():
    gb = started("cgb-d", "ld a, 3 :: ldh [rHDMA5], a")
    rows = by_label(gb.profile(1))
    assert (rows["VRAM DMA"].dots, rows["VRAM DMA"].calls) == (4 * 32 + 4, 1)
    assert rows["Handler"].dots == 4 * (4 + 2 + 3 + 4)


def test_without_symbols_routines_are_what_is_called():
    named = started()
    gb = GameBoy(named.rom)
    gb.seek(named.clock)
    rows = by_label(gb.profile(1))
    inner = named.symbols["Inner"].address
    assert rows[f"${inner:04X}"].dots == by_label(named.profile(1))["Inner"].dots
    assert rows["$0040 (VBlank handler)"].dots == 16 + 36


def test_each_dot_of_a_frame_has_the_routine_that_ran():
    gb = started()
    shares = frame_shares(gb._session, gb.position.frame)
    assert len(shares.owners) == FRAME
    gb.add_breakpoint(execute="Inner.wait")
    gb.run(frames=1)
    assert shares.profile.routines[shares.owners[gb.clock - shares.start]].label == "Inner"


def test_a_missed_vblank_is_found_and_the_worst_frame_names_it():
    gb = started()
    gb.poke(0xC000, 120)  # two calls of 45,000 dots
    slow, first = gb.position.frame + 1, gb.clock
    assert by_label(gb.profile(2))["Inner"].worst_frame == slow
    gb.run(frames=1)
    gb.run_to(140)
    gb.poke(0xC000, 0)
    gb.run(frames=5)
    (clock,) = gb.missed_vblanks()
    assert clock > first and gb.missed_vblanks(clock) == []
    gb.seek(clock)
    assert (gb.position.frame, gb.position.line) == (slow, 143)  # the request ends that line


def test_a_total_goes_on_through_jumps_to_other_routines():
    gb = boot("""
    Main: call Update :: call Dispatch :: dw Rest
    Rest: jr Main
    Update: ld b, 200 :: jp Middle
    Middle: nop
    Loop: dec b :: jp nz, Loop :: ret
    Dispatch: pop hl :: ld a, [hl+] :: ld h, [hl] :: ld l, a :: jp hl""")
    gb.run(frames=1)
    rows = by_label(gb.profile(1))
    assert rows["Middle"].total == rows["Middle"].dots + rows["Loop"].dots
    assert rows["Update"].total == rows["Update"].dots + rows["Middle"].total > 60000
    assert rows["Dispatch"].total == rows["Dispatch"].dots
    assert abs(rows["Loop"].calls - rows["Update"].calls) <= 1


def test_frames_of_the_history_can_be_profiled():
    gb = started()
    gb.poke(0xC000, 9)
    gb.run(frames=3)
    early, late = (by_label(gb.profile(1, first=frame))["Inner"] for frame in (1, 4))
    assert (early.worst_frame, late.worst_frame) == (1, 4) and late.dots > 5 * early.dots


WAITS = {
    "LY": ": ldh a, [rLY] :: cp 144 :: jr nz, :-",
    "a later line": ": ldh a, [rLY] :: cp 150 :: jr nz, :-",
    "LY, counting": ": inc e :: ldh a, [rLY] :: cp 144 :: jr nz, :-",
    "STAT": ": ldh a, [rSTAT] :: and 3 :: dec a :: jr nz, :-",
    "IF": "di :: xor a :: ldh [rIF], a\n: ldh a, [rIF] :: rra :: jr nc, :-",
    "a flag": "ld hl, $C001 :: ld [hl], 0\n: ld a, [hl] :: and a :: jr z, :-",
    "nothing": "",
}


@pytest.mark.parametrize("wait", WAITS)
def test_a_program_that_polls_misses_a_vblank_too(wait):
    gb = boot(f"""
        ld a, 1 :: ldh [rIE], a :: ei :: ld d, 0
    Loop:
        {WAITS[wait]}
        inc d :: ld a, d :: cp 5 :: ld b, 3 :: jr nz, Work :: ld b, 12
    Work: ld a, [$C002] :: dec c :: jr nz, Work :: dec b :: jr nz, Work
        jr Loop
    SECTION "vblank", ROM0[$40]
        push af :: ld a, 1 :: ld [$C001], a :: pop af :: reti""")
    gb.run(frames=10)
    missed = gb.missed_vblanks()
    assert [clock // FRAME for clock in missed] == ([] if wait == "nothing" else [5])
    assert gb.missed_vblanks(5 * FRAME) == missed
