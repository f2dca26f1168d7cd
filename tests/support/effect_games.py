"""More seeded programs, built as games are: they sleep in HALT, and handlers do the work.

Their scenes are plain stripes, which hide much of an effect, and their tables are indexed by LY.
"""

import math
import random

from tests.support.consoles import MODELS, boot
from tests.support.effect_programs import PERIODS, Truth, as_bytes, sine

_SOURCE = """
DEF hFrame EQU $FFA0
DEF hPhase EQU $FFA1
DEF hSlow EQU $FFA2
    di
:   ldh a, [rLY] :: cp 145 :: jr nz, :-
    xor a :: ldh [rLCDC], a :: ldh [hFrame], a :: ldh [hPhase], a :: ldh [hSlow], a
    ld hl, $FE00 :: ld bc, $A0 :: call Fill
    ld hl, $C000 :: ld bc, $200 :: call Fill
    ld a, 1 :: ldh [rVBK], a :: xor a :: ld hl, $9800 :: ld bc, $800 :: call Fill
    ldh [rVBK], a :: ld hl, $9800 :: ld bc, $400 :: call Fill
    inc a :: ld bc, $400 :: call Fill
    ld hl, $8000 :: ld de, Tiles :: ld b, 32
:   ld a, [de] :: inc de :: ld [hl+], a :: dec b :: jr nz, :-
    ld a, $E4 :: ldh [rBGP], a :: ldh [rOBP0], a
    ld a, $80 :: ldh [rBCPS], a :: ldh [rOCPS], a :: ld b, 64
:   ld a, b :: swap a :: add b :: ldh [rBCPD], a :: cpl :: ldh [rOCPD], a :: dec b :: jr nz, :-
    ld hl, Dma :: ld c, $80
    REPT 8
        ld a, [hl+] :: ldh [c], a :: inc c
    ENDR
    {setup}
    ld a, {stat} :: ldh [rSTAT], a :: ld a, 3 :: ldh [rIE], a :: xor a :: ldh [rIF], a
    ld a, {lcdc} :: ldh [rLCDC], a :: ei
Main:
    ldh a, [hFrame] :: ld b, a
:   halt :: nop :: ldh a, [hFrame] :: cp b :: jr z, :-
    {main}
    jp Main
VBlank:
    push af :: push bc :: push hl
    ld hl, hFrame :: inc [hl]
    {vblank}
    pop hl :: pop bc :: pop af :: reti
Stat:
    push af :: push hl
    {handler}
Return:
    pop hl :: pop af :: reti
Fill:
    ld d, a
:   ld a, d :: ld [hl+], a :: dec bc :: ld a, b :: or c :: jr nz, :-
    ld a, d :: ret
Dma:
    ldh [rDMA], a :: ld a, 40
:   dec a :: jr nz, :-
    ret
Tiles: {tiles}
SECTION "vblank", ROM0[$40]
    jp VBlank
SECTION "stat", ROM0[$48]
    jp Stat
SECTION "table", ROM0[$3000]
Table: {table}
"""
_BLANK = "\n: ldh a, [rSTAT] :: and 2 :: jr nz, :-\n"
_DOUBLE_SPEED = "ld a, $30 :: ldh [rP1], a :: ld a, 1 :: ldh [rKEY1], a :: stop\n"


