"""Names a group of writes by what its data does. Where no name fits it is "other", with facts."""

import numpy as np

from dotclock.analysis.effects.groups import FAMILIES, Group
from dotclock.analysis.effects.scrolling import Speeds, name_scx, name_scy
from dotclock.analysis.effects.words import Name, runs_text, span_text
from dotclock.hardware.io import BCPD, BGP, LCDC, OCPD, SCX, SCY, WX, WY
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.hardware.ppu.timing import LAST_X
from dotclock.inspection import HEIGHT, WIDTH, Layer
from dotclock.registers import REGISTERS
from dotclock.wording import counted, listed

_FEW = 3  # changes, which are then told one by one
_ALL_COLORS = 56  # that a CGB's palettes hold: 8 of 4, and 8 of 3
_WINDOW_BITS = Lcdc.WINDOW_ON | Lcdc.WINDOW_MAP
_LCDC_BITS = {  # what a bit is about, and what holds when it is clear and when it is set
    Lcdc.BG_ON: ("the background", "the background is off", "the background is on"),
    Lcdc.OBJECTS_ON: ("objects", "objects are hidden", "objects are shown"),
    Lcdc.TALL_OBJECTS: ("the objects' size", "objects are 8 x 8", "objects are 8 x 16"),
    Lcdc.BG_MAP: ("the background's map", "the map is $9800", "the map is $9C00"),
    Lcdc.TILES_AT_8000: ("the tile data", "tiles come from $8800", "tiles come from $8000"),
    Lcdc.WINDOW_ON: ("the window", "the window is off", "the window is on"),
    Lcdc.WINDOW_MAP: ("the window's map", "the window's map is $9800", "the window's map is $9C00"),
}
_CGB_PRIORITY = ("the background's priority", "objects are always in front", "priority flags count")
_WITHIN_A_LINE = {
    SCY: "so each column of tiles can come from its own row of the map",
    SCX: "so each part of the line comes from its own place in the map",
    BGP: "so each part of the line has its own shades",
}


def name_group(group: Group, speeds: Speeds) -> Name:
    if group.family in FAMILIES and (name := _mid_line(group)):
        return name
    if group.family == "scx":
        return name_scx(group, speeds)
    namers = {"scy": name_scy, "lcdc": _lcdc, "window": _window, "palette": _palette, "oam": _oam}
    return namers.get(group.family, _stream)(group)


def _mid_line(group: Group) -> Name | None:
    """One write a line that lands among the pixels is merely late. A second shows intent."""
    raster, rows = group.raster, group.changing
    cells = raster.writes["line"][rows].astype(np.intp) << 16 | raster.cues["address"][rows]
    _, which, counts = np.unique(cells, return_inverse=True, return_counts=True)
    inside = np.bincount(which, raster.inside[rows]).astype(np.intp)
    meant = (counts > 1) & (inside > 0)
    if group.family == "window" or 2 * counts[meant].sum() <= len(rows):
        return None
    most, address = int(inside.max()), int(raster.cues["address"][rows[inside[which].argmax()]])
    often = "once" if most == 1 else "twice" if most == 2 else f"up to {most} times"
    result = _WITHIN_A_LINE.get(address, "so each part of the line is drawn with its own value")
    if address == LCDC:
        result = f"which switches {_switched(group)} from one part of the line to the next"
    elif address == BGP:
        pixels = raster.trace.pixels[np.unique(raster.writes["line"][rows])]
        if len(np.unique(pixels["color_index"][pixels["layer"] != Layer.OBJECT])) == 1:
            result = "and the tiles are of one colour, so the writes alone draw the picture"
    facts = f"{REGISTERS[address]} changes {often} while a line's pixels go out, {result}."
    return Name("mid-line", "Writes within a line", facts)


def _bits(group: Group) -> dict[Lcdc, tuple[str, str, str]]:
    raster, rows = group.raster, group.changing
    flipped = int(np.bitwise_or.reduce(raster.before[rows] ^ raster.cues["value"][rows]))
    words = _LCDC_BITS | ({Lcdc.BG_ON: _CGB_PRIORITY} if raster.scene.start.ppu.cgb_mode else {})
    return {bit: each for bit, each in words.items() if flipped & bit}


def _switched(group: Group) -> str:
    return listed([words[0] for words in _bits(group).values()] or ["the LCD"])


def _lcdc(group: Group) -> Name:
    bits, lines = _bits(group), group.change_lines
    of_window = all(bit & _WINDOW_BITS for bit in bits)
    values = np.append(group.raster.before[group.changing[0]], group.raster.by_line(LCDC))
    steps = []
    for line in lines:
        old, new = values[line : line + 2]
        states = [words[1 + bool(new & bit)] for bit, words in bits.items() if (old ^ new) & bit]
        steps += [f"From line {line}, {listed(states)}."] if states else []
    if steps and list(bits) == [Lcdc.TILES_AT_8000]:
        steps[-1] += " So the frame can show more than 256 different tiles."
    if 0 < len(steps) <= _FEW:
        return Name(
            *(("window", "Window switch") if of_window else ("split", "Split")), " ".join(steps)
        )
    facts = f"It switches {_switched(group)} {counted(len(group.changing), 'time')}."
    if list(bits) == [Lcdc.BG_MAP] and (gaps := set(np.diff(lines).tolist())) in ({1}, {2}, {4}):
        height = counted(gaps.pop(), "line")
        return Name("other", "Interleaved maps", f"{facts} A cell is then only {height} tall.")
    return Name(*(("window", "Window switch") if of_window else ("other", "LCDC by line")), facts)


