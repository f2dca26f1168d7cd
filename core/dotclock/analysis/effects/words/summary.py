"""What an effect does: one sentence for each fact."""

from collections import Counter, defaultdict
from functools import singledispatch
from itertools import pairwise

from dotclock.analysis.effects import facts
from dotclock.analysis.effects.facts import Motion, Reading, Way
from dotclock.analysis.effects.words.names import runs, span, spans
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.wording import counted, listed

_LCDC_BITS = {  # what a bit is about, and what holds when it is clear and when it is set
    Lcdc.BG_ON: ("the background", "the background is off", "the background is on"),
    Lcdc.OBJECTS_ON: ("objects", "objects are hidden", "objects are shown"),
    Lcdc.TALL_OBJECTS: ("the objects' size", "objects are 8 x 8", "objects are 8 x 16"),
    Lcdc.BG_MAP: ("the background's map", "the map is $9800", "the map is $9C00"),
    Lcdc.TILES_AT_8000: ("the tile data", "tiles come from $8800", "tiles come from $8000"),
    Lcdc.WINDOW_ON: ("the window", "the window is disabled", "the window is enabled"),
    Lcdc.WINDOW_MAP: ("the window's map", "the window's map is $9800", "the window's map is $9C00"),
}
_CGB_PRIORITY = ("the background's priority", "objects are always in front", "priority flags count")
_WITHIN_A_LINE = {
    "SCY": "so each column of tiles can come from its own row of the map",
    "SCX": "so each part of the line can come from its own place in the map",
}
_AXES = {"SCX": "sideways", "SCY": "up and down"}
_DIRECTIONS = {"SCX": ("right", "left"), "SCY": ("down", "up")}  # as the register falls and rises
_MOST_BANDS = 7  # that are told one by one


def summary(reading: Reading) -> str:
    sentences = (_tell(fact) for fact in reading.facts)
    return " ".join(f"{text[0].upper()}{text[1:]}." for text in sentences)


@singledispatch
def _tell(fact: object) -> str:
    raise NotImplementedError(type(fact))


def _number(value: float) -> str:
    """Two figures, unless it is a whole number of eighths."""
    return f"{abs(value if value * 8 % 1 == 0 else float(f'{value:.2g}')):g}"


def _pace(speed: float, unit: str) -> str:
    return f"{_number(speed)} {unit if _number(speed) == '1' else unit + 's'} a frame"


def _rows(first: int, last: int) -> str:
    return spans("map row", [(first, last)] if first <= last else [(first, 0xFF), (0, last)])


def _contents(contents: facts.Contents, lcdc_bits: int = 0) -> str:
    names = [name for name in contents.registers if name != "LCDC" or not lcdc_bits]
    for bit, (subject, _, _) in _LCDC_BITS.items():
        if lcdc_bits & bit:
            names.append(f"LCDC.{bit.bit_length() - 1} ({subject})")
    counts = {
        "tile": contents.tiles,
        "map cell": contents.map_cells,
        "colour": contents.colors,
        "object": contents.objects,
    }
    names += (counted(count, noun) for noun, count in counts.items() if count)
    return listed(names or ["nothing"])


def _meanings(bits: int, cgb_mode: bool) -> dict[Lcdc, tuple[str, str, str]]:
    meanings = _LCDC_BITS | ({Lcdc.BG_ON: _CGB_PRIORITY} if cgb_mode else {})
    return {bit: phrases for bit, phrases in meanings.items() if bits & bit}


def _subjects(bits: int, cgb_mode: bool) -> str:
    return listed([subject for subject, _, _ in _meanings(bits, cgb_mode).values()] or ["the LCD"])


# Scrolling


@_tell.register
def _wave(wave: facts.Wave) -> str:
    text = f"the lines move {_AXES[wave.register]} over a range of {counted(wave.size, 'pixel')}"
    if wave.period:
        text += f", {'' if wave.exact else 'about '}every {wave.period:.0f} lines"
    if not wave.rigid:
        text += " in this frame"
    if wave.speed is None:
        return text
    if wave.speed == 0:
        return f"{text}, and the wave stands still"
    way = "up" if wave.speed > 0 else "down"
    about = "" if wave.rigid else "about "
    return f"{text}, and the wave travels {way} at {about}{_pace(wave.speed, 'line')}"


@_tell.register
def _bands(fact: facts.Bands) -> str:
    bands, register = fact.bands, fact.register
    motions = [band.motion for band in bands if band.motion]
    moves = len(motions) == len(bands) and any(motion.way != Way.STANDS for motion in motions)
    if len(bands) > _MOST_BANDS:
        of_which = f", of which {_many_motions(motions)}" if moves else ""
        return f"{register} makes {len(bands)} bands{of_which}"
    if fact.shares and not any(motion.speed or motion.size for motion in motions):
        lines = spans("line", [(band.first, band.last) for band in bands])
        ratio = " : ".join(f"{round(share, 2) + 0:g}" for share in fact.shares)
        return f"{lines} move {_AXES[register]} in a ratio of about {ratio}"
    if moves:
        return _each_motion(fact, motions)
    if register == "SCX":
        return "SCX is " + listed([f"{band.value} from line {band.first}" for band in bands])
    return "; ".join(
        f"{_lines_do([(first, last)], 'show')} {_rows(first + scy & 0xFF, last + scy & 0xFF)}"
        for first, last, scy, _ in bands
    )


