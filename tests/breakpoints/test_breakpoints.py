import json

import pytest

from dotclock import DotclockError
from dotclock.formats.symbols.symbols import Symbol, Symbols
from dotclock.hardware.probe.events import Kind
from dotclock.hardware.transfer import Outcome
from tests.support.consoles import boot

IDLE = ": jr :-\n"
SCROLL = """
Loop: ldh a, [rLY]
Store: ldh [rSCX], a
    jr Loop
"""
BANKED = """
    ld a, 1 :: ld [$2000], a :: call $4000
    ld a, 2 :: ld [$2000], a :: call $4000
:   jr :-
SECTION "one", ROMX[$4000], BANK[1]
One: ret
SECTION "two", ROMX[$4000], BANK[2]
Two: ret
"""


def hit(gb, frames=3, **trigger):
    breakpoint = gb.add_breakpoint(**trigger)
    stop = gb.run(frames=frames)
    assert (stop.reason, stop.breakpoints) == ("breakpoint", (breakpoint,))
    assert stop.event.clock == gb.clock
    gb.remove_breakpoint(breakpoint)
    return stop.event


@pytest.mark.parametrize("where", [0xFF43, "SCX", "rSCX", "$FF42-$FF43", range(0xFF43, 0xFF44)])
def test_a_write_stops_on_the_dot_that_changes_the_register(where):
    gb = boot(SCROLL)
    event = hit(gb, write=where, condition="value == 40")
    assert (gb.peek("SCX"), event.pc) == (40, gb.symbols["Store"].address)
    assert event.text == "Write $28 to SCX"
    gb.step(dots=-1)
    assert gb.peek("SCX") == 39


def test_running_back_finds_the_last_write_however_far_back():
    gb = boot("ld a, 1 :: ldh [rSCX], a :: inc a :: ldh [rSCX], a\n" + IDLE)
    gb.run(frames=130)
    gb.add_breakpoint(write="SCX")
    assert [gb.run_back().event.value for _ in range(2)] == [2, 1]
    assert (gb.run_back().reason, gb.clock) == ("history start", 0)


def test_execution_stops_before_the_instruction_acts():
    gb = boot("ld b, 1\nHere: inc b\n" + IDLE)
    hit(gb, execute="Here")
    assert (gb.cpu.b, gb.cpu.pc, gb.cpu.cycle) == (1, gb.symbols["Here"].address, 0)


@pytest.mark.parametrize("trigger", [{"execute": "Two"}, {"execute": 0x4000, "bank": 2}])
def test_a_label_or_a_bank_ignores_the_same_address_in_other_banks(trigger):
    gb = boot(BANKED)
    assert hit(gb, **trigger).bank == gb.cpu.a == 2


def test_an_instruction_that_an_interrupt_puts_off_stops_once():
    gb = boot(
        'ld a, 1 :: ldh [rIE], a :: ei :: nop\nHere: nop\n: jr :-\nSECTION "v", ROM0[$40]\nreti'
    )
    breakpoint = gb.add_breakpoint(execute="Here", log=True)
    gb.run(frames=1)
    assert breakpoint.hits == 1


def test_a_read_of_data_stops_and_an_instructions_own_bytes_do_not():
    gb = boot("Code: ld a, 5\nLoad: ld a, [Code + 1]\n" + IDLE)
    assert hit(gb, read=0x151).pc == gb.symbols["Load"].address


@pytest.mark.parametrize("watched", [0xC123, 0xE123])
@pytest.mark.parametrize("written", [0xC123, 0xE123])
def test_echo_ram_is_the_same_byte(watched, written):
    assert hit(boot(f"ld [{written}], a\n" + IDLE), write=watched).address == written


def test_a_byte_that_a_dma_copies_is_a_write():
    gb = boot(IDLE, "cgb-c")
    gb.poke(0xC005, 0x77)
    gb.poke("DMA", 0xC0)
    event = hit(gb, write=0xFE05)
    assert (event.kind, event.value, event.detail) == (Kind.DMA_WRITE, 0x77, 0xC005)
    gb = boot(IDLE, "cgb-c")
    addresses = {"HDMA1": 0xC0, "HDMA2": 0, "HDMA3": 0x01, "HDMA4": 0}
    for register, value in {0xC005: 0x66, **addresses, "HDMA5": 0}.items():
        gb.poke(register, value)
    event = hit(gb, write=0x8105)
    assert (event.value, event.detail) == (0x66, 0xC005)
    gb.step(dots=-1)
    assert gb.peek(0x8105) != 0x66


