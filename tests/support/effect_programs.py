"""Seeded programs whose effects are known. `effect_judge.py` holds `effects()` against them."""

import math
import random
from dataclasses import dataclass, field

import numpy as np

from tests.support.consoles import MODELS, boot

PERIODS = (8, 12, 16, 20, 32, 48, 64, 100, 128, 200, 256)

_SOURCE = """
DEF wFrame EQU $C200
DEF wJump EQU $C201
DEF wVariables EQU $C210
DEF wBuffer EQU $C300
    di
:   ldh a, [rLY] :: cp 145 :: jr nz, :-
    xor a :: ldh [rLCDC], a
    ld hl, $C000 :: ld bc, $400 :: call Clear
    ld hl, $FE00 :: ld bc, $A0 :: call Clear
    inc a :: ldh [rVBK], a :: ld hl, $9800 :: ld bc, $800 :: call Clear :: ldh [rVBK], a
    ld hl, $8000 :: ld de, Noise
:   ld a, [de] :: inc de :: res 2, d :: xor h :: ld [hl+], a :: bit 5, h :: jr z, :-
    ld a, $E4 :: ldh [rBGP], a :: ldh [rOBP0], a :: ldh [rOBP1], a
    ld a, $80 :: ldh [rBCPS], a :: ldh [rOCPS], a :: ld hl, Noise :: ld b, 64
:   ld a, [hl+] :: ldh [rBCPD], a :: cpl :: ldh [rOCPD], a :: dec b :: jr nz, :-
    ld hl, Dma :: ld c, $80
    REPT 8
        ld a, [hl+] :: ldh [c], a :: inc c
    ENDR
    ld a, $C3 :: ld [wJump], a :: ld a, 2 :: ldh [rIE], a
    {setup}
    ld a, {lcdc} :: ldh [rLCDC], a
Frame:
:   ldh a, [rLY] :: cp 144 :: jr nz, :-
    ld hl, wFrame :: inc [hl]
    {counters}
    {vblank}
    {picture}
:   ldh a, [rLY] :: cp 144 :: jr c, :+ :: cp 145 :: jr nc, :-
:   jp Frame
Clear:
:   xor a :: ld [hl+], a :: dec bc :: ld a, b :: or c :: jr nz, :-
    ret
Dma:
    ldh [rDMA], a :: ld a, 40
:   dec a :: jr nz, :-
    ret
SECTION "stat", ROM0[$48]
    jp wJump
SECTION "noise", ROM0[$3800]
Noise: {noise}
SECTION "tables", ROM0[$2000]
{tables}
"""
_HBLANK = "\n: ldh a, [rSTAT] :: and 3 :: jr nz, :-\n"
_DRAWING = "\n: ldh a, [rSTAT] :: cpl :: and 3 :: jr nz, :-\n"
_DMA = "ld a, $C0 :: call $FF80\n"


@dataclass
class Truth:
    kind: str
    target: str
    lines: range | None = None
    trigger: str | None = None
    title: str | None = None
    wave: tuple | None = None  # size, period and speed
    table: tuple | None = None  # its label and length
    speeds: list | None = None  # of the bands; a pair is a swing's size and period


