"""The fast paths reach the very state that single dots do, wherever a run is stopped."""

import random

import pytest

from dotclock import GameBoy
from dotclock.assembly import assemble
from dotclock.breakpoints import BLOCKED, Watch, WatchSet
from dotclock.formats.rom.rom import load_rom
from dotclock.hardware.cpu.cpu import Sleep
from dotclock.hardware.joypad import set_joypad
from dotclock.hardware.ppu.timing import DOTS_PER_FRAME
from dotclock.hardware.record import view
from dotclock.hardware.traits import MODELS
from dotclock.inspection import Kind, read_events
from tests.formats.states.hostile_machines import ILLEGAL_OR_SLEEPING
from tests.support.bare_consoles import started
from tests.support.twins import Twins

VIDEO = ["rSCX", "rSCY", "rLYC", "rSTAT", "rBGP", "rOBP0", "rOBP1", "rWY", "rWX"]
OTHER = ["rP1", "rSB", "rSC", "rDIV", "rTIMA", "rTMA", "rTAC", "rIF", "rVBK", "rSVBK", "rBCPS"]
OTHER += ["rBCPD", "rOCPS", "rOCPD", "rNR12", "rNR14", "rNR21", "rNR24", "rNR52"]


def store(register, value):
    return f"ld a, {value} :: ldh [{register}], a"


SWITCH_SPEED = f"""
    SwitchSpeed:
        {store("rKEY1", 1)} :: ldh a, [rKEY1] :: inc a :: ret z
        {store("rP1", 0x30)} :: stop :: ret
"""


def fragment(rng):
    byte = rng.randrange(256)
    memory = rng.choice([0x8000, 0x9800, 0xA000, 0xC000, 0xD000, 0xFE00]) + byte
    watched = rng.choice([*VIDEO, *OTHER, "rLY", "rHDMA5"])
    choices = {
        store(rng.choice(VIDEO), rng.choice([byte, byte % 16, 160 + byte % 8])): 8,
        store("rLCDC", byte | 0x80): 3,
        store(rng.choice(OTHER), byte): 5,
        f"ld b, {byte + 1 & 255}\n: dec b :: jr nz, :-": 6,
        f"ds {byte % 23}, 0": 3,
        f"ld bc, {byte * 8 + 1}\n: dec bc :: ld a, b :: or c :: jr nz, :-": 1,
        store("rSTAT", byte & 0x50): 2,
        f": ldh a, [rSTAT] :: and 3 :: cp {rng.choice([0, 2, 3])} :: jr nz, :-": 3,
        f": ldh a, [rLY] :: and {byte % 8} :: jr nz, :-": 2,
        f"ldh a, [{watched}] :: add d :: ld d, a": 5,
        f"ld hl, {memory} :: inc [hl] :: ld a, [hl+] :: add e :: ld e, a": 5,
        store("rIE", byte | 1) + " :: ei :: halt :: nop": 2,
        store("rIE", byte | 1) + " :: di :: xor a :: ldh [rIF], a :: halt :: nop": 0.5,
        f"di :: ld a, {rng.choice([0x00, 0x80, 0xC1])} :: call $FF80": 0.5,
        f"di\n: ldh a, [rLY] :: cp {143 + byte % 11} :: jr c, :-\nld a, $C1 :: call $FF80": 0.3,
        store("rHDMA1", 0xC0) + " :: " + store("rHDMA5", byte & 0x87): 1,
        f"ld hl, rLCDC :: res 7, [hl] :: ds {byte % 40}, 0 :: set 7, [hl]": 0.3,
        "call SwitchSpeed": 0.15,
    }
    return rng.choices(list(choices), list(choices.values()))[0]


def program(rng):
    return f"""
        HEADER cgb, {rng.choice([0x80, 0x80, 0])}
        HEADER type, $10
        HEADER ram, 2
        ld a, $0A :: ld [0], a
        ld hl, $FF80 :: ld de, Dma :: ld b, 8
    :   ld a, [de] :: inc de :: ld [hl+], a :: dec b :: jr nz, :-
    Loop:
        {chr(10).join(fragment(rng) for _ in range(40))}
        jp Loop
    {SWITCH_SPEED}
    Dma:
        ldh [rDMA], a :: ld a, 40
    :   dec a :: jr nz, :-
        ret
    SECTION "vectors", ROM0[$40]
        REPT 5
            reti
            ds 7
        ENDR
    """


