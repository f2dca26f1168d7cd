"""A scanline renderer such as a beginner writes, with mistakes to switch on.

It shares no code with the diff. It steps a console through a frame by the public API, and draws
each line a pixel at a time from what it finds there.
"""

import numpy as np

LCDC, SCY, SCX, BGP, OBP0, OBP1, WY, WX = (0xFF40 + n for n in (0, 2, 3, 7, 8, 9, 10, 11))

# Each mistake, with the kind that should be named for it.
KINDS = {
    "no limit": "object-limit",
    "hidden objects are free": "object-limit",
    "by index": "object-priority",
    "by x": "object-priority",
    "last on top": "object-priority",
    "always in front": "bg-priority",
    "always behind": "bg-priority",
    "priority by shade": "bg-priority",
    "no cell priority": "cgb-priority",
    "row from ly - wy": "window-line",
    "row from ly": "window-line",
    "no wx - 7": "window-x",
    "wx - 8": "window-x",
    "never signed": "tile-addressing",
    "unsigned from 9000": "tile-addressing",
    "keeps bit 0": "tall-object-tile",
    "flips each half": "tall-object-flip",
    "no x flip": "object-flip",
    "no y flip": "object-flip",
    "no obp1": "object-palette",
    "no fine x": "fine-scroll",
    "no fine y": "fine-scroll",
    "no x wrap": "wrapping",
    "no y wrap": "wrapping",
    "ignores lcdc.0": "lcdc-0",
    "no cell flips": "cgb-attributes",
    "no cell palette": "cgb-attributes",
    "no cell bank": "tile-bank",
    "no object bank": "object-bank",
    "swapped planes": "swapped-planes",
    "inverted": "inverted-shades",
    "bgr": "swapped-channels",
    "five bits": "unscaled-color",
    "one to the right": "shift",
    "one up": "shift",
}


def lines_of(gb, frame, dot=90):
    """The registers and video memory on one dot of each line."""
    gb, lines = gb.copy(), []
    for line in range(144):
        gb.go_to(line, dot, frame)
        moment = gb.inspect()
        registers = {address: gb.peek(address) for address in range(LCDC, WX + 1)}
        video = moment.video
        lines.append((registers, bytes(video.vram), bytes(video.oam), bytes(video.palette_ram)))
    return lines, moment.cgb, moment.cgb_mode


def render(state, *faults):
    lines, cgb, color = state
    assert set(faults) <= set(KINDS)
    rows, window_row, reached = [], 0, False
    for ly, (io, vram, oam, palettes) in enumerate(lines):
        reached = reached or (io[WY] == ly and io[LCDC] & 0x20)
        start = io[WX] - (0 if "no wx - 7" in faults else 8 if "wx - 8" in faults else 7)
        if not (reached and io[LCDC] & 0x20):
            start = 160
        row = window_row
        if "row from ly - wy" in faults:
            row = (ly - io[WY]) % 256
        if "row from ly" in faults:
            row = ly
        window_row += start < 160
        tiles = [_tile_pixel(x, ly, start, row, io, vram, color, faults) for x in range(160)]
        objects = _object_pixels(ly, io, vram, oam, color, faults)
        mixed = (_mix(tiles[x], objects.get(x), io, color, faults) for x in range(160))
        rows.append([_rgb(*pixel, palettes, cgb, faults) for pixel in mixed])
    picture = np.array(rows, np.uint8)
    if "one to the right" in faults:
        picture = np.roll(picture, 1, axis=1)
    if "one up" in faults:
        picture = np.vstack([picture[1:], picture[-1:]])
    return picture


def _bits(vram, address, column, faults):
    low, high = (vram[address + n] >> 7 - column & 1 for n in (0, 1))
    return 2 * low + high if "swapped planes" in faults else 2 * high + low


