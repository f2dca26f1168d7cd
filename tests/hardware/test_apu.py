"""The APU's quirks, as a program sees them. Times are in M-cycles."""

import pytest

from tests.support.consoles import MODELS, boot, finish

STEP = 2048  # of the sequencer
EVERY_MODEL = pytest.mark.parametrize("model", MODELS)

# `put` writes in its 5th M-cycle; `look` reads in the 3rd of its 5.
PRELUDE = r"""
MACRO put
    ld a, \2
    ldh [\1], a
ENDM
MACRO look
    ldh a, [\1]
    ld [hl+], a
ENDM
MACRO wait
    IF (\1) >= 64
        ld b, (\1) / 64
:       ds 60
        dec b
        jr nz, :-
        ds (\1) % 64 - 1
    ELSE
        ds \1
    ENDC
ENDM
MACRO steps
    ld c, \1
.step\@
    wait 1100
    ldh [rDIV], a
    dec c
    jr nz, .step\@
ENDM
MACRO double_speed
    put rKEY1, 1
    stop
ENDM
MACRO power_cycle
    ldh [rDIV], a
    put rNR52, 0
    put rNR52, $80
ENDM
    ld hl, $C000
    power_cycle
"""


def looks(source, model="cgb-d"):
    """What each `look` saw. The program starts just after power-on, with DIV reset."""
    gb = finish(PRELUDE + source.replace(";", "\n") + "\nld b, b", model)
    return [gb.peek(0xC000 + index) for index in range(gb.cpu.l)]


def playing(source, model="cgb-d"):
    return [nr52 & 15 for nr52 in looks(source, model)]


def first_change(source, register, model="cgb-d", start=3):
    """How long after the program's last write the register first reads differently."""
    seen = (looks(f"{source}; wait {n - 3}; look {register}", model) for n in range(start, 200))
    first = next(seen)
    return next(n for n, value in enumerate(seen, start + 1) if value != first)


@EVERY_MODEL
def test_power_off_clears_the_registers_and_refuses_writes(model):
    source = "put rNR50, $77; put rNR52, 0; put rNR12, $F0; look rNR50; look rNR12; look rNR52"
    assert looks(source, model) == [0, 0, 0x70]


def test_periods_and_lengths_cannot_be_read_back():
    source = "put rNR11, $40; put rNR13, 0; put rNR14, $40; look rNR11; look rNR13; look rNR14"
    assert looks(source) == [0x7F, 0xFF, 0xFF]


@EVERY_MODEL
def test_a_channel_needs_its_dac(model):
    source = """put rNR24, $80; look rNR52; put rNR22, $08; put rNR24, $80; look rNR52
        put rNR22, $07; look rNR52"""
    assert playing(source, model) == [0, 2, 0]


@EVERY_MODEL
def test_length_runs_out_on_every_other_step_from_the_first(model):
    source = "put rNR21, 62; put rNR22, $F0; put rNR24, $C0" + "; steps 1; look rNR52" * 3
    assert playing(source, model) == [2, 2, 0]


@pytest.mark.parametrize(("steps", "after"), [(1, 0), (2, 2)])
def test_enabling_length_while_its_clock_is_high_is_a_tick(steps, after):
    source = f"steps {steps}; put rNR21, 63; put rNR22, $F0; put rNR24, $80; put rNR24, $40"
    assert playing(source + "; look rNR52") == [after]


def test_a_trigger_while_the_length_clock_is_high_revives_63_ticks():
    source = "steps 1; put rNR22, $F0; put rNR24, $C0; steps 125; look rNR52; steps 1; look rNR52"
    assert playing(source) == [2, 0]


@pytest.mark.parametrize(("model", "after"), [("dmg", 0), ("cgb-d", 2)])
def test_only_a_dmg_keeps_its_lengths_without_power(model, after):
    source = "put rNR21, 63; power_cycle; put rNR22, $F0; put rNR24, $C0; steps 1; look rNR52"
    assert playing(source, model) == [after]


