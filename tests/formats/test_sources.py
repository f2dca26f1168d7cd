import json
import os
import shutil
import subprocess

import pytest

from dotclock import DotclockError, GameBoy, assemble
from dotclock.formats.sources import finding
from dotclock.formats.symbols.notes import Note, Notes, parse_notes
from dotclock.formats.symbols.symbol_files import load_symbols
from dotclock.formats.symbols.symbols import Symbols
from dotclock_debugger.cli.dispatch import main
from tests.support.panels import build
from tests.support.projects import assembled, c_program

MAIN = """\
INCLUDE "lib/macros.inc"
DEF SPEED EQU 3
SECTION "vblank", ROM0[$40]
    reti ; fixed
SECTION "main", ROM0[$150]
Main:
    ld a, SPEED ; the first
    store rSCX, 5
.loop: call Far
    REPT 3
        inc b ; thrice
    ENDR
    IF SPEED > 5
        dec c ; never
    ELSE
        inc c ; always
    ENDC
    INCLUDE "lib/tail.asm"
    db "data", 1
    jr .loop ; after data
Other:
    ld [$8000], a ; other
    ret
SECTION "far", ROMX[$4000], BANK[1]
Far: xor a ; far
    jp Other
Copy: LOAD "ram", HRAM[$FF80]
InRam: ld a, 40 ; in ram
.wait: dec a
    jr nz, .wait
    ret
ENDL
"""
FILES = {
    "main.asm": MAIN,
    "lib/macros.inc": "MACRO store\n    ld a, \\2 ; in the macro\n    ldh [\\1], a\nENDM\n",
    "lib/tail.asm": "\n    bit 3, a ; included\n",
}


def project(folder, rom="game.gb", encoding="utf-8", newline="\n"):
    program = assemble(MAIN, FILES.__getitem__)
    for name, text in {**FILES, rom: ""}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding, newline=newline)
    (folder / rom).write_bytes(program.rom)
    (folder / rom).with_suffix(".sym").write_text(program.symbol_file())
    return folder / rom


def comment(gb, where):
    line = gb.source_at(where)
    if line is not None:
        text = line.path.read_bytes().decode("utf-8", "replace")
        assert "\0" in text or text.splitlines()[line.line - 1] == line.text
    return line and line.text.partition("; ")[2]


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_lines_across_includes_macros_repeats_and_data(tmp_path, encoding, newline):
    gb = GameBoy(project(tmp_path, encoding=encoding, newline=newline))
    wanted = {0x40: "fixed", "Main": "the first", "Main+2": "in the macro", "Far": "far"}
    wanted |= {f"Main.loop+{n}": "thrice" for n in (3, 4, 5)}
    wanted |= {"Main.loop+6": "always", "Main.loop+7": "included", "Main.loop+9": None}
    wanted |= {"Main.loop+14": "after data", "Copy": "in ram", "InRam": None}
    assert {where: comment(gb, where) for where in wanted} == wanted
    told = json.loads(json.dumps(gb.source_at("Main+2").to_dict()))
    assert (told["line"], told["used_at"]["line"]) == (2, 8)


def test_a_routine_that_is_copied_to_ram_keeps_its_lines(tmp_path):
    gb = GameBoy(project(tmp_path))
    for n in range(6):
        gb.poke(0xFF80 + n, gb.peek(f"Copy+{n}"))
    assert comment(gb, "InRam") == "in ram"
    assert gb.source_at(0xFF82) == gb.source_at("Copy+2") is not None
    gb.poke(0xFF81, 41)
    assert gb.source_at("InRam") is None


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Main:\n", "Main:\n    nop\n"),
        ("EQU 3", "EQU 4"),
        ("    store rSCX, 5\n", ""),
        ("rSCX, 5", "rSCX, 6"),
    ],
)
def test_an_edited_routine_has_no_lines_and_the_others_have_their_new_ones(tmp_path, old, new):
    rom = project(tmp_path)
    (tmp_path / "main.asm").write_text("; new\n" + MAIN.replace(old, new))
    gb = GameBoy(rom)
    assert [comment(gb, it) for it in ("Main", "Main+2", "Other")] == [None, None, "other"]


def test_sources_are_found_above_a_build_folder_or_where_they_are_named(tmp_path):
    assert comment(GameBoy(project(tmp_path / "a", "build/game.gb")), "Far") == "far"
    rom = project(tmp_path / "b", "../elsewhere/game.gb")
    assert GameBoy(rom).source_at("Far") is None
    assert comment(GameBoy(rom, sources=tmp_path / "b"), "Far") == "far"
    with pytest.raises(DotclockError, match="nowhere: there is no such folder"):
        GameBoy(rom, sources=tmp_path / "nowhere")


