import json
import random

import pytest

from dotclock import DotclockError, GameBoy, assemble
from tests.support.consoles import finish

LCD_OFF = "ldh a, [rLY] :: cp 144 :: jr nz, @ - 4 :: xor a :: ldh [rLCDC], a\n"
UNPACK = f"""
Main: {LCD_OFF}
    ld a, 2 :: ld [$2000], a
    ld hl, Art :: ld de, wBuffer :: ld b, 16
Unpack: ld a, [hl+] :: swap a :: ld [de], a :: inc de :: dec b :: jr nz, Unpack
    ld hl, wBuffer :: ld de, $8020 :: call CopyTiles
    ld hl, Art :: ld de, $8030 :: call CopyTiles
    ld a, 1 :: ld [$2000], a
    ld b, b
    jr @
CopyTiles: ld b, 16
.next: ld a, [hl+] :: push af :: pop af :: ld [de], a :: inc de :: dec b :: jr nz, .next
    ret
SECTION "art", ROMX[$5000], BANK[2]
Art: db 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16
SECTION "ram", WRAM0
wBuffer: ds 16
"""


def test_a_tile_is_followed_through_a_buffer_to_the_rom():
    gb = finish(UNPACK)
    gb.run(frames=100)
    origin = gb.origin(0x8025)
    assert str(origin) == (
        "$8025 <- CopyTiles.next+$3 <- wBuffer+$5 <- Unpack+$3 (swap) <- "
        "ROM 02:5005, Art+$5, file offset $9005"
    )
    assert [(it.kind, it.bank, it.address) for it in origin.sources] == [("rom", 2, 0x5005)]
    assert json.loads(json.dumps(origin.to_dict()))["sources"][0]["offset"] == 0x9005
    for step, address in zip(origin.steps, (0x8025, "wBuffer+5"), strict=True):
        gb.seek(step.clock - 1)
        before = gb.peek(address)
        gb.step()
        assert (before, gb.peek(address)) == (0, 0x60)


def test_a_whole_tile_is_copied_or_decoded():
    gb = finish(UNPACK)
    told = [gb.origin(address, count=16) for address in (0x8020, 0x8030)]
    assert [it.how for it in told] == ["decoded", "copied"]
    assert [it.ranges for it in told] == [((0x9000, 0x900F),)] * 2


def test_a_summary_names_the_label_whatever_it_is_called():
    gb = finish(UNPACK.replace("Art", "fileIcon"))
    assert gb.origin(0x8030, count=16).summary.endswith("starting at ROM 02:5000, fileIcon.")


def test_it_ends_in_an_io_read_power_on_or_an_edit():
    gb = finish("""
        ldh a, [rDIV] :: ld [$C000], a
        ld a, [$C100] :: ld [$C001], a
        ld b, b
        ld a, [$C200] :: inc a :: ld [$C002], a
        jr @""")
    gb.poke(0xC200, 7)
    gb.run(lines=1)
    ends = [gb.origin(0xC000 + n).sources[0] for n in range(3)]
    assert [(it.kind, it.address) for it in ends] == [
        ("io", 0xFF04),
        ("power-on", 0xC100),
        ("edit", 0xC200),
    ]


def test_both_dmas_and_palette_ram_are_followed():
    gb = finish(
        f"""{LCD_OFF}
        ld a, HIGH(Data) :: ldh [rHDMA1], a :: xor a :: ldh [rHDMA2], a :: ldh [rHDMA3], a
        ldh [rHDMA4], a :: ldh [rHDMA5], a
        ld a, $83 :: ldh [rBCPS], a :: ld a, [Data + 2] :: ldh [rBCPD], a
        ld a, [Data + 1] :: ld [$C003], a
        ld a, $C0 :: ldh [rDMA], a
        ds 170
        ld b, b
        SECTION "data", ROM0[$1000]
        Data: db 1, 2, 3, 4""",
        "cgb-d",
    )
    found = gb.origin(0x8003), gb.origin(0xFE03), gb.palette_origin(3)
    assert [it.sources[0].address for it in found] == [0x1003, 0x1001, 0x1002]
    assert [str(it.steps[0].author) for it in found[:2]] == ["VRAM DMA", "OAM DMA"]