@pytest.mark.parametrize(("power_on_at", "after"), [(1022, 2), (1023, 0), (1500, 0)])
def test_power_on_with_the_div_bit_high_or_rising_starts_with_the_length_clock_high(
    power_on_at, after
):
    source = f"""put rNR52, 0; ldh [rDIV], a; wait {power_on_at - 5}; put rNR52, $80
        put rNR21, 63; put rNR22, $F0; put rNR24, $80; put rNR24, $40; look rNR52"""
    assert playing(source) == [after]


def test_each_switch_to_double_speed_with_the_power_on_moves_steps_by_half_a_tick():
    def length_ends(before):
        source = f"{before}; put rNR21, 63; put rNR22, $F0; put rNR24, $C0; ldh [rDIV], a"
        return first_change(f"{source}; wait {2 * STEP - 7}", "rNR52")

    assert length_ends("double_speed; power_cycle") == 7
    assert length_ends("double_speed") == 8


LOUD_PULSE = "put rNR11, $C0; put rNR12, $F0; put rNR13, $F8"  # 8 ticks a step, high from step 0


def test_a_pulse_starts_two_ticks_and_one_step_after_its_trigger():
    assert first_change(f"{LOUD_PULSE}; put rNR14, $87", "rPCM12") == 10


def test_a_running_pulse_restarts_one_tick_sooner():
    assert first_change(f"{LOUD_PULSE}; put rNR14, $87; put rNR14, $87", "rPCM12") == 9


@pytest.mark.parametrize(("model", "delays"), [("cgb-d", [20, 21]), ("cgb-c", [21, 20])])
def test_in_double_speed_a_trigger_waits_for_the_next_tick(model, delays):
    source = "double_speed; power_cycle; wait {}; " + LOUD_PULSE + "; put rNR14, $87"
    assert [first_change(source.format(n), "rPCM12", model, 18) for n in (0, 1)] == delays


def test_a_new_duty_waits_for_the_next_step():
    source = f"{LOUD_PULSE}; put rNR13, $E0; put rNR14, $87; wait 40; put rNR11, 0"
    assert looks(source + "; look rPCM12; wait 20; look rPCM12") == [15, 0]


@pytest.mark.parametrize(("written_at", "high_until"), [(10, 10 + 6 * 16), (11, 18 + 5 * 16)])
def test_a_new_period_counts_at_once_only_while_the_timer_reloads(written_at, high_until):
    source = f"{LOUD_PULSE}; put rNR14, $87; wait {written_at - 5}; put rNR13, $F0"
    assert written_at + first_change(source, "rPCM12", start=80) == high_until


def volume(source, model="cgb-d"):
    """Channel 2's, which is held in the high part of its cycle by triggers at a long period."""
    start = "put rNR21, $C0; put rNR22, $10; put rNR23, $FC; put rNR24, $87; wait 4; put rNR24, $80"
    return [pcm >> 4 for pcm in looks(f"{start}; {source}", model)]


def test_the_envelope_moves_on_every_eighth_step_and_stops_at_the_end():
    hold = "put rNR22, $E9; put rNR24, $80"
    # Each `steps 1` is under two-thirds of the slowest duty step, so some of the looks are high.
    source = hold + "; steps 1; look rPCM12" * 30
    seen = volume(source)
    assert {step for step, value in enumerate(seen, 1) if value == 14} <= set(range(1, 8))
    assert set(seen[:7]) - {0} == {14}
    assert set(seen[7:]) - {0} == {15}


@pytest.mark.parametrize(
    ("old", "new", "on_cgb_d", "earlier"),
    [
        (0x58, 0x58, 6, 6),
        (0x50, 0x50, 5, 6),
        (0x51, 0x50, 5, 7),
        (0x50, 0x58, 10, 10),
        (0x59, 0x50, 11, 11),
        (0x59, 0x58, 5, 5),
    ],
)
def test_writing_the_envelope_of_a_playing_channel_changes_its_volume(old, new, on_cgb_d, earlier):
    source = f"put rNR22, {old}; put rNR24, $80; put rNR22, {new}; look rPCM12"
    assert volume(source, "cgb-d") + volume(source, "cgb-c") == [on_cgb_d, earlier]


SWEPT = "put rNR12, $F0; put rNR13, $FF"


