"""Writes the current format version's samples: python -m tests.formats.states.make_sample

Run it after adding a migration. A sample of a released version is never made again.
"""

import gzip
from pathlib import Path

from dotclock import GameBoy
from dotclock.formats.states.migrations import current_version

SAMPLES = Path(__file__).with_name("samples")
ROM = SAMPLES / "demo.gb.gz"  # the demo as it was, since a state loads only with its own build
FRAME, LINE, DOT = 40, 63, 187  # in mode 3, among the objects


def main():
    SAMPLES.mkdir(exist_ok=True)
    if not ROM.exists():
        ROM.write_bytes(gzip.compress(GameBoy().rom.data, mtime=0))
    gb = GameBoy(ROM, "cgb-d")
    gb.go_to(LINE, DOT, FRAME)
    gb.save_state(SAMPLES / f"version-{current_version()}.dcstate")
    gb.edit_rom(0x7FF0, b"hi")
    gb.watches = ["[$D000]"]
    gb.add_bookmark("before the reset")
    gb.reset()
    gb.poke(0xD000, 7)
    gb.run(frames=20)
    gb.add_bookmark("before")
    gb.go_to(LINE, DOT, FRAME + 10)
    gb.add_bookmark("after")
    gb.go_to(LINE, DOT, FRAME)
    gb.add_breakpoint(write="SCX", enabled=False)
    gb.save_session(SAMPLES / f"version-{current_version()}.dcsession")


if __name__ == "__main__":
    main()