def _window(group: Group) -> Name:
    raster, facts = group.raster, []
    wx, lines = raster.by_line(WX), group.change_lines
    shown = raster.trace.pixels["from_window"].any(axis=1)
    if WX in group.addresses and len(lines) <= _FEW:
        places = {line: f"starts at x {max(wx[line] - 7, 0)}" for line in lines}
        places |= {line: "is pushed off the screen" for line in lines if wx[line] >= LAST_X}
        facts += [f"From line {line}, the window {place}." for line, place in places.items()]
    elif WX in group.addresses and shown.any():
        edges = (wx[shown] - 7).clip(0, WIDTH - 1)
        reach = span_text("pixel", edges.min(), edges.max())
        moves = "moves from line to line, over" if np.ptp(edges) else "is at"
        facts.append(f"The window's left edge {moves} {reach}.")
        if hidden := int(np.count_nonzero(wx[lines[0] : lines[-1]] >= LAST_X)):
            facts.append(f"On {counted(hidden, 'line')} it is pushed off the screen.")
    if WY in group.addresses or not facts:
        start = f"starts on line {shown.argmax()}" if shown.any() else "never starts"
        facts.append(f"The window {start}.")
    return Name("window", "Window shape" if len(lines) > _FEW else "Window switch", " ".join(facts))


def _palette(group: Group) -> Name:
    raster = group.raster
    if {BCPD, OCPD} & set(group.addresses):
        return _colors(group)
    facts, gentle = [], True
    for register in group.addresses:
        values = raster.by_line(register)
        tops = [0, *(np.flatnonzero(np.diff(values)) + 1).tolist()]
        told = listed([f"${values[top]:02X} from line {top}" for top in tops])
        many = f"takes {len(set(values.tolist()))} values, in {len(tops)} bands"
        facts.append(f"{REGISTERS[register]} {f'is {told}' if len(tops) <= _FEW else many}.")
        shades = values[tops][:, None] >> np.arange(0, 8, 2) & 3
        gentle &= len(tops) < 3 or len(set(values.tolist())) > 2
        gentle &= len(tops) < 2 or np.median(np.abs(np.diff(shades, axis=0)).max(axis=1)) <= 1
    if _most_changes(group) < _FEW:
        return Name("split", "Palette split", " ".join(facts))
    return Name("gradient", "Gradient" if gentle else "Bands of shades", " ".join(facts))


def _most_changes(group: Group) -> int:
    """Of any one register or byte. A palette that is merely loaded takes many lines, and one."""
    cues = group.raster.cues[group.changing]
    return int(
        np.unique(cues["address"].astype(np.intp) << 8 | cues["index"], return_counts=True)[1].max()
    )


def _colors(group: Group) -> Name:
    raster, lines, cues = group.raster, group.change_lines, group.raster.cues[group.changing]
    entries = np.unique((cues["address"] == OCPD) * 32 + cues["index"] // 2)
    palettes = np.unique(entries // 4).tolist()
    names = [f"{'object' if it >= 8 else 'background'} palette {it % 8}" for it in palettes]
    which = (
        f"{len(entries)} colours of {listed(names) if len(names) < 3 else f'{len(names)} palettes'}"
    )
    what = (
        f"Colour {entries[0] % 4} of {names[0]} changes" if len(entries) == 1 else f"{which} change"
    )
    shown = len(np.unique(raster.trace.pixels["color"]))
    if _most_changes(group) < _FEW:
        return Name("split", "Palette split", f"{what} on {runs_text('line', lines)}.")
    facts = (
        f"{what} on {counted(len(lines), 'line')}, and the frame shows {counted(shown, 'colour')}."
    )
    if len(entries) >= 8 and shown > _ALL_COLORS:
        return Name("gradient", "High colour", f"{facts} The palettes hold {_ALL_COLORS} at once.")
    colors = raster.trace.palettes.reshape(HEIGHT, -1, 3)[:, entries].astype(np.intp) >> 3
    steps = np.abs(np.diff(colors, axis=0)).max(axis=2)
    gentle = steps.any() and np.median(steps[steps > 0]) <= 4
    return Name("gradient", "Gradient" if gentle else "Bands of colour", facts)


def _oam(group: Group) -> Name:
    scans, cues = group.raster.trace.scans, group.raster.cues[group.changing]
    seen = scans["chosen"] & ~scans["during_dma"] & (scans["x"]["value"] - 1 < WIDTH + 7)
    numbers, ys = scans["object"][seen].astype(np.intp), scans["y"]["value"][seen]
    _, uses = np.unique(np.unique(numbers << 8 | ys) >> 8, return_counts=True)
    if again := int(np.count_nonzero(uses > 1)):
        title = "Objects used twice" if uses.max() == 2 else "Objects used again"
        facts = (
            f"Once the beam has drawn {counted(again, 'object')}, it moves each further down, so "
        )
        facts += f"{counted(len(uses), 'object')} in OAM can be seen in {uses.sum()} places."
        return Name("objects", title, facts)
    fields = listed([("Y", "X", "tile", "flags")[n] for n in np.unique(cues["index"] % 4)])
    count = counted(len(np.unique(cues["index"] // 4)), "object")
    return Name(
        "other", "Objects changed", f"It changes the {fields} of {count}. None is drawn twice."
    )


def _stream(group: Group) -> Name:
    offsets, times = np.unique(group.raster.cues["index"][group.changing], return_counts=True)
    title, what = "Map streamed", counted(len(np.unique(offsets & 0x1FFF)), "map cell")
    if group.family == "tiles":
        title, what = "Tiles streamed", counted(len(np.unique(offsets // 16)), "tile")
    result = "so the lines above the beam have the old contents and those below it the new"
    if np.median(times) > 2:
        result = f"each byte up to {times.max()} times, so lines that share them can differ"
    return Name("stream", title, f"It changes {what} during the frame, {result}.")
