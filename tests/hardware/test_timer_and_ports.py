"""The timer, the link port and the joypad."""

import pytest

from tests.support.consoles import boot, finish
from tests.support.timed import store, wait


def after(cycles, access, **registers):
    """`access` is an LDH whose last M-cycle comes that many after DIV is reset."""
    setup = store(IF=0, **registers)
    return finish(f"{setup}\nld a, $55 :: ldh [rDIV], a\nds {cycles - 3}, 0\n{access}\nld b, b")


def test_div_counts_every_64_m_cycles():
    assert [after(n, "ldh a, [rDIV]").cpu.a for n in (63, 64)] == [0, 1]


@pytest.mark.parametrize(("tac", "period"), [(4, 256), (5, 4), (6, 16), (7, 64)])
def test_tima_counts_at_the_rate_that_tac_picks(tac, period):
    first, second = (after(n, "ldh a, [rTIMA]", TAC=tac).cpu.a for n in (period, 5 * period))
    assert second - first == 4


def overflowing(cycles, access):
    """TIMA overflows 256 M-cycles after the reset."""
    setup = f"ldh [rDIV], a\n{store(TMA=0x80, TIMA=0xFF, TAC=4)}"
    code = f"ld a, $55 :: ldh [rDIV], a\nds {cycles - 3}, 0\n{access}"
    return finish(f"{store(IF=0)}\n{setup}\n{code}\nnop :: nop :: ld b, b")


def test_tima_reads_0_for_an_m_cycle_before_it_is_reloaded():
    assert [overflowing(n, "ldh a, [rTIMA]").cpu.a for n in (255, 256, 257)] == [0xFF, 0, 0x80]


@pytest.mark.parametrize(
    ("cycle", "register", "tima", "interrupt"),
    [
        (256, "rTIMA", 0x55, 0),
        (257, "rTIMA", 0x80, 4),
        (257, "rTMA", 0x55, 4),
        (258, "rTMA", 0x80, 4),
    ],
)
def test_writes_around_the_reload(cycle, register, tima, interrupt):
    gb = overflowing(cycle, f"ldh [{register}], a")
    assert (gb.peek(0xFF05), gb.peek(0xFF0F) & 4) == (tima, interrupt)


@pytest.mark.parametrize("register", ["rDIV", "rTAC"])
@pytest.mark.parametrize(("cycle", "tima"), [(127, 0xFF), (128, 0x80)])
def test_a_write_that_lowers_the_timers_bit_counts_as_an_edge(register, cycle, tima):
    gb = overflowing(cycle - 2, f"ld a, 0 :: ldh [{register}], a")
    assert gb.peek(0xFF05) == tima


def test_a_transfer_with_no_partner_shifts_in_ones_at_8192_hz():
    def state(cycles):
        gb = finish(f"ldh [rDIV], a\n{store(IF=0, SB=0, SC=0x81)}\n{wait(cycles)}\nld b, b")
        return gb.peek(0xFF01), gb.peek(0xFF02), gb.peek(0xFF0F) & 8

    assert state(4 * 128) == (0x0F, 0xFF, 0)
    assert state(8 * 128) == (0xFF, 0x7F, 8)


def test_a_transfer_on_the_partners_clock_never_ends():
    assert finish(f"{store(SC=0x80)}\n{wait(5000)}\nld b, b").peek(0xFF02) == 0xFE


@pytest.mark.parametrize(("select", "p1", "interrupt"), [(0x10, 0xD7, 0x10), (0x20, 0xEF, 0)])
def test_a_button_shows_and_interrupts_only_in_a_selected_row(select, p1, interrupt):
    gb = boot(store(P1=select) + "\n: jr :-")
    gb.run(frames=1)
    gb.press("start")
    assert (gb.peek(0xFF00), gb.peek(0xFF0F) & 0x10) == (p1, interrupt)


@pytest.mark.parametrize(("cycles", "data"), [(160, 0x01), (224, 0x03)])
def test_stopping_a_serial_transfer_shifts_in_a_bit_that_is_half_sent(cycles, data):
    """As in DocBoy's serial_abort_last_bit_interrupt. The clock flips every 64 M-cycles."""
    start = store(SB=0, DIV=0, SC=0x81)
    gb = finish(f"{start} :: ds {cycles}, 0\n{store(SC=0)} :: ld b, b")
    assert gb.peek(0xFF01) == data