@dataclass
class Program:
    chance: random.Random
    model: str
    cgb_mode: bool
    truths: list = field(default_factory=list)
    lcdc: int = 0x93
    setup: str = ""
    counters: str = ""
    vblank: str = ""
    picture: str = ""
    tables: str = ""
    names: int = 0

    def name(self):
        self.names += 1
        return f"L{self.names}"

    def variable(self):
        self.names += 1
        return f"wVariables + {2 * self.names}"

    def table(self, values):
        name = self.name()
        self.tables += f"{name}: {as_bytes(values)}\n"
        return name

    def counter(self, step, length):
        """A variable that gains `step` in each frame, modulo `length`."""
        at, turn = self.variable(), self.table((n + step) % length for n in range(length))
        self.counters += f"{_look_up(turn, at)} :: ld [{at}], a\n"
        return at

    def interrupt(self, stat, handler):
        """The handler counts `b` down."""
        name, done = self.name(), self.name()
        return f"""ld a, LOW({name}) :: ld [wJump + 1], a :: ld a, HIGH({name}) :: ld [wJump + 2], a
            ld a, {stat} :: ldh [rSTAT], a :: xor a :: ldh [rIF], a
        :   ei :: halt :: di :: ld a, b :: and a :: jr nz, :-
            jp {done}
        {name}: {handler}
            dec b :: ret
        {done}:
        """

    def at(self, line, code, trigger):
        """Code that runs in the HBlank before a line."""
        lyc = f"ld a, {line - 1} :: ldh [rLYC], a :: ld b, 1\n"
        if trigger == "polling":
            self.picture += f"{_line(line - 1)}{_DRAWING}{_HBLANK}{code}\n"
        else:
            self.picture += lyc + self.interrupt(0x40, _DRAWING + _HBLANK + code)

    def each_line(self, lines, start, code):
        """`code` runs before each line and before the next, where it puts the register back."""
        way = self.chance.choice(["hblank", "halt", "polling", "lyc", "oam-scan", "counting"])
        if way == "oam-scan" and (lines.start < 2 or len(code) > 40):
            way = "hblank"
        if lines.start == 0:
            self.vblank += f"{start}\n{code}\n"
            start += "\ninc hl" * code.count("[hl+]")
        first = max(lines.start, 1)
        count = min(lines.stop, 143) - first + 1
        arrive = f"{start} :: ld b, {count}\n{_line(first - 1)}"
        if first == 1:
            arrive += ": ldh a, [rSTAT] :: and 2 :: jr z, :-\n"
        name = self.name()
        if way == "hblank":
            self.picture += arrive + self.interrupt(8, code)
        elif way == "oam-scan":
            self.picture += arrive + self.interrupt(0x20, code).replace(
                "ld a, 32", _DRAWING + "ld a, 32"
            )
        elif way == "lyc":
            again = "\nldh a, [rLYC] :: inc a :: ldh [rLYC], a"
            self.picture += f"{start} :: ld b, {count}\n"
            self.picture += f"ld a, {first - 1} :: ldh [rLYC], a\n" + _line(first - 2) * (first > 2)
            if first == 1:  # LYC 0 would match on line 153
                self.picture += f"{_DRAWING}{_HBLANK}{code}\ndec b{again}\n"
            self.picture += self.interrupt(0x40, _HBLANK + code + again)
        elif way == "halt":
            self.picture += f"""{arrive} ld a, 8 :: ldh [rSTAT], a
                {name}: xor a :: ldh [rIF], a :: halt :: nop :: {code}
                dec b :: jr nz, {name}\n"""
        elif way == "polling":
            self.picture += f"{arrive}{name}:\n{_DRAWING}{_HBLANK}{code}\ndec b :: jr nz, {name}\n"
        else:
            cycles = 5 * code.count("[hl+]") + 5 * code.count("rBCPS")
            self.picture += f"""{arrive}{_DRAWING}{_HBLANK}
                jr :+
                {name}: ds {109 - cycles}, 0
            :   {code}
                dec b :: jp nz, {name}\n"""
        self.picture += "xor a :: ldh [rSTAT], a\n"
        return "hblank" if way == "halt" else way

    def boot(self):
        noise = as_bytes(self.chance.randrange(256) for _ in range(0x400))
        parts = {**vars(self), "picture": self.picture or _line(100)}
        source = _SOURCE.format(noise=noise, **parts)
        return boot(source, self.model, cgb_mode=self.cgb_mode)


def as_bytes(values):
    return "db " + ", ".join(str(value & 0xFF) for value in values)


def _line(line):
    return f"\n: ldh a, [rLY] :: cp {line} :: jr nz, :-\n"


def _point(table, index):
    return (
        f"ld a, [{index}] :: add LOW({table}) :: ld l, a :: adc HIGH({table}) :: sub l :: ld h, a"
    )


def _look_up(table, index):
    return f"{_point(table, index)} :: ld a, [hl]"


def sine(size, period, count):
    return [round(size * math.sin(2 * math.pi * n / period)) for n in range(count)]


def _put(register, value):
    return f"ld a, {value} :: ldh [r{register}], a\n"


# Raster effects. Each keeps within the lines that it is given.


def wave(program, lines):
    chance = program.chance
    register, period = chance.choice(["SCX", "SCX", "SCY"]), chance.choice(PERIODS)
    size, speed = chance.choice([2, 3, 4, 8, 16]), chance.choice([1, 1, 2, 3, -1, -2, 0])
    if speed == 0 and period > len(lines):  # too little of it would be seen
        speed = 1
    table = program.table(sine(size, period, period + len(lines) + 1))
    start = _point(table, program.counter(speed, period))
    inner = range(lines.start, lines.stop - (lines.stop < 144))
    trigger = program.each_line(inner, start, f"ld a, [hl+] :: ldh [r{register}], a")
    if lines.stop < 144:
        program.picture += f"{_line(lines.stop - 1)}{_DRAWING}{_HBLANK}" + _put(register, 0)
    elif lines.start:
        program.vblank += _put(register, 0)
    read = (table, period + len(lines) - 1) if speed in (1, -1) else None
    swing = int(np.ptp(sine(size, period, period)))
    program.truths.append(
        Truth("wave", register, lines, trigger, "Wave", (swing, period, speed), read)
    )