class Game:
    picture = True  # all of its effects are within a frame

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.model = chance.choice(MODELS)
        self.color = self.model != "dmg"
        self.setup = _DOUBLE_SPEED if self.color and chance.random() < 0.3 else ""
        self.vblank = self.handler = self.main = ""
        self.stat, self.lcdc, self.table = 0, 0x93, [0]
        first = chance.choice([0, 0, chance.randrange(8, 100)])
        self.lines = range(first, chance.choice([144, chance.randrange(first + 24, 140)]))
        self.truths = [_KINDS[seed % len(_KINDS)](self)]

    def boot(self):
        stripes = [plane >> row for row in range(8) for plane in (0xC3C3, 0xF0F0)] + [0xFF] * 16
        parts = {**vars(self), "tiles": as_bytes(stripes), "table": as_bytes(self.table)}
        return boot(_SOURCE.format(**parts), self.model, cgb_mode=self.color)

    def by_line(self, value, store, rest):
        """`value` turns a line's number in `a` into its value. Other lines have `rest`."""
        first, end = self.lines.start, self.lines.stop
        self.vblank += f"xor a\n{value}\n{store}\n" if first == 0 else f"ld a, {rest}\n{store}\n"
        way = self.chance.choice(["every line", "in its band", "polling", "unrolled"])
        if way in ("polling", "unrolled"):
            lines = range(max(first, 1), min(end + 1, 144))
            if first <= 1:  # LY is 0 for most of line 153 too
                self.main += ": ldh a, [rSTAT] :: and 3 :: cp 3 :: jr nz, :-\n"
            wait = (
                "\n: ldh a, [rLY] :: cp {} :: jr nz, :-\n: ldh a, [rSTAT] :: and 3 :: jr nz, :-\n"
            )
            if way == "unrolled" and len(lines) < 90:
                self.main += "".join(
                    f"ld a, {line}\n{value if line < end else f'ld a, {rest}'}\n"
                    f"ld c, a{wait.format(line - 1)}ld a, c\n{store}\n"
                    for line in lines
                )
                return "polling"
            self.main += f"""ld b, {lines.start - 1}
                Turn: ld a, b :: inc a :: cp {end} :: jr z, Rest
                {value}
                jr Wait
                Rest: ld a, {rest}
                Wait: ld c, a{wait.format("b")}ld a, c\n{store}
                inc b :: ld a, b :: cp {lines.stop - 1} :: jr nz, Turn\n"""
            return "polling"
        outside = "Outside" if way == "every line" else "Return"
        self.stat = 8
        self.handler = f"""ldh a, [rLY] :: inc a :: cp 144 :: jr nc, Return
            cp {first} :: jr c, {outside} :: cp {end} :: jr z, Outside :: jr nc, {outside}
            {value}
            jr Store
            Outside: ld a, {rest}
            Store: {store}"""
        return "hblank"

    def at(self, *turns):
        """Each turn is a line and its code. One LYC handler goes from each to the next."""
        self.stat = 0x40
        self.vblank += f"\nld a, {turns[0][0] - 1} :: ldh [rLYC], a\n"
        for number, (line, code) in enumerate(turns):
            following = turns[(number + 1) % len(turns)][0] - 1
            self.handler += f"""ldh a, [rLYC] :: cp {line - 1} :: jr nz, Past{number}
                ld a, {following} :: ldh [rLYC], a
                : ldh a, [rSTAT] :: and 3 :: jr nz, :-
                {code}
                jp Return
                Past{number}:\n"""


def _wave(game):
    chance = game.chance
    register, size = chance.choice(["SCX", "SCX", "SCY"]), chance.choice([1, 2, 3, 6, 12, 30])
    period = chance.choice([period for period in PERIODS if 256 % period == 0])
    speed, middle = chance.choice([1, 2, 4, -1, 0.5, 0.25]), chance.choice([0, 0, 40])
    if period <= 8:
        speed = min(speed, 2)
    game.table = [middle + value for value in sine(size, period, 256)]
    gain = int(speed * 256) & 0xFFFF
    game.vblank += f"""ldh a, [hSlow] :: add {gain & 0xFF} :: ldh [hSlow], a
        ldh a, [hPhase] :: adc {gain >> 8} :: ldh [hPhase], a\n"""
    value = "ld hl, hPhase :: add [hl] :: ld l, a :: ld h, HIGH(Table) :: ld a, [hl]"
    trigger = game.by_line(value, f"ldh [r{register}], a", middle)
    wave = max(game.table) - min(game.table), period, speed
    return Truth("wave", register, game.lines, trigger, "Wave", wave)


