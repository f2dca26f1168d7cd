"""A check that surveys its frames reports the same as one that traces them all."""

import random
from collections import Counter

import pytest

from dotclock import GameBoy
from dotclock.analysis.experiment import trials
from dotclock.analysis.hazards import inspector, surveyor
from dotclock.analysis.hazards.unset_uses import Stretch, UnsetUses, byte_set
from dotclock.assembly import assemble
from dotclock.hardware.probe.tables import Use
from dotclock.inspection import DOTS_PER_FRAME
from tests.hardware.test_fast_path import SWITCH_SPEED, program, store

FRAMES = 40


def register_write(rng):
    byte = rng.randrange(256)
    choices = [
        ("rSCX", rng.choice([byte, byte & 0xF8])),
        ("rSCY", byte),
        ("rWY", rng.choice([0, byte % 144, 200])),
        ("rWX", rng.choice([0, 3, 7, 7, 166, 167, byte % 168, byte % 168])),
        ("rLCDC", byte | 0x80),
        ("rLCDC", byte | 0xA3),
        (rng.choice(["rBGP", "rOBP0", "rOBP1"]), rng.choice([0, 0xE4, byte])),
        ("rSTAT", byte & 0x78),
        (rng.choice(["rBCPD", "rOCPD"]), byte),
    ]
    return store(*rng.choice(choices))


def raster_write(rng, line):
    """It is late, and mostly of a kind that a survey can follow."""
    byte, pause = rng.randrange(256), "nop :: " * rng.choice([0, 0, 1, 2, 3, 7, 15])
    lcdc = byte & 0x5B | 0x80 | rng.choice([0, 0x20, 0x20, 0x20, 0x20])
    register = rng.choice(["rSCX", "rSCY", "rBGP", "rOBP0", "rLCDC", "rWY"])
    values = {"rLCDC": lcdc, "rWY": rng.choice([line - 1, line, line + 1, 200])}
    return pause + store(register, values.get(register, byte))


def access(rng):
    place = rng.choice([0x8000, 0x9800, 0xFE00, 0xC100]) + rng.randrange(160)
    return rng.choice([f"ld [{place}], a", f"ld a, [{place}]"])


def fill(start, count, page):
    return f"ld hl, {start} :: ld de, {0x2000 + 256 * page} :: ld bc, {count} :: call Copy"


def scene(rng, lateness=None):
    """It waits for a line, often for its HBlank too, and then writes or reads a little."""

    def visit(line):
        if line < 144 and rng.random() < lateness:
            deeds = [raster_write(rng, line) for _ in range(rng.randrange(1, 6))]
            return "\n".join([f": ldh a, [rLY] :: cp {line} :: jr nz, :-", *deeds])
        hblank = ": ldh a, [rSTAT] :: and 3 :: jr nz, :-" * (line < 144 and rng.random() < 0.85)
        deeds = [rng.choice([register_write] * 4 + [access])(rng) for _ in range(rng.randrange(3))]
        return "\n".join([f": ldh a, [rLY] :: cp {line} :: jr nz, :-", hblank, *deeds])

    lateness = lateness or rng.choice([0, 0.5, 1])
    frames = [
        "\n".join(visit(line) for line in (*sorted(rng.sample(range(1, 140, 3), 2)), 145, 148, 151))
        for _ in range(8)
    ]
    crowd = rng.choice([30, 160])
    oam = [rng.randrange((crowd, 176, 256, 256)[at % 4]) for at in range(160)]
    cells = [rng.randrange(rng.choice([8, 8, 8, 256])) for _ in range(64)] * 32
    fills = [fill(0x8000, rng.choice([128, 0x1800]), 16), fill(0x9000, 128, 17)]
    fills += [fill(0x9800, rng.choice([0x240, 0x7FF, 0x800, 0x800]), 1)]
    fills += [fill(0xFE00, 160, 0)] * (rng.random() < 0.8)
    color = rng.choice([0x80, 0x80, 0])
    if color and rng.random() < 0.7:
        fills += [store("rVBK", 1), fill(0x9800, 0x800, 1), store("rVBK", 0)]
    return f"""
        HEADER cgb, {color}
        {rng.choice(["", "call SwitchSpeed"])}
    :   ldh a, [rLY] :: cp 145 :: jr nz, :-
        {store("rLCDC", 0)}
        {chr(10).join(fills)}
        {store("rBCPS", 0x80)} :: {store("rOCPS", 0x80)} :: ld b, {rng.choice([8, 64])}
    :   ld a, b :: ldh [rBCPD], a :: ldh [rOCPD], a :: dec b :: jr nz, :-
        {store("rIE", rng.choice([0, 2]))} :: {store("rLCDC", 0x93)} :: ei
    Loop:
        {chr(10).join(frames)}
        jp Loop
    Copy:
        ld a, [de] :: inc de :: ld [hl+], a :: dec bc :: ld a, b :: or c :: jr nz, Copy
        ret
    {SWITCH_SPEED}
    SECTION "stat", ROM0[$48]
        reti
    SECTION "objects", ROM0[$2000]
        db {",".join(map(str, oam))}
    SECTION "cells", ROM0[$2100]
        db {",".join(map(str, cells))}
    SECTION "tiles", ROM0[$3000]
        db {",".join(map(str, rng.randbytes(512)))}
    """