def _tile_pixel(x, ly, start, window_row, io, vram, color, faults):
    lcdc = io[LCDC]
    if not (lcdc & 1 or color or "ignores lcdc.0" in faults):
        return 0, 0
    if x >= start:
        u, v, base = x - start, window_row, 0x1C00 if lcdc & 0x40 else 0x1800
    else:
        u = x + (io[SCX] // 8 * 8 if "no fine x" in faults else io[SCX])
        v = ly + (io[SCY] // 8 * 8 if "no fine y" in faults else io[SCY])
        u, v = u if "no x wrap" in faults else u % 256, v if "no y wrap" in faults else v % 256
        base = 0x1C00 if lcdc & 8 else 0x1800
    cell = (base + v // 8 * 32 + u // 8) % 0x2000
    number, attributes = vram[cell], vram[0x2000 + cell] if color else 0
    for fault, mask in (("flips", 0x60), ("palette", 7), ("bank", 8), ("priority", 0x80)):
        if f"no cell {fault}" in faults:
            attributes &= ~mask
    if lcdc & 0x10 or "never signed" in faults:
        address = 16 * number
    else:
        signed = number - 256 if number > 127 and "unsigned from 9000" not in faults else number
        address = 0x1000 + 16 * signed
    address += 0x2000 * bool(attributes & 8) + 2 * (7 - v % 8 if attributes & 0x40 else v % 8)
    return _bits(vram, address, 7 - u % 8 if attributes & 0x20 else u % 8, faults), attributes


def _object_pixels(ly, io, vram, oam, color, faults):
    if not io[LCDC] & 2:
        return {}
    height = 16 if io[LCDC] & 4 else 8
    found = [oam[n : n + 4] for n in range(0, 160, 4) if 0 <= ly + 16 - oam[n] < height]
    if "hidden objects are free" in faults:
        found = [entry for entry in found if 0 < entry[1] < 168]
    if "no limit" not in faults:
        found = found[:10]
    if "last on top" in faults:
        found.reverse()
    elif "by x" in faults or not (color or "by index" in faults):
        found.sort(key=lambda entry: entry[1])
    pixels = {}
    for y, x, number, flags in found:
        row = ly + 16 - y
        if flags & 0x40 and "no y flip" not in faults:
            row = row ^ 7 if "flips each half" in faults else height - 1 - row
        if height == 16 and "keeps bit 0" not in faults:
            number &= 0xFE
        bank = color and flags & 8 and "no object bank" not in faults
        for column in range(8):
            flipped = flags & 0x20 and "no x flip" not in faults
            address = 0x2000 * bool(bank) + 16 * number + 2 * row
            if value := _bits(vram, address, 7 - column if flipped else column, faults):
                pixels.setdefault(x - 8 + column, (value, flags))
    return pixels


def _mix(tile, found, io, color, faults):
    """The palette, counted through both kinds, and the entry in it."""
    (value, attributes), lcdc = tile, io[LCDC]
    shade = value if color else io[BGP] >> 2 * value & 3
    if found:
        own, flags = found
        behind = (flags & 0x80 and "always in front" not in faults) or attributes & 0x80
        solid = (shade if "priority by shade" in faults else value) or "always behind" in faults
        overruled = color and not lcdc & 1 and "ignores lcdc.0" not in faults
        if overruled or not (behind and solid):
            if color:
                return 8 + flags % 8, own
            second = bool(flags & 0x10) and "no obp1" not in faults
            return 8 + second, io[OBP0 + second] >> 2 * own & 3
    return attributes % 8, shade


def _rgb(palette, entry, palettes, cgb, faults):
    if not cgb:
        return [85 * entry if "inverted" in faults else 255 - 85 * entry] * 3
    word = int.from_bytes(palettes[8 * palette + 2 * entry :][:2], "little")
    channels = [word % 32, word // 32 % 32, word // 1024 % 32]
    if "five bits" not in faults:
        channels = [round(channel * 255 / 31) for channel in channels]
    return channels[::-1] if "bgr" in faults else channels