_LOOK_UP = "ld l, a :: ld h, HIGH(Table) :: ld a, [hl]"


def _stretch(game):
    scale, first = game.chance.choice([2, 4, 1.5, 0.5, -1]), game.lines.start
    game.table = [math.floor((n - first) / scale) - (n - first) + 1 for n in range(145)]
    return Truth("stretch", "SCY", game.lines, game.by_line(_LOOK_UP, "ldh [rSCY], a", 0))


def _gradient(game):
    first, tall = game.lines.start, len(game.lines) // 4 + 1
    if game.color:
        game.table = [1 + (n - first) * 30 // len(game.lines) for n in range(145)]
        store = "ld hl, rBCPS :: ld [hl], $82 :: inc l :: ld [hl], a :: ld [hl], $40"
        trigger = game.by_line(_LOOK_UP, store, 0xE0)
    else:
        game.table = [(0x40, 0x90, 0xF9, 0xFE)[(n - first) // tall % 4] for n in range(145)]
        trigger = game.by_line(_LOOK_UP, "ldh [rBGP], a", 0x1B)
    return Truth("gradient", "BCPD" if game.color else "BGP", game.lines, trigger)


def _split(game):
    line = max(game.lines.start, 16)
    register, above, below = game.chance.choice(
        [
            ("SCX", 0, "[hFrame]"),
            ("SCX", "[hFrame]", 0),
            ("SCY", "[hFrame]", 0),
            ("LCDC", 0x93, 0x9B),
        ]
    )
    game.vblank += f"ld a, {above} :: ldh [r{register}], a"
    game.at((line, f"ld a, {below} :: ldh [r{register}], a"))
    return Truth("split", register, range(line, 144), "lyc", "Split")


def _parallax(game):
    tops = sorted(game.chance.sample(range(16, 136, 8), game.chance.randrange(2, 6)))
    speeds = list(range(1, len(tops) + 1))
    game.vblank += "xor a :: ldh [rSCX], a\n"
    for speed in speeds:
        game.vblank += f"ld hl, $C100 + {speed} :: ld a, [hl] :: add {speed} :: ld [hl], a\n"
    game.at(*((top, f"ld a, [$C101 + {n}] :: ldh [rSCX], a") for n, top in enumerate(tops)))
    return Truth("split", "SCX", range(tops[0], 144), "lyc", "Parallax bands", speeds=speeds)


def _window(game):
    line = max(game.lines.start, 16)
    register, shown, hidden = game.chance.choice([("LCDC", 0xF3, 0xD3), ("WX", 7, 200)])
    game.lcdc, game.setup = 0xF3, game.setup + "ld a, 7 :: ldh [rWX], a :: xor a :: ldh [rWY], a"
    game.vblank += f"ld a, {shown} :: ldh [r{register}], a"
    game.at((line, f"ld a, {hidden} :: ldh [r{register}], a"))
    return Truth("window", register, range(line, 144), "lyc")


def _late(game):
    ways = {
        "SCX": "ldh a, [hFrame] :: ldh [rSCX], a",
        "OAM": "ld hl, $C000 :: ld a, 140 :: ld [hl+], a :: ldh a, [hFrame] :: and 63 :: add 8\n"
        "ld [hl+], a :: ld [hl], 1 :: di :: ld a, $C0 :: call $FF80 :: ei",
        "VRAM": f"ld hl, $9A00 :: ld b, 20\nCell:{_BLANK}"
        "ldh a, [hFrame] :: and 1 :: ld [hl+], a :: dec b :: jr nz, Cell",
    }
    target, turns = game.chance.choice(list(ways)), game.chance.randrange(500, 1300)
    game.main = f"ld hl, {turns}\n: dec hl :: ld a, h :: or l :: jr nz, :-\n{ways[target]}"
    return Truth("update", target)


_KINDS = (_wave, _wave, _wave, _stretch, _gradient, _split, _parallax, _window, _late)
