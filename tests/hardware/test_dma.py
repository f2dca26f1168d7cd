"""OAM DMA and its bus conflicts, the OAM corruption bug, and the CGB's VRAM DMA."""

import pytest

from tests.support.consoles import MODELS, finish
from tests.support.scenes import objects, row, scene
from tests.support.timed import FRAME, Access, fill, play, put, read, reads, result, store, write

COUNTING = "ld hl, $C000\n: ld [hl], l :: inc l :: jr nz, :-"


def during_dma(model, code, page=0xC0):
    """Runs `code` from HRAM, starting with the M-cycle after the write to DMA."""
    return finish(
        f"""
        {store(LCDC=0)}
        {COUNTING}
        {put(0x8000, 0x42)}
        ld hl, $FF80 :: ld de, Routine :: ld b, 64
    :   ld a, [de] :: inc de :: ld [hl+], a :: dec b :: jr nz, :-
        ld hl, $FE00 :: ld a, {page} :: call $FF80
        ld b, b
    Routine:
        ldh [rDMA], a
        {code}
        ld c, 41
    :   dec c :: jr nz, :-
        ret
        """,
        model,
    )


@pytest.mark.parametrize("model", MODELS)
def test_oam_dma_copies_160_bytes(model):
    gb = during_dma(model, "")
    assert [gb.peek(0xFE00 + i) for i in range(160)] == list(range(160))


@pytest.mark.parametrize(("nops", "got"), [(0, 0xFF), (1, 0xFF), (2, 0xFF), (3, 0)])
def test_oam_is_out_of_reach_for_160_m_cycles(nops, got):
    wait = f"ld c, 39\n: dec c :: jr nz, :-\nds {nops}, 0"
    assert during_dma("dmg", wait + " :: ld b, [hl]").cpu.b == got


@pytest.mark.parametrize(
    ("model", "address", "got"),
    [("dmg", 0x0104, 2), ("dmg", 0xC050, 2), ("dmg", 0x8000, 0x42), ("cgb-c", 0x0104, 0xCE)],
)
def test_a_read_on_the_dmas_bus_gets_the_byte_being_copied(model, address, got):
    assert during_dma(model, f"ld a, [{address}]").cpu.a == got


def test_a_write_on_the_dmas_bus_goes_to_oam_instead():
    gb = during_dma("dmg", "ld a, $77 :: ld [$9100], a", page=0x80)
    assert (gb.peek(0xFE04), gb.peek(0x9100)) == (0x77, 0x00)


@pytest.mark.parametrize(("model", "byte"), [("dmg", 5), ("cgb-c", 0xFF)])
def test_a_source_above_wram_is_its_echo_on_dmg(model, byte):
    assert during_dma(model, "", page=0xE0).peek(0xFE05) == byte


def dma_in_frame(dot, *entries, source=()):
    """A CGB has WRAM on a bus of its own, so the program can stay in ROM."""
    parts = (objects(*entries), fill(0xC000, 40, *source))
    return scene("cgb-c", *parts, lcdc=0x93, accesses=[write(FRAME + 8, dot, "rDMA", 0xC0)])


def test_the_scan_finds_no_objects_while_oam_dma_runs():
    gb = dma_in_frame(401, (40, 8, 3, 0), source=(24, 48, 3, 0))
    assert [row(gb, y, 40, 41) for y in (8, 9, 11)] == ["3", "0", "3"]


def test_a_fetch_during_oam_dma_takes_its_tile_from_the_pair_being_written():
    gb = dma_in_frame(85, (40, 8, 3, 0), *[(-6, -14, 2, 2)] * 39, source=(2, 2, 2, 2))
    assert row(gb, 8, 40, 41) == "2"


def oam_after(model, code, cycles, dot):
    setup = "ld hl, $FE00\n: ld [hl], l :: inc l :: ld a, l :: cp 160 :: jr nz, :-\nld de, $FE00"
    gb = play(model, Access(5, dot, code, cycles), setup=setup)
    return [gb.peek(0xFE00 + i) for i in range(160)]


