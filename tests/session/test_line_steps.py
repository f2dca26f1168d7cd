import pytest

from dotclock import DotclockError, GameBoy, assemble
from tests.support.projects import assembled, at_line, c_program, line_of

PROGRAM = """\
MACRO count_down
    ld b, \\1
.again\\@ dec b
    jr nz, .again\\@
ENDM
Main: ld sp, $E000
    count_down 3
    call Outer
    inc a :: inc a
.stay jr .stay
Outer: push bc
    call Inner
    pop bc
    ret
Inner: count_down 2
    ret
"""


def walk(gb, step, count, times):
    return [(step(source_lines=count), line_of(gb), gb.clock)[1:] for _ in range(times)]


@pytest.mark.parametrize(
    ("language", "step", "lines"),
    [
        ("assembly", "step", [7, 8, 11, 12, 15, 16, 13, 14, 9, 10, 10]),
        ("assembly", "step_over", [7, 8, 9, 10, 10]),
        ("c", "step", [7, 9, 4, 5, 10, 11, 9, 4]),
        ("c", "step_over", [7, 9, 10, 11, 9, 10]),
    ],
)
def test_steps_back_retrace_the_steps_forwards(tmp_path, language, step, lines):
    rom = c_program(tmp_path) if language == "c" else assembled(tmp_path, PROGRAM)
    gb = at_line(rom, "main.c:6" if language == "c" else "main.asm:6")
    start = line_of(gb), gb.clock
    forwards = walk(gb, getattr(gb, step), 1, len(lines))
    assert [line for line, _ in forwards] == lines
    assert walk(gb, getattr(gb, step), -1, len(lines)) == [*forwards[-2::-1], start]
    getattr(gb, step)(source_lines=len(lines))
    assert gb.clock == forwards[-1][1]


def test_stepping_out_in_both_directions(tmp_path):
    gb = at_line(assembled(tmp_path, PROGRAM), "main.asm:16")
    back = gb.copy()
    assert [line for line, _ in walk(back, back.step_out, -1, 2)] == [12, 8]
    assert [line for line, _ in walk(gb, gb.step_out, 1, 2)] == [13, 9]
    with pytest.raises(DotclockError, match="nothing to step out to"):
        gb.step_out(source_lines=1)


def test_step_out_leaves_a_function_that_returns_by_jp_hl(tmp_path):
    gb = at_line(c_program(tmp_path), "main.c:4")
    assert gb.step_out().reason == "done" and line_of(gb) == 10


def test_a_step_counts_its_cycles_and_a_breakpoint_ends_it(tmp_path):
    gb = at_line(assembled(tmp_path, PROGRAM), "main.asm:7")
    stop = gb.step(source_lines=1)
    assert stop.cycles == 2 + 3 * 1 + 2 * 3 + 2 and "took 13 M-cycles" in str(stop)
    assert (gb.step(instructions=1).cycles, gb.step(instructions=-1).cycles) == (6, -6)
    gb.add_breakpoint(source="main.asm:16")
    assert gb.step_over(source_lines=1).reason == "breakpoint" and line_of(gb) == 16


def test_an_interrupt_is_stepped_into_but_not_over(tmp_path):
    source = 'SECTION "v", ROM0[$40]\n    reti\nSECTION "m", ROM0[$150]\n'
    source += "Main: ld a, 1 :: ldh [rIE], a :: xor a :: ldh [rIF], a :: ei\n"
    source += ".wait halt\n    jr .wait\n"
    gb = at_line(assembled(tmp_path, source), "main.asm:5")
    assert [line for line, _ in walk(gb, gb.step_over, 1, 2)] == [6, 5]
    assert [line for line, _ in walk(gb, gb.step, 1, 2)] == [2, 6]
    assert [line for line, _ in walk(gb, gb.step_over, -1, 1)] == [5]


def test_what_earlier_calls_left_among_the_locals_is_not_in_the_call_stack(tmp_path):
    source = "Main: ld sp, $E000 :: call First :: call Second\nFirst: call Leaf\nLeaf: ret\n"
    gb = at_line(assembled(tmp_path, source + "Second: add sp, -4\n.end jr .end\n"), "main.asm:5")
    assert [call.label for call in gb.inspect().code.call_stack] == ["Main+$6"]


def test_without_source_a_step_by_line_says_why():
    with pytest.raises(DotclockError, match=r"no lines to step by. There is no \.sym"):
        GameBoy(assemble("jr @").rom).step(source_lines=1)