@pytest.mark.parametrize("shift", [3, 7])
def test_an_overflow_on_trigger_takes_a_tick_for_each_bit_shifted(shift):
    source = f"put rNR10, {shift}; {SWEPT}; put rNR14, $87"
    assert first_change(source, "rNR52") == shift + 2


def test_clearing_the_shift_stops_an_overflow_on_its_way():
    source = f"put rNR10, 7; {SWEPT}; put rNR14, $87; put rNR10, 0; wait 20; look rNR52"
    assert playing(source) == [1]


@EVERY_MODEL
def test_the_sweep_stops_the_channel_one_period_ahead(model):
    source = "put rNR10, $11; put rNR12, $F0; put rNR14, $84; steps 2; look rNR52"
    assert playing(source + "; steps 1; look rNR52", model) == [1, 0]


def test_leaving_subtraction_after_it_was_used_stops_the_channel():
    source = f"put rNR10, $09; {SWEPT}; put rNR14, $80; wait 9; look rNR52; put rNR10, $01"
    assert playing(source + "; look rNR52") == [1, 0]


@pytest.mark.parametrize(
    ("model", "ahead", "lost"),
    [("dmg", 1, True), ("dmg", 2, False), ("cgb-c", 2, True), ("cgb-c", 3, False)],
)
def test_a_sweep_tick_just_after_a_trigger_is_lost(model, ahead, lost):
    source = f"""put rNR10, $10; {SWEPT}; steps 2; ldh [rDIV], a; wait {STEP - ahead - 5}
        put rNR14, $87; wait 9; look rNR52"""
    assert playing(source, model) == [int(lost)]


WAVE = """FOR n, 16; put $FF30 + n, n * $11 ^ $01; ENDR
    put rNR30, $80; put rNR32, $20; put rNR33, $F1; put rNR34, $87"""  # a sample every 7.5


def test_the_wave_starts_late_and_skips_its_first_sample():
    assert first_change(WAVE, "rPCM34") == 9
    assert looks(f"{WAVE}; wait 6; look rPCM34") == [1]


def test_a_cgb_reads_the_byte_that_the_wave_is_playing():
    assert looks(f"{WAVE}; wait 30; look $FF3F") == [0x23]


def test_a_dmg_reaches_wave_ram_only_as_the_channel_reads_it():
    seen = [looks(f"{WAVE}; wait {n - 3}; look $FF3F", "dmg")[0] for n in (23, 24, 25)]
    assert seen == [0xFF, 0x10, 0xFF]


@pytest.mark.parametrize(
    ("model", "delay", "first_row"),
    [
        ("dmg", 16, [0x10, 0x10, 0x23, 0x32]),
        ("dmg", 76, [0x45, 0x54, 0x67, 0x76]),
        ("dmg", 77, [0x01, 0x10, 0x23, 0x32]),
        ("cgb-d", 76, [0x01, 0x10, 0x23, 0x32]),
    ],
)
def test_a_trigger_in_mid_read_corrupts_a_dmgs_wave_ram(model, delay, first_row):
    source = f"""{WAVE}; wait {delay - 5}; put rNR34, $87; put rNR30, 0
        look $FF30; look $FF31; look $FF32; look $FF33"""
    assert looks(source, model) == first_row


@pytest.mark.parametrize(
    ("nr43", "delays"), [(0x08, [15, 15]), (0x09, [29, 28]), (0x0A, [53, 54]), (0x00, [31, 31])]
)
def test_noise_is_first_high_after_7_or_15_shifts_counted_from_a_512_khz_edge(nr43, delays):
    source = f"put rNR42, $F0; put rNR43, {nr43}; put rNR44, $80"
    found = [first_change(f"wait {n}; {source}", "rPCM34", start=min(delays) - 2) for n in (1, 2)]
    assert found == delays


def test_a_trigger_leaves_the_noise_divider_as_it_is():
    source = "put rNR42, $F0; put rNR43, $08; put rNR44, $80; put rNR44, $80"
    assert first_change(source, "rPCM34") == 16


def test_the_boot_rom_leaves_channel_1_running_silently():
    gb = boot("nop", "cgb-d")
    assert [gb.peek(address) for address in (0xFF26, 0xFF12, 0xFF76)] == [0xF1, 0xF3, 0]
