"""The STAT line, and blocking."""

from dotclock_debugger.tour.lesson import Lesson, Step, reach
from dotclock_debugger.tour.parts import lanes, spots
from dotclock_debugger.tour.scenes import Poke, Scene

_VIEWS = "registers / line"
_LINE = lanes("STAT line")
_WITH_LYC = Scene(pokes=(Poke(70, "LYC", 76, 100), Poke(70, "STAT", 0x48, 100)))
_WITH_MODE_2 = Scene(pokes=(Poke(70, "STAT", 0x28, 100), Poke(80, "STAT", 0x08, 100)))

_STEPS = (
    Step(
        "Four sources, one wire",
        """A program that wants to act on a certain line asks for the **STAT interrupt**. That has
        four **sources**: mode 0, mode 1, mode 2, and LY being equal to the register LYC. Bits 3 to
        6 of STAT enable them, and the demo enables only mode 0.

        The enabled sources are ORed into one signal, the **STAT line**.""",
        _VIEWS,
        (76, 248),
        (lanes("STAT: mode 0", "STAT line"), spots("registers", "STAT")),
        reach(76, 251, "Press {dot-forward} three times, until the STAT line rises."),
        """The source rises on dot 251, with the line's last pixel. This **rising edge** sets bit 1
        of the register IF, which requests the interrupt. Staying high requests nothing more.""",
        (_LINE, spots("registers", "IF")),
    ),
    Step(
        "The CPU answers late",
        """The CPU is halted, waiting for this request. It has to wake up, push its place onto the
        stack, and jump to `$0048`.""",
        _VIEWS,
        (76, 251),
        (lanes("Events", "CPU", line=76, dots=range(251, 280)),),
        reach(76, 275, "Press {step-into} to go to the next instruction."),
        """The handler's first instruction is fetched on dot 275. So 24 dots of HBlank are gone
        before the program can do anything.""",
        dots=range(230, 350),
    ),
    Step(
        "One source blocks another",
        """Now the tour has set LYC to 76, and enabled that source too. It is high for as long as LY
        is 76, so the STAT line is high already when HBlank comes.""",
        _VIEWS,
        (76, 248),
        (lanes("STAT: LYC", "STAT line"), spots("registers", "IF")),
        reach(76, 251, "Press {dot-forward} three times again, and watch IF."),
        """Nothing is requested. The mode 0 source rose, but the line had no edge. This is **STAT
        blocking**, and this line's HBlank interrupt never comes.""",
        scene=_WITH_LYC,
    ),
    Step(
        "Neighbours block each other too",
        """Here mode 0 and mode 2 are enabled. You might expect two interrupts on each line.

        The mode 2 source rises on dot 453, just before the next line starts.""",
        _VIEWS,
        (76, 450),
        (lanes("STAT: mode 2", "STAT line", line=76, dots=range(448, 456)),),
        reach(76, 454, "Press {dot-forward} four times, and watch the STAT line."),
        """The mode 0 source falls only on dot 454. The two overlap, so the STAT line never drops
        between them, and each line still gets just one interrupt.""",
        scene=_WITH_MODE_2,
        dots=range(408, 456),
    ),
    Step(
        "In your emulator",
        """Keep the level of the STAT line, and work it out again whenever a source or an enable bit
        changes. If you request an interrupt at each change of mode instead, games get more than
        they expect.

        Compare LY with LYC all the time, and not only as a line starts.

        Test it with Mooneye's `stat_irq_blocking` and `stat_lyc_onoff`.""",
        _VIEWS,
        (76, 251),
        code="""
        # The sources, as STAT's enable bits:
        # 0x08 mode 0    0x10 mode 1
        # 0x20 mode 2    0x40 LY = LYC
        def stat_line(sources, stat, was_high):
            high = (sources & stat) != 0
            request = high and not was_high
            return high, request
        """,
        scene=_WITH_LYC,
    ),
)

LESSON = Lesson("stat", "The STAT line and blocking", _STEPS)
