"""An object's stall, and the limit of ten."""

from dotclock_debugger.engine.selection import pick_object
from dotclock_debugger.tour.lesson import Lesson, Step, Task, reach
from dotclock_debugger.tour.parts import lanes, pixels, spots
from dotclock_debugger.views.view import Context

_VIEWS = "oam / pipeline / line"
_SLOTS = spots("pipeline", "OAM scan")
_AROUND_THE_STALL = range(240, 300)


def _select(number: int, text: str) -> Task:
    def do(context: Context) -> None:
        assert context.controller.sample is not None
        context.selector.select(pick_object(context.controller.sample.moment.video.objects[number]))

    return Task(text, lambda context: context.selector.selection.object == number, do)


_STEPS = (
    Step(
        "Ten slots",
        """The ring of balls is made of 12 objects, and all of them cross line 63.

        In mode 2 the PPU goes through OAM in order, and compares each object's Y with the line. An
        object that is on the line takes one of 10 **slots**.""",
        _VIEWS,
        (63, 13),
        (_SLOTS, pixels(range(59, 68))),
        reach(63, 19, "Press {dot-forward} six times, to fill the slots and find one more."),
        """Object 10 is on the line too, but it is **dropped**, and object 11 will be next.

        The scan ignores X. An object that is hidden off the side of the screen still takes a slot.
        """,
        dots=range(100),
    ),
    Step(
        "An object stops the line",
        """Mode 3 has reached pixel 120, where object 8 begins. Its pixels must be ready before this
        one can go out, so the FIFO **stalls**.

        But VRAM serves one fetch at a time, and the background's has only just begun.""",
        _VIEWS,
        (63, 263),
        (spots("pipeline", "Background fetcher"), lanes("Stall", line=63, dots=range(263, 268))),
        reach(63, 268, "Press {dot-forward} five times, until the object fetcher starts."),
        "The object has waited 5 dots for the background fetcher, and no pixel has moved.",
        (spots("pipeline", "Object fetcher"),),
        dots=_AROUND_THE_STALL,
    ),
    Step(
        "Its own fetch",
        """Now the PPU reads the object's tile number and flags from OAM, and then the two bytes of
        its row from VRAM.""",
        _VIEWS,
        (63, 268),
        (
            spots("pipeline", "Object fetcher", "OBJ FIFO"),
            lanes("Stall", line=63, dots=range(268, 274)),
        ),
        reach(63, 274, "Press {dot-forward} six times."),
        """The row is in a second FIFO, and from here on both shift together. Where an object's
        index is 0, the mixer lets the background through.

        The fetch took 6 dots. With the wait, this object cost 11.""",
        (spots("pipeline", "OBJ FIFO"), spots("pipeline", "Mixer")),
        dots=_AROUND_THE_STALL,
    ),
    Step(
        "Where it stands sets its price",
        """The lane "Stall" shows all the objects of this line. They are fetched from left to right,
        whatever their order in OAM.

        The wait depends on how far the background fetcher has got. Object 8 starts on the first
        pixel of a background tile, which is the worst place.""",
        _VIEWS,
        (63, 330),
        (spots("oam", "Object 0, at $FE00"), lanes("Stall")),
        _select(0, "Click object 0 in OAM. Every view then marks it."),
        """Object 0 starts 5 pixels into a tile. The background fetch is over by then, so it costs
        only 6 dots.

        Together the ten cost 71 dots, which makes this mode 3 last 243.""",
    ),
    Step(
        "In your emulator",
        """If you stall the FIFO as you just saw, the costs come by themselves. `stall` is for
        checking them. It leaves out the window, and objects off the screen's sides.

        In OAM, Y is 16 more than on the screen, and X is 8 more. Where objects overlap, fill only
        the transparent pixels of the object FIFO.

        Test it with Mooneye's `intr_2_mode0_timing_sprites`.""",
        _VIEWS,
        (63, 274),
        code="""
        def scan(oam, ly, height):
            return [
                it for it in oam
                if 0 <= ly + 16 - it.y < height
            ][:10]

        def stall(slots, scx):
            dots, waited = 0, set()
            for x in sorted(it.x for it in slots):
                tile, pixel = divmod(x + scx, 8)
                if tile not in waited:
                    dots += max(5 - pixel, 0)
                waited.add(tile)
                dots += 6
            return dots
        """,
    ),
)

LESSON = Lesson("objects", "Objects and the limit of ten", _STEPS)
