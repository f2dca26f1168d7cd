"""Holds what Pipeline shows on each dot of a line against what Pixel tells of its pixels."""

from dotclock.analysis.pixel.gathering import Explainer
from dotclock.inspection import OBJECT_PALETTES


def check_line_of_pixels(gb, frame, line):
    """Returns all that Pipeline says on the line, and all that Pixel does."""
    trace, twin, explainer = gb.trace(frame), gb.copy(), Explainer(gb._session, frame)
    twin.go_to(line, 78, frame)
    moments, stories = {}, []
    while twin.position.dot <= trace.pixels["dot"][line].max():
        moments[twin.position.dot] = twin.inspect()
        twin.step()
    for x in range(160):
        pixel = explainer.explain(x, line)
        stories.append(str(pixel))
        check_pixel(moments[pixel.position.dot], pixel, stories[-1])
        for row in filter(None, (pixel.background, *(each.row for each in pixel.objects))):
            for name in ("tile", "low", "high"):
                read = getattr(row, name)
                check_read(moments[read.position.dot], row.layer, name, read, stories[-1])
    return " ".join(moment.sentence for moment in moments.values()), " ".join(stories)


def check_pixel(moment, pixel, story):
    out, under = moment.ppu.output, moment.ppu.output.background
    assert (out.x, out.layer, out.color_index) == (pixel.x, pixel.layer, pixel.color_index)
    assert (out.rule.name.lower(), under.layer) == (pixel.rule, pixel.background_layer)
    assert under.inserted == pixel.inserted == ("inserts a colour 0" in story)
    assert ("no fetch brought" in moment.sentence) == (pixel.inserted and pixel.object is None)
    if pixel.background or pixel.inserted:
        assert under.color_index == (0 if pixel.inserted else pixel.background.color_index)
    mixed = [each for each in pixel.objects if each.outcome in ("won", "lost")]
    held = [(out.object.object, out.object.color_index)] if out.object else []
    assert [(each.object, each.row.color_index) for each in mixed] == held
    if not pixel.cut_off:
        palette = (under if pixel.object is None else out.object).palette
        palette += 0 if pixel.object is None else OBJECT_PALETTES
        assert tuple(moment.video.mixer_palettes[palette, out.color_index]) == pixel.rgb


def check_read(moment, layer, name, read, story):
    fetch = moment.ppu.object_fetcher if layer == "object" else moment.ppu.fetcher
    assert getattr(fetch, name) == read.value
    if (layer, name) == ("object", "tile"):
        assert fetch.oam_address in (None, read.address)
        return
    assert read.address == getattr(fetch, "map_address" if name == "tile" else f"{name}_address")
    for happened, words in ((read.glitched, "another byte"), (read.skipped, "an earlier byte")):
        assert (words in moment.sentence) == happened
        assert words in story or not happened
    if not read.glitched and not read.skipped:
        assert moment.memory.peek(read.address, read.bank) == read.value