def _lines_do(ends: list[tuple[int, int]], verb: str) -> str:
    only_one = len(ends) == 1 and ends[0][0] == ends[0][1]
    return f"{spans('line', ends)} {verb}s" if only_one else f"{spans('line', ends)} {verb}"


def _each_motion(fact: facts.Bands, motions: list[Motion]) -> str:
    """The axis is named, since a band that stands on one may move on the other."""
    alike = defaultdict(list)
    for band, motion in zip(fact.bands, motions, strict=True):
        alike[_motion(motion, fact.register)].append((band.first, band.last))
    clauses = [_lines_do(ends, verb) + how for (verb, how), ends in alike.items()]
    if len(alike) == 1 and len(motions) > 2:
        clauses = [f"all {len(motions)} bands {verb}{how}" for verb, how in alike]
    return f"{'sideways' if fact.register == 'SCX' else 'vertically'}, {'; '.join(clauses)}"


def _motion(motion: Motion, register: str) -> tuple[str, str]:
    """A verb, and what follows it."""
    about = "" if motion.exact else "about "
    if motion.speed:
        way = _DIRECTIONS[register][motion.speed > 0]
        return "scroll", f" {way} at {about}{_pace(motion.speed, 'pixel')}"
    if motion.size:
        often = f"{about}every {motion.period} frames"
        size = counted(motion.size, "pixel")
        return "swing", f" over {size} {often if motion.period else 'or more'}"
    return ("stand", "") if motion.way == Way.STANDS else ("move", " unevenly")


def _many_motions(motions: list[Motion]) -> str:
    speeds = sorted(abs(motion.speed) for motion in motions if motion.speed)
    sizes = sorted(motion.size for motion in motions if motion.size)
    parts = []
    for way, count in Counter(motion.way for motion in motions).most_common():
        ending = "s" if count == 1 else ""
        if way == Way.SCROLLS:
            slowest = _number(speeds[0])
            least = f"{slowest} to " if slowest != _number(speeds[-1]) else ""
            parts.append(f"{count} scroll{ending} at {least}{_pace(speeds[-1], 'pixel')}")
        elif way == Way.SWINGS:
            parts.append(f"{count} swing{ending} over up to {counted(sizes[-1], 'pixel')}")
        elif way == Way.STANDS:
            parts.append(f"{count} stand{ending}")
        else:
            parts.append(f"{count} move{ending} unevenly")
    return listed(parts)


@_tell.register
def _slant(slant: facts.Slant) -> str:
    if not slant.by:
        return "the map leans from line to line, and is upright just now"
    way = _DIRECTIONS["SCX"][slant.by > 0]
    return f"down these lines the map moves {way}, by {counted(abs(slant.by), 'pixel')} in all"


@_tell.register
def _interleaving(fact: facts.Interleaving) -> str:
    return f"odd and even lines scroll apart, by up to {counted(fact.apart, 'pixel')}"


@_tell.register
def _scatter(fact: facts.Scatter) -> str:
    return f"the lines take {counted(fact.places, 'place')} across the map"


@_tell.register
def _row_ramp(ramp: facts.RowRamp) -> str:
    low, high = (ramp.bottom, ramp.top) if ramp.upside_down else (ramp.top, ramp.bottom)
    looks = [f"these lines {'all ' if low == high else ''}show {_rows(low, high)}"]
    if ramp.upside_down:
        looks.append("upside down")
    if ramp.scale is None and low != high:
        looks.append("unevenly spaced")
    elif ramp.scale and abs(ramp.scale - 1) >= 0.05:
        looks.append(f"{_number(ramp.scale)} times as tall")
    return ", ".join(looks) + ("; the scale changes over time" if ramp.changes else "")


@_tell.register
def _row_choice(fact: facts.RowChoice) -> str:
    among = f"{len(fact.rows)} different rows, among " if len(fact.rows) > 2 else ""
    return f"SCY picks a row for each line, and they show {among}{runs('map row', fact.rows)}"


# Other raster effects


@_tell.register
def _within_a_line(fact: facts.WithinLine) -> str:
    often = {1: "once", 2: "up to twice"}.get(fact.most, f"up to {fact.most} times")
    result = _WITHIN_A_LINE.get(fact.register, "so each part of the line has its own shades")
    if fact.register == "LCDC":
        subjects = _subjects(fact.bits, fact.cgb_mode)
        result = f"which switches {subjects} from one part of the line to the next"
    elif fact.alone:
        result = "and the tiles are of one colour, so the writes alone draw the picture"
    return f"{fact.register} changes {often} while a line's pixels go out, {result}"


