"""Fine scroll."""

from dotclock_debugger.tour.lesson import Lesson, Step, reach, reach_lines
from dotclock_debugger.tour.parts import lanes, spots, whole

_VIEWS = "maps registers / pipeline / line"
_START = range(70, 130)

_STEPS = (
    Step(
        "Scrolling by whole tiles",
        """The registers SCX and SCY say which pixel of the map is at the screen's top left corner.
        On this line of the sea, SCX is `$FD`, or 253.

        The fetcher knows only whole tiles, so it divides: 253 is 31 tiles and 5 pixels.""",
        _VIEWS,
        (93, 77),
        (spots("registers", "SCX"), spots("pipeline", "Background fetcher")),
        reach(93, 79, "Press {dot-forward} twice, to see where the line's first fetch goes."),
        """It reads `$997F`, which is column 31, the map's last. After that column comes column 0
        again, because the map wraps around.""",
        dots=_START,
    ),
    Step(
        "The FIFO stands still",
        """That leaves 5 pixels, the **fine scroll**. The FIFO cannot skip ahead. Instead the PPU
        stops the FIFO's clock for that many dots, and lets the fetcher run on.""",
        _VIEWS,
        (93, 83),
        (spots("pipeline", "BG FIFO"), lanes("Stall", line=93, dots=range(84, 89))),
        reach(93, 88, "Press {dot-forward} five times, and watch the FIFO."),
        """The tile was pushed, but no pixel has left for 5 dots. The next push will still come on
        time, so the FIFO's last 5 pixels cannot get out before it. They are marked as lost.""",
        dots=_START,
    ),
    Step(
        "The next tile overwrites the rest",
        """The first 8 pixels to leave the FIFO are always left of the screen. They are usually
        those of the first fetch, and the second fetch reads the same tile again.""",
        _VIEWS,
        (93, 88),
        (spots("pipeline", "BG FIFO"),),
        reach(93, 92, "Press {dot-forward} four times, until the next push."),
        """Only 3 pixels got out, so the new tile has to give the other 5. The whole line lands that
        much further left, and its first pixel shows on dot 97, and not on dot 92.

        Pan Docs says that 5 pixels are discarded. That gives the same picture at the same time, so
        an emulator may do either.""",
        dots=_START,
    ),
    Step(
        "Scrolling costs time",
        """Each pixel of fine scroll makes mode 3 a dot longer. The view Mode 3 length has a
        bar for every line, and that of line 93 is 177 dots long.

        The sea changes SCX from line to line.""",
        "mode3 registers / line",
        (93, 200),
        (whole("mode3"), spots("registers", "SCX")),
        reach_lines(range(95, 96), "Press {line-forward} twice, and compare SCX with the length."),
        """On line 94, SCX is 255 and mode 3 lasts 179 dots. On line 95, SCX is 0 and it is back to
        172. The picture moved by one pixel, and HBlank by 7 dots.""",
    ),
    Step(
        "In your emulator",
        """Read the fine scroll once, at the start of the line. Read SCY and the rest of SCX again
        for every fetch, because some programs change them while a line is drawn.

        SCY costs no time. It only chooses the row.

        Test it with Mooneye's `hblank_ly_scx_timing-GS` and Mealybug's `m3_scx_high_5_bits`.""",
        _VIEWS,
        (93, 97),
        code="""
        def cell(lcdc, scx, scy, ly, tiles_done):
            base = 0x9C00 if lcdc & 8 else 0x9800
            row = (scy + ly) // 8 % 32
            column = (scx // 8 + tiles_done) % 32
            return base + 32 * row + column

        def fine_scroll(scx):
            return scx % 8
        """,
        dots=_START,
    ),
)

LESSON = Lesson("fine-scroll", "Fine scroll", _STEPS)
