"""Seeded programs full of tricks that are no crash, with at most one bug at the label `Bug`."""

import random

from dotclock import GameBoy
from dotclock.assembly import assemble
from dotclock.formats.symbols.symbols import Symbol, Symbols

PAIRS = ("bc", "de", "hl")
TRICKS = {
    "a jump table by ret": """
        ldh a, [hFrame] :: and 1 :: add a :: ld e, a :: ld d, 0 :: ld hl, .table :: add hl, de
        ld a, [hl+] :: ld h, [hl] :: ld l, a :: push hl :: ret
    .table: dw .first, .second
    .first: inc b
    .second: ret""",
    "a jump table that pops its address": """
        call .dispatch :: dw .state
    .dispatch: pop hl :: ld a, [hl+] :: ld h, [hl] :: ld l, a :: jp hl
    .state: ret""",
    "a pushed way back": "ld de, .back :: push de :: ld hl, Leaf :: jp hl :: db 1, 2\n.back: ret",
    "text after a call": """
        call .print :: db "text", 0 :: inc c :: ret
    .print: pop hl
    :   ld a, [hl+] :: and a :: jr nz, :-
        push hl :: ret""",
    "code in RAM": "ld a, $C9 :: ld [wCode], a :: call wCode :: call wCode + $2000 :: ret",
    "a far call": "ld a, 2 :: ld [$2000], a :: call Far :: ld a, 1 :: ld [$2000], a :: ret",
    "a slide that passes the time": "ld hl, .slide + 9 :: push hl :: ret\n.slide: ds 100, 0 :: ret",
    "a return of two levels": "call .inner :: db $D3\n.inner: pop af :: ret",
    "variables cleared by pushes": """
        di :: ld [wSp], sp :: ld sp, wLives + 1 :: ld de, 0 :: push de
        ld sp, wSp :: pop hl :: ld sp, hl :: ld a, [wLives] :: reti""",
}


def _pointer(rng):
    """What a register is likely to hold."""
    places = ("Tiles + {}", "{}", "$9800 + {}", "wBuffer + {}", "$C800 + {}", "{} * 251")
    return rng.choice(places).format(rng.randrange(1, 60))


def _work(rng):
    return " :: ".join(rng.choices(["inc a", "xor b", "swap a", "cpl", "call Leaf"], k=8))


def _bugs(rng):
    pair, work = rng.choice(PAIRS), _work(rng)
    load = f"ld {pair}, {_pointer(rng)} :: call Broken :: ret\nBroken:\n"
    return {
        "no pop": f"{load}Bug: push {pair} :: {work} :: ret",
        "early return": f"{load}Bug: push {pair} :: {work} :: xor a :: ret z :: pop {pair}\nret",
        "a pop too many": f"""
            ld {pair}, {_pointer(rng)} :: call .saves :: ret
            .saves: push {pair} :: call Broken :: pop {pair} :: ret
            Broken: {work}
            Bug: pop af :: ret""",
        "no return": f"{work}\nBug: inc d",
        "code that was never copied": f"{work}\nBug: call $C800 + {rng.randrange(99)} :: ret",
        "a table that is too short": f"ld hl, {rng.choice([0, 0x3F00, 0xCA00])}\nBug: jp hl",
        "a call into the wrong bank": f"{work}\nBug: call Far :: ret",
        "a bank that is left mapped": """
            ld hl, .far :: jp Near
            .far: ld a, 2 :: ld [$2000], a
            Bug: ret""",
        "a leak": f"di :: ld {pair}, 0\nBug: push {pair} :: call Leaf :: jr Bug",
        "endless recursion": f"di :: {work}\nBug: call Bug",
        "recursion with locals": f"""
            di :: xor a
        .again: add sp, -{rng.randrange(3, 25)} :: {work}
            Bug: call Routine.again""",
        "a pop in a loop": f"""
            ld a, {rng.randrange(5, 9)}
            Bug: pop {pair} :: dec a :: jr nz, Bug :: ret""",
        "a return that wanders": f"""
            ld hl, Wander + 1 :: ld c, l :: jp Broken
            Wander: inc a :: ld bc, {rng.randrange(4000, 20000)}
        :   dec bc :: ld a, b :: or c :: jr nz, :-
            jp $CA00
            Broken: ld b, h
            Bug: push bc :: {work} :: ret""",
        "a far call with the wrong bank": "ld hl, Far :: ld a, 1\nBug: call FarCall :: ret",
        "an overwritten return address": """
            ld hl, sp + 1 :: ld a, $3F
            Bug: ld [hl], a :: ret""",
        "an interrupt with no handler": """
            ld a, 5 :: ldh [rTAC], a
            Bug: ldh [rIE], a :: ret""",
    }


BUGS = tuple(_bugs(random.Random()))


def crashing(seed, bug=None, symbols=True):
    """A console and the program's labels. The bug is reached within eight frames, and shows
    within twenty."""
    rng = random.Random(f"{seed} {bug}")
    tricks, padding = rng.sample(list(TRICKS.values()), len(TRICKS)), rng.choice([0x00, 0xFF])
    program = assemble(f"""
    SECTION "vectors", ROM0[0]
        ds $40, {padding} :: jp VBlank :: ds $BD, {padding}
    SECTION "main", ROM0[$150]
    Start:
        ld sp, {rng.choice([0xFFFE, 0xD000, 0xE000])} :: ld hl, wBuffer :: xor a
    :   ld [hl+], a :: bit 1, h :: jr z, :-
        ldh [hFrame], a :: ldh [rIF], a :: inc a :: ld [wLives], a :: ldh [rIE], a :: ei
    Loop:
        halt
        {" :: ".join(f"call Trick{n}" for n in range(len(tricks)))}
        ldh a, [hFrame] :: cp {rng.randrange(2, 6)} :: call z, Routine
        jr Loop
    VBlank: push af :: ldh a, [hFrame] :: inc a :: ldh [hFrame], a :: pop af :: reti
    FarCall: ld [$2000], a :: call CallHl :: ret
    CallHl: jp hl
    Leaf: ld a, [wLives] :: ret
    {chr(10).join(f"Trick{n}:{chr(10)}{trick}" for n, trick in enumerate(tricks))}
    Tiles: db {", ".join(map(str, rng.randbytes(128)))}
    Routine:
        {_bugs(rng)[bug] if bug else "Bug: ret"}
        ds $4000 - @, {padding}
    SECTION "near", ROMX[$4000], BANK[1]
    Near: call CallHl :: {_work(rng)} :: ret
    Map: db {", ".join(map(str, rng.randbytes(64)))}
        ds $8000 - @, {padding}
    SECTION "far", ROMX[$4000], BANK[2]
    Font: db {", ".join(map(str, rng.randbytes(rng.randrange(30, 200))))}
    Far: ld a, 3 :: ret
        ds $8000 - @, {padding}
    SECTION "variables", WRAM0[$C000]
    wBuffer: ds $100
    wScore: db
    wLives: db
    wSp: dw
    wCode: db
    SECTION "high", HRAM[$FF90]
    hFrame: db
    """)
    gb = GameBoy(program.rom, rng.choice(["dmg", "cgb-d"]))
    if symbols:
        gb.symbols = Symbols(Symbol(name, *place) for name, place in program.symbols.items())
    return gb, program.symbols
