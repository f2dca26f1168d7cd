import contextlib
import functools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dotclock.breakpoints.conditions import MAX_LENGTH, MAX_NESTING, ConditionError
from tests.support.consoles import finish

SOURCE = """
    ld a, 9 :: ld [wScroll], a :: ldh [rSCX], a :: ld hl, wScroll :: ld bc, $1234
    xor a :: ld a, $77
    ld b, b
Store: ldh [rSCY], a
:   jr :-
SECTION "variables", WRAM0[$C010]
wScroll: ds 1
.next: ds 1
SECTION "far", ROMX[$4000], BANK[2]
Far: db $AB, $CD
"""
ready = functools.cache(lambda: finish(SOURCE))


def holds(condition):
    gb = ready().copy()
    gb.add_breakpoint(write="SCY", condition=condition)
    return gb.run(dots=20).reason == "breakpoint"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("$1F + 0x1f + %101 + 0b1 + 010", 78),
        ("2 + 3 * 4 - 1", 13),
        ("10 - 3 - 2", 5),
        ("7 %101", 7),
        ("7 % %101", 2),
        ("-7 / 2", -3),
        ("-7 % 2", -1),
        ("5 / 0 + 5 % 0", 0),
        ("(1 << 63) / -1 == 1 << 63", 1),
        ("1 << 2 + 1", 8),
        ("1 << 64", 0),
        ("-8 >> 1", -4),
        ("1 | 6 ^ 3 & 2", 5),
        ("6 & 2 == 2", 0),
        ("(1 < 2) + (2 <= 2) + (3 > 3) + (3 >= 4) + (1 != 2)", 3),
        ("1 || 0 && 0", 1),
        ("!0 + !5 + ~0 + +1", 1),
        ("a", 0x77),
        ("BC", 0x1234),
        ("zf * 2 + cf", 2),
        ("pc - Store", 0),
        ("sp", 0xFFFE),
        ("value", 0x77),
        ("address", 0xFF42),
        ("address == SCY", 1),
        ("[wScroll] + [hl] + [wScroll.next - 1]", 27),
        ("SCX + [SCX] + [rSCX]", 27),
        ("rSCX", 0xFF43),
        ("[Far + 1]", 0xCD),
        ("[$4001] + rombank", 1),
        ("frame * 1000 + line * 10 + mode", 1002),
    ],
)
def test_an_expression_has_its_value_in_c(text, value):
    assert holds(f"({text}) == {value}")
    assert not holds(f"({text}) == {value + 1}")


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("line == ", 9, "missing"),
        ("line = 40", 6, "=="),
        ("line == 40 && wScrol", 15, "wScrol is not"),
        ("(1 + 2", 7, "')'"),
        ("[hl)", 4, "']'"),
        ("1 2", 3, "operator"),
        ("$G1", 1, "not a number"),
        ("a > %12", 5, "not a number"),
        ("9" * 20, 1, "63 bits"),
        ("__import__('os')", 1, "is not a label"),
        ("1+" * MAX_LENGTH, MAX_LENGTH + 1, "characters"),
        ("(" * 40 + "1" + ")" * 40, MAX_NESTING + 1, "nested"),
        ("-" * 400 + "1", MAX_NESTING + 1, "nested"),
    ],
)
def test_a_mistake_is_reported_with_its_column(text, column, cause):
    with pytest.raises(ConditionError, match=f"column {column}:") as error:
        holds(text)
    assert cause in error.value.cause


def test_the_deepest_condition_allowed_is_evaluated_in_full():
    assert holds("1|1^1&1<1+1*(" * MAX_NESTING + "1" + ")" * MAX_NESTING)


@settings(deadline=None)
@given(st.lists(st.sampled_from([*"()[]+-*/%<>=!&|^~$ 019a_²é", "hl", "Far", "<<"])).map("".join))
def test_any_text_is_either_evaluated_or_refused(text):
    with contextlib.suppress(ConditionError):
        assert holds(f"1 || ({text})") or ")" in text
