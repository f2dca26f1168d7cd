"""A pixel's explanation in plain words, a line at a time."""

from collections.abc import Iterator
from typing import NamedTuple

from dotclock.analysis.origin import PALETTES
from dotclock.analysis.pixel.facts import Contender, Facts, Input, Read, TileRow
from dotclock.analysis.writes import Write
from dotclock.hardware.io import LCDC, SCX, SCY, WX, WY
from dotclock.hardware.ppu.fifo import Attribute
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.inspection import SHADE_NAMES, name_place
from dotclock.registers import ADDRESSES
from dotclock.wording import Sentence, Span, counted

_RULES = {
    "no_object": "No opaque object pixel is here, so the {under} shows.",
    "objects_off": "LCDC.1 is clear, which hides object {object}.",
    "object_behind": "Object {object}'s priority flag puts it behind the {under}'s colours 1 to 3.",
    "tile_in_front": "The map cell's priority attribute puts its colours 1 to 3 before objects.",
    "over_color_0": "Object {object} wins: the {under} has colour 0, which hides no object.",
    "priority_off": "Object {object} wins: in CGB mode a clear LCDC.0 puts all objects in front.",
    "object_in_front": "Object {object} wins: no priority bit puts the {under} in front.",
}
_OUTCOMES = {
    "won": "It is the pixel.",
    "lost": "It reaches the mixer, and loses there.",
    "transparent": "Its colour here is 0, which is transparent.",
    "not fetched": "It has a slot, but objects were off (LCDC.1) when its fetch was due.",
    "dropped": "It is dropped: ten objects before it in OAM are on this line.",
}
_INSERTED = "No fetch brought it: the PPU inserts a colour 0 where X meets WX."
_LATCHED = (
    "No whole fetch brought it: the window was disabled as it started, so the FIFO took what the "
    "fetcher held."
)


class StoryLine(NamedTuple):
    text: str  # a `Sentence`, where a part of it stands for something
    clock: int | None = None  # of what it tells, to go there
    write: Write | None = None
    depth: int = 0  # 1 for who wrote the line above, and 2 for who wrote a DMA's source


class Section(NamedTuple):
    title: str  # likewise
    lines: tuple[StoryLine, ...]

    def __str__(self) -> str:
        return "\n".join([self.title, *("  " * (1 + s.depth) + s.text for s in self.lines)])


def tell(pixel: Facts) -> tuple[Section, ...]:
    """The layer that won comes first."""
    teller = _Teller(pixel)
    layers = [Section(_title(teller.under.capitalize(), teller.under), tuple(teller.background()))]
    for each in pixel.objects:
        section = Section(_title(f"Object {each.object}", "object"), tuple(teller.object(each)))
        layers.insert(0 if each.outcome == "won" else len(layers), section)
    return (
        Section(f"Pixel ({pixel.x}, {pixel.y})", tuple(teller.summary())),
        *layers,
        Section("Mixer", tuple(teller.mixer())),
        Section("Palette", tuple(teller.palette())),
    )


def _title(text: str, layer: str) -> Sentence:
    return Sentence(Span(text, tone=layer))


def _when(write: Write | None) -> int | None:
    return write.clock if write else None


def _byte(text: str, clock: int | None, bank: int | None, address: int) -> Sentence:
    return Sentence(Span(text, byte=None if clock is None else (clock, bank, address)))