def scatter(console, seed):
    rng, ppu = random.Random(seed), console.ppu
    for memory in (ppu.vram, ppu.bg_palettes.data, ppu.object_palettes.data):
        view(memory)[:] = list(rng.randbytes(len(memory)))
    view(ppu.oam)[:160] = [
        rng.randrange(170) if i % 4 < 2 else rng.randrange(256) for i in range(160)
    ]
    view(ppu.oam)[1:60:4] = rng.choices([0, 1, 7, 8, 166, 167, 168], k=15)
    view(console.wram)[0x100:0x1A0] = view(ppu.oam)[:160][::-1]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(25))
def test_random_programs_and_scenes_run_the_same_fast_and_exact(model, seed):
    rng = random.Random(seed)
    twins = Twins(load_rom(assemble(program(rng)).rom), model)
    for console in twins.consoles:
        scatter(console, seed)
    for _ in range(30):
        longest = rng.choice([20, 2_000, DOTS_PER_FRAME])
        assert twins.run(rng.randrange(1, longest)) is None


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("mapper", [0x03, 0x1B])
def test_random_bytes_run_the_same_fast_and_exact(model, mapper):
    """Every opcode, from every kind of memory, with banks switched under the running code."""
    rng = random.Random(mapper)
    harmless = [code for code in range(256) if code not in ILLEGAL_OR_SLEEPING]
    header = assemble(f"HEADER cgb, $80\nHEADER type, {mapper}\nHEADER ram, 3").rom[0x134:0x150]
    data = bytearray(rng.choices(harmless, k=8 * 0x4000))
    data[0x134:0x150], data[0x148] = header, 2
    twins = Twins(load_rom(bytes(data)), model)
    ram = rng.choices(harmless, k=0x8000)
    for console in twins.consoles:
        view(console.wram)[:], view(console.hram)[:] = ram, ram[:0x80]
    for _ in range(300):
        start, stack = rng.choice([0x200, 0x4000, 0xC000, 0xFF80]), rng.randrange(0xC000, 0xFE00)
        start += rng.randrange(0x3000 if start < 0xFF80 else 0x70)
        for cpu in (console.cpu for console in twins.consoles):
            cpu.pc, cpu.sp, cpu.place, cpu.sleep = start, stack, 0, Sleep.AWAKE
        assert twins.run(rng.randrange(1, 2_000)) is None


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("speed", ["", "call SwitchSpeed"], ids=["normal", "double"])
@pytest.mark.parametrize("sources", [0x00, 0x08, 0x20, 0x48])
def test_a_log_of_ly_and_of_each_interrupt_is_the_same_fast_and_exact(model, speed, sources):
    """Nothing stalls these lines, so each request comes on the first dot that it could."""
    source = f"""
        HEADER cgb, $80
        {speed}
        {store("rSTAT", sources)} :: {store("rIE", 2)} :: ld hl, $C000 :: ei
    :   ldh a, [rLY] :: add [hl] :: ld [hl], a :: inc l :: jr nz, :-
        inc b :: ld a, b :: ldh [rSCX], a :: jr :-
    {SWITCH_SPEED}
    SECTION "stat", ROM0[$48]
        reti
    """
    twins = Twins(load_rom(assemble(source).rom), model)
    for _ in range(30):
        assert twins.run(DOTS_PER_FRAME + 1) is None


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(4))
def test_long_waits_over_still_scenes_run_the_same_fast_and_exact(model, seed):
    """Whole lines are drawn at once, and LY is counted ahead."""
    rng, scenes = random.Random(seed), []
    for _ in range(12):
        wx = rng.choice([0, 6, 7, 8, 165, 166, 167, rng.randrange(168), rng.randrange(168)])
        settings = {"rLCDC": rng.randrange(128, 256), "rWX": wx, "rWY": rng.randrange(100)}
        settings |= {name: rng.randrange(256) for name in ("rSCX", "rSCY", "rBGP")}
        scenes += [store(*setting) for setting in settings.items()]
        for line in (rng.randrange(1, 144), rng.randrange(144, 153)):
            scenes.append(
                f": {rng.choice(['nop', 'inc b'])} :: ldh a, [rLY] :: cp {line} :: jr nz, :-"
            )
    start = [f"HEADER cgb, {0x80 * (seed != 3)}", "call SwitchSpeed" * (seed & 1)]
    twins = Twins(
        load_rom(assemble("\n".join([*start, *scenes, ": jr :-", SWITCH_SPEED])).rom), model
    )
    for console in twins.consoles:
        scatter(console, seed)
        view(console.ppu.oam)[12:] = 0
    while twins.consoles[0].clock < 15 * DOTS_PER_FRAME:
        assert twins.run(rng.randrange(1, DOTS_PER_FRAME)) is None


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(6))
def test_raster_effects_run_the_same_fast_and_exact(model, seed):
    """The scroll registers and palettes are written on any dot, and the CPU does not stop."""
    rng, writes = random.Random(seed), []
    for _ in range(30):
        register = rng.choice(["rSCX", "rSCY", "rSCX", "rSCY", "rBGP", "rOBP0", "rOBP1"])
        writes.append(f"ds {rng.choice([0, 0, 1, 2, 30])}, 0 :: add d :: ldh [{register}], a")
        writes.append(rng.choice(["", "", "halt", "ldh a, [rSTAT]", "ldh a, [rLY]"]))
    settings = {"rLCDC": rng.randrange(128, 256), "rWX": rng.choice([0, 7, 80, 166]), "rIE": 3}
    source = f"""
        HEADER cgb, {0x80 * (seed % 3 != 0)}
        {"call SwitchSpeed" * (seed & 1)}
        {" :: ".join(store(*setting) for setting in settings.items())}
        {store("rSTAT", rng.choice([0x08, 0x08, 0x20, 0x28]))} :: ei
    :   {chr(10).join(writes)}
        add e :: ld e, a :: inc d :: jp :-
    {SWITCH_SPEED}
    SECTION "vectors", ROM0[$40]
        ds 8, 0 :: reti
    """
    twins = Twins(load_rom(assemble(source).rom), model)
    for console in twins.consoles:
        scatter(console, seed)
        view(console.ppu.oam)[160 if seed > 2 else 12 :] = 0
    for _ in range(20):
        assert twins.run(rng.randrange(1, DOTS_PER_FRAME)) is None


