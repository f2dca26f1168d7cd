import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dotclock.assembly import AssemblyError, assemble
from dotclock.header import LOGO


def code(source, **options):
    """The bytes that a snippet puts at $0150, in hexadecimal."""
    program = assemble(source + "\nEnd:", **options)
    return program.rom[0x150 : program.symbols["End"].address].hex(" ")


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("nop :: halt :: stop", "00 76 10 00"),
        ("LD A, [HLI]\nld [hl-], a\nldi [hl], a\nldd a, [hl]", "2a 32 22 3a"),
        ("ld bc, $1234\nld [$C000], sp\nld [hl], -1", "01 34 12 08 00 c0 36 ff"),
        ("ldh [rLCDC], a\nldh a, [$44]\nld [rIE], a", "e0 40 f0 44 ea ff ff"),
        ("ld [$ff00 + c], a\nldh a, [c]", "e2 f2"),
        ("xor a\ncp a, 144\nadd hl, sp\nadd sp, -2\nsub [hl]", "af fe 90 39 e8 fe 96"),
        ("ld hl, sp + 3\nld hl, sp - 3", "f8 03 f8 fd"),
        ("bit 7, h\nset 1 + 1, [hl]\nswap a\nrst $38", "cb 7c cb d6 cb 37 ff"),
        ("jr c, @\njp nz, End\nret c\ncall $150", "38 fe c2 59 01 d8 cd 50 01"),
        ("push af\npop de\njp hl", "f5 d1 e9"),
    ],
)
def test_instructions_have_their_documented_bytes(source, expected):
    assert code(source) == expected


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("$1F + %1_01 + &17 + 0x10 + 010", 77),
        ("2 + 3 * 4", 14),
        ("1 + 2 & 4", 1),  # unlike in C, & binds more tightly than +
        ("1 << 4 | 1", 17),
        ("-7 / 2", -4),
        ("7 %4", 3),
        ("-2 ** 2", -4),
        ("2 ** 3 ** 2", 512),
        ("!0 + ~0", 0),
        ("3 > 2 && 1 != 1 || 2 <= 2", 1),
        ("HIGH($1234) - low($1234)", -0x22),
        ("'A' + \"B\" + ';'", 190),
        ("`01230123", 0x3355),
        ("MUL(SIN(0.25), 3.0) >> 16", 3),
        ("DIV(COS(0.5), 2.0)", -0x8000),
        ('STRLEN("a,b") + DEF(rLY) + DEF(Nothing)', 4),
        ("$FFFFFFFF + 2", 1),
    ],
)
def test_expressions_follow_rgbds(expression, expected):
    assert code(f"dl {expression}") == expected.to_bytes(4, "little", signed=True).hex(" ")


def test_data_directives():
    assert code('db "a;\\n", 1, ; comment\ndw $1234\nds 3, 7, 8\nds 1') == (
        "61 3b 0a 01 34 12 07 08 07 00"
    )


def test_graphics_literals_can_use_other_characters():
    assert code("OPT g.oO#\ndw `.oO#.oO#") == "55 33"


def test_a_backslash_continues_a_line_whatever_the_line_ending():
    assert code("\ufeffdb 1, \\\r\n 2\rdb 3") == "01 02 03"


def test_local_labels_belong_to_the_global_label_before_them():
    source = "One:\n.loop jr .loop\nTwo:: nop\n.loop: jr One.loop"
    assert code(source) == "18 fe 00 18 fb"
    assert assemble(source).symbols["Two.loop"] == (0, 0x153)


def test_anonymous_labels_are_counted_from_the_reference():
    assert code(": jr :++\n: jr :--\n: jr :-") == "18 02 18 fc 18 fe"


def test_constants_may_come_after_their_use_and_variables_may_change():
    assert code("db LATE\nDEF LATE EQU 5\nDEF n = 1\nDEF n <<= 1 + 1\nK EQU n\ndb K") == "05 04"


def test_loops_repeat_their_bodies():
    assert code("FOR y, 2\nREPT 2\ndb y\nENDR\nENDR\nFOR x, 9, 3, -3\ndb x\nENDR\ndb x") == (
        "00 00 01 01 09 06 03"
    )


@pytest.mark.parametrize(("n", "expected"), [(0, "0a"), (1, "0c"), (2, "0d")])
def test_if_takes_one_branch(n, expected):
    source = f"IF {n} == 0\ndb 10\nELIF {n} == 1\nIF 0\ndb 11\nELSE\ndb 12\nENDC\nELSE\ndb 13\nENDC"
    assert code(source) == expected


def test_macros_take_arguments_and_make_unique_labels():
    source = r"""
        MACRO wait
        .again\@ dec \1
            jr nz, .again\@
        ENDM
        MACRO doubled
            REPT _NARG
                db (\1) * 2
                SHIFT
            ENDR
        ENDM
        wait b
        wait c
        Table: doubled 1, MUL(2, 1.0) + 1
    """
    assert code(source) == "05 20 fd 0d 20 fd 02 06"


def test_include_asks_the_caller_for_the_text():
    assert code('INCLUDE "a.inc"\ndb N', include={"a.inc": "DEF N EQU 3"}.__getitem__) == "03"