def test_an_index_is_a_side_branch():
    gb = finish("""
        ld a, [Which] :: ld l, a :: ld h, HIGH(Table) :: ld a, [hl] :: ld [$C000], a :: ld b, b
        SECTION "data", ROM0[$1000]
        Table: db 5, 6, 7
        Which: db 2""")
    origin = gb.origin(0xC000)
    assert [it.address for it in origin.sources] == [0x1002]
    assert origin.steps[0].index().sources[0].address == 0x1003


def test_it_says_where_the_history_or_the_limit_runs_out(tmp_path):
    gb = finish(UNPACK)
    gb.run(frames=20)
    gb.save_state(tmp_path / "a.state")
    other = GameBoy(gb.rom)
    other.load_state(tmp_path / "a.state")
    assert [it.kind for it in other.origin(0x8025).sources] == ["unknown"]
    counter = finish("ld hl, $C000 :: ld b, b\nLoop: inc [hl] :: jr Loop")
    counter.run(frames=40)
    both = counter.origin(0xC000, count=2)
    assert [it.kind for it in both.sources] == ["power-on", "unknown"]
    assert "50,000" in both.summary and "no data" not in both.summary


def test_bad_arguments_are_named():
    gb = finish(UNPACK)
    for ask in (lambda: gb.origin("Nowhere"), lambda: gb.origin(0, count=0)):
        with pytest.raises(DotclockError, match=r"Nowhere|count"):
            ask()
    with pytest.raises(DotclockError, match="DMG"):
        gb.palette_origin(0)


def test_an_effect_names_its_table():
    gb = GameBoy()
    gb.run(frames=30)
    assert any("from the table at " in effect.text for effect in gb.effects())


def random_program(rng):
    """Straight code, so that its data never decides what runs."""

    def one():
        r, other, pair = rng.choice("abcde"), rng.choice("abcde"), rng.choice(["bc", "de", "af"])
        cell, data = f"$C000 + {rng.randrange(6)}", f"Data + {rng.randrange(16)}"
        sum_ = rng.choice(["add", "adc", "sub", "sbc", "and", "xor", "or", "cp"])
        shift = rng.choice(["rlc", "rrc", "rl", "rr", "sla", "sra", "swap", "srl", "inc", "dec"])
        bit = f"{rng.choice(['set', 'res', 'bit'])} {rng.randrange(8)},"
        return rng.choice(
            [
                f"ld a, [{data}]",
                f"ld hl, {data} :: ld {r}, [hl]",
                f"ld hl, {data} :: {sum_} [hl]",
                f"ld {r}, {other}",
                f"{sum_} {r}",
                f"{shift} {r}",
                f"{bit} {r}",
                f"ld hl, {cell} :: {rng.choice([shift, bit])} [hl]",
                f"ld [{cell}], a",
                f"ld hl, {cell} :: ld [hl], {r}",
                f"ld a, [{cell}]",
                f"push {pair} :: pop {rng.choice(['bc', 'de', 'af'])}",
                rng.choice(["daa", "cpl", "rla", "rra", "rlca", "ccf", "scf", "inc bc", "dec de"]),
                "ld h, b :: ld l, c :: add hl, de :: ld b, h :: ld e, l",
                f"and 15 :: ld l, a :: ld h, HIGH(Data) :: ld {r}, [hl]",
            ]
        )

    data = ", ".join(str(rng.randrange(256)) for _ in range(16))
    code = "\n".join(one() for _ in range(60))
    return f'{code}\njr @\nSECTION "data", ROM0[$1000]\nData: db {data}'