def both_ways(gb, frames, monkeypatch):
    """Also returns how many frames were counted with no trace, and what they held."""
    spared = Counter()
    recount, find = inspector._Inspector._recount, inspector.find_uninitialised

    def counting(self, outline):
        if done := recount(self, outline):
            spared.update(["frames", *{it.mark.kind for it in outline.tallies(True, False)}])
        return done

    with monkeypatch.context() as patch:
        patch.setattr(inspector._Inspector, "_recount", counting)
        surveyed = gb.check(frames)
        patch.setattr(inspector._Inspector, "_recount", lambda *_: False)
        patch.setattr(inspector, "find_uninitialised", lambda *it: find(*it[:4], None, it[5]))
        traced = gb.check(frames)
    return surveyed.to_dict(), traced.to_dict(), spared


def test_random_scenes_get_the_same_report(monkeypatch):
    spared = Counter()
    for seed, model in enumerate(["dmg", "cgb-c", "dmg", "cgb-d"] * 2):
        gb = GameBoy(assemble(scene(random.Random(seed))).rom, model)
        surveyed, traced, more = both_ways(gb, FRAMES, monkeypatch)
        assert surveyed == traced, seed
        spared += more
    assert spared["frames"] > 2 * FRAMES and spared["objects-dropped"] and spared["unwritten-vram"]


def test_a_survey_finds_the_same_splits_as_a_trace():
    uses = set()
    for seed, model in enumerate(["dmg", "cgb-c", "dmg", "cgb-d", "dmg"]):
        gb = GameBoy(assemble(scene(random.Random(seed), 1)).rom, model=model)
        survey = surveyor.Surveyor(gb._session.scratch_replayer(0), range(1, 20 * DOTS_PER_FRAME))
        for outline in survey.outlines(0):
            if outline.calm and len(outline.splits):
                traced = outline.scene
                assert outline.splits.tolist() == traced.splits.tolist()
                assert (outline.last_dots == traced.last_dots).all()
                assert (outline.redraw.draw(outline.redraw.cues) == traced.redraw.colors).all()
                uses.update(outline.splits["use"].tolist())
    assert uses >= set(Use) - {Use.OBP0, Use.OBP1}


@pytest.mark.parametrize("model", ["dmg", "cgb-d"])
@pytest.mark.parametrize("wx", [7, 8, 90, 167])
def test_a_survey_finds_the_first_pixels_of_lines_that_are_drawn_whole(model, wx):
    settings = {"rWX": wx, "rWY": 70, "rSCX": 5, "rLCDC": 0xB1}
    source = " :: ".join(store(*setting) for setting in settings.items()) + "\n: jr :-"
    gb = GameBoy(assemble(source).rom, model=model)
    survey = surveyor.Surveyor(gb._session.scratch_replayer(2), range(1, 9 * DOTS_PER_FRAME))
    outline = next(survey.outlines(2))
    assert list(outline.survey.first_pixels) == outline.scene.trace.pixels["dot"][:, 0].tolist()


@pytest.mark.parametrize("model", ["dmg", "cgb-d"])
def test_a_wild_program_gets_the_same_report(model, monkeypatch):
    surveyed, traced, _ = both_ways(
        GameBoy(assemble(program(random.Random(3))).rom, model), 6, monkeypatch
    )
    assert surveyed == traced and traced["findings"]