@pytest.mark.parametrize("model", ["cgb-c", "cgb-e"])
@pytest.mark.parametrize("seed", range(12))
def test_vram_dma_beside_a_busy_cpu_runs_the_same_fast_and_exact(model, seed):
    """The CPU scrolls, sleeps and moves the source meanwhile, and HBlank comes on any dot."""
    rng, work = random.Random(seed), []
    for _ in range(30):
        byte = rng.randrange(256)
        choices = {
            store("rHDMA5", byte | 0x80): 4,
            store("rHDMA5", byte & 0x0F): 1,
            store("rHDMA1", rng.choice([0x01, 0xC1])): 2,
            "ldh a, [rLY] :: cpl :: ldh [rSCX], a": 6,
            "ldh a, [rSTAT] :: add d :: ld d, a :: ldh a, [rHDMA5] :: add e :: ld e, a": 2,
            f"ld b, {byte % 50 + 1}\n: dec b :: jr nz, :-": 8,
            "xor a :: ldh [rIF], a :: halt :: nop": 2,
        }
        work += rng.choices(list(choices), list(choices.values()))
    source = f"""
        HEADER cgb, $80
        {"call SwitchSpeed" * (seed & 1)}
        {store("rLCDC", rng.randrange(128, 256))} :: {store("rTMA", 0xC0)} :: {store("rTAC", 5)}
        {store("rIE", 4)}
    Loop:
        {chr(10).join(work)}
        jp Loop
    {SWITCH_SPEED}
    """
    twins = Twins(load_rom(assemble(source).rom), model)
    for console in twins.consoles:
        scatter(console, seed)
        view(console.ppu.oam)[160 if seed % 3 else 0 :] = 0
    assert twins.run(3 * DOTS_PER_FRAME) is None
    for _ in range(150):
        assert twins.run(rng.randrange(1, rng.choice([20, 500, 5_000]))) is None


def test_hblank_dma_keeps_up_with_a_line_that_scrolling_shortens():
    source = f"""
        HEADER cgb, $80
    Loop:
        {store("rSCX", 7)} :: {store("rHDMA5", 0x81)}
    :   ldh a, [rSTAT] :: and 3 :: cp 2 :: jr nz, :-
        xor a :: ldh [rSCX], a :: ld b, 20
    :   dec b :: jr nz, :-
        jr Loop
    """
    rng, twins = random.Random(0), Twins(load_rom(assemble(source).rom), "cgb-d")
    for _ in range(100):
        assert twins.run(rng.randrange(1, 2_000)) is None


