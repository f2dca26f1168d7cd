"""The CGB in double speed, where an M-cycle is two dots and reads fall on even ones."""

import pytest

from tests.support.consoles import finish
from tests.support.scenes import TILES, maps
from tests.support.timed import FRAME, play, put, read, reads, store, wait, write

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
    "mode 1 starts": ("rSTAT", 3, 143, [454, 456], (), "", [0, 1]),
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


@pytest.mark.parametrize(("address", "line", "dot"), [(0x8000, 5, 80), (0xFE00, 4, 454)])
def test_the_first_dot_on_which_a_write_is_lost(address, line, dot):
    """The rule is that of DocBoy's vram_write_block_timing and oam_write_block_timing."""
    runs = [play("cgb-e", write(line, at, address, 7), double=True) for at in (dot - 2, dot)]
    assert [gb.peek(address) for gb in runs] == [7, 0]


RED_3 = store(BCPS=0x86, BCPD=0x1F) + "\n" + store(BCPD=0)
MID_LINE = {131: 48, 133: 56}  # where the other map shows, by the dot of the write


def map_change(dot):
    setup = "\n".join([TILES, maps(0, 3), RED_3])
    return {"setup": setup, "double": True, "frames": 2}, write(FRAME + 8, dot, "rLCDC", 0x99)


@pytest.mark.parametrize("dot", MID_LINE)
def test_a_mid_line_write_reaches_the_fetcher_with_no_delay(dot):
    """The tile for x = 48 is addressed on dot 132.

    The rule is that of AGE's m3-bg-lcdc-ds.
    """
    options, access = map_change(dot)
    green = play("cgb-c", access, **options).screen[8, :, 1]
    assert list(green).index(0) == MID_LINE[dot]


def test_the_timer_runs_twice_as_fast():
    def ticks(double):
        steps = (write(1, 0, "rDIV", 0), read(11, 0, "rDIV"))
        return play("cgb-c", *steps, double=double).peek(0xC800)

    assert (ticks(False), ticks(True)) == (17, 35)


def test_with_an_interrupt_pending_the_cpu_runs_through_the_switch():
    """As in DocBoy's stop_key1_joypad0_interrupt1. The byte after STOP runs once."""

    def after(nops):
        start = store(P1=0x30, KEY1=1, IE=8, IF=8) + "\nld e, 0 :: db $10 :: inc e"
        gb = finish(f"{start} :: ds {nops}, 0 :: ldh a, [rDIV] :: ld b, b", "cgb-e")
        return gb.peek(0xFF4D), gb.cpu.e, gb.cpu.a

    assert (after(61), after(62)) == ((0xFE, 1, 0), (0xFE, 1, 1))


@pytest.mark.parametrize(
    ("model", "tac", "nops", "counts"),
    [("cgb-d", 7, 16, [1, 1]), ("cgb-e", 7, 16, [0, 1]), ("cgb-c", 4, 112, [128, 129])],
)
def test_the_switchs_reset_of_div_overtakes_a_slow_timer_bit_that_rises(model, tac, nops, counts):
    """As in DocBoy's speed_switch_to_double_timers_tima_16khz and AGE's spsw-tima."""
    start = f"xor a :: ldh [rDIV], a :: ldh [rTIMA], a\n{store(TAC=tac, KEY1=1)}"
    runs = [f"{start} :: ds {n}, 0 :: stop :: ldh a, [rTIMA] :: ld b, b" for n in (nops, nops + 1)]
    assert [finish(source, model).cpu.a for source in runs] == counts


def shifted(model, code, cycles, extra=0):
    """Runs `code` after the switch back to normal speed, as in DocBoy's double_speed/ppu."""
    restart = "\n".join([store(LCDC=0), MARKED, store(LCDC=0x81), *["nop"] * extra])
    again = store(KEY1=1) + "\nstop"
    return finish(f"{SWITCH}\n{restart}\n{again}\n{wait(cycles)}\n{code} :: ld b, b", model)


def shifted_read(model, address, cycles, *, extra=0):
    return shifted(model, f"ldh a, [{address}]", cycles, extra).cpu.a


def test_a_cgbs_oam_locks_on_dot_455():
    """The rule is that of Gambatte's oam_access."""
    starts = [32 * 114 + nops for nops in (55, 56)]
    got = [shifted("cgb-c", "ld a, [$FE00]", cycles).cpu.a for cycles in starts]
    kept = [shifted("cgb-c", "ld a, 7 :: ld [$FE00], a", n - 2).peek(0xFE00) for n in starts]
    assert (got, kept) == ([0x42, 0xFF], [7, 0x42])


@pytest.mark.parametrize(("model", "middle"), [("cgb-d", 12), ("cgb-e", 8)])
def test_a_read_as_ly_counts_gets_the_bits_of_both_lines_a_dot_later_on_cgb_e(model, middle):
    got = [shifted_read(model, "rLY", 32 * 114 + 55 + nops) for nops in range(3)]
    assert got == [11, middle, 12]


def test_a_cgbs_stat_shows_vblank_a_dot_late():
    got = [shifted_read("cgb-e", "rSTAT", 10 * 114 + nops, extra=1) for nops in (56, 57)]
    assert got == [0x80, 0x81]


@pytest.mark.parametrize(("nops", "modes"), [(211, [0, 2]), (251, [2, 3])])
def test_in_double_speed_stat_shows_modes_2_and_3_a_dot_early(nops, modes):
    """As in DocBoy's double_speed_ppu_d3, whose three switches put the reads on odd dots."""
    start = "\n".join([store(P1=0x30, LCDC=0), store(LCDC=0x81), *[store(KEY1=1), "stop"] * 3])
    runs = [f"{start}\n{wait(38 * 114 + n)}\nldh a, [rSTAT] :: ld b, b" for n in (nops, nops + 1)]
    assert [finish(source, "cgb-e").cpu.a & 3 for source in runs] == modes
