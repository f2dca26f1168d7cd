"""Instructions, interrupts, HALT and STOP."""

import pytest

from dotclock import DotclockError, GameBoy
from dotclock.assembly import assemble
from tests.support.consoles import boot, finish
from tests.support.timed import Access, play, store


def run(code, model="dmg"):
    return finish(code + "\nld b, b", model)


@pytest.mark.parametrize(
    ("code", "a", "flags"),
    [
        ("ld a, $3A :: add $C6", 0x00, 0xB0),
        ("ld a, $E1 :: scf :: adc $0F", 0xF1, 0x20),
        ("ld a, $3E :: sub $40", 0xFE, 0x50),
        ("ld a, $3B :: scf :: sbc $4F", 0xEB, 0x70),
        ("ld a, $5A :: and $A5", 0x00, 0xA0),
        ("ld a, $3C :: cp $2F", 0x3C, 0x60),
        ("ld a, $FF :: scf :: inc a", 0x00, 0xB0),
        ("xor a :: dec a", 0xFF, 0x60),
        ("ld a, $45 :: add $38 :: daa", 0x83, 0x00),
        ("ld a, $10 :: sub $21 :: daa", 0x89, 0x50),
        ("xor a :: rlca", 0x00, 0x00),
        ("ld a, $81 :: sra a", 0xC0, 0x10),
        ("ld a, $01 :: and a :: rr a", 0x00, 0x90),
        ("ld a, $F1 :: swap a", 0x1F, 0x00),
        ("ld a, $7F :: scf :: bit 7, a", 0x7F, 0xB0),
        ("xor a :: ld hl, $8A23 :: add hl, hl :: ld a, h", 0x14, 0xB0),
        ("ld sp, $FFF8 :: ld hl, sp - 1 :: ld a, l", 0xF7, 0x30),
        ("ld bc, $12FF :: push bc :: pop af", 0x12, 0xF0),
    ],
)
def test_arithmetic_and_its_flags(code, a, flags):
    cpu = run(code).cpu
    assert (cpu.a, cpu.f) == (a, flags)


@pytest.mark.parametrize(
    ("code", "cycles"),
    [
        ("inc bc", 2),
        ("inc [hl]", 3),
        ("bit 0, [hl]", 3),
        ("set 0, [hl]", 4),
        ("push bc", 4),
        ("pop bc", 3),
        ("add sp, 1", 4),
        ("ld [$C000], sp", 5),
        ("jr z, @ + 2", 3),
        ("jr nz, @ + 2", 2),
        ("jp nz, 0", 3),
        ("call z, @ + 3", 6),
        ("ret nz", 2),
    ],
)
def test_m_cycles(code, cycles):
    def dots(middle):
        return run(f"xor a :: ld hl, $C000\n{middle}").clock

    assert dots(code) - dots("") == 4 * cycles


HANDLER = '\nld b, b\nSECTION "timer", ROM0[$50]\npop hl :: ld b, b'
PENDING = store(IE=4, IF=4) + "\nxor a\n"


def test_ei_takes_effect_after_the_next_instruction():
    gb = finish(PENDING + "ei :: inc a :: inc a" + HANDLER)
    assert (gb.cpu.pc, gb.cpu.a, gb.peek(0xFF0F)) == (0x51, 1, 0xE0)


def test_di_right_after_ei_lets_nothing_in():
    assert finish(PENDING + "ei :: di :: inc a" + HANDLER).cpu.pc > 0x150


def test_a_dispatch_takes_5_m_cycles():
    taken, not_taken = (finish(PENDING + f"{first} :: nop" + HANDLER) for first in ("ei", "di"))
    assert taken.clock - not_taken.clock == 4 * (5 + 3)  # and the handler's POP


def test_a_push_onto_ie_can_cancel_the_dispatch():
    gb = finish("ld sp, 0\n" + PENDING + 'ei :: nop\nSECTION "zero", ROM0[0]\nld b, b')
    assert (gb.cpu.pc, gb.peek(0xFF0F)) == (0, 0xE4)


def test_the_halt_bug_reads_the_next_byte_twice():
    assert run(PENDING + "halt :: inc a").cpu.a == 2


def test_ei_before_halt_makes_the_handler_return_to_the_halt():
    gb = finish(PENDING + "ei\nHalt: halt" + HANDLER)
    assert gb.cpu.h << 8 | gb.cpu.l == gb.symbols["Halt"].address


@pytest.mark.parametrize(("model", "dot"), [("dmg", 3), ("cgb-c", 7)])
def test_a_cgb_wakes_from_halt_an_m_cycle_later_for_vblank(model, dot):
    gb = play(model, Access(100, 0, "halt", 1), setup=store(IE=1))
    assert (gb.position.line, gb.position.dot) == (144, dot)


def test_an_illegal_opcode_locks_the_cpu_while_the_ppu_goes_on():
    gb = boot(store(IE=1) + "\nei\nBad: db $DD")
    gb.run(frames=2)
    gb.run(frames=3)
    assert gb.cpu.pc == gb.symbols["Bad"].address
    assert gb.position.frame >= 3


def test_stop_sleeps_until_a_selected_button_is_pressed():
    gb = boot(store(P1=0x10) + "\nstop :: ldh a, [rDIV] :: ld b, b")
    gb.press("up")
    assert gb.run(frames=3, until="ld b,b").reason == "done"
    gb.press("start")
    assert gb.run(frames=1, until="ld b,b").reason == "ld b,b"
    assert gb.cpu.a == 0


def test_a_cgb_draws_black_during_stop():
    gb = boot(store(P1=0x10) + "\nstop", "cgb-c")
    gb.run(frames=3)
    assert gb.screen.max() == 0


@pytest.mark.parametrize(
    ("model", "cgb_mode", "registers"),
    [
        ("dmg", False, (0x01, 0x13, 0x00, 0xD8, 0x01, 0x4D)),
        ("cgb-c", True, (0x11, 0x00, 0xFF, 0x56, 0x00, 0x0D)),
        ("cgb-d", False, (0x11, 0x00, 0x00, 0x08, 0x00, 0x7C)),
    ],
)
def test_the_registers_that_the_boot_rom_leaves(model, cgb_mode, registers):
    cpu = boot("nop", model, cgb_mode=cgb_mode).cpu
    assert (cpu.a, cpu.c, cpu.d, cpu.e, cpu.h, cpu.l) == registers
    assert (cpu.pc, cpu.sp) == (0x100, 0xFFFE)


def test_the_headers_logo_is_left_in_vram():
    gb = boot("nop")
    assert [gb.peek(0x8010 + 2 * y) for y in range(4)] == [0xF0, 0xF0, 0xFC, 0xFC]  # from $CE
    assert [gb.peek(address) for address in (0x9904, 0x9910, 0x8190)] == [1, 25, 0x3C]


def test_a_boot_rom_runs_first_and_then_unmaps_itself():
    source = 'SECTION "boot", ROM0[0]\nld e, $42 :: jp $FC\nSECTION "end", ROM0[$FC]\n'
    boot_rom = assemble(source + store(BANK=1)).rom[:256]
    gb = finish("ld a, [0] :: ld b, b", boot_rom=boot_rom)
    assert (gb.cpu.e, gb.cpu.a) == (0x42, 0x00)


def test_a_boot_rom_of_the_wrong_size_is_refused():
    with pytest.raises(DotclockError, match="2304"):
        GameBoy(model="cgb-c", boot_rom=bytes(256))