def test_both_dmas_at_once_run_the_same_fast_and_exact():
    source = f"""
        HEADER cgb, $80
        xor a :: ldh [rLCDC], a
        ld hl, $FF80 :: ld de, Both :: ld b, 16
    :   ld a, [de] :: inc de :: ld [hl+], a :: dec b :: jr nz, :-
    :   call $FF80 :: jr :-
    Both:
        {store("rDMA", 0xC1)} :: {store("rHDMA5", 1)} :: ld a, 40
    :   dec a :: jr nz, :-
        ret
    """
    twins = Twins(load_rom(assemble(source).rom), "cgb-d")
    for console in twins.consoles:
        scatter(console, 0)
    assert twins.run(10_000) is None


@pytest.mark.parametrize("model", ["dmg", "cgb-d"])
@pytest.mark.parametrize("control", [0x81, 0x83])
@pytest.mark.parametrize(
    "wait",
    [
        "ldh a, [rSC] :: add a :: jr c, :-",
        "ldh a, [rSB] :: add d :: ld d, a :: ldh a, [rSC] :: add a :: jr c, :-",
        "halt :: nop",
    ],
    ids=["polls", "peeks", "sleeps"],
)
def test_a_wait_for_the_link_port_is_the_same_fast_and_exact(model, control, wait):
    source = f"""
        HEADER cgb, $80
        {store("rIE", 8)} :: ei
    Loop:
        ld a, e :: ldh [rSB], a :: {store("rSC", control)}
    :   {wait}
        jr Loop
    SECTION "serial", ROM0[$58]
        inc e :: reti
    """
    rng, twins = random.Random(control), Twins(load_rom(assemble(source).rom), model)
    for _ in range(20):
        assert twins.run(rng.randrange(1, 10_000)) is None


@pytest.mark.parametrize("seed", range(3))
def test_runs_of_tiles_with_the_same_attributes_are_drawn_the_same_fast_and_exact(seed):
    rng = random.Random(seed)
    source = f"HEADER cgb, $80\n{store('rSCX', rng.randrange(100, 256))}\n: jr :-"
    twins = Twins(load_rom(assemble(source).rom), "cgb-d")
    runs = [byte for byte in rng.randbytes(0x800) for _ in range(rng.randrange(1, 12))]
    for console in twins.consoles:
        scatter(console, seed)
        view(console.ppu.vram)[0x3800:] = runs[:0x800]
    assert twins.run(3 * DOTS_PER_FRAME) is None


STEADY_TURNS = [
    "call Buttons",
    "call Nothing :: call Nothing",
    "push bc :: ld b, 3\n: dec b :: jr nz, :-\npop bc",
    "ld a, 1 :: ld [$C000], a :: ld a, 2 :: ld [$E000], a",
    "ldh a, [rLY] :: ldh [$FF90], a",
    "ldh a, [rSTAT] :: and 3 :: ld [$C001], a",
    "REPT 40\npush bc :: pop bc\nENDR",
]
# Each leaves the registers as they were, and yet changes something.
CREEPING_TURNS = [
    "ld hl, $C002 :: inc [hl] :: xor a",
    "ld hl, $FF91 :: ld a, [hl] :: cpl :: ld [hl], a :: xor a",
    "ld hl, $A000 :: inc [hl] :: xor a",
    "ld a, [$C004] :: ld [$C005], a :: ld a, [$C003] :: ld [$C004], a :: ldh a, [rLY]"
    " :: ld [$C003], a :: xor a",
    "ldh a, [rSVBK] :: inc a :: ldh [rSVBK], a :: ld a, d :: ld [$D000], a",
    "ldh a, [rP1] :: cpl :: ldh [rP1], a :: xor a",
]


def waiting_loop(rng):
    turn = rng.sample(STEADY_TURNS, rng.randrange(1, 4))
    turn += rng.sample(CREEPING_TURNS, rng.randrange(2))
    return f"""
        HEADER cgb, $80
        HEADER type, $1A
        HEADER ram, 2
        ld a, $0A :: ld [0], a :: {store("rIE", rng.choice([0, 1, 0x11]))} :: ei
    Loop:
        {chr(10).join(turn)}
        jp Loop
    Buttons:
        {store("rP1", 0x20)} :: ldh a, [rP1] :: ld b, a
        {store("rP1", 0x10)} :: ldh a, [rP1] :: xor b :: ldh [$FF92], a
    Nothing:
        ret
    SECTION "vectors", ROM0[$40]
        ds $20, 0
        inc d :: reti
    """


