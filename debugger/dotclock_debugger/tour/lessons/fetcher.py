"""A tile through the fetcher and the FIFO."""

from dotclock_debugger.tour.lesson import Lesson, Step, reach
from dotclock_debugger.tour.parts import lanes, pixels, spots

_VIEWS = "maps tiles / pipeline"
_FETCHER, _FIFO = spots("pipeline", "Background fetcher"), spots("pipeline", "BG FIFO")
_ROW = pixels(range(76, 77), range(56, 64))

_STEPS = (
    Step(
        "Which tile comes next?",
        """The background is made of **tiles**, which are pictures of 8 by 8 pixels. A **map** of 32
        by 32 cells says which tile goes where. Both are in the video memory, **VRAM**.

        The **fetcher** reads one row of one tile at a time, ahead of the pixels. We will follow
        the row that is lit on the Screen, at the edge of the sun.""",
        _VIEWS,
        (76, 139),
        (_FETCHER, _ROW),
        reach(76, 141, "Press {dot-forward} twice. A read takes 2 dots."),
        """The fetcher has read the map's cell at `$9927`, which Maps now marks. It holds the tile
        number `$9D`.""",
    ),
    Step(
        "A row is two bytes",
        """A tile takes 16 bytes, so tile `$9D` starts at `$89D0`. Line 76 crosses its row 4, which
        is the pair of bytes at `$89D8`.

        The first byte holds the **low** bit of all eight pixels. The second holds their **high**
        bit.""",
        _VIEWS,
        (76, 141),
        (_FETCHER,),
        reach(76, 145, "Press {dot-forward} four times, to read both bytes."),
        """The low byte is `$55` and the high byte is `$2A`. Each column of bits is one pixel's
        **colour index**:

        `high   0 0 1 0 1 0 1 0`
        `low    0 1 0 1 0 1 0 1`
        `index  0 1 2 1 2 1 2 1`""",
    ),
    Step(
        "The FIFO must be empty",
        """The **FIFO** is a queue of pixels. On each dot, one leaves it for the LCD. It still holds
        2 pixels of the tile before ours, and the fetcher may **push** only into an empty FIFO.""",
        _VIEWS,
        (76, 145),
        (_FETCHER, _FIFO),
        reach(76, 148, "Press {dot-forward} three times, and watch the FIFO drain and fill."),
        """All eight pixels went in at once, and the first has already left. The fetcher has started
        on the next cell.

        A fetch takes 6 dots and its pixels last for 8, so the LCD never has to wait for it.""",
    ),
    Step(
        "The palette comes last",
        """A pixel in the FIFO is only an index. As it leaves, the **mixer** decides whether an
        object covers it. Then the palette register BGP turns the index into one of four shades.""",
        _VIEWS,
        (76, 148),
        (spots("pipeline", "Mixer", "Palette", "LCD"),),
        reach(76, 149, "Press {dot-forward} to send out the next pixel."),
        """Its index is 1. BGP is `$E1`, whose bits 3 and 2 give that index the shade 0, white.

        BGP is read anew for every pixel. The demo's title glints because the program changes it in
        the middle of each line.""",
    ),
    Step(
        "How a line starts",
        """When a line starts, the FIFO is empty and no pixel can leave. The fetcher begins on dot
        78, a little before STAT shows mode 3.""",
        "maps tiles / pipeline / line",
        (76, 78),
        (_FIFO, lanes("Fetcher", "Pixel out", line=76, dots=range(78, 92))),
        reach(
            76, 92, "Keep pressing {dot-forward} until the first pixel reaches the LCD, on dot 92."
        ),
        """The first fetch took 6 dots, and its 8 pixels left the FIFO unseen, to the left of the
        screen. Meanwhile the same cell was fetched again.

        That is why the first pixel comes 12 dots into mode 3.""",
        dots=range(70, 130),
    ),
    Step(
        "In your emulator",
        """On each dot, step the fetcher, and then shift one pixel out if the FIFO has any.

        With bit 4 of the register LCDC clear, tile numbers are signed and count from `$9000`. If
        you forget that, many games show the wrong tiles.

        Test it with `dmg-acid2`.""",
        _VIEWS,
        (76, 148),
        code="""
        def fetch(vram, lcdc, cell, row):
            tile = vram[cell]
            at = 0x8000 + 16 * tile + 2 * row
            if not lcdc & 0x10 and tile < 128:
                at += 0x1000
            low, high = vram[at], vram[at + 1]
            return [
                2 * (high >> n & 1) + (low >> n & 1)
                for n in range(7, -1, -1)
            ]

        def shade(bgp, index):
            return bgp >> 2 * index & 3
        """,
    ),
)

LESSON = Lesson("fetcher", "The fetcher and the FIFO", _STEPS)
