"""What a simpler PPU would get wrong at a pixel: the quirks in it, and the timing of its line."""

from collections.abc import Iterator

from dotclock.analysis.pixel import Explanation, StoryLine
from dotclock.hardware.io import BGP, OBP0
from dotclock.inspection import Event, Kind
from dotclock.tracing import FrameTrace, describe_landing
from dotclock.wording import Sentence, Span

_STALLS = {"scx": "SCX's low bits", "window": "the window", "objects": "objects"}
_ON_THE_LINE = (Kind.WINDOW_START, Kind.OBJECT_ABORT, Kind.PIXEL_INSERTED)
_OBJECTS = {
    "dropped": "covers this pixel, but is dropped: a line has only ten objects",
    "not fetched": "covers this pixel, but objects were off when its fetch was due",
    "outranked": "covers this pixel, but another object has its place in the FIFO",
}
_BEFORE, _AFTER = 3, 1  # how many of the line's events are told


def quirks_in(pixel: Explanation, trace: FrameTrace) -> Iterator[StoryLine]:
    """Only those that the pixel's own inputs show."""
    yield from _oam_dma(pixel, trace)
    if pixel.inserted:
        yield StoryLine("The pixel is a colour 0 that the PPU inserts where X meets WX.")
    elif pixel.background is None:
        yield StoryLine("The pixel is from a fetch that was cut short by disabling the window.")
    for row in filter(None, (pixel.background, *(each.row for each in pixel.objects))):
        fetch = f"The {row.layer}'s fetch"
        if row.low.glitched or row.high.glitched:
            yield StoryLine(f"{fetch} got a wrong byte, because LCDC.4 changed under the read.")
        if row.tile.skipped or row.low.skipped:
            yield StoryLine(f"{fetch} skips a read because of the window, and keeps an old byte.")
        if row.high.address != row.low.address + 1:
            yield StoryLine(f"{fetch} mixes two rows: a register changed between its planes.")
        if any(read.lost for read in (row.tile, row.low, row.high)):
            yield StoryLine(f"{fetch} reads an old byte: a newer write was lost to the PPU's lock.")
        if row.wy and row.y != pixel.y - row.wy.value:
            yield StoryLine(
                f"The window is at its row {row.y}, not at LY - WY: it counts its own lines."
            )
    for each in pixel.objects:
        if each.outcome in _OBJECTS:
            yield StoryLine(f"Object {each.object} {_OBJECTS[each.outcome]}.")
    if pixel.lost_color:
        yield StoryLine("Its colour is an old one: a newer write was lost to the PPU's lock.")
    yield from _blended_palette(pixel, trace)
    yield from _mid_line_inputs(pixel, trace)


def line_timing(pixel: Explanation, trace: FrameTrace) -> Iterator[StoryLine]:
    """What happened around the pixel, whether it played a part or not."""
    y, dot = pixel.y, pixel.position.dot
    stalls = ((int(trace.penalties[cause][y]), name) for cause, name in _STALLS.items())
    causes = ", ".join(f"{dots} for {name}" for dots, name in stalls if dots)
    length = f"Mode 3 takes {trace.mode3[y]} dots" + (f", with {causes}" if causes else "")
    yield StoryLine(f"{length}. The pixel comes out on dot {dot}.")
    told = {it: "" for it in trace.event_list if it.position.line == y and it.kind in _ON_THE_LINE}
    for write, x in trace.mid_line_writes:
        if write.position.line == y:
            told[write] = f": {describe_landing(x, trace.first_shown(write))}"
    events = sorted(told)
    split = sum(event.position.dot <= dot for event in events)
    for event in events[max(split - _BEFORE, 0) : split + _AFTER]:
        when = Span(f"Dot {event.position.dot}", event.clock)
        yield StoryLine(Sentence(when, f": {event.text}{told[event]}."))


def _oam_dma(pixel: Explanation, trace: FrameTrace) -> Iterator[StoryLine]:
    dots = trace.dots["oam_dma"][pixel.y, : pixel.position.dot].nonzero()[0]
    if len(dots):
        yield StoryLine(
            f"OAM DMA runs on this line, from dot {dots[0]} to at least dot {dots[-1]}. Meanwhile "
            "the PPU cannot read its objects from OAM."
        )


def _blended_palette(pixel: Explanation, trace: FrameTrace) -> Iterator[StoryLine]:
    """A DMG does this on the dot of the write."""
    if pixel.dmg_palette is None or pixel.color is not None:
        return
    address = BGP if pixel.object is None else OBP0 + pixel.palette
    writes = [
        it
        for it in trace.event_list
        if it.kind in (Kind.WRITE, Kind.EDIT) and it.address == address and it.clock <= pixel.clock
    ]
    if not writes or writes[-1].clock != pixel.clock:
        return
    old = writes[-2].value if len(writes) > 1 else int(trace.register(address)[0])
    new, used = writes[-1].value, pixel.dmg_palette.value
    if used == old | new != new:
        yield StoryLine(
            f"For this one pixel the palette is ${used:02X}: the old value ${old:02X} ORed with "
            f"the new one, ${new:02X}."
        )


def _mid_line_inputs(pixel: Explanation, trace: FrameTrace) -> Iterator[StoryLine]:
    for write in _writes(trace, pixel.y):
        if trace.first_shown(write) == pixel.x:
            when = Span(f"dot {write.position.dot}", write.clock)
            text = "It is the first pixel to be made with a write in mode 3, on "
            yield StoryLine(Sentence(text, when, f": {write.text}."))


def _writes(trace: FrameTrace, line: int) -> list[Event]:
    return [write for write, _ in trace.mid_line_writes if write.position.line == line]
