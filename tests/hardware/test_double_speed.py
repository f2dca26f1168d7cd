"""The CGB in double speed, where an M-cycle is two dots and reads fall on even ones."""

import pytest

from tests.support.consoles import finish
from tests.support.scenes import TILES, maps
from tests.support.timed import FRAME, play, put, read, reads, store, write

SWITCH = store(P1=0x30, KEY1=1) + "\nstop"
MARKED = "\n".join([put(0x8000, 0x42), put(0xFE00, 0x42), store(BCPS=0, BCPD=0x42)])
BLOCK = store(HDMA1=0xC0, HDMA2=0, HDMA3=0, HDMA4=0)
CLEAR_IF = write(5, 100, "rIF", 0)


def test_the_switch_halts_the_cpu_for_32768_m_cycles_and_resets_div():
    start = finish(store(P1=0x30, KEY1=1) + "\nld b, b", "cgb-c").clock
    gb = finish(SWITCH + "\nld b, b", "cgb-c")
    assert (gb.peek(0xFF4D), gb.peek(0xFF04)) == (0xFE, 0)
    assert gb.clock - start == 4 + 1 + 2 * (1 + 32768 + 1)


def test_switching_up_and_down_shifts_the_cpu_against_the_ppu():
    plain = finish("ld b, b", "cgb-c").position.dot
    switched = finish(f"{SWITCH}\n{SWITCH}\nld b, b", "cgb-c").position.dot
    assert (switched - plain) % 2 == 1


# What is read, with which bits, on which line and dots, after what, and the result.
EDGES = {
    "mode 2 starts": ("rSTAT", 3, 4, [454, 456], (), "", [0, 2]),
    "mode 3 starts": ("rSTAT", 3, 5, [78, 80], (), "", [2, 3]),
    "mode 3 ends": ("rSTAT", 3, 5, [250, 252], (), "", [3, 0]),
    "mode 3 ends with SCX 1": ("rSTAT", 3, 5, [252, 254], (), store(SCX=1), [3, 0]),
    "LY counts": ("rLY", 255, 4, [452, 454], (), "", [4, 5]),
    "LY resets": ("rLY", 255, 153, [2, 4], (), "", [153, 0]),
    "the LYC flag rises": ("rSTAT", 4, 4, [454, 456], (), store(LYC=5), [0, 4]),
    "HBlank interrupts": ("rIF", 2, 5, [250, 252], (CLEAR_IF,), store(STAT=8), [0, 2]),
    "mode 2 interrupts": ("rIF", 2, 5, [452, 454], (CLEAR_IF,), store(STAT=0x20), [0, 2]),
    "VBlank interrupts": ("rIF", 1, 143, [454, 456], (), "", [0, 1]),
    "OAM locks": (0xFE00, 255, 4, [454, 456], (), MARKED, [0x42, 0xFF]),
    "OAM opens": (0xFE00, 255, 5, [250, 252], (), MARKED, [0xFF, 0x42]),
    "VRAM locks": (0x8000, 255, 5, [78, 80], (), MARKED, [0x42, 0xFF]),
    "VRAM opens": (0x8000, 255, 5, [250, 252], (), MARKED, [0xFF, 0x42]),
    "palettes lock": ("rBCPD", 255, 5, [80, 82], (), MARKED, [0x42, 0xFF]),
    "palettes open": ("rBCPD", 255, 5, [252, 254], (), MARKED, [0xFF, 0x42]),
    "OAM DMA ends": (0xFE00, 255, 145, [422, 424], (write(145, 100, "rDMA", 0xC0),), "", [255, 0]),
    "HBlank DMA runs": (
        "rHDMA5",
        255,
        5,
        [254, 262],
        (write(5, 99, "rHDMA5", 0x80),),
        BLOCK,
        [0, 255],
    ),
}


@pytest.mark.parametrize("edge", EDGES)
def test_edges(edge):
    address, mask, line, dots, earlier, setup, expected = EDGES[edge]
    got = reads("cgb-c", address, line, dots, *earlier, setup=setup, double=True)
    assert [value & mask for value in got] == expected


RED_3 = store(BCPS=0x86, BCPD=0x1F) + "\n" + store(BCPD=0)
MID_LINE = {131: 48, 133: 56}  # where the other map shows, by the dot of the write


def map_change(dot):
    setup = "\n".join([TILES, maps(0, 3), RED_3])
    return {"setup": setup, "double": True, "frames": 2}, write(FRAME + 8, dot, "rLCDC", 0x99)


@pytest.mark.parametrize("dot", MID_LINE)
def test_a_mid_line_write_reaches_the_fetcher_with_no_delay(dot):
    """The tile for x = 48 is addressed on dot 132."""
    options, access = map_change(dot)
    green = play("cgb-c", access, **options).screen[8, :, 1]
    assert list(green).index(0) == MID_LINE[dot]


def test_the_timer_runs_twice_as_fast():
    def ticks(double):
        steps = (write(1, 0, "rDIV", 0), read(11, 0, "rDIV"))
        return play("cgb-c", *steps, double=double).peek(0xC800)

    assert (ticks(False), ticks(True)) == (17, 35)