def test_an_increment_in_oams_range_corrupts_the_row_being_scanned():
    oam, row_start = oam_after("dmg", "inc de", 2, 39), 80
    a, b, c = row_start, row_start - 8, row_start - 4
    assert oam[row_start] == ((a ^ c) & (b ^ c)) ^ c
    assert oam[row_start + 2 : row_start + 8] == list(range(74, 80))
    assert oam[:80] + oam[88:] == [*range(80), *range(88, 160)]


def test_a_read_corrupts_it_in_another_way():
    assert oam_after("dmg", "ld a, [de]", 2, 43)[88] == 80 | (88 & 84)


@pytest.mark.parametrize(("model", "dot"), [("dmg", 79), ("dmg", 455), ("cgb-c", 39)])
def test_oam_is_safe_outside_the_scan_in_its_first_row_and_on_cgb(model, dot):
    assert oam_after(model, "inc de", 2, dot) == list(range(160))


BLOCKS = COUNTING + "\n" + store(HDMA1=0xC0, HDMA2=0x1F, HDMA3=0xF0, HDMA4=0x0F)


def copied(gb):
    return sum(gb.peek(0x9000 + i) == 0x10 + i for i in range(0x80))


@pytest.mark.parametrize(("double", "cycles"), [(False, 2 * 8 + 1), (True, 2 * 16 + 1)])
def test_general_dma_stops_the_cpu_for_32_dots_a_block_and_an_m_cycle(double, cycles):
    def clock(value):
        gb = play(
            "cgb-c",
            write(145, 0, "rHDMA5" if value else "rHDMA4", 1),
            read(146, 0, "rLY"),
            setup=BLOCKS,
            double=double,
        )
        return gb.clock, copied(gb)

    (with_dma, count), (without, _) = clock(1), clock(0)
    assert (count, with_dma - without) == (32, cycles * (2 if double else 4))


def test_general_dma_in_mode_3_is_lost():
    assert copied(play("cgb-c", write(5, 100, "rHDMA5", 0), read(6, 0, "rLY"), setup=BLOCKS)) == 0


def test_hblank_dma_copies_a_block_on_each_line():
    start = write(5, 100, "rHDMA5", 0x82)
    got = [reads("cgb-c", "rHDMA5", line, [100], start, setup=BLOCKS)[0] for line in (6, 7, 8)]
    assert got == [0x01, 0x00, 0xFF]


def test_hblank_dma_can_be_cancelled():
    steps = (write(5, 100, "rHDMA5", 0x83), write(6, 100, "rHDMA5", 0x02), read(9, 0, "rHDMA5"))
    assert copied(play("cgb-c", *steps, setup=BLOCKS)) == 16
    assert result("cgb-c", *steps, setup=BLOCKS) == 0x82


@pytest.mark.parametrize(("dot", "count"), [(449, 16), (453, 0)])
def test_hblank_dma_that_is_armed_in_hblank_starts_at_once(dot, count):
    gb = play("cgb-c", write(5, dot, "rHDMA5", 0x80), read(6, 100, "rLY"), setup=BLOCKS)
    assert copied(gb) == count


def test_hblank_dma_waits_while_the_cpu_is_halted():
    setup = BLOCKS + "\n" + store(LYC=20, STAT=0x40, IE=2)
    gb = play("cgb-c", write(5, 100, "rHDMA5", 0x87), Access(5, 120, "halt", 1), setup=setup)
    assert (gb.position.line, copied(gb)) == (20, 0)


@pytest.mark.parametrize(("dot", "count"), [(247, 1), (251, 2), (255, 1)])
def test_a_block_that_falls_due_as_halt_runs_makes_the_next_opcode_run_twice(dot, count):
    setup = BLOCKS + "\n" + store(LYC=20, STAT=0x40, IE=2) + "\nld e, 0"
    halt = Access(5, dot, "halt :: inc e", 1)
    assert play("cgb-c", write(5, 100, "rHDMA5", 0x80), halt, setup=setup).cpu.e == count
