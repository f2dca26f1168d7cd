"""The DMG's OAM corruption bug. The bytes and their outcomes are those of DocBoy's oam_bug."""

import pytest

from tests.support.timed import Access, play, put

_FIRST, _THIRD = ("cc87", "f04b", "332d", "0f1e"), ("aa0f", "550f")
ROWS = [f"{_FIRST[row & 3]}{row:02x}00{_THIRD[row & 1]}{row:02x}01" for row in range(20)]


def changed(code, dot, model="dmg", address=0xFE61):
    """The rows that an access of two M-cycles changes, and to what."""
    setup = put(0xFE00, *bytes.fromhex("".join(ROWS))) + f"\nld de, {address}"
    gb = play(model, Access(5, dot, code, 2), setup=setup)
    rows = [bytes(gb.peek(0xFE00 + 8 * row + i) for i in range(8)).hex() for row in range(20)]
    return {row: now for row, now in enumerate(rows) if now != ROWS[row]}


def test_an_increment_in_oams_range_corrupts_the_row_being_scanned():
    assert changed("inc de", 39) == {10: "710f0900550f0901"}


@pytest.mark.parametrize(
    ("row", "rows", "becomes"),
    [
        (5, [4, 5], "ec8f0400aa0f0401"),
        (6, [4, 5, 6], "f00f0500550f0501"),
        (8, [0, 4, 6, 7, 8], "0f0f0700550f0701"),
        (12, [8, 10, 11, 12], "0f0f0b00550f0b01"),
    ],
)
def test_a_read_also_corrupts_the_rows_that_the_counter_ripples_through(row, rows, becomes):
    assert changed("ld a, [de]", 4 * row - 1) == dict.fromkeys(rows, becomes)


def test_a_read_as_the_scan_starts_copies_its_row_to_the_first():
    assert changed("ld a, [de]", 455) == {0: ROWS[12]}


def test_a_read_as_the_scan_ends_mixes_its_row_with_the_last():
    assert changed("ld a, [de]", 79) == dict.fromkeys([12, 19], "4d0f1300550f1301")


def test_a_write_as_the_scan_ends_lands_in_a_copy_of_the_last_row():
    """A is 0 after the wait."""
    assert changed("ld [de], a", 79, address=0xFE43) == {8: "0f1e1100550f1301"}


@pytest.mark.parametrize(("model", "dot"), [("dmg", 79), ("dmg", 455), ("cgb-c", 39)])
def test_an_increment_is_harmless_at_the_scans_ends_and_on_cgb(model, dot):
    assert changed("inc de", dot, model) == {}


@pytest.mark.parametrize(("dot", "cost"), [(19, 11), (15, 0), (23, 11)])
def test_the_scan_misses_the_object_that_it_reads_during_the_access(dot, cost):
    """Object 9 is read on dot 17. An access on dot 19 copies it to 11, yet only one is found.
    An earlier one overwrites it."""
    setup = put(0xFE00 + 4 * 9, 16, 32) + "\nld de, $FE00"
    gb = play("dmg", Access(1, dot, "inc de", 2), setup=setup, lcdc=0x93, frames=1)
    assert gb.lines[1].penalties["objects"] == cost
