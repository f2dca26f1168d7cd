"""What the window and the command line export, as rows and pictures."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from dotclock.arguments import Progress
from dotclock.exports.tables import Cell
from dotclock.formats import laid_out
from dotclock.formats.symbols import Symbols
from dotclock.inspection import (
    CAUSES,
    DOTS_PER_FRAME,
    NOT_RECORDED,
    Event,
    Line,
    Rgb,
    Video,
    finished_picture,
    picture_rgb,
    to_rgb,
)
from dotclock.session import Session
from dotclock.tracing import FrameTrace, record_events, record_frames

LINE_COLUMNS = ("line", "mode3", *CAUSES)
EVENT_COLUMNS = (
    *("clock", "frame", "line", "dot", "mode", "category", "kind"),
    *("address", "value", "bank", "pc", "label", "text"),
)


def line_rows(lines: Sequence[Line]) -> Iterator[tuple[Cell, ...]]:
    for number, line in enumerate(lines):
        dots = line.mode3, *(line.penalties[cause] for cause in CAUSES)
        yield number, *(NOT_RECORDED if each is None else each for each in dots)


def traced_lines(trace: FrameTrace) -> list[Line]:
    """As `GameBoy.lines` has them, for any frame."""
    rows = np.column_stack([trace.mode3, *(trace.penalties[cause] for cause in CAUSES)]).tolist()
    known = ([None if number < 0 else number for number in row] for row in rows)
    return [Line(mode3, dict(zip(CAUSES, stalls, strict=True))) for mode3, *stalls in known]


def event_rows(events: Iterable[Event], symbols: Symbols) -> Iterator[tuple[Cell, ...]]:
    """`bank`, `pc` and `label` are those of the instruction under way."""
    for event in events:
        yield (
            *(event.clock, *event.position, int(event.mode), event.category),
            *(event.kind.name.lower(), event.address, event.value, event.pc_bank, event.pc),
            *(symbols.describe(event.pc_bank, event.pc), event.text),
        )


def events_ahead(session: Session, dots: int, progress: Progress | None = None) -> Iterator[Event]:
    """The events of the next `dots` dots. The cursor stays."""
    start, first = session.clock, session.cursor.position.frame
    # Turning the LCD on starts a frame, so there may be any number of them.
    for frame in record_frames(session.cursor, range(first, first + dots + 1), record_events):
        yield from (event for event in frame.event_list if start < event.clock <= start + dots)
        if frame.end >= start + dots:
            return
        if progress is not None:
            progress((frame.end - start) / dots)


def screens(
    session: Session, count: int, dots_apart: int = DOTS_PER_FRAME, progress: Progress | None = None
) -> Iterator[Rgb]:
    """An animation's pictures, from the cursor on, which stays.

    Less than a frame apart, each shows the frame as far as the beam has drawn it, over a dimmed
    last frame.
    """
    twin = session.copy()
    for index in range(count):
        twin.moves.step(dots_apart if index else 0)
        if dots_apart >= DOTS_PER_FRAME:
            yield picture_rgb(twin.console, finished_picture(twin.console))
        else:
            moment = twin.inspect()
            picture = moment.drawn.copy()
            picture.reshape(-1, 3)[moment.drawn_pixels :] //= 2
            yield picture
        if progress is not None:
            progress(index / count)


def tile_sheet(video: Video, palette: int | None = None) -> Rgb:
    """Every tile, sixteen across, with a CGB's second bank to the right of the first.

    `palette` is a number in `Video.palettes`. With none, the colour indices are shown as greys.
    """
    colors = to_rgb(np.arange(4), False) if palette is None else video.palettes[palette]
    return colors.take(laid_out(video.tiles[: video.banks]), axis=0)


def map_sheet(video: Video) -> Rgb:
    """The map at $9800, and to its right the one at $9C00."""
    return np.hstack([video.tile_map(0).rgb, video.tile_map(1).rgb])


def effect_sheet(picture: Rgb, without: Rgb, changed: NDArray[np.bool_]) -> Rgb:
    """A frame with something and without it, and then with all that stays the same dimmed."""
    return np.hstack([picture, without, np.where(changed[..., None], picture, picture // 4)])
