"""Programs whose accesses land on chosen dots, counted from the turning on of the LCD.

Lines run on past 153, so `FRAME + 5` is line 5 of the second frame, the first that is shown.
An access is made in the M-cycle that holds its dot. At normal speed the M-cycles end on dots 3,
7, 11..., and a register write lands two dots before that. In double speed they end on even dots.
"""

from typing import NamedTuple

from tests.support.consoles import finish

FRAME = 154
RESULTS = 0xC800


class Access(NamedTuple):
    line: int
    dot: int
    code: str  # its last M-cycle is the one that is timed
    cycles: int
    is_read: bool = False


def read(line, dot, address):
    return Access(line, dot, f"ld a, [{address}]", 4, is_read=True)


def write(line, dot, address, value):
    """Two of these can be 24 dots apart. `writes` gets them closer."""
    return Access(line, dot, f"ld a, {value} :: ld [{address}], a", 6)


def writes(line, dot, address, first, gap, second):
    """Two writes to one register: `first` lands `gap` M-cycles (2 or more) before `second`."""
    code = f"ld hl, {address} :: ld de, {first} << 8 | {second} :: ld [hl], d"
    return Access(line, dot + 4 * gap, f"{code} :: ds {gap - 2}, 0 :: ld [hl], e", 8 + gap)


def store(**registers):
    return "\n".join(f"ld a, {value} :: ldh [r{name}], a" for name, value in registers.items())


def put(address, *values):
    return f"ld hl, {address}\n" + "\n".join(f"ld a, {v} :: ld [hl+], a" for v in values)


def fill(address, count, *pattern):
    body = " :: ".join(f"ld a, {value} :: ld [hl+], a" for value in pattern)
    return f"ld hl, {address} :: ld bc, {count}\n: {body} :: dec bc :: ld a, b :: or c :: jr nz, :-"


def wait(cycles):
    assert cycles >= 0, "the accesses are too close together"
    if cycles < 20:
        return f"ds {cycles}, 0"
    turns, rest = divmod(cycles - 2, 7)
    return f"ld bc, {turns}\n: dec bc :: ld a, b :: or c :: jr nz, :-\nds {rest}, 0"


def source(*accesses, setup="", lcdc=0x91, double=False, frames=0):
    """With `frames`, the program goes on until that many have been finished."""
    lines = [": ldh a, [rLY] :: cp 145 :: jr nz, :-", store(LCDC=0, BGP=0xE4, OBP0=0xE4)]
    if double:
        lines += [store(P1=0x30, KEY1=1), "stop"]
    lines += [setup, store(IF=0, LCDC=lcdc)]
    if frames:
        accesses = (*accesses, Access(FRAME * (frames - 1) + 145, 0, "nop", 1))
    now, results = 0, 0
    for access in accesses:
        dot = access.line * 456 + access.dot
        dot += 2 if access.line == 0 else 0  # the two dots that the first line lacks come later
        cycle = (dot - 1) // 2 if double else dot // 4
        lines += [wait(cycle - now - access.cycles), access.code]
        now = cycle
        if access.is_read:
            lines.append(f"ld [{RESULTS + results}], a")
            now, results = now + 4, results + 1
    return "\n".join([*lines, "ld b, b", ": jr :-"])


def play(model, *accesses, cgb_mode=True, **options):
    return finish(source(*accesses, **options), model, cgb_mode=cgb_mode)


def result(model, *accesses, **options):
    """What the program's first read got."""
    return play(model, *accesses, **options).peek(RESULTS)


def reads(model, address, line, dots, *earlier, **options):
    """What a read gets on each of these dots, each in a run of its own."""
    return [result(model, *earlier, read(line, dot, address), **options) for dot in dots]