@pytest.mark.parametrize("seed", range(25))
def test_only_the_rom_bytes_that_an_origin_names_can_change_the_value(seed):
    def ran(rom):
        gb = GameBoy(bytes(rom))
        gb.run(lines=8)
        return gb

    rng = random.Random(seed)
    rom = assemble(random_program(rng)).rom
    gb, cells, changes = ran(rom), range(0xC000, 0xC006), 0
    named = {it: {each.offset for each in gb.origin(it).with_indices().sources} for it in cells}
    for offset in range(0x1000, 0x1010):
        for flip in (0xFF, rng.randrange(1, 256)):
            other = ran([*rom[:offset], rom[offset] ^ flip, *rom[offset + 1 :]])
            for cell in cells:
                changed = other.peek(cell) != gb.peek(cell)
                assert offset in named[cell] or not changed
                changes += changed
    assert changes


def through_a_table(step, rng):
    table = ", ".join(map(str, rng.sample(range(256), 256)))
    picture = ", ".join(str(rng.randrange(256)) for _ in range(32))
    return finish(f"""{LCD_OFF}
        ld de, Picture :: ld hl, $8000 :: ld b, HIGH(Table)
    :   ld a, [de] :: inc de :: {step} :: bit 5, l :: jr z, :-
        ld b, b
        SECTION "table", ROM0[$1000]
        Table: db {table}
        SECTION "picture", ROM0[$2000]
        Picture: db {picture}""")


PICK = "ld c, a :: ld a, [bc] :: ld [hl+], a"


@pytest.mark.parametrize(
    ("step", "last"),
    [
        (PICK, 0x200F),
        (f"ld [$C000], a :: ld a, [$C000] :: {PICK}", 0x200F),
        (f"push af :: swap a :: and 15 :: {PICK} :: pop af :: and 15 :: {PICK}", 0x2007),
    ],
)
def test_a_picture_is_named_before_the_table_that_decodes_it(step, last):
    gb = through_a_table(step, random.Random(last))
    tile = gb.origin(0x8000, count=16)
    assert (tile.how, tile.ranges) == ("decoded", ((0x2000, last),))
    assert tile.tables and all(first >> 8 == 0x10 for first, _ in tile.tables)
    assert "Picture, with the table at $10" in tile.summary
    for address, offset in ((0x8000, 0x2000), (0x801F, 2 * last - 0x1FFF)):
        first, second, *_ = gb.origin(address).sources
        assert (first.offset, first.in_table, second.in_table) == (offset, False, True)


@pytest.mark.parametrize("loop", ["{0} :: ld a, l :: and 7 :: jr nz, @ - 6", "{0} :: " * 7 + "{0}"])
def test_a_font_is_the_picture_although_text_picks_from_it(loop):
    row = "ld a, [bc] :: inc c :: ld [hl+], a"
    gb = through_a_table(f"and $F8 :: ld c, a :: {loop.format(row)}", random.Random(1))
    glyph = gb.origin(0x8008, count=8)
    assert (glyph.how, glyph.ranges[0][0] >> 8) == ("copied", 0x10)


@pytest.mark.parametrize(
    ("fade", "how"),
    [("and b :: or c", "copied"), ("and $3F", "decoded"), ("swap a", "decoded")],
)
def test_arithmetic_that_would_leave_any_bytes_as_they_are_is_a_copy(fade, how):
    gb = finish(f"""
        ld bc, $FF00
        ld a, [Data] :: {fade} :: ld [$C000], a
        ld a, [Data + 1] :: {fade} :: ld [$C001], a
        ld b, b
        Data: db $11, $22""")
    assert gb.origin(0xC000, count=2).how == how


def test_a_range_that_is_far_too_large_is_called_loose():
    gb = finish("""
        ld hl, $1000 :: xor a
    :   add [hl] :: inc l :: jr nz, :-
        ld [$C000], a :: ld [$C001], a :: ld b, b""")
    origin = gb.origin(0xC000, count=2)
    assert origin.loose and "The range is loose" in origin.summary