def test_the_beam_and_the_modes_stop_on_their_dots():
    gb = boot(IDLE)
    assert hit(gb, line=40, dot=131).position[1:] == (40, 131)
    assert hit(gb, mode=0).position[1:] == (40, 252)
    assert hit(gb, mode=True).position[1:] == (41, 0)
    assert hit(gb, line=50).position[1:] == (50, 0)
    assert hit(gb, mode=1).position[1:] == (144, 0)


def test_an_interrupt_stops_at_its_handler():
    gb = boot(
        "ld a, 5 :: ldh [rTAC], a :: ldh [rIE], a :: ei\n: halt :: jr :-\n"
        'SECTION "v", ROM0[$40]\nreti\nSECTION "t", ROM0[$50]\nreti'
    )
    assert hit(gb, interrupt="timer").text == "Timer interrupt taken"
    assert gb.cpu.pc == 0x50
    assert hit(gb, interrupt="vblank").position.line == 144


def test_a_jump_to_a_vector_is_no_interrupt():
    gb = boot('call $40\n: jr :-\nSECTION "v", ROM0[$40]\nret')
    gb.add_breakpoint(interrupt=True)
    assert gb.run(frames=1).reason == "done"


def test_the_pipelines_events_stop_where_the_ppu_shows_them():
    gb = boot(IDLE)
    scene = {"WY": 30, "WX": 87, "LCDC": 0xB3, 0xFE0C: 36, 0xFE0D: 48, 0xFE0E: 0x55, 0x98E0: 0x66}
    for target, value in scene.items():
        gb.poke(target, value)
    assert hit(gb, object=3).position.line == 20
    assert gb.ppu.object_fetcher.object == 3
    hit(gb, tile=0x55)
    assert gb.ppu.object_fetcher.tile_index == 0x55
    assert hit(gb, mode3_over=182).value == 183
    assert hit(gb, window=True).position.line == 30
    assert (gb.ppu.window.active, gb.ppu.x) == (True, 80)
    assert hit(gb, tile=0x66).position.line == 56
    assert gb.ppu.fetcher.tile_index == 0x66


def test_only_an_access_that_a_lock_stops_is_blocked():
    event = hit(boot("ld hl, $8000\n: ld [hl], a :: jr :-"), blocked=True)
    assert (event.outcome, event.mode, event.position.line) == (Outcome.LOCKED, 3, 0)


def test_the_lcd_and_the_marker_opcodes_can_stop_a_run():
    gb = boot("ld hl, rLCDC :: res 7, [hl] :: set 7, [hl] :: ld b, b :: db $DD")
    assert hit(gb, lcd="off").kind == Kind.LCD_OFF
    assert hit(gb, lcd="on").kind == Kind.LCD_ON
    assert hit(gb, ld_b_b=True).value == 0x40
    assert hit(gb, illegal_opcode=True).value == 0xDD


def test_a_condition_alone_is_tried_before_each_instruction():
    gb = boot("ld b, 0\n: inc b :: jr :-")
    hit(gb, condition="b == 200")
    assert gb.cpu.b == 200


def test_skipped_hits_stay_skipped_in_both_directions():
    gb = boot(IDLE)
    breakpoint = gb.add_breakpoint(line=5, skip=2)
    assert [gb.run(frames=9).position.frame for _ in range(2)] == [3, 4]
    assert breakpoint.hits == 4
    assert gb.run_back().position.frame == 3
    assert gb.run_back().reason == "history start"
    assert gb.run(frames=9).position.frame == 3


def test_a_disabled_breakpoint_neither_stops_nor_counts():
    gb = boot(IDLE)
    breakpoint = gb.add_breakpoint(line=5)
    gb.run(frames=1)
    breakpoint.enabled = False
    assert (gb.run(frames=2).reason, breakpoint.hits) == ("done", 1)


def test_a_logging_breakpoint_lists_each_hit_once_and_never_stops():
    gb = boot(IDLE)
    breakpoint = gb.add_breakpoint(line=5, log=True)
    assert gb.run(frames=3).reason == "done"
    gb.seek(0)
    gb.run(frames=2)
    assert [m.position for m in gb.messages] == [(n, 5, 0) for n in (1, 2, 3)]
    assert gb.messages[0].breakpoint is breakpoint
    gb.press("a")
    assert len(gb.messages) == 2


def test_thousands_of_hits_in_one_run_are_all_counted():
    gb = boot(IDLE)
    breakpoint = gb.add_breakpoint(dot=True, log=True)
    gb.run(dots=12000)
    assert (breakpoint.hits, len(gb.messages)) == (12000, 10000)


def test_steps_pass_breakpoints_unless_asked():
    gb = boot(IDLE)
    gb.add_breakpoint(line=5)
    assert gb.step(frames=1).reason == gb.run_to(line=9).reason == "done"
    assert gb.step(frames=-1, breakpoints=True).reason == "breakpoint"


