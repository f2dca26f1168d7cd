"""The four modes."""

from dotclock_debugger.tour.lesson import Lesson, Step, reach, reach_lines
from dotclock_debugger.tour.parts import lanes, pixels, plotted

_VIEWS = "frame / line"

_STEPS = (
    Step(
        "A picture is drawn dot by dot",
        """The PPU stores no picture. It works out one pixel at a time and sends it straight to the
        LCD, from left to right and from top to bottom. One tick of its clock is a **dot**, and a
        second has 4,194,304 of them.

        The demo is paused on a single dot, the **cursor**. The toolbar names it, and every view
        shows it. The upper part of the Screen has been drawn. The dimmed part is left over from the
        last frame.""",
        _VIEWS,
        (76, 172),
        (pixels(range(72, 84)),),
        reach(80, 172, "Press {line-forward} four times, and watch the drawn part grow."),
        """Each press ran one line. A line always lasts 456 dots, whatever is on it.

        With Shift, the same keys run backwards, so you cannot miss anything.""",
    ),
    Step(
        "Mode 2 looks for objects",
        """The line timeline spreads this line's dots from left to right, with a lane for each part
        of the PPU. The top lane is the **mode**, which a program can read in the register STAT.

        A line starts in mode 2, the **OAM scan**. OAM is the table of the 40 **objects**, which
        are also called sprites. The PPU spends 2 dots on each, to see whether it is on this line.
        """,
        _VIEWS,
        (76, 0),
        (lanes("Mode", line=76, dots=range(80)),),
        reach(76, 80, "Press {mode-forward} to go to the next change of mode."),
        "Mode 3 starts on dot 80. The scan takes that long even when it finds nothing.",
    ),
    Step(
        "Mode 3 draws the line",
        """In mode 3, one pixel goes to the LCD on each dot. You can see them in the lane "Pixel
        out".

        The first pixel takes 12 dots to arrive, and a line has 160. So mode 3 lasts at least 172
        dots.""",
        _VIEWS,
        (76, 80),
        (
            lanes("Mode", line=76, dots=range(80, 252)),
            lanes("Pixel out", line=76, dots=range(92, 252)),
        ),
        reach(76, 252, "Press {mode-forward} again."),
        """This is mode 0, or **HBlank**. It starts on dot 252, and the PPU rests for the 204 dots
        that are left. A program uses that time to change things for the next line.""",
        (lanes("Mode", line=76, dots=range(252, 456)),),
    ),
    Step(
        "Mode 3 has no fixed length",
        """The frame timeline stacks all the lines of the frame, with their dots from left to right.

        Look at the right edge of mode 3. It is ragged, because three things make the pixels wait:
        fine scroll, the window and objects. Each has a lesson of its own.""",
        _VIEWS,
        (76, 252),
        (plotted("frame", range(60, 67)),),
        reach_lines(range(60, 67), "Click in the lit band of the frame timeline."),
        """Objects crowd these lines, and their mode 3 lasts 243 dots. A line cannot grow, so HBlank
        shrinks to 133 dots.""",
        (lanes("Mode"),),
    ),
    Step(
        "Mode 1 ends the frame",
        "This step starts in the HBlank of line 143, the last line of the picture.",
        _VIEWS,
        (143, 300),
        (plotted("frame", range(144, 154)),),
        reach(144, 0, "Press {mode-forward} once more."),
        """This is mode 1, or **VBlank**. For 10 lines the PPU draws nothing, and the VBlank
        interrupt tells the program to prepare the next frame.

        That makes 154 lines, or 70,224 dots, and 59.7 frames a second.""",
    ),
    Step(
        "In your emulator",
        """Count dots and lines, and let the mode follow from them. Do not compute the length of
        mode 3. End it when the last pixel is out, and the length comes by itself.

        The register LY holds the line, with one surprise: it reads 0 for most of line 153.

        Test it with Mooneye's `intr_2_mode3_timing` and `intr_2_mode0_timing`.""",
        _VIEWS,
        (153, 100),
        code="""
        def mode(line, dot, pixels_out):
            if line >= 144:
                return 1  # VBlank
            if dot < 80:
                return 2  # OAM scan
            if pixels_out < 160:
                return 3  # drawing
            return 0      # HBlank
        """,
    ),
)

LESSON = Lesson("modes", "The four modes", _STEPS)
