"""Small programs on disk, with their source and what a linker writes beside the ROM."""

from dotclock import GameBoy, assemble


def assembled(folder, source, name="main.asm"):
    program = assemble(source)
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(source)
    (folder / "game.gb").write_bytes(program.rom)
    (folder / "game.sym").write_text(program.symbol_file())
    return folder / "game.gb"


C_SOURCE = """\
struct ball { unsigned char x; int speed; unsigned on:1; signed lean:3; struct ball *next; };
struct ball balls[2], *current; unsigned score; static signed char lives; float ratio;
void put(char x, char y, char t) {
    score += t;
}
void main(void) {
    volatile int total = -2;
    for (;;) {
        put(1, 2, 200);
        while (--lives & 3) ;
        balls[1].speed--;
    }
}
"""
# What the functions do, with a label where SDCC would mark each line.
_C_CODE = """
    ld sp, $E000 :: call _main
_put:
L4: ld hl, sp+2 :: ld a, [_score] :: add [hl] :: ld [_score], a
    ld a, [_score+1] :: adc 0 :: ld [_score+1], a
L5: pop hl :: inc sp :: jp hl
_main:
L6: call Scribble :: add sp, -6
L7: ld hl, sp+4 :: ld a, -2 :: ld [hl+], a :: ld [hl], -1
L9: ld a, 200 :: push af :: inc sp :: call _put
L10: ld hl, $C020 :: dec [hl] :: ld a, [hl] :: and 3 :: jr nz, L10
L11: ld hl, _balls+7 :: ld a, [hl] :: sub 1 :: ld [hl+], a :: ld a, [hl] :: sbc 0 :: ld [hl], a
    jr L9
L13: add sp, 6
Last: ret
Scribble: ret
SECTION "data", WRAM0[$C000]
_balls: ds 12
_current: ds 2
_score: ds 2
_ratio: ds 4
"""
_C_RECORDS = """\
M:main
S:Lmain.put$t$1_0$1({1}SC:U),B,1,2
S:Lmain.put$x$1_0$0({1}SC:U),R,0,0,[c]
S:Lmain.main$total$1_0$4({2}SI:S),B,1,-2
T:Fmain$ball[({0}S:S$x$0_0$0({1}SC:U),Z,0,0)({1}S:S$speed$0_0$0({2}SI:S),Z,0,0)\
({3}S:S$on$0_0$0({1}SB0$1:U),Z,0,0)({3}S:S$lean$0_0$0({1}SB1$3:S),Z,0,0)\
({4}S:S$next$0_0$0({2}DG,STball:S),Z,0,0)]
S:G$balls$0_0$0({12}DA2d,STball:S),E,0,0
S:G$current$0_0$0({2}DG,STball:S),E,0,0
S:G$score$0_0$0({2}SI:U),E,0,0
S:G$ratio$0_0$0({4}SF:S),E,0,0
S:Fmain$lives$0_0$0({1}SC:S),E,0,0
L:G$balls$0_0$0:C000
L:G$current$0_0$0:C00C
L:G$score$0_0$0:C00E
L:G$ratio$0_0$0:C010
L:Fmain$lives$0_0$0:C020
"""


def c_program(folder):
    """As SDCC 4.2 describes it. `put` pops its arguments, so its end has no record."""
    program = assemble(_C_CODE)
    at = {name: f"{place[1]:X}" for name, place in program.symbols.items()}
    records = [f"L:C$main.c${name[1:]}$1_0$4:{at[name]}" for name in at if name[1:].isdigit()]
    records += [f"L:C$main.c$3$0_0$2:{at['_put']}", f"L:G$put$0$0:{at['_put']}"]
    records += [f"L:G$main$0$0:{at['_main']}", f"L:XG$main$0$0:{at['Last']}"]
    (folder / "main.c").write_text(C_SOURCE)
    (folder / "game.gb").write_bytes(program.rom)
    (folder / "game.cdb").write_text(_C_RECORDS + "\n".join(records))
    labels = (f"DEF {name} 0x{address}\n" for name, address in at.items() if name[0] == "_")
    (folder / "game.noi").write_text("".join(labels))
    return folder / "game.gb"


def at_line(rom, line):
    gb = GameBoy(rom)
    assert gb.run_to(source=line).reason == "done"
    return gb


def line_of(gb):
    line = gb.source_at(gb.cpu.pc)
    return line and line.outermost.line