class _Teller:
    def __init__(self, pixel: Facts) -> None:
        self.pixel, self.under = pixel, pixel.background_layer

    def summary(self) -> Iterator[StoryLine]:
        pixel = self.pixel
        owner = f"the {pixel.layer}" if pixel.object is None else f"object {pixel.object}"
        color = "#{:02X}{:02X}{:02X}".format(*pixel.rgb)
        yield StoryLine(f"Colour {pixel.color_index} of {owner}, shown as {color}.")
        when = Span(str(pixel.position), pixel.clock)
        yield StoryLine(Sentence("It leaves the FIFO at ", when, "."), pixel.clock)

    def background(self) -> Iterator[StoryLine]:
        row = self.pixel.background
        if row is None:
            yield StoryLine(_INSERTED if self.pixel.inserted else _LATCHED)
            return
        cell = row.tile
        where = f"column {cell.address & 31}, row {cell.address >> 5 & 31}"
        scroll = (
            f" with SCX {cell.scx.value}, SCY {cell.scy.value}" if cell.scx and cell.scy else ""
        )
        holds = "seems to hold" if cell.skipped else "holds"
        what = f"Map cell ${cell.address:04X} ({where}) {holds} tile ${cell.value:02X}"
        yield from self.read(what, cell, scroll)
        yield from self.map_rules(row)
        if row.attributes is not None:
            what = f"Its attributes are ${row.flags:02X} ({self.flags(row)})"
            yield from self.read(what, row.attributes)
        yield from self.planes(row)
        if cell.scx and cell.scy:
            fine = self.pixel.fine_scroll
            moved = f" Fine scroll moved the line {counted(fine, 'pixel')} left." if fine else ""
            yield from self.input(f"SCX is {cell.scx.value}.{moved}", cell.scx, SCX)
            yield from self.input(
                f"SCY is {cell.scy.value}, so the map's y is {row.y}.", cell.scy, SCY
            )
        if row.wx and row.wy:
            edge = f"WX is {row.wx.value}. The window starts at WX - 7."
            yield from self.input(edge, row.wx, WX)
            yield from self.input(
                f"WY is {row.wy.value}. The window is at its row {row.y}.", row.wy, WY
            )
        yield from self.changes(row)

    def map_rules(self, row: TileRow) -> Iterator[StoryLine]:
        cell, bit = row.tile, 6 if row.layer == "window" else 3
        state = "set" if cell.address >= 0x9C00 else "clear"
        text = f"LCDC.{bit} is {state}, so the map is at ${cell.address & 0xFC00:04X}."
        if cell.scx and self.pixel.x + cell.scx.value > 255 and cell.address & 31 < 20:
            text += " X has wrapped around its edge."
        if cell.scy and self.pixel.y + cell.scy.value > 255:
            text += " Y has wrapped around its edge."
        yield StoryLine(text)
        if row.low.lcdc and row.low.lcdc.value & Lcdc.TILES_AT_8000:
            yield StoryLine("LCDC.4 is set, so the tile number is unsigned, from $8000.")
        elif row.low.lcdc:
            signed = (cell.value ^ 0x80) - 0x80
            yield StoryLine(f"LCDC.4 is clear, so the tile number is signed: {signed} from $9000.")

    def tall_rules(self, row: TileRow) -> Iterator[StoryLine]:
        if row.low.lcdc and row.low.lcdc.value & Lcdc.TALL_OBJECTS:
            text = "LCDC.2 makes it 8 x 16, so bit 0 of its tile is ignored"
            if row.flags & Attribute.FLIP_Y:
                text += ", and the Y flip swaps its halves"
            yield StoryLine(f"{text}. This row is of tile ${row.low.address >> 4 & 0xFF:02X}.")

    def object(self, contender: Contender) -> Iterator[StoryLine]:
        yield StoryLine(_OUTCOMES.get(contender.outcome) or self.outranked())
        if contender.y and contender.x:
            yield from self.read(f"Its Y is {contender.y.value}", contender.y)
            yield from self.read(f"Its X is {contender.x.value}", contender.x)
        if (row := contender.row) is None or row.attributes is None:
            return
        if contender.x and (late := self.pixel.x - row.column - (contender.x.value - 8)):
            yield StoryLine(f"LCDC.1 ended its stall, so it lies {counted(late, 'pixel')} right.")
        if row.tile.address & 0xFF != 4 * contender.object + 2:
            yield StoryLine(f"OAM DMA is running, so the fetch reads ${row.tile.address:04X}.")
        yield from self.read(f"Its tile is ${row.tile.value:02X}", row.tile)
        yield from self.read(f"Its flags are ${row.flags:02X} ({self.flags(row)})", row.attributes)
        yield from self.tall_rules(row)
        yield from self.planes(row)
        yield from self.changes(row)

    def outranked(self) -> str:
        rival = next(each for each in self.pixel.objects if each.outcome in ("won", "lost"))
        why = "has a lower X, or the same X and a lower index"
        if not self.pixel.priority_by_x:
            why = "comes earlier in OAM"
        return f"It is covered by object {rival.object}, which {why}."

    def flags(self, row: TileRow) -> str:
        words = ["OBP1" if row.flags & Attribute.DMG_PALETTE else "OBP0"]
        if self.pixel.dmg_palette is None:
            words = [f"palette {row.flags & Attribute.CGB_PALETTE}", f"bank {row.low.bank}"]
        names = {Attribute.FLIP_X: "X flip", Attribute.FLIP_Y: "Y flip"}
        names[Attribute.PRIORITY] = "priority"
        return ", ".join(words + [name for bit, name in names.items() if row.flags & bit])

    def planes(self, row: TileRow) -> Iterator[StoryLine]:
        for name, plane in (("Low", row.low), ("High", row.high)):
            place = f"{name_place(plane.bank, plane.address)} (row {plane.address >> 1 & 7})"
            scroll = f" with SCY {plane.scy.value}" if plane.scy else ""
            verb = "seems to be" if plane.glitched or plane.skipped else "is"
            yield from self.read(f"{name} plane {place} {verb} %{plane.value:08b}", plane, scroll)
        if row.high.address != row.low.address + 1:
            yield StoryLine("The planes do not belong together: a register changed between them.")
        yield StoryLine(f"Bit {row.bit} of the planes gives colour {row.color_index}.")

    def changes(self, row: TileRow) -> Iterator[StoryLine]:
        """Registers that were not the same for each read of a fetch, and for the mixer."""
        reads = {"tile number": row.tile, "low plane": row.low, "high plane": row.high}
        for register in ("scy", "lcdc"):
            last = row.tile.scy if register == "scy" else self.pixel.lcdc
            for name, read in reads.items():
                now: Input | None = getattr(read, register)
                if now and last and now.value != last.value:
                    value = now.value if register == "scy" else f"${now.value:02X}"
                    yield from self.input(
                        f"For the {name}, {register.upper()} is {value}.",
                        now,
                        ADDRESSES[register.upper()],
                    )
                last = now

    def mixer(self) -> Iterator[StoryLine]:
        pixel = self.pixel
        rival = next((o.object for o in pixel.objects if o.outcome in ("won", "lost")), None)
        if pixel.dmg_palette is not None and not pixel.lcdc.value & Lcdc.BG_ON:
            yield StoryLine(f"LCDC.0 is clear, which turns the {self.under} into colour 0.")
        yield StoryLine(_RULES[pixel.rule].format(under=self.under, object=rival))
        yield from self.input(f"LCDC is ${pixel.lcdc.value:02X}.", pixel.lcdc, LCDC)

    def palette(self) -> Iterator[StoryLine]:
        pixel, entry = self.pixel, self.pixel.color_index
        if pixel.cut_off:
            yield StoryLine("STOP has cut the PPU off from its palettes, so it draws black.")
            return
        if pixel.dmg_palette is not None and pixel.shade is not None:
            name = "BGP" if pixel.object is None else f"OBP{pixel.palette}"
            shade = f"shade {pixel.shade}"
            if pixel.color is None:
                shade += f" ({SHADE_NAMES[pixel.shade]})"
            text = f"{name} is ${pixel.dmg_palette.value:02X}, which makes colour {entry} {shade}."
            yield from self.input(text, pixel.dmg_palette, ADDRESSES[name])
            entry = pixel.shade
        if pixel.color is not None:
            side = "background" if pixel.object is None else "object"
            channels = ", ".join(str(pixel.color >> shift & 31) for shift in (0, 5, 10))
            value = f"${pixel.color:04X} (RGB {channels})"
            yield StoryLine(f"Colour {entry} of {side} palette {pixel.palette} is {value}.")
            first = PALETTES + 64 * (pixel.object is not None) + 8 * pixel.palette + 2 * entry
            for address, half in enumerate(("low", "high"), first):
                write = pixel.writes[f"color_{half}"]
                yield from self.written(write, _byte(f"{half} byte ", _when(write), 0, address))
            yield from self.lost(pixel.lost_color)

    def read(self, what: str, read: Read, registers: str = "") -> Iterator[StoryLine]:
        when = Span(f"dot {read.position.dot}", read.clock)
        yield StoryLine(
            Sentence(
                _byte(what, read.clock, read.bank, read.address), ", read on ", when, registers, "."
            ),
            read.clock,
        )
        if read.glitched:
            yield StoryLine("LCDC.4 changed under that read, so it got another byte.")
        elif read.skipped:
            yield StoryLine("The window made the fetcher skip that read, and keep an earlier byte.")
        else:
            yield from self.written(read.write)
            yield from self.lost(read.lost)

    def lost(self, write: Write | None) -> Iterator[StoryLine]:
        if write is not None:
            when, fate = Span(str(write.position), write.clock), " was LOST to the PPU's lock"
            text = Sentence("a newer write by ", write.author, " at ", when, fate)
            yield StoryLine(text.toned("error"), write.clock, write, 1)

    def input(self, text: str, register: Input, address: int) -> Iterator[StoryLine]:
        yield StoryLine(_byte(text, _when(register.write), None, address))
        yield from self.written(register.write)

    def written(self, write: Write | None, what: str = "", depth: int = 1) -> Iterator[StoryLine]:
        if write is None:
            text = "not written since power-on"
            if not self.pixel.since_power_on:
                text = "not written since the state was loaded; earlier writes are not recorded"
            yield StoryLine(what + text, depth=depth)
            return
        yield StoryLine(Sentence(what, write.text), write.clock, write, depth)
        if write.source_address is not None and write.source_address >= 0x8000:
            yield from self.written(write.origin, "that byte was ", depth + 1)