@_tell.register
def _steps(fact: facts.Steps) -> str:
    if fact.register == "LCDC":
        return _lcdc_steps(fact)
    if len(fact.steps) > 3:
        values = {value for _, value in fact.steps}
        return (
            f"{fact.register} takes {len(values)} values, changing on {len(fact.steps) - 1} lines"
        )
    values_from = [f"${value:02X} from line {line}" for line, value in fact.steps]
    return f"{fact.register} is {listed(values_from)}"


def _lcdc_steps(fact: facts.Steps) -> str:
    clauses = []
    for (_, old), (line, new) in pairwise(fact.steps):
        switched = _meanings(fact.bits & (old ^ new), fact.cgb_mode)
        if states := [on if new & bit else off for bit, (_, off, on) in switched.items()]:
            clauses.append(f"from line {line}, {listed(states)}")
    if 0 < len(clauses) <= 3:
        return "; ".join(clauses)
    often = counted(len(clauses), "time") if clauses else "in other frames"
    return f"it switches {_subjects(fact.bits, fact.cgb_mode)} {often}"


@_tell.register
def _window(fact: facts.WindowParts) -> str:
    parts = fact.parts
    if not parts:
        return "the window is not drawn in this frame"
    if len(parts) > 3:
        least, most = min(part.least_x for part in parts), max(part.most_x for part in parts)
        edge = span("pixel", least, most)
        return f"the window is drawn in {len(parts)} strips, with its left edge at {edge}"
    places = [
        f"on {span('line', first, last)} from {span('pixel', least_x, most_x)}"
        for first, last, least_x, most_x in parts
    ]
    return f"the window is drawn {listed(places)}"


@_tell.register
def _colors(fact: facts.Colors) -> str:
    palettes = sorted({color // 4 for color in fact.colors})
    names = [
        f"{'object' if number >= 8 else 'background'} palette {number % 8}" for number in palettes
    ]
    which = listed(names) if len(names) < 3 else f"{len(names)} palettes"
    what = f"{len(fact.colors)} colours of {which} change"
    if len(fact.colors) == 1:
        what = f"colour {fact.colors[0] % 4} of {which} changes"
    when = f"on {len(fact.lines)} lines" if fact.lines else "in other frames"
    if 0 < len(fact.lines) <= 3:
        when = f"at {spans('line', [(line, line) for line in fact.lines])}"
    return f"{what} {when}, and the frame shows {counted(fact.shown, 'colour')}"


@_tell.register
def _reuse(fact: facts.Reuse) -> str:
    moved = f"once the beam has drawn {counted(fact.again, 'object')}, each is moved further down"
    return f"{moved}, so {counted(fact.objects, 'object')} can be seen in {fact.places} places"


@_tell.register
def _rewrite(fact: facts.Rewrite) -> str:
    times = f", a byte up to {fact.most} times" if fact.most > 1 else ""
    return f"it changes {_contents(fact.contents)} while this frame is drawn{times}"


@_tell.register
def _update(fact: facts.Update) -> str:
    where = span("line", fact.first, fact.last)
    return f"new values for {_contents(fact.contents)} come on {where}, outside VBlank"


# From frame to frame


def _every(cycle: facts.Cycle) -> str:
    least, most = cycle.every
    if least != most:
        return f"every {least} to {most} frames"
    return "in every frame" if most == 1 else f"every {most} frames"


@_tell.register
def _fade(fade: facts.Fade) -> str:
    if fade.lighter is None:
        way = "to and fro" if fade.runs > 1 else "into other colours"
    else:
        way = "lighter" if fade.lighter else "darker"
        way += f" {fade.runs} times," if fade.runs > 1 else ""
    when = span("frame", fade.first, fade.last)
    return f"it fades {_contents(fade.contents)} {way} in {fade.steps} steps, over {when}"


@_tell.register
def _cycle(cycle: facts.Cycle) -> str:
    text = f"it changes {_contents(cycle.contents, cycle.bits)} {_every(cycle)}"
    if cycle.phases:
        text += ", between two states" if cycle.phases == 2 else f", round {cycle.phases} states"
    return f"{text}, over {span('frame', cycle.first, cycle.last)}"


@_tell.register
def _buffers(fact: facts.Buffers) -> str:
    flips = f"switching {_contents(fact.flips.contents, fact.flips.bits)} {_every(fact.flips)}"
    parts = {"tiles": fact.drawn.tiles, "a map": fact.drawn.map_cells}
    drawn = listed([name for name, count in parts.items() if count])
    return f"it draws {drawn} out of sight, and shows the result by {flips}"


@_tell.register
def _blinking(fact: facts.Blinking) -> str:
    how = "vanish or change their look, and are soon back"
    how = "take turns to be dropped from full lines" if fact.crowded else how
    when = span("frame", fact.first, fact.last)
    return f"objects {how}, up to {fact.objects} at a time, over {when}"
