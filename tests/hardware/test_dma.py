"""OAM DMA and its bus conflicts, and the CGB's VRAM DMA."""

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
    """The rule is that of DocBoy's oam_scan_blocked_by_dma."""
    gb = dma_in_frame(401, (40, 8, 3, 0), source=(24, 48, 3, 0))
    assert [row(gb, y, 40, 41) for y in (8, 9, 11)] == ["3", "0", "3"]


def test_a_fetch_during_oam_dma_takes_its_tile_from_the_pair_being_written():
    """The rule is that of Pan Docs' "OAM DMA Transfer"."""
    gb = dma_in_frame(85, (40, 8, 3, 0), *[(-6, -14, 2, 2)] * 39, source=(2, 2, 2, 2))
    assert row(gb, 8, 40, 41) == "2"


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


def test_general_dma_in_mode_3_gets_a_byte_in_only_between_two_fetches():
    """As in DocBoy's gdma_ppu_on_pixel_transfer_conflict."""
    gb = play("cgb-e", write(5, 100, "rHDMA5", 0), read(6, 0, "rLY"), setup=BLOCKS)
    assert [i for i in range(16) if gb.peek(0x9000 + i)] == [3, 7, 11, 15]


def test_vram_dma_from_vram_gets_the_last_opcode_and_then_ff():
    source = store(HDMA1=0x80, HDMA2=0, HDMA3=0x10, HDMA4=0)
    gb = finish(f"{store(LCDC=0)}\n{source}\n{store(HDMA5=1)}\ninc a :: ld b, b", "cgb-e")
    assert [gb.peek(0x9000 + i) for i in range(32)] == [0x3C] + [0xFF] * 31


def test_vram_dma_steers_an_oam_dma_to_its_own_addresses():
    """As in DocBoy's gdma_source_wram_dma_source_ram_c010_8010. Page $20 holds zeros."""
    setup = "\n".join([store(LCDC=0), BLOCKS, store(HDMA2=0x40), fill(0xFE00, 160, 0xAB)])
    routine = "ldh [rDMA], a :: xor a :: ldh [rHDMA5], a :: ld b, b"
    copy = "ld hl, $FF80 :: ld de, Routine :: ld b, 8\n"
    copy += ": ld a, [de] :: inc de :: ld [hl+], a :: dec b :: jr nz, :-"
    gb = finish(f"{setup}\n{copy}\nld a, $20 :: jp $FF80\nRoutine: {routine}\nnop", "cgb-e")
    gb.run(dots=40)
    assert [gb.peek(0xFE40 + i) for i in range(4)] == [0xAB, 0x41, 0xAB, 0x43]
    assert [gb.peek(0xFE00 + i) == 0xAB for i in (3, 4, 11, 12)] == [False, True, True, False]


def test_hblank_dma_takes_the_first_lines_mode_0_for_an_hblank():
    start = write(0, 30, "rHDMA5", 0x85)
    assert reads("cgb-e", "rHDMA5", 0, [200, 400], start, setup=BLOCKS) == [4, 3]


@pytest.mark.parametrize(("line", "mode"), [(6, 0), (8, 2)])
def test_stat_shows_mode_0_for_a_scan_that_oam_dma_shuts_out(line, mode):
    assert result("cgb-e", write(5, 300, "rDMA", 0xC0), read(line, 40, "rSTAT")) & 3 == mode


@pytest.mark.parametrize(("model", "mirrors"), [("cgb-c", [0xA8, 0xB8]), ("cgb-e", [0xA8])])
def test_the_ram_behind_oam_is_mirrored_by_revision(model, mirrors):
    gb = play(model, setup=put(0xFEA8, 7))
    assert [low for low in (0xA8, 0xB8, 0xC8) if gb.peek(0xFE00 + low) == 7] == mirrors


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