def status_bar(rng, deed=""):
    """The window is shown at WX 7 for the top lines. Some of the tiles below it are blank."""
    tiles = [rng.choice([0] * 60 + [1 << rng.randrange(8)]) for _ in range(64)]
    cells = [rng.choice([0] * 30 + [rng.randrange(4)]) for _ in range(0x400)]
    return f"""
    :   ldh a, [rLY] :: cp 145 :: jr nz, :-
        {store("rLCDC", 0)} :: {store("rWX", 7)} :: {store("rBGP", 0xE4)}
        {fill(0x8000, 128, 16)} :: {fill(0x9800, rng.choice([0x400, 0x400, 0x230]), 1)}
        {fill(0xFE00, 160, 0)} :: {store("rOBP0", 0x1B)} :: {store("rOBP1", 0x1B)}
        ld c, 0
    Loop:
        {store("rLCDC", 0xB3)}
    :   ldh a, [rLY] :: cp 8 :: jr nz, :-
    :   ldh a, [rSTAT] :: and 3 :: jr nz, :-
        {store("rLCDC", 0x93)}
    :   ldh a, [rLY] :: cp 60 :: jr nz, :-
        {"nop :: " * rng.randrange(50)} {deed or "nop"}
    :   ldh a, [rLY] :: cp 145 :: jr nz, :-
        ld a, c :: add {rng.choice([4, 8])} :: ld c, a :: ldh [rSCX], a :: ldh [rSCY], a
        jp Loop
    Copy:
        ld a, [de] :: inc de :: ld [hl+], a :: dec bc :: ld a, b :: or c :: jr nz, Copy
        ret
    SECTION "objects", ROM0[$2000]
        db {",".join(str(rng.randrange((160, 176, 4, 256)[at % 4])) for at in range(160))}
    SECTION "cells", ROM0[$2100]
        db {",".join(map(str, cells))}
    SECTION "tiles", ROM0[$3000]
        db {",".join(map(str, [0] * 16 + [*rng.randbytes(16), *tiles]))}
    """


def test_pixels_inserted_at_the_left_edge_are_counted_with_no_trace(monkeypatch):
    spared = Counter()
    for seed, deed in enumerate(["", "", store("rWX", 7), store("rSCX", 24), store("rBGP", 3)]):
        gb = GameBoy(assemble(status_bar(random.Random(seed), deed)).rom, "dmg")
        surveyed, traced, more = both_ways(gb, 16, monkeypatch)
        assert surveyed == traced, seed
        spared += more
    assert spared["window-pixel-inserted"] > 8


def test_a_cgbs_lost_writes_to_oam_need_no_trace(monkeypatch):
    source = "HEADER cgb, $80\nld hl, $FE00\n: ld [hl], a :: inc a :: nop :: nop :: jr :-"
    surveyed, traced, spared = both_ways(GameBoy(assemble(source).rom, "cgb-d"), 10, monkeypatch)
    assert surveyed == traced and spared["oam-write-lost"] > 5


def test_a_program_that_uses_no_unset_memory_needs_no_trial(monkeypatch):
    monkeypatch.setattr("dotclock.analysis.hazards.uninitialised.first_to_differ", None)
    assert not GameBoy(assemble(": jr :-").rom).check(FRAMES).findings


def test_only_the_first_calm_frames_are_traced(monkeypatch):
    traced, trace = [], surveyor.record_trace
    monkeypatch.setattr(
        surveyor, "record_trace", lambda *it, **how: traced.append(it[1]) or trace(*it, **how)
    )
    GameBoy(assemble(": jr :-").rom).check(FRAMES)
    assert 0 < len(traced) <= 4


def test_trials_rest_between_the_uses_of_unset_memory(monkeypatch):
    source = """
        ld hl, $8000 :: xor a :: ldh [rLCDC], a
    :   xor a :: ld [hl+], a :: bit 5, h :: jr z, :-
        ld a, $91 :: ldh [rLCDC], a
        ld a, [$C000] :: xor a :: ld b, 200
    :   ldh a, [rLY] :: cp 145 :: jr nz, :-
    :   ldh a, [rLY] :: cp 146 :: jr nz, :-
        dec b :: jr nz, :--
        ld a, [$C001] :: ldh [rBGP], a
    :   jr :-
    """
    looks, difference = [], trials._difference
    monkeypatch.setattr(
        trials, "_difference", lambda *it: looks.append(it[0].clock) or difference(*it)
    )
    findings = GameBoy(assemble(source).rom).check(250).findings
    (found,) = (it for it in findings if it.kind == "uninitialised")
    assert found.visible and "$C001" in found.first.text
    assert not any(60 < clock // DOTS_PER_FRAME < 160 for clock in looks)


def test_a_long_run_joins_its_uses_and_loses_none():
    uses, keyframe = UnsetUses(0), GameBoy()._session.run.oldest
    for number in range(1, 200):
        used = byte_set(0, 0xC000 + number)
        uses.note(Stretch(keyframe._replace(clock=100 * number), 100 * number + 10, used))
    found = [uses.next(100 * number, byte_set(0, 0xC000 + number)) for number in range(1, 200)]
    assert all(it.start <= 100 * number < it.end for number, it in enumerate(found, 1))
    assert len({it.end for it in found}) <= 32
    assert uses.next(10_000, byte_set(1, 0xD001)) is None