def _from_table(program, lines, register, values, rest):
    table = program.table([*values, rest])
    program.vblank += _put(register, rest)
    return program.each_line(lines, f"ld hl, {table}", f"ld a, [hl+] :: ldh [r{register}], a")


def buffered_wave(program, lines):
    """One handler copies a buffer to the register on every line of the screen."""
    chance = program.chance
    period, size, speed = (
        chance.choice(PERIODS),
        chance.choice([2, 4, 8]),
        chance.choice([1, 2, -1]),
    )
    lines = lines[:64]
    table = program.table(sine(size, period, period + len(lines)))
    phase = program.counter(speed, period)
    program.vblank += f"""{_point(table, phase)} :: ld de, wBuffer + {lines.start}
            ld b, {len(lines)}
        : ld a, [hl+] :: ld [de], a :: inc e :: dec b :: jr nz, :-\n"""
    trigger = program.each_line(range(144), "ld hl, wBuffer", "ld a, [hl+] :: ldh [rSCX], a")
    swing = int(np.ptp(sine(size, period, period)))
    program.truths.append(Truth("wave", "SCX", lines, trigger, "Wave", (swing, period, speed)))


def stretch(program, lines):
    scale, title = program.chance.choice(
        [(2, "Stretch"), (3, "Stretch"), (0.5, "Squash"), (-1, "Mirror")]
    )
    values = [math.floor(n / scale) - n + 3 for n in range(len(lines))]
    trigger = _from_table(program, lines, "SCY", values, 0)
    program.truths.append(Truth("stretch", "SCY", lines, trigger, title))


