"""Runs random bytes as ROMs, and states whose fields are each in range but make no sense together.

`test_bounds.py` starts this with bounds checks on, which a process has to choose before the core
is loaded. An index outside an array raises IndexError.
"""

import random
import sys

from dotclock.demo import demo_program
from dotclock.formats.rom.rom import load_rom
from dotclock.hardware.cartridge import map_banks
from dotclock.hardware.machine import Machine
from dotclock.hardware.power import configure
from dotclock.hardware.record import fields
from dotclock.hardware.traits import MODELS, Traits
from tests.support.bare_consoles import advance, resumed, started, state_bytes

FRAME = 70224
ILLEGAL_OR_SLEEPING = bytes.fromhex("D3 DB DD E3 E4 EB EC ED F4 FC FD 10 76")


def random_rom(rng):
    data = bytearray(rng.randbytes(rng.choice([0x150, 0x8000, 0x14000])))
    if rng.random() < 0.9:  # or the CPU would lock up within a few instructions
        data = data.translate(bytes.maketrans(ILLEGAL_OR_SLEEPING, b"\xe0" * 13))
    data[0x147] = rng.choice(bytes.fromhex("00 03 06 09 0D 10 1E 20 22 C0 FC FE FF"))
    data[0x149] = rng.randrange(6)
    return load_rom(data)


def scramble(record, rng, chance):
    for name, field in fields(type(record)).items():
        value, item = getattr(record, name), field.item or field
        if item.ctype is Traits or name in ("model", "clock"):
            continue
        for index in range(min(len(value), 16)) if field.item else [None]:
            if item.span is None:
                scramble(value if index is None else value[index], rng, chance)
            elif rng.random() < chance:
                new = rng.choice([*item.span, rng.randint(*item.span)])
                if index is None:
                    setattr(record, name, new)
                else:
                    value[index] = new


def main(rounds):
    demo = load_rom(demo_program().rom)
    for model in MODELS:
        running = started(demo, model, 20 * FRAME)
        for seed in range(rounds):
            print(model, seed, flush=True)
            rng = random.Random(seed)
            started(random_rom(rng), model, 3 * FRAME)
            machine = Machine.from_buffer_copy(state_bytes(advance(running, rng.randrange(FRAME))))
            scramble(machine, rng, rng.choice([0.05, 0.3, 1]))
            configure(machine, demo)
            map_banks(machine.cartridge)
            advance(resumed(demo, machine), 2 * FRAME)


if __name__ == "__main__":
    main(int(sys.argv[1]))
