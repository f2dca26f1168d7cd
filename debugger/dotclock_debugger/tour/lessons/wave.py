"""How the wave is made."""

from dotclock_debugger.tour.lesson import Lesson, Step, Task, reach, reach_lines
from dotclock_debugger.tour.parts import effect, lanes, pixels, spots, whole
from dotclock_debugger.views.view import Context

_SEA = pixels(range(88, 128))


def _is_off(context: Context) -> bool:
    return any(it.kind == "wave" for it in context.effects.switched_off)


def _switch_off(context: Context) -> None:
    context.effects.switch(("wave", ("SCX",), 0), False)


_STEPS = (
    Step(
        "The sea is straight",
        """The sea ripples, yet none of its tiles ever changes. It is a **raster effect**: the
        program changes a register while the frame is being drawn.

        Effects lists those of this frame. It finds each by drawing the frame again without it.""",
        "effects",
        (150, 0),
        (effect("Wave"), _SEA),
        Task('Untick "Wave" in Effects, and look at the sun\'s reflection.', _is_off, _switch_off),
        """This is the sea as it is in the map. Tick the box a few times to compare. The wave is
        nothing but writes to SCX.""",
    ),
    Step(
        "A scroll for every line",
        """The PPU reads SCX anew for each line, so each line can have its own. The register chart
        draws its value down the frame.

        The demo takes the values from a table of sines, and starts a little further along the
        table in each frame.""",
        "chart / registers",
        (92, 172),
        (spots("registers", "SCX"), _SEA),
        reach_lines(range(97, 98), "Press {line-forward} five times, and watch SCX."),
        """SCX went 252, 253, 255, 0, 2, 3. The map wraps around, so 252 works as -4. The lines
        swing over 7 pixels, and the pattern repeats every 16 lines.""",
    ),
    Step(
        "The write comes in HBlank",
        """A line's SCX must be in place before that line starts to draw. So the mode 0 interrupt of
        the line before runs a **handler**, `SeaHBlank`, which writes it.""",
        "line / code",
        (94, 258),
        (lanes("Events", line=94, dots=range(368, 379)),),
        reach(94, 373, 'Click the mark of the write to SCX in the lane "Events".'),
        """Code shows the instruction, which writes 0 for line 95. The value was worked out a line
        ago. The handler stores it first and does its sums afterwards, when there is no hurry.""",
        (whole("code"),),
        dots=range(240, 456),
    ),
    Step(
        "In your emulator",
        """Raster effects need no code of their own. They appear if you run the CPU and the PPU in
        turns, and let the PPU read each register at the moment that it needs it.

        If you draw a whole frame at once, the sea is straight. If you draw a line at once, the
        wave works, but the glint on the title does not. For that you need the FIFO.

        To study an effect in any game, pause it and press {layout-raster}.""",
        "effects",
        (150, 0),
        (effect("Writes within a line"), pixels(range(16, 40))),
    ),
)

LESSON = Lesson("wave", "How the wave is made", _STEPS)
