"""The timer, the sound and the mapper, decoded, against what the machine then does."""

import numpy as np
import pytest

from dotclock import GameBoy
from tests.support.consoles import boot, finish
from tests.support.rom_files import make_rom

DOUBLE_SPEED = "ld a, 1 :: ldh [rKEY1], a :: stop\n"


def meanings(register):
    return {field.name: field.meaning for field in register.fields}


@pytest.mark.parametrize("tac", [4, 5, 6, 7])
@pytest.mark.parametrize("fast", [False, True])
def test_the_timer_says_when_it_will_interrupt_and_how_often(tac, fast):
    setup = f"ld a, $F0 :: ldh [rTMA], a :: ldh [rTIMA], a :: ld a, {tac} :: ldh [rTAC], a"
    gb = finish(f"{DOUBLE_SPEED * fast}{setup}\nld b, b\nEnd: jr End", "cgb-d")
    cycle, requests = 2 if fast else 4, []
    for _ in range(2):
        gb.poke("IF", 0)
        timer = gb.inspect().timer
        gb.step(dots=(timer.cycles_to_request - 1) * cycle)
        assert not gb.peek("IF") & 4 and gb.inspect().timer.cycles_to_request == 1
        gb.step(dots=cycle)
        assert gb.peek("IF") & 4
        requests.append(gb.clock)
    assert timer.overflow_hertz == 4194304 / (requests[1] - requests[0]) == timer.hertz / 16
    every = (requests[1] - requests[0]) // 16 // cycle
    assert meanings(timer.registers["TAC"]) == {"Timer": "on", "Counts every": f"{every} M-cycles"}


def test_a_timer_that_is_off_has_no_rate():
    timer = boot("nop").inspect().timer
    assert timer[2:] == (None, None, None) and timer.registers["DIV"].value == timer.divider >> 8


@pytest.mark.parametrize(
    ("number", "writes"),
    [
        (2, {"NR21": 0x80, "NR22": 0xF0, "NR23": 0xD6, "NR24": 0x86}),
        (3, {"NR30": 0x80, "NR32": 0x20, "NR33": 0x6B, "NR34": 0x87}),
    ],
)
def test_a_channel_has_the_pitch_that_is_heard(number, writes):
    gb = boot("End: jr End")
    wave = {0xFF30 + n: 0xFF * (n < 8) for n in range(16)}
    for register, value in {**wave, "NR51": 0x11 << number - 1, **writes}.items():
        gb.poke(register, value)
    gb.listen(8000)
    gb.run(frames=60)
    loudness = abs(np.fft.rfft(gb.take_samples()[:8000, 0]))
    channel = gb.inspect().sound.channels[number - 1]
    assert channel.on and channel.note == "A4" and channel.length is None
    assert abs(channel.hertz - (loudness[20:].argmax() + 20)) < 1


def test_sound_shows_what_the_cpu_cannot_read_and_follows_the_sweep():
    gb = boot("End: jr End")
    for name, value in {"NR10": 0x1F, "NR11": 0x60, "NR12": 0xA1, "NR13": 0, "NR14": 0xC4}.items():
        gb.poke(name, value)
    sound = gb.inspect().sound
    assert (gb.peek("NR13"), sound.registers["NR13"].value) == (0xFF, 0)
    assert sound.registers["NR14"].value == 0x44
    assert meanings(sound.registers["NR11"]) == {"Duty": "25 %", "Initial length timer": "32"}
    gb.run(frames=3)
    later = gb.inspect().sound
    before, after = sound.channels[0], later.channels[0]
    assert after.hertz < before.hertz and after.volume < before.volume == 10
    assert later.registers["NR13"].value > 0 and after.length < before.length


@pytest.mark.parametrize("kind", [0x03, 0x06, 0x10, 0x1B, 0x1E, 0x20, 0x22, 0xFC, 0xFE, 0xFF])
def test_each_mapper_shows_what_was_written_and_the_banks_that_the_cpu_finds(kind):
    gb = GameBoy(make_rom(0x80000, cartridge=kind, ram=0 if kind in (0x06, 0x22) else 3))
    for address, value in {0x0000: 0x0A, 0x2100: 5, 0x4000: 0}.items():
        gb.poke(address, value)
    moment = gb.inspect()
    mapper = moment.mapper
    assert [
        it.value for it in mapper.registers if "ROM bank" in it.name and 0x2100 in it.addresses
    ] == [5]
    assert mapper.mappings[1].shows == "ROM bank 5"
    for addresses, shows, bank in mapper.mappings:
        assert bank == (None if shows == "disabled" else moment.memory.bank_at(addresses.start))


def test_an_mbc3_shows_its_clock_and_an_mbc5_its_motor():
    gb = GameBoy(make_rom(cartridge=0x10, ram=3))
    assert gb.inspect().mapper.mappings[-1].shows == "RAM, disabled"
    for address, value in {0x0000: 0x0A, 0x4000: 0x0A, 0xA000: 13}.items():
        gb.poke(address, value)
    gb.run(frames=61)
    mapper = gb.inspect().mapper
    assert (mapper.name, mapper.clock, mapper.rumble) == ("MBC3", "day 0, 13:00:01", None)
    assert mapper.mappings[-1][1:] == ("clock: hours", None)
    gb = GameBoy(make_rom(cartridge=0x1E, ram=3))
    gb.poke(0x4000, 8)
    assert gb.inspect().mapper.rumble and GameBoy().inspect().mapper.registers == ()