def gradient(program, lines):
    if not program.cgb_mode:
        shades, tall = (
            (0xF9, 0xFE, 0xFF, 0xFE, 0xF9, 0xA5),
            program.chance.choice([2, 4, len(lines) // 6]),
        )
        values = [shades[n // tall % 6] for n in range(len(lines))]
        trigger = _from_table(program, lines, "BGP", values, 0xE4)
        program.truths.append(Truth("gradient", "BGP", lines, trigger))
        return
    words = [abs(n % 62 - 31) * 0x21 + 0x4000 for n in range(len(lines))] + [0x03FF]
    table = program.table(byte for word in words for byte in (word, word >> 8))
    code = _put("BCPS", 0x82) + "ld a, [hl+] :: ldh [rBCPD], a :: ld a, [hl+] :: ldh [rBCPD], a"
    program.vblank += _put("BCPS", 0x82) + _put("BCPD", 0xFF) + _put("BCPD", 3)
    trigger = program.each_line(lines, f"ld hl, {table}", code)
    program.truths.append(Truth("gradient", "BCPD", lines, trigger, "Gradient"))


def split(program, lines):
    chance, first = program.chance, max(lines.start, 8)
    ways = {"SCX": (0, "[wFrame]"), "SCY": (0, 77), "LCDC": (0x93, 0x9B), "WX": (167, 47)}
    ways |= {} if program.cgb_mode else {"BGP": (0xE4, 0x1B)}
    register, trigger = chance.choice(list(ways)), chance.choice(["lyc", "polling"])
    above, below = ways[register]
    if any(
        truth.target == register or {truth.target, register} == {"WX", "LCDC"}
        for truth in program.truths
    ):
        return
    program.lcdc |= 0x60 if register == "WX" else 0
    program.vblank += _put(register, above)
    program.at(first, _put(register, below), trigger)
    if lines.stop < 144:
        program.at(lines.stop, _put(register, above), trigger)
    kind = "window" if register == "WX" else "split"
    program.truths.append(Truth(kind, register, range(first, lines.stop), trigger))


def bands(program, lines):
    chance, trigger = program.chance, program.chance.choice(["lyc", "polling"])
    count, swings = chance.randrange(2, len(lines) // 8), chance.random() < 0.4
    tops = sorted(chance.sample(range(max(lines.start, 8), lines.stop - 3, 4), min(count, 7)))
    speeds = chance.sample([1, 2, 3, 4, 5, -1, -2, 0.5, 0.25], len(tops))
    program.vblank += _put("SCX", 0)
    for number, top in enumerate(tops):
        place, speed = program.variable(), speeds[number]
        if swings and number == 0:
            size, period = speeds[0] = chance.choice([6, 20]), chance.choice([32, 64, 128, 256])
            table = program.table(sine(size // 2, period, period))
            program.vblank += f"{_look_up(table, program.counter(1, period))} :: ld [{place}], a\n"
        else:
            gain = int(speed * 256) & 0xFFFF
            program.vblank += f"""ld hl, {place} + 1 :: ld a, [hl]
            add {gain & 0xFF} :: ld [hl-], a
                ld a, [hl] :: adc {gain >> 8} :: ld [hl], a\n"""
        program.at(top, _put("SCX", f"[{place}]"), trigger)
    if lines.stop < 144:
        program.at(lines.stop, _put("SCX", 0), trigger)
    title = None if swings else "Parallax bands"
    program.truths.append(
        Truth("split", "SCX", range(tops[0], lines.stop), trigger, title, speeds=speeds)
    )


def mid_line(program, lines):
    register, there, back = (
        ("LCDC", program.lcdc | 8, program.lcdc) if program.cgb_mode else ("BGP", 0x1B, 0xE4)
    )
    lines, name = range(max(lines.start, 2), min(lines.stop, 143)), program.name()
    program.picture += f"""ld b, {len(lines)}{_line(lines.start)}{name}:\n{_DRAWING}ds 6, 0
        {_put(register, there)} ds 8, 0\n{_put(register, back)}{_HBLANK} dec b :: jr nz, {name}\n"""
    program.truths.append(Truth("mid-line", register, lines, "polling"))


def _objects(program, places, page=0xC0):
    table = program.table(byte for y, x in places for byte in (y + 16, x + 8, 5, 0))
    program.setup += f"""ld hl, {table} :: ld de, {page << 8} :: ld b, {4 * len(places)}
        : ld a, [hl+] :: ld [de], a :: inc e :: dec b :: jr nz, :-\n"""


def objects(program, lines):
    top, trigger = max(lines.start, 12), program.chance.choice(["lyc", "polling"])
    _objects(program, [(top - 12, 20 * n) for n in range(6)])
    _objects(program, [(top + 8, 20 * n + 5) for n in range(6)], 0xC1)
    program.vblank += _DMA
    program.at(top, "ld a, $C1 :: call $FF80", trigger)
    program.truths.append(Truth("objects", "OAM", range(top + 8, top + 16), trigger))


# Updates


def late(program, lines):
    chance, line = program.chance, program.chance.randrange(1, 60)
    ways = {"SCX": _put("SCX", "[wFrame]"), "SCY": _put("SCY", "[wFrame]")}
    ways["OAM"] = "ld hl, $C001 :: inc [hl] :: res 7, [hl]\n" + _DMA
    ways["VRAM"] = "ld hl, $9A00 :: ld b, 12\n: ldh a, [rSTAT] :: and 2 :: jr nz, :-\n"
    ways["VRAM"] += "ld a, [wFrame] :: ld [hl+], a :: dec b :: jr nz, :-\n"
    if program.cgb_mode:
        ways["BCPD"] = _DRAWING + _HBLANK + _put("BCPS", 0x82) + _put("BCPD", "[wFrame]")
    else:
        ways["BGP"] = "ld a, [wFrame] :: and 3 :: or $E4 :: ldh [rBGP], a\n"
    target = chance.choice(list(ways))
    _objects(program, [(100, 10)])
    jitter = chance.choice([0, 63])  # its work takes the same time in each frame, or does not
    program.picture += f"""ld a, [wFrame] :: swap a :: and {jitter} :: add a :: ld c, a :: ld b, 0
        ld hl, {(line + 10) * 114 // 7} :: add hl, bc
        : dec hl :: ld a, h :: or l :: jr nz, :-
        {ways[target]}"""
    program.truths.append(Truth("update", target))


# What is made from frame to frame


def _every(program, frames, code):
    """`code` finds the number of its turn in `a`, modulo 256."""
    name, turn = program.name(), program.variable()
    program.vblank += f"""ld a, [{program.counter(1, frames)}] :: and a :: jr nz, {name}
        ld hl, {turn} :: inc [hl] :: ld a, [hl] :: {code}
        {name}:\n"""


def fade(program, lines):
    step = program.variable()
    if program.cgb_mode:
        levels = [abs(n % 32 - 16) for n in range(32)]
        words = [[(n + 12) * level // 16 * 0x421 for n in range(4)] for level in levels]
        table = program.table(byte for row in words for word in row for byte in (word, word >> 8))
        code = f"and 31 :: add a :: add a :: add a :: ld [{step}], a :: {_point(table, step)}\n"
        code += _put("BCPS", 0x80) + "ld a, [hl+] :: ldh [rBCPD], a\n" * 8
    else:
        table = program.table([0xE4, 0xF9, 0xFE, 0xFF, 0xFE, 0xF9, 0xE4, 0x90])
        code = f"and 7 :: ld [{step}], a :: {_look_up(table, step)} :: ldh [rBGP], a"
    _every(program, program.chance.choice([2, 4, 8]), code)
    program.truths.append(Truth("fade", "BCPD" if program.cgb_mode else "BGP"))


def tile_animation(program, lines):
    program.setup += "ld hl, $9800 :: ld bc, $400 :: call Clear\n"
    phases = program.chance.choice([2, 4, 8])
    code = f"""and {phases - 1} :: swap a :: ld e, a :: ld d, HIGH(Noise)
            ld hl, $8000 :: ld b, 16
        : ld a, [de] :: inc e :: ld [hl+], a :: dec b :: jr nz, :-"""
    _every(program, program.chance.choice([4, 8, 16]), code)
    program.truths.append(Truth("tile-animation", "VRAM"))


def flicker(program, lines):
    way = program.chance.choice(["maps", "shades", "hidden", "rotated"])
    odd = "ld a, [wFrame] :: and 1"
    if way == "shades" and not program.cgb_mode:
        program.vblank += f"{odd} :: or $E4 :: ldh [rBGP], a\n"
    elif way in ("maps", "shades"):
        way = "maps"
        program.vblank += f"{odd} :: swap a :: rrca :: or $93 :: ldh [rLCDC], a\n"
    elif way == "hidden":
        _objects(program, [(40, 40), (80, 90)])
        program.vblank += (
            f"{odd} :: swap a :: add a :: ld [$C000], a\n"
            f"ld hl, $C001 :: inc [hl] :: res 7, [hl]\n{_DMA}"
        )
    else:
        table = program.table(byte for n in range(28) for byte in (60, 10 + n % 14 * 11, 5, 0))
        program.vblank += f"""{_point(table, program.counter(4, 56))} :: ld de, $C000 :: ld b, 56
            : ld a, [hl+] :: ld [de], a :: inc e :: dec b :: jr nz, :-\n{_DMA}"""
    program.truths.append(Truth("flicker", {"maps": "LCDC", "shades": "BGP"}.get(way, "OAM")))


def double_buffer(program, lines):
    _every(
        program, program.chance.choice([1, 2, 4, 10]), "ldh a, [rLCDC] :: xor 8 :: ldh [rLCDC], a"
    )
    program.vblank += """ldh a, [rLCDC] :: and 8 :: rrca :: xor $9C :: ld h, a
            ld l, 64 :: ld b, 20
        ld a, [wFrame]
        : ld [hl+], a :: dec b :: jr nz, :-\n"""
    program.truths.append(Truth("double-buffer", "LCDC"))


def nothing(program, lines):
    """The map scrolls and gets new columns, and objects move."""
    speed = program.chance.choice([1, 2, 6])
    _objects(program, [(20 + 9 * n, 13 * n) for n in range(12)])
    program.vblank += f"""ldh a, [rSCX] :: add {speed} :: ldh [rSCX], a
        rrca :: rrca :: rrca :: add 21 :: and 31 :: ld l, a :: ld h, $98
            ld a, [wFrame] :: ld [hl], a
        ld hl, $C001 :: ld b, 12
        : ld a, [hl] :: add {speed} :: ld [hl+], a :: inc l :: inc l :: inc l :: dec b
            jr nz, :-\n{_DMA}"""


_PAIRED = (wave, wave, stretch, gradient, split, bands, mid_line, objects)
_ALONE = (
    *_PAIRED,
    wave,
    buffered_wave,
    late,
    late,
    fade,
    tile_animation,
    flicker,
    double_buffer,
    nothing,
)


def generate(seed):
    chance = random.Random(seed)
    model = chance.choice(MODELS)
    program = Program(chance, model, model != "dmg" and chance.random() < 0.8)
    first = chance.choice([0, 0, chance.randrange(4, 40)])
    if seed % 4 == 3:
        middle = first + chance.randrange(32, 48)
        upper, lower = chance.choice(_PAIRED), chance.choice(_PAIRED)
        while lower is upper is not wave or {upper, lower} in ({split, bands}, {split, mid_line}):
            lower = chance.choice(_PAIRED)
        upper(program, range(first, middle))
        lower(program, range(middle + 12, chance.choice([144, min(middle + 56, 140)])))
    else:
        first += chance.choice([0, 0, 60])
        _ALONE[(seed - seed // 4) % len(_ALONE)](
            program, range(first, chance.choice([144, chance.randrange(first + 32, 141)]))
        )
    return program
