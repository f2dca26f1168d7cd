"""Finding and fixing the night scene's bug."""

from dotclock.inspection import HEIGHT, WIDTH, Kind, Outcome
from dotclock.wording import counted
from dotclock_debugger.engine.selection import pick_pixel
from dotclock_debugger.tour.lesson import Lesson, Repair, Step, Task, reach, reach_lines
from dotclock_debugger.tour.parts import first_finding, lanes, pixels, plotted, whole
from dotclock_debugger.tour.scenes import NIGHT
from dotclock_debugger.views.view import Context

# The lines that lose a write, and the columns that are fetched after it.
_LINES, _COLUMNS = range(26, 33), range(32, WIDTH)
_AURORA_WRITES = 94  # two bytes for each of its lines but the first
_SWAPPED = "store_aurora_row\nchoose_aurora_row"


def _is_streak(context: Context) -> bool:
    picked = context.selector.selection
    x, y = picked.pixel or (-1, -1)
    return x in _COLUMNS and y in _LINES and picked.object is None


def _pick_streak(context: Context) -> None:
    assert context.controller.sample is not None
    context.selector.select(pick_pixel(context.controller.sample.trace, 40, 28))


def _missed(context: Context) -> str:
    picked = context.selector.selection
    if picked.pixel is None:
        return ""
    return "That is one of the balls." if picked.object is not None else "That is outside the band."


def _fault(context: Context) -> str:
    assert context.controller.sample is not None
    writes = [
        it
        for it in context.controller.sample.trace.event_list
        if it.kind == Kind.WRITE and it.address >> 4 == 0x800 and it.position.line < HEIGHT
    ]
    if lost := sum(it.outcome != Outcome.DONE for it in writes):
        return f"The frame still loses {counted(lost, 'write')}."
    if len(writes) != _AURORA_WRITES or len({it.value for it in writes}) < 3:
        return "No write is lost, but the aurora no longer gets a row of its own on each line."
    return ""


_STEPS = (
    Step(
        "Ask a wrong pixel",
        """The night scene has a real bug. Its aurora should fade smoothly, but streaks run through
        it, level with the balls.

        The whole aurora is one tile. In each HBlank, the program rewrites the row of that tile
        which the next line will show.""",
        "pixel",
        (150, 0),
        (pixels(_LINES, _COLUMNS),),
        Task("Click a streak in the lit band of the Screen.", _is_streak, _pick_streak, _missed),
        """Pixel tells where each byte came from. Look for the word LOST. A write that was meant for
        this line met the lock, so the tile still has the byte from 8 lines before.""",
        (whole("pixel"),),
        scene=NIGHT,
    ),
    Step(
        "Find the instruction",
        """Hazards lists a frame's lost writes and other raster bugs. It draws the frame again
        without each, to tell whether you can see it.

        This frame loses 10 writes to VRAM, all in the handler `AuroraHBlank`.""",
        "hazards / code",
        (150, 0),
        (first_finding(),),
        reach(26, 87, "Click the first row in Hazards."),
        """The cursor is on the first lost write, and Code shows its instruction. It comes 8 dots
        after the last one on which VRAM was free.""",
        (whole("code"),),
        scene=NIGHT,
    ),
    Step(
        "Why only these lines?",
        """On line 20 the same code is in time. The handler starts in the HBlank of the line before,
        and its two writes land on dots 11 and 31, in mode 2.""",
        "mode3 frame / line",
        (20, 31),
        (plotted("frame", range(21, 36)), lanes("Events")),
        reach_lines(range(28, 29), "Press {line-forward} eight times, and watch the writes slide."),
        """The balls make mode 3 of line 27 last 250 dots, and not 172. So its HBlank starts late,
        the handler starts late, and the writes slide into the next mode 3, on dots 91 and 111.""",
        scene=NIGHT,
    ),
    Step(
        "Fix it",
        """The handler's work is the two macros below. `choose_aurora_row` looks a row up, which
        takes 88 dots. `store_aurora_row` writes the row that was chosen last.

        Only the second has to beat the lock. Remember how the wave's handler did it.""",
        "hazards",
        (150, 0),
        (pixels(range(48)),),
        Repair("Change the code so that no write is lost, and build it.", _SWAPPED, _fault),
        """The demo was assembled with your change and run to the same frame. All 94 of the aurora's
        writes arrive, and the streaks are gone.

        Press {run} to see it move.""",
        scene=NIGHT,
    ),
    Step(
        "Now try your own",
        """You have followed a pixel from VRAM to the LCD, and seen each thing that can delay it.
        The same tools work on any game.

        **If you write games,** keep Hazards open, and click any pixel that looks wrong.

        **If you write an emulator,** drop one of its screenshots or CPU logs onto this window.
        dotclock finds the first difference, and says what happened there.

        {tour-leave} leaves the tour, and {open} opens a ROM.""",
        "hazards",
        (150, 0),
        scene=NIGHT._replace(handler=_SWAPPED),
    ),
)

LESSON = Lesson("night", "Finding and fixing a bug", _STEPS)