@pytest.mark.parametrize("seed", range(40))
def test_loops_that_call_and_write_as_they_wait_run_the_same_fast_and_exact(seed):
    rng = random.Random(seed)
    twins = Twins(load_rom(assemble(waiting_loop(rng)).rom), rng.choice(["dmg", "cgb-d"]))
    for _ in range(10):
        assert twins.run(rng.randrange(1, DOTS_PER_FRAME // 2)) is None
        held = rng.choice([0, 0, 1 << rng.randrange(8)])
        for console in twins.consoles:
            set_joypad(console.joypad, console.interrupts, held, console.joypad.select)


def test_most_turns_of_a_loop_that_waits_for_a_button_are_skipped():
    source = f"""
    :   call Buttons :: jr :-
    Buttons:
        {store("rP1", 0x20)} :: ldh a, [rP1] :: ret
    """
    console = started(load_rom(assemble(source).rom), "dmg", DOTS_PER_FRAME + 40_000)
    assert console.pace.cycles > 5_000 and console.pace.write_count < 50


@pytest.mark.parametrize("speed", ["", "call SwitchSpeed"], ids=["normal", "double"])
def test_notes_that_end_while_the_cpu_sleeps_end_on_the_same_dot_fast_and_exact(speed):
    notes = {"rNR52": 0x80, "rNR10": 0x19, "rNR12": 0xF1, "rNR14": 0x87, "rNR21": 0x3E}
    notes |= {"rNR22": 0xF1, "rNR24": 0xC7, "rNR30": 0x80, "rNR31": 0xFD, "rNR34": 0xC7}
    source = f"""
        HEADER cgb, $80
        {speed}
        {store("rIE", 1)}
    :   {" :: ".join(store(*note) for note in notes.items())}
        xor a :: ldh [rIF], a :: halt :: nop :: jr :-
    {SWITCH_SPEED}
    """
    twins = Twins(load_rom(assemble(source).rom), "cgb-d")
    for _ in range(12):
        assert twins.run(DOTS_PER_FRAME - 5_000) is None


@pytest.mark.parametrize("model", ["dmg", "cgb-d"])
@pytest.mark.parametrize("seed", range(6))
def test_a_watch_that_allows_the_fast_path_misses_nothing(model, seed):
    watches = [Watch(kind, stops=False) for kind in (Kind.STAT_BLOCKED, Kind.UNSET_READ)]
    watches += [Watch(kind, outcomes=BLOCKED, stops=False) for kind in (Kind.READ, Kind.WRITE)]
    rom, seen = assemble(store("rSTAT", 0x78) + program(random.Random(seed))).rom, []
    for exact in (False, True):
        replayer = GameBoy(rom, model=model)._session.cursor.replayer
        replayer.exact = exact
        batches = replayer.watch(8 * DOTS_PER_FRAME, WatchSet(watches))
        seen.append([event for rows in batches for event in read_events(rows)])
    assert seen[0] == seen[1] and {Kind.STAT_BLOCKED, Kind.UNSET_READ} <= {
        it.kind for it in seen[0]
    }


@pytest.mark.parametrize("model", ["dmg", "cgb-d"])
@pytest.mark.parametrize("shortest", [180, 193])
def test_a_watch_for_long_lines_misses_none_among_short_ones(model, shortest):
    objects = [
        f"ld a, {y} :: ld [hl+], a :: ld a, 20 :: ld [hl+], a :: inc l :: inc l"
        for y in (9, 70, 159)
    ]
    source = f"""
    :   ldh a, [rLY] :: cp 144 :: jr nz, :-
        ld hl, $FE00 :: {" :: ".join(objects * 3)}
        {store("rLCDC", 0xB3)} :: {store("rWX", 30)} :: {store("rSCX", 7)}
    :   jr :-
    """
    watches, seen = WatchSet([Watch(Kind.MODE_3_END, values=(shortest, 456), stops=False)]), []
    for exact in (False, True):
        replayer = GameBoy(assemble(source).rom, model=model)._session.cursor.replayer
        replayer.exact = exact
        batches = replayer.watch(4 * DOTS_PER_FRAME, watches)
        seen.append([event for rows in batches for event in read_events(rows)])
    assert seen[0] == seen[1] and {0, 54, 143} <= {it.position.line for it in seen[0]}


def test_a_difference_between_twins_is_named():
    twins = Twins(load_rom(assemble(": jr :-").rom), "dmg")
    twins.consoles[0].ppu.registers.wx = 9
    assert "ppu.registers.wx" in twins.run(10)
