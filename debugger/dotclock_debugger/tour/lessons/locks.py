"""The locks on OAM and VRAM."""

from dotclock_debugger.tour.lesson import Lesson, Step, reach, reach_lines
from dotclock_debugger.tour.parts import lanes, spots
from dotclock_debugger.tour.scenes import NIGHT

_VIEWS = "registers / line"
_LOCKS = lanes("OAM lock", "VRAM lock"), spots("registers", "Locks")

_STEPS = (
    Step(
        "The PPU goes first",
        """The CPU and the PPU share OAM and VRAM, and the PPU cannot wait. While it needs one of
        them, it **locks** the CPU out.

        In mode 2 the scan is reading OAM, so OAM is locked. VRAM is still free.""",
        _VIEWS,
        (58, 40),
        _LOCKS,
        reach(58, 80, 'Press {mode-forward}, and watch "Locks" in Registers.'),
        """Mode 3 locks both, because it fetches tiles from VRAM and objects from OAM. Both are free
        in HBlank and in VBlank.""",
    ),
    Step(
        "Objects keep them shut",
        """Line 58 is a plain one, so its locks open on dot 252. By dot 260 the CPU has
        both memories back.""",
        _VIEWS,
        (58, 260),
        _LOCKS,
        reach_lines(range(60, 61), "Press {line-forward} twice, to the same dot of line 60."),
        """Here both are still locked, until dot 323, because the objects have made mode 3 longer. A
        program cannot count on a fixed dot. It has to read STAT, or wait for the interrupt.""",
    ),
    Step(
        "A locked write is lost",
        """This is the demo's other scene, the night. Its program writes to VRAM on each line of
        the aurora.

        The write on dot 67 comes in mode 2, and arrives. The next one is on its way.""",
        _VIEWS,
        (26, 67),
        (lanes("VRAM lock", "Events", line=26, dots=range(64, 92)),),
        reach(26, 87, 'Click the mark on dot 87 in the lane "Events".'),
        """The CPU wrote `$AA` to `$8005` in mode 3, and the byte is simply gone. The CPU is not
        made to wait, and it is never told. A read would have given `$FF`.

        The last lesson comes back to this bug.""",
        scene=NIGHT,
        dots=range(40, 130),
    ),
    Step(
        "In your emulator",
        """Check the lock on every access by the CPU. Without it most games still run, but a program
        with this bug looks fine in your emulator and breaks on a real Game Boy.

        With the LCD off, nothing is locked. The true edges lie up to 2 dots from those of the
        modes, as the ends of the two lanes show.

        Test it with Mooneye's `intr_2_oam_ok_timing` and `lcdon_write_timing-GS`.""",
        _VIEWS,
        (76, 79),
        _LOCKS[:1],
        code="""
        def is_locked(address, mode):
            if 0x8000 <= address < 0xA000:  # VRAM
                return mode == 3
            if 0xFE00 <= address < 0xFEA0:  # OAM
                return mode in (2, 3)
            return False
        """,
    ),
)

LESSON = Lesson("locks", "The locks", _STEPS)
