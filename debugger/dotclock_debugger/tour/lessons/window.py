"""The window's restart."""

from dotclock_debugger.tour.lesson import Lesson, Step, reach, reach_lines
from dotclock_debugger.tour.parts import lanes, pixels, spots
from dotclock_debugger.tour.scenes import Poke, Scene

_VIEWS = "registers / pipeline / line"
_MOVED = Scene(pokes=(Poke(0, "WX", 84),))
_HIDDEN = Scene(pokes=(Poke(131, "WX", 200), Poke(135, "WX", 7)))
_MIDDLE = range(145, 205)
_FETCHER_AND_FIFO = spots("pipeline", "Background fetcher", "Window fetcher", "BG FIFO")

_STEPS = (
    Step(
        "WY arms the window",
        """The **window** is a second layer of tiles, which does not scroll. It covers the
        background from a corner to the right and downwards. The demo's status bar is one.

        The register WY gives its top line, here 128.""",
        _VIEWS,
        (127, 40),
        (pixels(range(128, 144)), spots("registers", "Window")),
        reach_lines(range(128, 129), 'Press {line-forward}, and watch "Window" in Registers.'),
        """The line has equalled WY, so the window is **armed**. It stays armed until the frame
        ends, whatever is written to WY.""",
    ),
    Step(
        "WX starts it",
        """WX gives the window's left edge, plus 7. For this step the tour has set WX to 84, so the
        window starts at pixel 77.

        The PPU has only one fetcher and one FIFO for both layers. Pixel 76 has just gone out, and
        the FIFO still holds 3 pixels of the background.""",
        _VIEWS,
        (128, 168),
        (_FETCHER_AND_FIFO, pixels(range(128, 144), range(77, 160))),
        reach(128, 169, "Press {dot-forward} once."),
        """They are thrown away, and so is the fetch that was under way. The fetcher starts again
        at `$9C00`, the first cell of the window's map.""",
        scene=_MOVED,
        dots=_MIDDLE,
    ),
    Step(
        "The restart stalls the line",
        "With an empty FIFO, there is no pixel to send. The LCD has to wait for a whole fetch.",
        _VIEWS,
        (128, 169),
        (_FETCHER_AND_FIFO, lanes("Stall", "Pixel out", line=128, dots=range(169, 175))),
        reach(128, 175, "Press {dot-forward} until a pixel comes out again."),
        """That took 6 dots, so this line's mode 3 lasts 178. Every line that shows the window pays
        for the restart again.""",
        scene=_MOVED,
        dots=_MIDDLE,
    ),
    Step(
        "It counts its own rows",
        """Now the tour hides the window on lines 132 to 135, by moving WX off the screen.

        Line 131 draws the window's row 3. Which row will line 136 draw?""",
        _VIEWS,
        (131, 172),
        (pixels(range(128, 144)), spots("registers", "Win. row, tile")),
        reach_lines(
            range(136, 137), "Press {line-forward} five times, and watch the window's row."
        ),
        """It draws row 4, and not row 8. The window has its own counter, which moves only on lines
        where it starts. So the letters are cut open, and none of their rows is lost.""",
        scene=_HIDDEN,
    ),
    Step(
        "In your emulator",
        """Keep a flag and a row counter, and clear both in VBlank. Taking `LY - WY` as the row is
        the usual mistake.

        Start the window when the pixel counter equals `WX - 7`. If a program moves WX behind the
        counter, the window does not start on that line.

        Test it with `dmg-acid2` and Mealybug's `m2_win_en_toggle`.""",
        _VIEWS,
        (140, 172),
        code="""
        def window_rows(lines):
            armed, row = False, 0
            for ly, (lcdc, wy, wx) in lines:
                enabled = lcdc & 0x20
                if enabled and ly == wy:
                    armed = True
                if enabled and armed and wx < 167:
                    yield ly, row
                    row += 1
        """,
        scene=_HIDDEN,
    ),
)

LESSON = Lesson("window", "The window's restart", _STEPS)