def test_the_search_keeps_to_its_limits_and_survives_any_file(tmp_path, monkeypatch):
    rom = project(tmp_path)
    (tmp_path / "loop.asm").write_text(
        'MACRO m\nx\\@: m\nm\nENDM\nMain:\nm\nINCLUDE "loop.asm"\nREPT 1 << 30\nIF\nENDR\n'
    )
    (tmp_path / "noise.inc").write_bytes(bytes(range(256)) * 40)
    assert comment(GameBoy(rom), "Far") == "far"
    monkeypatch.setattr(finding, "MOST_ENTRIES", 3)
    gb = GameBoy(rom)
    assert gb.source_at("Far") is None and "ended after 3" in gb._session.sources.warnings[0]


def test_the_demo_shows_its_own_source():
    gb = GameBoy()
    gb.run(frames=10)
    places = set(gb.trace().instructions[["pc_bank", "pc"]].tolist())
    assert all(gb.source_at(pc, bank) for bank, pc in places if pc < 0x8000)


def test_check_prints_findings_as_a_compiler_does(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "main.asm").write_text(source := "Main: inc a\n    ld [$8000], a\n    jr Main\n")
    rom = build(tmp_path, source)
    assert main(["check", str(rom), "--frames", "3", "--format", "gcc"]) == 1
    assert "\nmain.asm:2: error: " in "\n" + capsys.readouterr().out


C_FILES = {
    "main.c": """\
void far_away(void);
static void wait(unsigned char line) {
    while (*(volatile unsigned char *)0xFF44 != line) // waiting
        ;
}
void main(void) {
    for (;;) {
        wait(40);
        *(volatile unsigned char *)0x2000 = 2; // switching
        far_away();
    }
}
""",
    "far.c": """\
#pragma bank 2
void far_away(void) {
    *(volatile unsigned char *)0xFF42 = 3; // scrolling
}
""",
}


@pytest.mark.skipif(shutil.which("sdcc") is None, reason="needs SDCC")
def test_sdccs_line_table_with_banked_code(tmp_path):
    def run(command):
        subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)

    for name, text in C_FILES.items():
        (tmp_path / name).write_text(text)
        run(f"sdcc -msm83 --debug -c {name}")
    run("sdcc -msm83 --debug -Wl-b_CODE_2=0x24000 -o game.ihx main.rel far.rel")
    run("makebin -Z -yt 0x19 -yo 4 game.ihx game.gb")
    gb, texts = GameBoy(tmp_path / "game.gb"), []
    for trigger in ({"read": "LY"}, {"write": 0x2000}, {"write": "SCY"}):
        breakpoint = gb.add_breakpoint(**trigger)
        assert gb.run(frames=5).breakpoints
        texts.append(gb.source_at(gb.cpu.pc).text.partition("// ")[2])
        gb.remove_breakpoint(breakpoint)
    assert texts == ["waiting", "switching", "scrolling"]
    assert gb.source_at(0x4000, 1) is None and gb.source_at(0x100) is None
    assert {"_wait", "_main"} < {it.label for it in gb.profile(2).routines}

    (tmp_path / "far.c").write_text("// new\n" + C_FILES["far.c"])
    os.utime(tmp_path / "main.c", (0, (tmp_path / "game.cdb").stat().st_mtime + 60))
    gb = GameBoy(tmp_path / "game.gb")
    assert gb.source_at("_far_away") is None and gb.source_at("_main") is None


NOTES_1 = b"""\
; dotclock names and comments, version 1
00:0150 Start ; where it all begins
; 02:4000 ; only a comment
"""


def test_names_and_comments_are_stored_as_a_symbol_file(tmp_path):
    notes = Notes().with_note(0, 0x150, Note("Start", "where it\nall begins"), Symbols())
    notes = notes.with_note(2, 0x4000, Note("", "only a comment"), Symbols())
    assert parse_notes(NOTES_1) == notes == parse_notes(notes.symbol_file().encode())
    (tmp_path / "a.sym").write_text(notes.symbol_file(GameBoy().symbols))
    symbols = load_symbols(tmp_path / "a.sym")
    assert set(symbols) == {"Start", *GameBoy().symbols} and not symbols.warnings
    for name in ("two words", "Start", "SCX"):
        with pytest.raises(DotclockError, match=name):
            notes.with_note(0, 0x200, Note(name), symbols)


