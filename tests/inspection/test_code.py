"""Stepping through code, the call stack, disassembly, and the program's own messages."""

import pytest

from tests.support.consoles import boot, finish

CALLS = """
Main:
    ld sp, $D010 :: ld b, b
First: call Outer
Second: call z, Outer
Third: nop
:   jr :-
Outer:
    push bc :: ld bc, Main :: push bc
Nested: call Inner
Back: pop bc :: pop bc :: or 1 :: ret
Inner:
    ld a, 20
Spin: dec a :: jr nz, Spin
    ret
"""
INTERRUPTED = """
    ld a, 1 :: ldh [rIE], a :: xor a :: ldh [rIF], a :: ei :: ld b, b
Sleep: halt
After: nop
:   jr :-
SECTION "vblank", ROM0[$40]
Handler: inc c :: nop :: reti
"""


def where(gb):
    return gb.inspect().code.describe(gb.cpu.pc)


def run_until(gb, label):
    breakpoint = gb.add_breakpoint(execute=label)
    assert gb.run(frames=2).reason == "breakpoint"
    gb.remove_breakpoint(breakpoint)
    return gb


def test_steps_into_calls_and_back_out_of_them():
    gb = finish(CALLS)
    places = []
    for count in (1, 1, 3, 1, -1, -4):
        gb.step(instructions=count)
        places.append(where(gb))
    assert places == ["First", "Outer", "Nested", "Inner", "Nested", "First"]


def test_many_instructions_back_undo_as_many_forwards():
    gb = finish(CALLS)
    clock = gb.clock
    assert gb.step(instructions=9000).clock > clock + 9000 * 8
    assert gb.step(instructions=-9000).clock == clock


def test_stepping_over_runs_a_call_to_its_end_taken_or_not():
    gb = finish(CALLS)
    assert [gb.step_over() and where(gb) for _ in range(3)] == ["First", "Second", "Third"]


def test_stepping_over_a_recursive_call_comes_back_at_the_same_depth():
    gb = boot("ld b, 4 :: call Down\n: jr :-\nDown: dec b\nAgain: call nz, Down\nUp: ret")
    sp = run_until(gb, "Again").cpu.sp
    gb.step_over()
    assert (where(gb), gb.cpu.sp) == ("Up", sp)


def test_stepping_over_a_jump_table_ends_where_it_leads():
    gb = boot('Go: rst 8 :: db 0\nCase: jr Case\nSECTION "r", ROM0[8]\npop hl :: inc hl :: jp hl')
    assert run_until(gb, "Go").step_over().reason == "done"
    assert gb.cpu.sp == 0xFFFE


def test_a_breakpoint_inside_a_call_ends_a_step_over_it():
    gb = run_until(finish(CALLS), "First")
    gb.add_breakpoint(execute="Spin")
    assert gb.step_over().reason == "breakpoint"


def test_a_step_enters_an_interrupt_and_a_step_over_does_not():
    gb = run_until(finish(INTERRUPTED), "Sleep")
    twin, c = gb.copy(), gb.cpu.c
    gb.step(instructions=1)
    twin.step_over()
    assert (where(gb), where(twin), twin.cpu.c) == ("Handler", "After", c + 1)


def test_stepping_out_returns_one_level_at_a_time():
    gb = run_until(finish(CALLS), "Spin")
    assert [gb.step_out() and where(gb) for _ in range(2)] == ["Back", "Second"]


def test_the_call_stack_has_the_calls_and_not_what_was_pushed():
    gb = run_until(finish(CALLS), "Spin")
    calls = gb.inspect().code.call_stack
    assert [(call.label, call.target) for call in calls] == [
        ("Nested", gb.symbols["Inner"].address),
        ("First", gb.symbols["Outer"].address),
    ]
    assert run_until(gb, "Third").inspect().code.call_stack == ()


def test_the_call_stack_shows_an_interrupt():
    gb = run_until(finish(INTERRUPTED), "Handler")
    assert [(call.label, call.target) for call in gb.inspect().code.call_stack] == [("After", None)]
    gb.step_out()
    assert where(gb) == "After"


def test_a_listing_has_labels_register_names_and_the_instructions_before():
    gb = boot("ld hl, $2121\nLoop: ldh [rSCX], a :: ld bc, $0101\nHere: jr Loop")
    lines = gb.inspect().code.listing("Here", 1, before=3)
    assert [(line.labels, line.instruction.text) for line in lines] == [
        ((), "ld hl, $2121"),
        (("Loop",), "ldh [rSCX], a"),
        ((), "ld bc, $0101"),
        (("Here",), "jr Loop"),
    ]


def test_code_in_a_bank_that_is_not_mapped_gets_that_banks_labels():
    gb = boot('nop\nSECTION "a", ROMX, BANK[1]\nNear: nop\nSECTION "b", ROMX, BANK[3]\nFar: jp Far')
    line = gb.inspect().code.line("Far")
    assert (line.bank, line.instruction.text) == (3, "jp Far")


def test_a_listing_ends_with_the_address_space():
    code = boot("nop").inspect().code
    assert code.listing(0xFFFE, 9)[-1].address == 0xFFFF
    assert code.listing(0, 1, before=9)[0].address == 0


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("plain <b>text</b>", "plain <b>text</b>"),
        ("A=%A% HL=%hl% [%[hl] + 1%]", "A=$2A HL=$C000 [$01]"),
        ("line %SCANLINE%", "line 0"),
        ("100% sure, 5%", "100% sure, 5%"),
    ],
)
def test_a_message_is_logged_with_its_expressions_filled_in(text, shown):
    gb = boot(
        f'ld a, 42 :: ld hl, $C000\nSay: ld d, d :: jr :+\ndw $6464, 0\ndb "{text}"\n'
        ": ld d, d\n: jr :-"
    )
    gb.add_breakpoint(line=3, condition="a == 42")
    assert gb.run(frames=1).position.line == 3
    (message,) = gb.messages
    assert (message.text, message.pc) == (shown, gb.symbols["Say"].address)


def test_a_message_can_lie_in_another_bank():
    gb = boot(
        "ld d, d :: jr :+\ndw $6464, 1, Text, BANK(Text)\n: jr :-\n"
        'SECTION "text", ROMX, BANK[2]\nText: db "far", 7, "away", 0, "not this"'
    )
    gb.step(lines=1)
    assert [message.text for message in gb.messages] == ["far away"]
    gb.clear_messages()
    assert gb.messages == ()