def test_a_boot_rom_does_not_trip_the_cartridges_breakpoints():
    code = bytes.fromhex("40 E043").ljust(0xFC, b"\0") + bytes.fromhex("3E01 E050")
    gb = boot("ld b, b\n" + IDLE, boot_rom=code)
    for trigger in ({"execute": 0x0001}, {"write": (0xFF00, 0xFF7F)}, {"execute": 0x100}):
        gb.add_breakpoint(**trigger)
    own = gb.add_breakpoint(execute=0x0003, bank=-1)
    assert gb.run(frames=1, until="ld b,b").breakpoints == (own,)
    assert gb.run(frames=1, until="ld b,b").event.pc == 0x100


def test_a_breakpoint_follows_its_label_when_the_symbols_change():
    gb = boot("Here: nop :: nop\n" + IDLE)
    breakpoint = gb.add_breakpoint(execute="Here")
    gb.symbols = Symbols()
    assert "Here" in breakpoint.error
    gb.symbols = Symbols([Symbol("Here", 0, 0x151)])
    assert (gb.run(frames=1).event.pc, breakpoint.error) == (0x151, None)
    assert breakpoint.covers(0, 0x151)


def test_settings_are_plain_and_make_the_same_breakpoint():
    gb = boot(IDLE)
    first = gb.add_breakpoint(write=(0x8000, 0x80FF), bank=0, condition="a > 1", skip=2)
    second = gb.add_breakpoint(**json.loads(json.dumps(first.settings)))
    assert str(first) == str(second) == "write $8000-$80FF in bank 0 if a > 1, after 2 hits"


@pytest.mark.parametrize(
    ("trigger", "cause"),
    [
        ({}, "exactly one"),
        ({"read": 1, "write": 1}, "exactly one"),
        ({"wirte": 1}, "wirte is not a trigger"),
        ({"write": "Nowhere"}, "not a label"),
        ({"write": (5, 4)}, "ends before"),
        ({"write": 0x10000}, "address"),
        ({"line": 154}, "0 to 153"),
        ({"object": 40}, "0 to 39"),
        ({"interrupt": "nmi"}, "vblank"),
        ({"window": "no"}, "True"),
        ({"mode": 1, "bank": 1}, "bank"),
        ({"mode": 1, "condition": 5}, "text"),
    ],
)
def test_a_bad_breakpoint_is_refused(trigger, cause):
    gb = boot(IDLE)
    with pytest.raises(DotclockError, match=cause):
        gb.add_breakpoint(**trigger)
    assert gb.breakpoints == ()


@pytest.mark.parametrize("where", ["Here+$C", "Here + 12", "Here+12-Here+13"])
def test_a_place_can_be_a_label_and_an_offset(where):
    assert hit(boot("Here: ds 20\n" + IDLE), execute=where).pc == 0x15C


def test_a_breakpoint_on_the_entry_point_stops_once_at_clock_0_in_both_directions():
    gb = boot(IDLE)
    entry = gb.add_breakpoint(execute=0x100)
    stop = gb.run(frames=1)
    assert (stop.reason, stop.clock, stop.event.pc) == ("breakpoint", 0, 0x100)
    assert gb.run(frames=1).reason == "done"
    assert gb.run_back().breakpoints == (entry,)
    assert gb.run_back().reason == "history start"
    assert gb.run(frames=1).reason == "done"
    gb.reset()
    assert gb.run(frames=1).reason == "breakpoint"
    assert entry.hits == 3


def test_the_entry_point_heeds_a_condition_and_does_not_stop_a_step():
    gb = boot(IDLE)
    gb.add_breakpoint(execute=0x100, condition="a == $11")
    assert gb.run(dots=1).reason == "done"
    gb.reset()
    gb.add_breakpoint(execute=0x100)
    assert gb.step(instructions=1).clock == 4


@pytest.mark.parametrize("trigger", [{"execute": 0x4000}, {"write": 0xD000}, {"tile": 5}])
def test_a_bank_that_the_console_lacks_is_refused(trigger):
    gb = boot(IDLE)
    with pytest.raises(DotclockError, match="no bank 5"):
        gb.add_breakpoint(bank=5, **trigger)
    assert gb.breakpoints == ()


def test_true_stands_for_any_address():
    gb = boot(SCROLL)
    gb.add_breakpoint(write=True)
    assert gb.run(frames=1).event.address == 0xFF43


def test_ld_b_b_is_found_when_it_is_the_very_first_instruction():
    gb = boot('SECTION "entry", ROM0[$100]\nld b, b\n: jr :-')
    assert gb.run(frames=1, until="ld b,b").reason == "ld b,b"
    assert gb.run(frames=1, until="ld b,b").reason == "done"