def test_two_files_can_each_have_a_label_of_one_name(tmp_path):
    (tmp_path / "game.gb").write_bytes(assemble("inc a :: ret :: dec a :: ret").rom)
    (tmp_path / "game.sym").write_text("00:0150 Step\n00:0152 Step\n")
    for name in ("inc", "dec"):
        (tmp_path / f"{name}.asm").write_text(f"Step: {name} a\n    ret\n")
    gb = GameBoy(tmp_path / "game.gb")
    assert [str(gb.source_at(it)) for it in (0x151, 0x153)] == ["inc.asm:2", "dec.asm:2"]


# RGBDS 1.0's syntax, and the plain instructions that it stands for. "; here" marks the line of the
# last of them.
SYNTAX = {
    "quiet": (
        "MACRO? m\nld \\1, 1\nENDM\nMain:\nm? b\nREPT? 2\nnop\nENDR",
        "ld b, 1 :: nop :: nop",
    ),
    "for": (
        "Main:\nFOR? n, 1, 3\nbit n, a\nld b, {d:n}\nENDR",
        "bit 1, a :: ld b, 1 :: bit 2, a :: ld b, 2",
    ),
    "arguments": (
        "MACRO m\nld \\<-1>, \\<_NARG>\nSHIFT\nSHIFT -1\ninc \\1\nENDM\nMain:\nm b, 1\\,2, c",
        "ld c, c :: inc b",
    ),
    "strings": (
        'DEF r EQUS "b"\nDEF two EQUS "inc {r}\\n dec r"\nMain:\ntwo',
        "inc b :: dec b",
    ),
    "redefined": ('DEF r EQUS "b"\nREDEF r EQUS "c"\nMain:\ninc r\nld {r}, 2', "inc c :: ld c, 2"),
    "raw": ("MACRO #load\nxor a\nENDM\n#Main:\n#load\n.a$b@ ld[hl],a", "xor a :: ld [hl], a"),
    "comments": ("Main:\nld a, /* one\ntwo */ ';'\n/* nop\n*/ pop /**/ hl", "ld a, 59 :: pop hl"),
    "long string": ('DEF s EQUS """\nnop ; "\n"""\nMain:\nxor a', "xor a"),
    "pushs": ('Main:\nxor a\nPUSHS "v", WRAM0\nwV: db\nPOPS\nalign 0\ninc b', "xor a :: inc b"),
    "charmap": (
        'CHARMAP "<end>", 0\nMain:\nrst 8\ndb "a<end>"\ninc b\ninc c',
        "rst 8\ndb 97, 0\ninc b :: inc c",
    ),
    "default": ("IF !DEF(N)\nDEF N EQU 1\nENDC\nMain:\nld a, N", "ld a, 2"),
}


@pytest.mark.parametrize(("source", "plain"), SYNTAX.values(), ids=SYNTAX)
def test_the_syntax_of_rgbds_1(tmp_path, source, plain):
    program = assemble(f"Main:\n{plain}\nHere: ret")
    gb = GameBoy(assembled(tmp_path, f"Main:\n{plain}\nret"))
    (tmp_path / "main.asm").write_text(f"{source}\nret ; here\n")
    assert comment(gb, program.symbols["Here"][1]) == "here" and gb.source_at("Main")


def test_fragments_and_their_literals(tmp_path):
    plain = "Main: call A1 :: inc b :: ld hl, A3\nA1: xor a :: jr A2\nA2: ret\nA3: db 1"
    gb = GameBoy(assembled(tmp_path, plain))
    (tmp_path / "game.sym").write_text("00:0150 Main\n")
    (tmp_path / "main.asm").write_text(
        'SECTION FRAGMENT "f", ROM0\nMain: call [[\nxor a ; inside\njr [[ ret ]] ; nested\n]]\n'
    )
    (tmp_path / "a.asm").write_text('SECTION FRAGMENT "f", ROM0\nld hl, [[ db 1 ]] ; third\n')
    (tmp_path / "b.asm").write_text('SECTION FRAGMENT "f", ROM0\ninc b ; second\n')
    gb = GameBoy(tmp_path / "game.gb")
    found = [comment(gb, 0x150 + n) for n in (0, 3, 4, 7, 8, 10)]
    assert found == ["", "second", "third", "inside", "nested", "nested"]


def test_each_game_of_a_project_gets_its_own_source(tmp_path):
    for name in ("one", "two"):
        text = "MACRO m\n    inc a\nENDM\nMain: m\n    jr Main\n"
        (tmp_path / "build" / name).mkdir(parents=True)
        assembled(tmp_path / "build" / name, text, f"../../src/{name}/game.asm")
    for name in ("one", "two"):
        line = GameBoy(tmp_path / "build" / name / "game.gb").source_at("Main")
        assert (line.path.parent.name, line.used_at.path.parent.name) == (name, name)