def test_sections_are_placed_around_fixed_ones():
    program = assemble("""
        SECTION "floating", ROM0
        Floating: db BANK(Far), Floating.end - Floating
        .end
        SECTION "fixed", ROM0[$150]
            ds 5
        SECTION "aligned", ROM0, ALIGN[8]
        Aligned: ds 2
            ds @ - Aligned, 9
        SECTION "far", ROMX, BANK[5]
        Far: dw wSecond
        SECTION "variables", WRAM0
        wFirst: dw
        wSecond: db
    """)
    assert program.symbols["Floating"] == (0, 0x155)
    assert program.symbols["Aligned"] == (0, 0x200)
    assert program.rom[0x155:0x157] == bytes([5, 2])
    assert program.rom[0x200:0x205] == bytes([0, 0, 9, 9, 0])
    assert program.rom[5 * 0x4000 :][:2] == bytes([0x02, 0xC0])
    assert (len(program.rom), program.rom[0x147], program.rom[0x148]) == (8 * 0x4000, 0x19, 2)
    assert "05:4000 Far\n" in program.symbol_file()


def test_a_load_block_is_stored_in_rom_and_labelled_in_ram():
    assert code('nop\nLOAD "fast", HRAM\nhLoop: jp hLoop\nENDL') == "00 c3 80 ff"


def test_a_snippet_becomes_a_cartridge_that_the_boot_rom_accepts():
    rom = assemble('HEADER title, "HI"\nHEADER cgb, $80\nhalt').rom
    assert len(rom) == 0x8000
    assert rom[0x100:0x137] == bytes([0, 0xC3, 0x50, 1]) + LOGO + b"HI\0"
    assert rom[0x143] == 0x80
    assert (sum(rom[0x134:0x14E]) + 25) % 256 == 0
    assert int.from_bytes(rom[0x14E:0x150]) == sum(rom[:0x14E] + rom[0x150:])


def test_a_header_written_as_data_is_kept():
    rom = assemble('SECTION "h", ROM0[$100]\njr @\nds $147 - @, 0\ndb 3').rom
    assert (rom[0x100:0x104], rom[0x104:0x134], rom[0x147]) == (b"\x18\xfe\0\0", LOGO, 3)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("lod a, b", "lod is not an instruction"),
        ("ld [hl], [hl]", "no ld with these operands"),
        ("ld a, [hl + 1]", "hl cannot be used in an expression"),
        ("ld a, 256", "256 does not fit in 8 bits"),
        ("jp Nowhere", "Nowhere is not defined"),
        ("jr End\nds 128\nEnd:", "distance of a jr must be from -128 to 127, not 128"),
        ("ldh a, [$C000]", "ldh reaches"),
        ("bit 8, a", "from 0 to 7"),
        ("rst 3", "rst goes to"),
        ("Start:", "Start is already defined"),
        ("db 1 / 0", "division by zero"),
        ("db (1", "closing parenthesis"),
        ("db $G", r"\$G is not a number"),
        ("dw `01234", "graphics literal"),
        ("ds Later\nLater:", "Later is not known at this point"),
        ("REPT 2", "REPT has no ENDR"),
        ("REPT 1000\nENDR", "expands to more than"),
        ("ENDC", "no block"),
        ('INCLUDE "x"', "cannot include x"),
        ('SECTION "x", ROM0[$150]\nnop', 'overlaps section "code"'),
        ('SECTION "x", HRAM[$C000]', "outside HRAM"),
        ('SECTION "x", ROM0\nds $3FFF', "no room"),
        ("ds $4000", "runs past the end of ROM0"),
        ('ASSERT End == 0, "too far"\nEnd:', "too far"),
        ("db X\nDEF X EQU X", "nested too deeply"),
        ("HEADER colour, 1", "the fields are title"),
    ],
)
def test_errors_name_the_line_and_the_cause(source, message, monkeypatch):
    monkeypatch.setattr("dotclock.assembly.expansion._MAX_STEPS", 1000)
    with pytest.raises(AssemblyError, match=f"^game.asm, line 2: .*{message}"):
        assemble("Start: nop\n" + source, name="game.asm")


def test_ram_holds_no_data():
    with pytest.raises(AssemblyError, match="line 2: WRAM0 holds no code"):
        assemble('SECTION "x", WRAM0\ndb 1')


def test_an_error_in_a_macro_names_the_call_too():
    with pytest.raises(AssemblyError, match=r"(?s)line 2: Gone is not.*called from source, line 4"):
        assemble("MACRO go\njp \\1\nENDM\ngo Gone")


def test_a_file_that_includes_itself_is_an_error():
    with pytest.raises(AssemblyError, match=r"self, line 1: .*nested more than"):
        assemble('INCLUDE "self"', lambda name: 'INCLUDE "self"')


WORDS = r"""ld jr bit db ds DEF EQU IF ELSE ENDC REPT FOR ENDR MACRO ENDM SHIFT SECTION LOAD ENDL
    OPT HEADER ASSERT BANK HIGH ROM0 HRAM a hl sp x x: .y : :+ :: , ( ) [ ] " "s" ' ` \ \1 \@ @ $ %
    0 3 1.5 - ** = ;"""


@given(st.lists(st.lists(st.sampled_from(WORDS.split()), max_size=5).map(" ".join), max_size=5))
def test_nonsense_raises_nothing_but_assembly_errors(lines):
    with contextlib.suppress(AssemblyError):
        assert len(assemble("\n".join(lines)).rom) == 0x8000