def test_a_function_of_c_whose_end_has_no_record(tmp_path):
    gb = GameBoy(c_program(tmp_path))
    assert [gb.source_at(it).line for it in ("put", "_main")] == [4, 6]
    assert gb.source_at(gb.symbols["_main"].address - 1).line == 5


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda folder: (folder / "game.cdb").write_text(""), "game.cdb has no lines"),
        (lambda folder: (folder / "game.cdb").unlink(), "no .cdb beside the ROM"),
        (lambda folder: (folder / "main.c").unlink(), "No main.c was found"),
        (lambda folder: (folder / "game.noi").write_text("DEF _score 0xC100"), "another build"),
        (lambda folder: os.utime(folder / "game.cdb", (0, 0)), "main.c has changed"),
    ],
)
def test_why_c_has_no_source(tmp_path, spoil, cause):
    rom = c_program(tmp_path)
    assert GameBoy(rom).why_no_source("put") is None
    spoil(tmp_path)
    assert cause in GameBoy(rom).why_no_source(0x156)


def test_why_assembly_has_no_source(tmp_path):
    rom = project(tmp_path)
    (tmp_path / "main.asm").write_text(MAIN.replace("rSCX, 5", "rSCX, 6"))
    assert GameBoy(rom).why_no_source("Main+2").startswith("main.asm:8 does not match the ROM")


INLINE_C = """\
#include "oam.h"
void main(void) {
    for (i = 0; i < 4; i++)
        n++;
    hide(0);
    hide(n);
}
"""
# The .cdb has only the loop's last piece, and neither call.
INLINE_ASM = """\
;main.c:2: void main(void) {
;main.c:3: for (i = 0; i < 4; i++)
\tld b, 4
;main.c:4: n++;
\tinc c
;main.c:3: for (i = 0; i < 4; i++)
\tdec b
;oam.h:2: oam[n] = 0;
\tld [hl], 0
;main.c:6: hide(n);
\tld l, c
;oam.h:2: oam[n] = 0;
\tld [hl], 0
;main.c:7: }
\tret
"""


@pytest.mark.parametrize(
    ("generated", "lines"),
    [
        (INLINE_ASM, [3, 4, 3, 5, 6, 6, 7]),
        (INLINE_ASM.replace("inc c", "xor c"), [2, 4, 3, 3, 3, 3, 7]),
        (INLINE_ASM.replace("n++", "n--"), [2, 4, 3, 3, 3, 3, 7]),
    ],
    ids=["this build's", "other instructions", "other source"],
)
def test_sdccs_asm_gives_the_lines_that_its_cdb_leaves_out(tmp_path, generated, lines):
    code = [(n, text) for n, text in enumerate(INLINE_ASM.split("\n"), 1) if text[:1] == "\t"]
    program = assemble("\n".join(f"L{n}: {text}" for n, text in code))
    at = [program.symbols[f"L{n}"][1] for n, _ in code]
    records = [f"L:A$main${n}:{address:X}" for (n, _), address in zip(code, at, strict=True)]
    records += [f"L:C$main.c${n}$1_0$1:{at[i]:X}" for n, i in ((2, 0), (4, 1), (3, 2), (7, 6))]
    records += [f"L:G$main$0$0:{at[0]:X}", f"L:XG$main$0$0:{at[6]:X}"]
    (tmp_path / "main.c").write_text(INLINE_C)
    (tmp_path / "oam.h").write_text("inline void hide(char n) {\n    oam[n] = 0;\n}\n")
    (tmp_path / "main.asm").write_text(generated)
    (tmp_path / "game.cdb").write_text("\n".join(records))
    (tmp_path / "game.gb").write_bytes(program.rom)
    gb = GameBoy(tmp_path / "game.gb")
    assert [gb.source_at(address).line for address in at] == lines
    warned = "No .asm of this build was found for main.c," in "".join(gb._session.sources.warnings)
    assert warned == (generated != INLINE_ASM)


def test_an_edit_of_the_rom_costs_only_its_own_instruction_its_line(tmp_path):
    gb = GameBoy(assembled(tmp_path, "Main:\n    ld a, [$C000]\n    inc a\n    jr Main\n"))
    gb.edit_rom("Main", bytes(3))
    assert gb.why_no_source("Main") == "The ROM has been edited here."
    assert [gb.source_at(f"Main+{offset}").line for offset in (3, 4)] == [3, 4]
